"""What must hold between the figures of any case, on seeded random ones.

`PIPEPLAN_LAW_SEEDS=200` tries more of them.
"""

import os

import pytest

import pipeplan
from optim.model.audit import audit
from pipeplan.case import load_case
from pipeplan.pipeline import Chain
from tests.random_cases import ANODES, RULES, START, random_case, with_commitments

SEEDS = range(int(os.environ.get("PIPEPLAN_LAW_SEEDS", 8)))
PRICING = 5e-5  # of a cost: how nearly the search for the prices of later money converges
AIMS = {"cost": "expected_cost", "failures": "expected_failures"}


@pytest.fixture(scope="module", params=SEEDS)
def planned(request, tmp_path_factory):
    case = random_case(request.param)
    folder = case.written(tmp_path_factory.mktemp("case"))
    return case, folder, pipeplan.run(folder, workers=1)


def test_no_baseline_beats_the_bound_or_breaks_a_rule(planned):
    _, _, result = planned
    summary, programme = result.summary, result._study.programme
    aim = AIMS[summary["objective"]]
    idle = summary[aim.replace("expected", "deferral")]
    assert idle - summary[aim] == pytest.approx(summary["benefit"], abs=1e-6 * idle)
    for name, whole in summary["baselines"].items():
        assert idle - whole[aim] <= summary["benefit_bound"] + 1e-6 * idle, name
        assert whole[aim] <= whole.get("at_equal_spend", whole)[aim] + 1e-9 * idle, name
    for baseline in [*programme.baselines.values(), *programme.at_equal_spend.values()]:
        assert audit(baseline, programme.instance.rules) == []
    for baseline in programme.at_equal_spend.values():
        assert (baseline.spend.cumsum() <= programme.solution.spend.cumsum() + 1e-3).all()


def test_more_money_a_looser_rule_or_another_action_never_costs_more(planned, tmp_path):
    case, _, result = planned
    summary = result.summary
    aim = AIMS[summary["objective"]]
    ceiling = case.get("finance.loan.debt_ceiling")
    easings = [
        {"budget.annual": case.get("budget.annual") * 1.15},
        {"actions": [*(case.get("actions") or []), ANODES]},
        {"finance.loan.debt_ceiling": 2 * ceiling} if ceiling else {"budget.carry_over": True},
        *({rule: None} for rule in RULES if case.get(rule)),
    ]
    for easing in easings:
        eased = Chain(load_case(case.changed(easing).written(tmp_path))).study(compared=False)
        best = eased.programme.schedule
        unproven = best.bound - best.benefit
        tolerance = PRICING if aim == "expected_cost" else 1e-9
        assert getattr(best.solution, aim) - unproven <= summary[aim] * (1 + tolerance), easing


def test_every_command_gives_the_figures_of_the_run(planned, tmp_path):
    case, folder, result = planned
    summary, budget = result.summary, case.get("budget.annual")
    names = ["spend", "length_renewed", "expected_cost", "expected_failures"]
    own = pytest.approx([summary[name] for name in names], rel=1e-9)
    saving = pytest.approx(summary["deferral_cost"] - summary["expected_cost"], abs=1e-3)

    named = case.changed({"scenarios.same.name": "The same"}).written(tmp_path / "named")
    compared = pipeplan.compare(named, workers=1).table
    on_frontier = pipeplan.frontier(folder, overrides={"analysis.budgets": [budget]}, workers=1)
    for _, row in [*compared.iterrows(), *on_frontier.table.iterrows()]:
        assert (row[names].tolist(), row["saving"]) == (own, saving)

    workbook = result.write(tmp_path / "results") / "programme.xlsx"
    review = pipeplan.review(folder, workbook, workers=1)
    assert (len(review.edits), len(review.breaches)) == (0, 0)
    assert [review.summary["edited"][name] for name in names] == own

    pipe = [*result.programme["id"], "P0"][0]
    assert str(pipeplan.explain(folder, pipe, workers=1)) == str(result.explain(pipe))


@pytest.mark.parametrize("seed", SEEDS[1::3])
def test_committed_works_go_ahead_in_the_plan_and_in_every_baseline(seed, tmp_path):
    case = with_commitments(random_case(seed), seed).changed({"replan.stability": seed % 2 * 3000})
    programme = Chain(load_case(case.written(tmp_path))).study().programme
    last, instance = case.tables["last.csv"], programme.instance
    due = last[last["year"].between(START, START + 1)]
    for plan in [programme.solution, *programme.baselines.values()]:
        assert (plan.plan[due.index] + START).tolist() == due["year"].tolist()
        assert audit(plan, instance.rules) == []
        assert instance.objective.benefit(plan) <= programme.schedule.bound + 1e-3
