"""However a file was saved, it gives the same text or a message that names the cause."""

import bz2
import gzip
import io
import lzma
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import pytest
from examples import PROBLEMS

import expsolve
from expsolve import InputError
from expsolve.io import format_by_name
from expsolve.io.text import limits
from expsolve.io.text.source import load

TEXT = "# caf\xe9\nVER\n3\n"
CLEAN = TEXT.encode()
COMPRESSORS = {"gzip": gzip.compress, "bzip2": bz2.compress, "xz": lzma.compress}
WIDE = ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]
FORMS = {
    **{name: compress(CLEAN) for name, compress in COMPRESSORS.items()},
    **{name: TEXT.encode(name) for name in ["utf-8", "utf-8-sig", "latin-1", *WIDE]},
    **{f"marked {name}": f"\ufeff{TEXT}".encode(name) for name in WIDE},
    "crlf": CLEAN.replace(b"\n", b"\r\n"),
    "cr": CLEAN.replace(b"\n", b"\r"),
    "dos end mark": CLEAN + b"\x1a",
    "gzip twice": gzip.compress(gzip.compress(CLEAN)),
    "gzip in two members": gzip.compress(CLEAN[:4]) + gzip.compress(CLEAN[4:]),
    "gzip of utf-16": gzip.compress(TEXT.encode("utf-16")),
}


def saved(folder: Path, data: bytes, name: str = "model") -> Path:
    (folder / name).write_bytes(data)
    return folder / name


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_text(tmp_path: Path, form: str) -> None:
    assert load(saved(tmp_path, FORMS[form])).text == CLEAN


@pytest.mark.parametrize("name", COMPRESSORS)
def test_cut_and_damaged_archives(tmp_path: Path, name: str) -> None:
    packed = FORMS[name]
    with pytest.raises(InputError, match=f"the {name} archive is cut short"):
        load(saved(tmp_path, packed[:-5]))
    with pytest.raises(InputError, match=f"the {name} archive is damaged"):
        load(saved(tmp_path, packed[:-3] + bytes([packed[-3] ^ 0xFF]) + packed[-2:]))


@pytest.mark.parametrize("compress", COMPRESSORS.values(), ids=COMPRESSORS)
def test_expansion_is_capped(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch, compress: Callable[[bytes], bytes]
) -> None:
    monkeypatch.setattr(limits, "EXPANSION_ALLOWANCE", 2**16)
    with pytest.raises(InputError, match="expands past the limit"):
        load(saved(tmp_path, compress(b"\n" * 2**21)))


def test_plain_text_is_capped(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(limits, "MAX_TEXT_BYTES", 5)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN)))
    for path in (saved(tmp_path, CLEAN), "-"):
        with pytest.raises(InputError, match="larger than the limit"):
            load(path)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", ":1: the file is empty"),
        (b" \r\n", ":1: the file is empty"),
        (b"VER\n3\n\0\0", ":3: found a zero byte"),
        (TEXT.encode("utf-16")[:-1], ":3: the UTF-16.E text is damaged"),
        (b"PK\x03\x04", "zip archive; unpack it first"),
    ],
)
def test_what_is_not_text(tmp_path: Path, data: bytes, message: str) -> None:
    with pytest.raises(InputError, match=message):
        load(saved(tmp_path, data))


def test_what_is_not_a_file(tmp_path: Path) -> None:
    with pytest.raises(InputError, match="is a directory"):
        load(tmp_path)
    with pytest.raises(InputError, match="absent: no such file"):
        load(tmp_path / "absent")
    with pytest.raises(InputError, match="cannot be read"):
        load(tmp_path / ("long" * 100))


def test_standard_input_may_be_compressed(monkeypatch: pytest.MonkeyPatch) -> None:
    packed = gzip.compress((PROBLEMS / "entropy.cbf").read_bytes())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(packed)))
    problem = expsolve.read("-")
    assert (problem.name, len(problem.c)) == ("stdin", 12)


def test_the_content_tells_the_format(tmp_path: Path) -> None:
    path = saved(tmp_path, (PROBLEMS / "entropy.cbf").read_bytes(), "die.txt")
    assert expsolve.read(path).name == "die.txt"


def test_the_name_or_the_caller_tells_it_otherwise(tmp_path: Path) -> None:
    with pytest.raises(InputError, match=":1: neither the content nor the name"):
        expsolve.read(saved(tmp_path, b"hello"))
    with pytest.raises(InputError, match="must start with VER"):
        expsolve.read(saved(tmp_path, b"hello", "model.cbf"))
    with pytest.raises(InputError, match="must start with VER"):
        expsolve.read(saved(tmp_path, b"hello"), format="cbf")
    with pytest.raises(InputError, match="unknown format 'xls'"):
        expsolve.read(saved(tmp_path, CLEAN), format="xls")


def test_endings_in_either_case_and_under_compression() -> None:
    names = ["a.cbf", "A.CBF.GZ", "a.b.cbf.xz", "cbf", "a.gz", "a.cbf.json"]
    assert [format_by_name(name) for name in names] == ["cbf"] * 3 + [None] * 3


def test_importing_the_package_leaves_numpy_alone() -> None:
    script = "import sys, expsolve.io; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"
