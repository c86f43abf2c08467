"""The compiled writer of doubles gives the same text as `repr`."""

import numpy as np
import pytest

from expsolve.io.text._digits import joined

RANDOM = np.random.default_rng(0)
COUNT = 50_000
SAMPLES = {
    "any bits": RANDOM.integers(0, 0x7FF << 52, COUNT).view(float),
    "ordinary": RANDOM.normal(size=COUNT) * 10.0 ** RANDOM.integers(-6, 19, COUNT),
    "ties": np.ldexp(RANDOM.integers(1, 2**53, COUNT), RANDOM.integers(-8, 8, COUNT)),
    "subnormal": np.arange(1000, dtype=np.int64).view(float),
    "powers of two": np.ldexp(1.0, np.arange(-1074, 1024)),
    "few digits": np.array([float(f"{d}e{e}") for d in (1, 5, 25) for e in range(-323, 307)]),
}


@pytest.mark.parametrize("kind", SAMPLES)
def test_values_and_their_neighbours(kind):
    sample = SAMPLES[kind]
    values = np.concatenate([-sample, np.nextafter(sample, 0), np.nextafter(sample, np.inf)])
    pairs = zip(joined(values).split(", "), values.tolist(), strict=True)
    assert [(text, value) for text, value in pairs if text != repr(value)] == []


def test_the_ends_of_the_range():
    values = np.array([np.nan, -np.inf, np.finfo(float).max, -0.0])
    assert joined(values) == "null, null, 1.7976931348623157e+308, -0.0"
    assert joined(np.empty(0)) == ""
