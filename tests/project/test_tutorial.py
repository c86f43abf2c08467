"""The tutorial's files give what it shows."""

from pathlib import Path

from command import examples_on, run


def test_each_step_prints_the_lines_shown(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model, order = examples_on("docs/tutorial.md", "lp")
    Path("bakery.lp").write_text(model)
    Path("order.lp").write_text(model.replace("Bounds", f"{order}Bounds"))
    runs = [run("bakery.lp"), run("bakery.lp", "--solution", "-"), run("order.lp")]
    for done, shown in zip(runs, examples_on("docs/tutorial.md", "text"), strict=True):
        assert set(shown.splitlines()) <= set(done.stdout.splitlines())
    named = [line.split()[2] for line in runs[2].stdout.splitlines() if "%" in line]
    assert named[:3] == ["order,", "flour,", "oven,"]
