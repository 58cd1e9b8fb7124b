"""The manual's objectives, dropped into a copy of the package with no other edit, plan a case."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from pipeplan.objectives import NAMES
from tests.conftest import SMALL_CASE, SMALL_FAILURES, SMALL_PIPES

ROOT = Path(__file__).parents[2]
COLUMNS = ["vehicles,complaints,empty", "0,0,1", "10,0,", "0,7,1", "0,0,1", "0,3,1"]
SCENARIO = '\n[plan]\nobjective = "traffic"\n[scenarios.calls]\nplan.objective = "complaints"\n'
COMMANDS = """
import json, pathlib, pipeplan
from pipeplan.app import page

def refusal(file):
    try:
        pipeplan.run("case", overrides={"pipes.file": file}, workers=1)
    except pipeplan.InputError as error:
        return str(error)

run = pipeplan.run("case", workers=1)
run.write("run")
results = {
    "french": pipeplan.run("case", overrides={"language": "fr"}, workers=1),
    "compare": pipeplan.compare("case", workers=1),
    "frontier": pipeplan.frontier("case", overrides={"analysis.budgets": [8e3, 3e4]}, workers=1),
    "review": pipeplan.review("case", "run/programme.xlsx", workers=1),
}
for name, result in results.items():
    result.write(name)
told = {name: str(result) for name, result in results.items()}
told |= {"run": str(run), "A": str(run.explain("A")), "E": str(run.explain("E"))}
told |= {"app": page.html("en"), "no column": refusal("bare.csv"), "blank": refusal("blank.csv")}
pathlib.Path("told.json").write_text(json.dumps(told))
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("objectives")
    shutil.copytree(ROOT / "pipeplan", folder / "pipeplan")
    page = (ROOT / "docs/guide/extending.md").read_text(encoding="utf-8")
    examples = re.findall(r"(?s)Save this as\s`(\S+)`:\s+```python\n(.*?)```", page)
    assert len(examples) == 2
    for path, code in examples:
        (folder / path).write_text(code, encoding="utf-8")
    pipes = "\n".join(map(",".join, zip(SMALL_PIPES.split(), COLUMNS, strict=True)))
    files = {
        "case.toml": SMALL_CASE + SCENARIO,
        "failures.csv": SMALL_FAILURES,
        "pipes.csv": pipes,
        "bare.csv": SMALL_PIPES,
        "blank.csv": pipes.replace("vehicles,complaints,empty", "other,complaints,vehicles"),
    }
    (folder / "case").mkdir()
    for name, text in files.items():
        (folder / "case" / name).write_text(text, encoding="utf-8")
    paths = {"PYTHONPATH": os.pathsep.join([str(folder), str(ROOT)])}
    subprocess.run([sys.executable, "-c", COMMANDS], cwd=folder, env=os.environ | paths, check=True)
    return folder


@pytest.fixture(scope="module")
def told(folder):
    texts = json.loads((folder / "told.json").read_text())
    return {name: " ".join(text.split()) for name, text in texts.items()}


def test_the_plan_serves_the_new_objective(folder):
    """A fails most often, but B alone lies under traffic."""
    works = pd.read_csv(folder / "run/programme.csv").set_index("id")
    summary = json.loads((folder / "run/summary.json").read_text(encoding="utf-8"))
    assert works["year"].to_dict() == {"B": 2020}
    assert works["firmness"].notna().all()
    avoided = summary["deferral_failures"] - summary["expected_failures"]
    assert summary["benefit"] == pytest.approx(2 * 10 * avoided)


def test_gains_of_ones_own_are_maximised(folder):
    """A year pays for one job: C's 7 complaints end for three years, then E's 3 for two."""
    table = pd.read_csv(folder / "compare/comparison.csv").set_index("objective")
    assert table["benefit"]["complaints"] == pytest.approx(7 * 3 + 3 * 2)


def test_its_words_reach_every_result(folder, told):
    chosen = "The works are chosen for the least traffic diverted."
    cells = openpyxl.load_workbook(folder / "run/programme.xlsx").worksheets[0].values
    assert chosen in told["run"]
    assert chosen in str(list(cells))
    assert chosen in (folder / "run/report.html").read_text(encoding="utf-8")
    assert re.search(r"the plan gains [\d.]+ \(diverted journeys avoided\)", told["run"])
    assert "the least traffic diverted" in told["french"]
    assert "complaints avoided" in told["compare"]
    assert "2 budgets, for the least traffic diverted" in told["frontier"]
    assert "would do nothing for the plan's aim" in told["A"]
    assert '["traffic", "The least traffic diverted"]' in told["app"]


def test_what_it_needs_of_the_case_is_asked_for(told):
    assert 'plan.objective = "traffic" needs the column "vehicles"' in told["no column"]
    assert "empty cells (1), starting with pipe B" in told["blank"]


def test_no_code_compares_the_name_of_an_objective():
    names = "|".join(NAMES)
    compared = re.compile(rf"""(objective|aim)["'\])]* (==|!=|in|not in) \(?["']({names})["']""")
    sources = (ROOT / "pipeplan").rglob("*.py")
    assert [path for path in sources if compared.search(path.read_text(encoding="utf-8"))] == []
