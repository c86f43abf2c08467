"""Settings files."""

import json
from dataclasses import asdict
from pathlib import Path

import pytest
from command import ENTROPY, checked_document, examples_on, run

from expsolve import InputError
from expsolve.io.config import read_config
from expsolve.settings import Settings


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def settings_in(text, encoding="utf-8"):
    Path("settings.yaml").write_bytes(text.encode(encoding))
    return read_config("settings.yaml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(("old", "new"), [("", ""), ("\n", " \r\n"), (": ", ":\t"), ("\n", "\n\t")])
def test_the_example_on_the_page_however_it_is_saved(encoding, old, new):
    text = examples_on("formats/settings.md", "yaml")[0].replace(old, new)
    assert settings_in(text, encoding) == {
        "tol": 1e-6,
        "max_iter": 50,
        "time_limit": None,
        "scaling": "dual",
        "relax_integrality": True,
    }


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("# nothing yet", {}),
        ("no-relax-integrality: true", {"relax_integrality": False}),
        ("no_relax_integrality: off", {"relax_integrality": True}),
        ("TOL: '1E-3'\ncorrector: None", {"tol": 1e-3, "corrector": "none"}),
        ("max_iter:\xa0010", {"max_iter": 10}),
        (json.dumps(asdict(Settings())), asdict(Settings())),
    ],
)
def test_spellings(text, settings):
    assert settings_in(text) == settings


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("tolerance: 1e-6", "did you mean 'tol'"),
        ("no-tol: true", "unknown setting 'no-tol'"),
        ("zzz: 1", "the settings are method, "),
        ("tol: 0,001", "decimal point"),
        ("tol: [1]", "tol must be a number"),
        ("scaling: best", "one of auto, "),
        ("quiet: 1", "true or false"),
        ("max_iter: 6", "twice, first on line 1"),
        ("max-iter: 6", "twice, first on line 1"),
        ("tol: !!python/name:math.pi", "tags"),
        ("tol: *other", "aliases"),
        ("--- {}", "second YAML document"),
        ("tol = 1e-6", "not valid YAML"),
        ("tol: \x1b", "not valid YAML"),
    ],
)
def test_a_fault_has_its_line_and_cause(line, cause):
    with pytest.raises(InputError, match=f"^settings.yaml:2: .*{cause}"):
        settings_in(f"max_iter: 5\n{line}\n")


def test_a_file_that_is_no_mapping():
    with pytest.raises(InputError, match="space after the colon"):
        settings_in("tol:1e-6")


def test_the_message_on_the_page():
    with pytest.raises(InputError) as refusal:
        settings_in("tol: 1e-6\nmax-itr: 5")
    assert [f"{refusal.value}\n"] == examples_on("formats/settings.md", "text")


def test_options_win_and_a_stored_result_repeats_its_settings():
    Path("settings.yaml").write_text("tol: 1e-6\nmax-iter: 1\nquiet: yes\n")
    options = ["--config", "settings.yaml", "--max-iter", 70, "--solution", "r.yaml"]
    done = run("solve", ENTROPY, "--json", *options)
    settings = checked_document(done.stdout)["settings"]
    assert (done.stderr, settings["tol"], settings["max_iter"]) == ("", 1e-6, 70)
    assert read_config("r.yaml") == settings


def test_the_settings_of_a_warm_start_can_be_read_back():
    run("solve", ENTROPY, "--solution", "cold.json")
    run("solve", ENTROPY, "--warm-start", "cold.json", "--solution", "warm.json")
    again = run("solve", ENTROPY, "--warm-start", "cold.json", "--config", "warm.json", "--json")
    assert json.loads(again.stdout)["primal"] == json.loads(Path("warm.json").read_text())["primal"]
