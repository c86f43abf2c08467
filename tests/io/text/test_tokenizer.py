"""The number parser against `float`, and the tokenizer's words, lines and tables."""

import math
import random
import struct
from collections.abc import Callable
from decimal import Context, Decimal

import pytest

from expsolve import InputError
from expsolve.io.text._numbers import to_float
from expsolve.io.text._tokenizer import Tokenizer


def any_double(rng: random.Random) -> float:
    return struct.unpack("<d", struct.pack("<Q", rng.randrange(0x7FEF << 48)))[0]


def printed_double(rng: random.Random) -> str:
    return format(any_double(rng), rng.choice(["", ".17g", ".15e", ".18E", ".25e", ".3g"]))


def random_digits(rng: random.Random) -> str:
    whole, fraction = ("".join(rng.choices("0123456789", k=rng.randrange(22))) for _ in range(2))
    exponent = rng.choice(["", f"e{rng.randint(-30, 30)}", f"E{rng.randint(-350, 350):+04}"])
    return f"{rng.choice(['', '+', '-'])}{whole}.{fraction or 0}{exponent}"


def near_a_tie(rng: random.Random) -> str:
    low, exact = any_double(rng), Context(prec=800)
    tie = exact.divide(exact.add(Decimal(low), Decimal(math.nextafter(low, math.inf))), 2)
    return format(tie, f".{rng.choice([16, 17, 18, 19, 20, 30, 800])}e")


@pytest.mark.parametrize("spell", [printed_double, random_digits, near_a_tie])
def test_numbers_are_rounded_as_python_rounds_them(spell: Callable[[random.Random], str]) -> None:
    rng = random.Random(1)
    for _ in range(20_000):
        word = spell(rng)
        assert to_float(word.encode()).hex() == float(word).hex(), word


@pytest.mark.parametrize(
    "word",
    [
        *("0", "-0", "3.", ".5", "+1e+0", "1e22", "1e23", "9007199254740993", "5e-324", "1e-999"),
        *("1.7976931348623157e308", "1.8e308", "2.2250738585072011e-308", "18446744073709551616"),
        *("0e" + "9" * 30, "1e-" + "9" * 30, "0." + "0" * 400 + "1e401", "1" + "0" * 400 + "e-400"),
    ],
    ids=lambda word: word[:24],
)
def test_numbers_at_the_edges(word: str) -> None:
    assert to_float(word.encode()).hex() == float(word).hex()


def test_fortran_exponents() -> None:
    assert [to_float(word) for word in (b"1.5D+1", b"1.5d1", b"1D-300")] == [15, 15, 1e-300]


@pytest.mark.parametrize(
    "word", ["", "-", ".", "e5", "1e", "1e+", "1.2.3", "--1", "1_0", "0x10", "1,5", "inf", "1e1.5"]
)
def test_other_words_are_not_numbers(word: str) -> None:
    assert math.isnan(to_float(word.encode()))


def tokenizer(text: bytes) -> Tokenizer:
    tokens = Tokenizer(text, "f", b"#")
    assert tokens.next_line()
    return tokens


def test_lines_are_counted_past_comments_and_blanks() -> None:
    tokens = tokenizer(b"# one\n\n\tab  +12 # three\n  # four\n-2.5 \n")
    assert (tokens.line, tokens.word("a word"), tokens.integer("a count")) == (3, "ab", 12)
    tokens.end_line()
    assert tokens.next_line()
    assert (tokens.line, tokens.real("a value")) == (5, -2.5)
    assert not tokens.next_line()
    assert tokens.line == 5


def test_a_word_is_never_taken_from_the_next_line() -> None:
    tokens = tokenizer(b"1\n2\n")
    tokens.integer("a row")
    with pytest.raises(InputError, match="f:1: expected a column, but the line ends"):
        tokens.integer("a column")


def test_a_table_keeps_the_line_of_each_entry() -> None:
    table = tokenizer(b"T\n1 2 .5\n\n3 4 -1").table("T", 2, ["a row", "a column"])
    assert table.indices.tolist() == [[1, 3], [2, 4]]
    assert table.values.tolist() == [0.5, -1]
    assert table.lines.tolist() == [2, 4]


def test_a_false_count_allocates_nothing_large() -> None:
    with pytest.raises(InputError, match="f:3: the file ends after 2 of the 1000000000000000 "):
        tokenizer(b"T\n1 2\n3 4").table("T", 10**15, ["a row"])
