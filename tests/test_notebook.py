"""The shipped notebook runs from top to bottom, and its constraint does what it says."""

import json
from pathlib import Path

import pipeplan
from pipeplan.writing.notebook import Displayed

NOTEBOOK = Path(__file__).parents[1] / "docs" / "notebook.ipynb"


def test_the_notebook_runs_and_its_constraint_binds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    names = {}
    for cell in json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            assert cell["outputs"] == [], "clear the outputs before saving it"
            exec(compile("".join(cell["source"]), cell["id"], "exec"), names)

    def most_zones_in_a_year(result):
        works = result.programme
        return works["id"].map(names["pipes"]["zone"]).groupby(works["year"]).nunique().max()

    assert most_zones_in_a_year(names["plan"]) > 1
    assert most_zones_in_a_year(names["by_zone"]) == 1
    assert not list(tmp_path.iterdir())


def test_every_result_shows_in_a_notebook():
    names = [name for name in pipeplan.__all__ if name.endswith(("Result", "Explanation"))]
    for name in [*names, "Sketch"]:
        assert issubclass(getattr(pipeplan, name), Displayed), name
