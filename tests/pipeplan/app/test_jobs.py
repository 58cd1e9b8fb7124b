"""Long steps give the command line's answers, never an outdated one, and can be stopped."""

import shutil
from pathlib import Path

import pytest

import pipeplan
from pipeplan.writing.report.run.lead import run_lead
from pipeplan.writing.sentences import words


def headline(case):
    return run_lead(pipeplan.run(case, workers=1)._data).headline


def test_the_plan_follows_the_case_and_its_files(serve, small_case, edit):
    server = serve(small_case)
    first = server.view("plan")["lead"]["headline"]
    assert first == headline(small_case)
    server.set("budget.annual", 11_500)
    assert first != server.view("plan")["lead"]["headline"] == headline(small_case)

    server.post("/history/undo")
    assert server.job("plan")["state"] == "done"
    edit(small_case / "pipes.csv", "A,1950,100", "A,1950,130")
    assert first != server.view("plan")["lead"]["headline"] == headline(small_case)

    free = pipeplan.run(small_case, workers=1).summary
    before = server.set("works.exclude", [{"where": {"id": ["A"]}}])["before_decision"]
    bound = pipeplan.run(small_case, workers=1).summary
    cost, failures = (bound[name] - free[name] for name in ("expected_cost", "expected_failures"))
    assert cost > 0
    told = server.view("decisions", before=before)
    assert told["all"]["difference"] == words.difference(cost, failures, bound)

    server.set("works.force", [{"where": {"id": ["A"]}}])
    failed = server.until(lambda one: one["state"] == "failed", "plan")
    with pytest.raises(pipeplan.InfeasibleError) as error:
        pipeplan.run(small_case, workers=1)
    assert failed["problems"] == [str(error.value)]

    server.kill()
    server = serve(small_case)
    assert server.post("/history/undo")["keys"]["works"] == {"exclude": [{"where": {"id": ["A"]}}]}


def test_a_step_can_be_cancelled_and_its_sketch_is_never_taken_for_the_plan(serve, tmp_path):
    case = pipeplan.example("town", tmp_path / "town", pipes=300)
    server = serve(case)
    quick = {"model.kind": "leyp", "network.method": "connectivity", "tree.horizon": 30}
    endless = {"plan.objective": "failures", "worksites.formed": True, "plan.gap": 0, "years": 25}
    for key, value in (quick | endless).items():
        assert "problems" not in server.set(key, value)
    running = server.until(lambda one: one.get("sketch"), "plan")
    assert running["state"] == "running" and running["sketch"]["gap"] > 0
    assert server.job("plan", "cancel")["state"] == "cancelled"

    assert server.view("check")["summary"]["pipes"] > 250  # the next job is not held up
    assert server.job("plan")["state"] == "cancelled"
    assert server.job("plan", "retry")["state"] == "running"
    server.until(lambda one: one.get("sketch"), "plan")
    server.set("years", 2)  # and a change stops it too
    assert server.view("plan")["gap"] == pytest.approx(0, abs=1e-6)
    assert len(list(case.glob(".pipeplan/answers/plan-*/view.json"))) == 1


def test_a_log_that_comes_later_is_guessed_as_if_it_had_come_first(serve, tmp_path):
    case = shutil.copytree(
        Path(__file__).parents[1] / "reading/faults/service-leaks", tmp_path / "c"
    )
    (case / "case.toml").unlink(missing_ok=True)
    pipeplan.init(case / "pipes.csv").write(case)
    with (case / "case.toml").open("a", encoding="utf-8") as file:  # as earlier releases drafted
        file.write("[model]\n# ASSUMED: few\ngiven = [{ shape = 2, rate = 0.0011, alpha = 1 }]\n")
    server = serve(case)
    assert "given" in server.set("failures.file", "fuites.csv")["keys"]["model"]
    keys = server.post("/text", **server.view("reguess", section="failures"))["keys"]
    both = pipeplan.init(case / "pipes.csv", case / "fuites.csv").keys.set_index("key")["value"]
    assert (keys["start_year"], keys.get("model", {})) == (both["start_year"], {})
    assert pipeplan.check(case).summary["failures_used"] == 220
