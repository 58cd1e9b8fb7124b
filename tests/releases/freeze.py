"""Store what a user of a release would have, and all that the release offers.

Add the release to `RELEASES` in `surface.py`. Then, with that release installed and from outside
this checkout, run `python PATH/TO/tests/releases/freeze.py`. The app's `.pipeplan/answers` is not
stored: an answer is named by the code that made it, so no later version reads it.
"""

import json
import shutil
import tempfile
from pathlib import Path

import openpyxl
import pandas as pd
from surface import KINDS, QUICK, RELEASES, app_on, stored_facts, surface

import pipeplan

FIRST_TOWN = RELEASES[0] / "town"
DATA = ["pipes.csv", "failures.csv", "town.inp", "valves.csv", "consumers.csv"]
EDIT_COLUMNS = ["edit", "job", "previous_year", "year", "action", "pipes", "length", "extra_spend"]


def save_with_the_app(town):
    """Upload a case, keep a scenario, force a pipe and exclude another, and undo one change."""
    town.mkdir()
    client, texts = app_on(town), []

    def send(method, path, **request):
        state = client.request(method, f"/cases/town/{path}", **request).raise_for_status().json()
        assert "problems" not in state, state
        if state["text"] and state["text"] not in texts:
            texts.append(state["text"])
        return state

    def change(key, value, seen=None):
        send("POST", "keys", json={"keys": [{"key": key.split("."), "value": value, "seen": seen}]})

    for name in [*DATA, "case.toml"]:
        send("PUT", f"files/{name}", content=(FIRST_TOWN / name).read_bytes())
    change("budget.annual", 120_000, 50_000)
    send("POST", "scenarios/keep", json={"name": "Before deciding"})
    change("budget.annual", 70_000, 120_000)
    pipes = pipeplan.run(town, overrides=QUICK, workers=1).pipes
    planned = pipes["id"][pipes["planned_year"].notna()].iloc[0]
    young = pipes.query("length < 100").sort_values("laid")["id"].iloc[-1]
    change("works.force", [{"label": f"Pipe {young}", "where": {"id": [young]}, "year": 2027}])
    change("works.exclude", [{"label": f"Pipe {planned}", "where": {"id": [planned]}}])
    change("costs.repair", 6000, 5000)
    state = send("POST", "history/undo")
    (town / ".pipeplan" / "lock").unlink(missing_ok=True)
    return {"texts": texts, "keys": state["keys"], "files": [f["name"] for f in state["files"]]}


def save_a_draft(town, scratch):
    drafted = shutil.copytree(town, scratch / "drafted", ignore=shutil.ignore_patterns("*.toml"))
    pipeplan.init(drafted / "pipes.csv", drafted / "failures.csv").write(drafted)
    shutil.copy(drafted / "case.toml", town / "drafted.toml")


def save_programmes(release, scratch):
    """A `programme.csv`, and a workbook with one job moved, one struck and one pipe added."""
    fewest_failures = {"plan.objective": "failures"}
    stored = pipeplan.run(release / "town", overrides=fewest_failures, workers=1)
    shutil.copy(stored.write(scratch / "stored") / "programme.csv", release)

    issued = pipeplan.run(FIRST_TOWN, overrides=fewest_failures, workers=1)
    book = openpyxl.load_workbook(issued.write(scratch / "issued") / "programme.xlsx")
    sheet = book["Worksites"]
    headings = [cell.value for cell in sheet[2]]
    sheet[3][headings.index("Year")].value += 2
    sheet.delete_rows(4)
    added = {"Year": 2030, "Job": issued.pipes.query("planned_year.isna()")["id"].iloc[0]}
    sheet.append([added.get(heading) for heading in headings])
    book.save(release / "programme.xlsx")
    edits = pipeplan.review(FIRST_TOWN, release / "programme.xlsx", workers=1).edits
    return {"edits": json.loads(edits[EDIT_COLUMNS].to_json(orient="records"))}


def save_models(release, scratch):
    (release / "models").mkdir()
    expected = {}
    for kind in KINDS:
        keys = {"model.kind": kind, "model.cutoffs": []}
        forecast = pipeplan.forecast(release / "town", overrides=keys)
        saved = forecast.write(scratch / kind) / "model.json"
        shutil.copy(saved, release / "models" / f"{kind}.json")
        expected[kind] = forecast.forecast.groupby("id")["expected_failures"].sum()
    pd.DataFrame(expected).to_csv(release / "models" / "forecasts.csv", float_format="%.7g")


def freeze(scratch):
    release = RELEASES[-1]
    release.mkdir()
    recorded = save_with_the_app(release / "town") | save_programmes(release, scratch)
    (release / "recorded.json").write_text(json.dumps(recorded, indent=1) + "\n", encoding="utf-8")
    save_a_draft(release / "town", scratch)
    save_models(release, scratch)
    save_surface(scratch)


def save_surface(scratch):
    *earlier, release = RELEASES
    known = {fact for one in earlier for fact in stored_facts(one) if " needs " not in fact}
    facts = sorted(surface(scratch) - known)
    (release / "surface.txt").write_text("\n".join(facts) + "\n", encoding="utf-8")


if __name__ == "__main__":
    print("Freezing", pipeplan.__file__)
    with tempfile.TemporaryDirectory() as temporary:
        freeze(Path(temporary))
