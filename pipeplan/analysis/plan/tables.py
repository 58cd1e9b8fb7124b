"""The result tables of a run."""

import numpy as np
import pandas as pd

from optim.model.problem import DEFERRED
from optim.model.solution import Solution
from pipeplan.analysis.plan.consequences import consequence_columns
from pipeplan.analysis.plan.works.actions import action_names
from pipeplan.analysis.plan.works.jobs import worksite_names
from pipeplan.pipeline import Study
from pipeplan.reading.inventory import Inventory
from survival.arrays import calendar_year


def pipe_table(study: Study) -> pd.DataFrame:
    pipes, tree, plan = study.inventory.active, study.trees.result, study.programme.solution.plan
    otherwise = np.array(["wait", *study.priced_actions.names])
    table = pipes.filter(["id", "length", "diameter", "material", "zone", "street"]).assign(
        laid=calendar_year(pipes["laid"].to_numpy()),
        laid_imputed=pipes["laid_imputed"],
        worksite=worksite_names(study),
        past_failures=study.forecast.past_failures,
        p_next_year=tree.p_next_year,
        failures_next_year=tree.failures[:, 0],
        failure_cost=study.costs.failure,
        renewal_cost=study.costs.renewal,
        setup_share=study.trees.setup_share,
        new_pipe_cost=tree.new_pipe_cost,
        tree_cost=tree.tree_cost,
        wait_cost=tree.wait_cost,
        tree_decision=np.where(tree.renew_now, "renew", otherwise[tree.treat_now]),
        stopping_horizon=pd.Series(tree.stopping_horizon, dtype="Int64").replace(0, pd.NA),
        planned_year=pd.Series(plan + study.inventory.start_year, dtype="Int64").mask(
            plan == DEFERRED
        ),
    )
    return table.assign(**consequence_columns(study))


def programme_table(study: Study, pipes: pd.DataFrame) -> pd.DataFrame:
    solution = study.programme.solution
    planned = pipes.iloc[solution.planned]
    table = planned.assign(
        year=planned["planned_year"].astype(int),
        cost=solution.cost,
        failures_avoided=solution.problem.failures_avoided[solution.works],
    )
    columns = [
        "year",
        "worksite",
        "id",
        "length",
        "cost",
        "diameter",
        "material",
        "laid",
        "zone",
        "street",
    ]
    table = table.filter([*columns, "past_failures", "failures_avoided"])
    return table.sort_values(["year", "worksite", "id"], ignore_index=True)


def year_table(study: Study) -> pd.DataFrame:
    solution = study.programme.solution
    problem = solution.problem
    books, financing = study.programme.ledger, study.programme.instance.financing
    table = pd.DataFrame(
        {
            "year": problem.first_year + np.arange(problem.years),
            "budget": study.programme.budget,
            "spend": solution.spend,
            "length_renewed": solution.length_renewed,
            "renewal_rate": solution.length_renewed / problem.length.sum(),
            "expected_failures": solution.failures.sum(axis=0),
            "failures_if_nothing_renewed": problem.expectations.failures.sum(axis=0),
            "repairs": books.repairs,
            "carried_in": books.carried_in,
            "grants": books.grants,
            "borrowed": solution.borrowed,
            "annuities": books.annuities[: problem.years],
            "left": books.left.round(6) + 0,
            "debt": books.debt,
            "budget_value": study.programme.budget_value,
            "overrun": financing.overrun,
        }
    )
    tariff = study.programme.instance.tariff
    return table if tariff is None else table.assign(water_price=tariff.prices(financing, solution))


def sketch_tables(inventory: Inventory, solution: Solution) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The main columns of the programme and of its years, from a plan alone."""
    pipes, first = solution.planned, solution.problem.first_year
    works = inventory.active.filter(["id", "length", "street"]).iloc[pipes]
    works = works.assign(
        year=first + solution.plan[pipes], action=action_names(solution)[pipes], cost=solution.cost
    )
    years = {
        "year": first + np.arange(solution.problem.years),
        "spend": solution.spend,
        "length_renewed": solution.length_renewed,
        "expected_failures": solution.failures.sum(axis=0),
    }
    return works.sort_values(["year", "id"], ignore_index=True), pd.DataFrame(years)


def tree_spend_table(study: Study) -> pd.DataFrame:
    spend = study.trees.result.renewal_spend
    years = study.inventory.start_year + np.arange(len(spend))
    return pd.DataFrame({"year": years, "expected_renewal_spend": spend})
