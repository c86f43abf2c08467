"""A cut or mutated file gives a Problem, or an InputError with a line, and nothing else.

`.ci/run` builds the readers with bounds checks, so that a stray index raises IndexError here.
EXPSOLVE_MUTATIONS sets the number of mutated files for each sample.
"""

import os
import random
import re

import pytest
from sample_texts import EVERY_BLOCK, EVERY_LP_SECTION, FIXED_MPS, FREE_MPS, MIXED_BLOCKS

from expsolve import InputError, Problem, read
from expsolve.io.text import limits

MUTATIONS = int(os.environ.get("EXPSOLVE_MUTATIONS", 600))
SAMPLES = {
    "all.cbf": EVERY_BLOCK + "INT/1/0/",
    "free.mps": FREE_MPS,
    "fixed.mps": FIXED_MPS,
    "mixed.dat-s": MIXED_BLOCKS + "*INTEGER*/*1/",
}
SAMPLES = {name: text.replace("/", "\n") for name, text in SAMPLES.items()}
SAMPLES["all.lp"] = EVERY_LP_SECTION
PIECES = [
    *(bytes([letter]) for letter in b"\n \t\r017-+.,eD#@:*$'\"({[]^/<=\\\0\xe9\xff"),
    *(b"", b" " * 9, b"-1", b"1e308", b"-1e308", b"1e-320", b"1e30", b"nan", b"inf", b"x" * 300),
    *(b"%d" % number for number in (300, 2**31, 2**32, 10**9, 10**17, 2**63)),
]


def mutated(rng, data):
    """One letter, word or line is replaced, dropped or added."""
    units = re.findall(rng.choice([rb"(?s).", rb"\s+|\S+", rb".*\n|.+"]), data) or [b""]
    at = rng.randrange(len(units))
    units[at : at + rng.randrange(2)] = [rng.choice(rng.choice([PIECES, units, [b""]]))]
    return b"".join(units)


def damaged(data):
    yield from (data[:length] for length in range(len(data)))
    rng = random.Random(data)
    for _ in range(MUTATIONS):
        changed = data
        for _ in range(rng.choice([1, 1, 2, 4])):
            changed = mutated(rng, changed)
        yield changed


@pytest.mark.filterwarnings("ignore::expsolve.errors.InputWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_or_refused_with_a_line(tmp_path, monkeypatch, name):
    monkeypatch.setattr(limits, "memory_bytes", lambda: 2**26)  # keeps a header's claim quick
    path, intact = tmp_path / name, SAMPLES[name].encode()
    path.write_bytes(intact)
    read(path, relax_integrality=True)
    for data in damaged(intact):
        path.write_bytes(data)
        try:
            assert isinstance(read(path, relax_integrality=True), Problem)
        except InputError as error:
            assert error.line in range(1, len(data.splitlines()) + 2), (error, data)
        except Exception as error:
            error.add_note(f"while reading {data!r}")
            raise
