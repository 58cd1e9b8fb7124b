"""The plain Pyomo model, against the fast solver and against HiGHS alone."""

import os
from itertools import product

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest

import pipeplan
from optim.model.audit import audit
from optim.model.layout import Layout
from optim.model.pyomo_solution import solution_of
from optim.solver.borrowing import with_least_loans
from optim.solver.schedule import schedule
from pipeplan.errors import CaseError
from pipeplan.stages.programme.plain_model import check_size
from tests.random_cases import random_case, with_commitments

SEEDS = range(int(os.environ.get("PIPEPLAN_LAW_SEEDS", 9)))
RING = {"from_node": [0, 1, 2, 3, 3, 5, 6], "to_node": [1, 2, 3, 1, 5, 6, 3]}


def solved(model):
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
    return model


def in_highs_alone(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.run()
    return highs


def with_layout(case, seed):
    """As drawn; one large worksite with rings in it; or the same network with formed jobs."""
    pipes = case.tables["pipes.csv"]
    if seed % 3:
        for column, nodes in RING.items():
            pipes[column] = [f"N{node}" for node in nodes[: len(pipes)]]
        pipes["worksite"] = ["first", *["second"] * (len(pipes) - 1)]
    formed = {"worksites.formed": True, "worksites.min_length": 100, "worksites.max_length": 220}
    return case.changed(formed) if seed % 3 == 2 else case


@pytest.mark.parametrize(
    ("seed", "is_second_round"), [*product(SEEDS, [False]), *product(SEEDS[1::2], [True])]
)
def test_the_plain_model_and_the_fast_solver_agree(seed, is_second_round, tmp_path):
    case = with_layout(random_case(seed), seed)
    if is_second_round:
        case = with_commitments(case, seed)
    loaded = pipeplan.load(case.written(tmp_path), workers=1)
    model = solved(loaded.model())
    instance = model.origin.instance
    fast = schedule(instance.problem, instance.objective, instance.rules, gap=0)
    plan = with_least_loans(solution_of(model, instance.problem), instance.rules)
    assert instance.objective.benefit(plan) == pytest.approx(fast.benefit, rel=1e-6, abs=1e-3)
    assert audit(plan, instance.rules) == []
    assert [pyo.value(model.spend[year]) for year in model.YEARS] == pytest.approx(
        plan.spend, abs=0.1
    )
    if case.get("plan.objective") is None:
        assert pyo.value(model.objective) == pytest.approx(fast.solution.expected_cost)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_the_exported_file_gives_the_runs_cost_in_highs_alone(small_case, cli, edit, suffix):
    for name in ("pipes.csv", "failures.csv"):  # two ids that read alike in the file
        edit(small_case / name, "A,", "Île 1,")
        edit(small_case / name, "B,", "Ile-1,")
    keys = {"finance.loan": {"rate": 0.05, "term": 5, "debt_ceiling": 9000}, "plan.gap": 0.0}
    keys["works.force"] = [{"where": {"id": ["D"]}, "year": 2021}]
    path = pipeplan.export(small_case, small_case / f"model.{suffix}", overrides=keys, workers=1)
    highs, result = in_highs_alone(path), pipeplan.run(small_case, overrides=keys, workers=1)
    assert highs.getObjectiveValue() == pytest.approx(result.summary["expected_cost"])
    rows = " ".join(highs.getLp().row_names_)
    for name in ("budget_annual(2021)", "finance_loan_debt_ceiling(2022)", "works_force_1"):
        assert name in rows
    assert cli("export", small_case, "--out", f"plain.{suffix}").out.strip() == f"plain.{suffix}"


def test_a_file_of_another_kind_is_refused(small_case, cli):
    refused = cli("export", small_case, "--out", "model.txt")
    assert (refused.code, ".lp or .mps" in refused.err) == (2, True)


@pytest.fixture
def loaded(small_case):
    return pipeplan.load(small_case, overrides={"budget.after": "unlimited"}, workers=1)


def test_every_part_has_its_sentence(loaded):
    model = loaded.model({"worksites.formed": True, "worksites.min_job": 70})
    kinds = (pyo.Var, pyo.Constraint, pyo.Expression, pyo.Objective, pyo.Param, pyo.Set)
    assert [part.name for part in model.component_objects(kinds) if not part.doc] == []


def test_a_constraint_of_ones_own_binds_the_plan_its_baselines_and_its_proof(loaded):
    free = loaded.run()
    assert free.programme.set_index("id")["year"].to_dict() == {"A": 2020, "B": 2021}
    model = loaded.model().clone()
    model.short_years = pyo.Constraint(model.YEARS, rule=lambda m, t: m.length_renewed[t] <= 110)
    model.work["A", 2020, "renew"].fix(0)
    result = loaded.result(solved(model))
    assert result.programme.set_index("id")["year"].to_dict() == {"A": 2021}
    assert result.summary["expected_cost"] == pytest.approx(pyo.value(model.objective))
    assert result.summary["expected_cost"] > free.summary["expected_cost"]
    assert (result.summary["status"], result.summary["gap"]) == ("optimal", 0)
    assert {"model.short_years", "model.fixed"} <= set(result.summary["rules"])
    for baseline in result._study.programme.baselines.values():
        assert baseline.length_renewed.max() <= 110
    assert "short_years" in str(result)


def test_a_constraint_on_variables_of_ones_own_is_named_as_outside_the_proof(loaded):
    model = loaded.model()
    model.permit = pyo.Var(bounds=(0, 0.5))
    needs = sum(model.work["A", year, "renew"] for year in model.YEARS) <= model.permit
    model.needs_a_permit = pyo.Constraint(expr=needs)
    result = loaded.result(solved(model))
    assert result.programme["id"].tolist() == ["B"]
    assert result.summary["status"] == "feasible"
    assert result.summary["benefit_bound"] == pytest.approx(loaded.run().summary["benefit"])
    assert "Only the plan keeps to needs_a_permit" in " ".join(str(result).split())


def test_a_model_that_is_unsolved_stale_or_stripped_of_a_rule_gives_no_result(loaded):
    model = loaded.model()
    with pytest.raises(pipeplan.InputError, match="holds no solution"):
        loaded.result(model)
    solved(model).late = pyo.Constraint(expr=model.spend[2020] <= 0)
    with pytest.raises(pipeplan.InputError, match="they break late"):
        loaded.result(model)
    model.late.deactivate()
    model.budget_annual.deactivate()
    with pytest.raises(pipeplan.InputError, match=r"budget\.annual: 2020 pays 24,000"):
        loaded.result(solved(model))
    with pytest.raises(pipeplan.InputError, match="no model of a case"):
        loaded.result(pyo.ConcreteModel())


def test_a_case_with_no_plan_still_has_a_model(loaded):
    model = loaded.model({"works.min_length": 400})
    found = pyo.SolverFactory("highs").solve(model, load_solutions=False)
    assert found.solver.termination_condition == pyo.TerminationCondition.infeasible


def test_a_model_too_large_for_memory_is_refused():
    layout = Layout.of_worksites(np.arange(200_000))
    check_size(layout, years=1, actions=1)
    with pytest.raises(CaseError, match=r"4,000,000 variables.*Plan fewer years"):
        check_size(layout, years=10, actions=1)
