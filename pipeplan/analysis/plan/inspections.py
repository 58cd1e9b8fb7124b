"""What the surveys already made have found, and which worksites are worth surveying."""

import numpy as np
import pandas as pd

from optim.arrays import Bools, Floats, Ints
from optim.model.rules.rule import allowed_by
from optim.solver.shortlist import best_list
from optim.trees.survey_value import survey_values
from pipeplan.analysis.plan.findings import Findings
from pipeplan.analysis.plan.summary_types import InspectionSummary
from pipeplan.analysis.plan.uncertainty.priced_trees import PricedTrees
from pipeplan.analysis.plan.works.jobs import distinct
from pipeplan.analysis.reasons.other_hazard import planned_years, required_pipes, years_with_hazard
from pipeplan.case.sections.surveys import InspectionSection
from pipeplan.language import tr
from pipeplan.pipeline import Study
from pipeplan.stages.selection import Selector

_NOTICEABLE = 0.01  # of the factors' mean


def surveys_made(study: Study) -> Findings:
    if (condition := study.forecast.modelling.condition) is None:
        return Findings(tables={"condition": None})
    return Findings(pipes=condition.pipe_columns(), tables={"condition": condition.table()})


def surveys_worth_making(study: Study) -> Findings:
    """A worksite is surveyed whole, less the pipes that are no candidates."""
    section = study.case.inspection
    if not section.results:
        return Findings(tables={"inspections": None})
    select = Selector(study.inventory)
    with study.case.named_in_errors():
        pipes = np.flatnonzero(select("inspection", section.where) & _is_open(study))
    shares, factors, notes = _results(section)
    result, tree = study.trees.for_programme, PricedTrees(study).tree.take(pipes)
    values = survey_values(tree, result.horizon, result.new_pipe_cost[pipes], shares, factors)

    sites, row = np.unique(study.worksites.index[pipes], return_inverse=True)
    length = np.bincount(row, study.programme.solution.problem.length[pipes]).astype(float)
    cost, value = section.setup + section.per_m * length, np.bincount(row, values).astype(float)
    chosen = best_list(value - cost, cost, np.inf if section.budget is None else section.budget)
    table = pd.DataFrame(
        {
            "worksite": study.worksites.names[sites],
            "length": length,
            "cost": cost,
            "value": value,
            "chosen": chosen,
            "net_saving": value - cost,
            **_descriptions(study, pipes, row),
            "reason": _reasons(study, pipes, row, value, cost, factors),
        }
    )
    surveyed = np.full(len(study.inventory.active), None, dtype=object)
    surveyed[pipes[chosen[row]]] = table["worksite"].to_numpy()[row[chosen[row]]]
    order = ["chosen", "net_saving", "worksite"]
    table = table.sort_values(order, ascending=[False, False, True], ignore_index=True)
    return Findings(
        summary={"inspections": _summary(section, table)},
        pipes={"inspection": surveyed},
        tables={"inspections": table},
        notes=(*notes, *select.remarks.notes),
    )


def _is_open(study: Study) -> Bools:
    """By pipe: it has had no survey, and the rules neither require works on it nor forbid them."""
    instance, condition = study.programme.instance, study.forecast.modelling.condition
    problem = instance.problem
    allowed = [allowed_by(instance.works_rules, problem, n) for n in range(len(problem.prices))]
    is_open = np.any(allowed, axis=(0, 2)) & ~required_pipes(instance)
    if condition is not None:
        is_open[condition.surveys.pipe] = False
    return np.asarray(is_open)


def _results(section: InspectionSection) -> tuple[Floats, Floats, list[str]]:
    """Their shares and factors, brought to a sum and a mean of exactly 1; and a note if need be."""
    shares = np.array([one.share for one in section.results])
    stated = np.array([one.factor for one in section.results])
    shares /= shares.sum()
    mean = float(shares @ stated)
    factors = stated / mean if np.ptp(stated) else np.ones(len(stated))
    note = tr(
        "Weighted by their shares, the factors of inspection.results average {mean:.3g}. A survey "
        "cannot be expected to change the risk before it is made, so each is divided by that.",
        mean=mean,
    )
    return shares, factors, [note] * (abs(mean - 1) > _NOTICEABLE)


def _descriptions(study: Study, pipes: Ints, row: Ints) -> dict[str, object]:
    """By worksite."""
    planned = pd.Series(planned_years(study)[pipes], dtype="Int64").groupby(row).min()
    columns: dict[str, object] = {
        "pipes": np.bincount(row),
        "planned_year": planned.mask(planned == study.case.years) + study.inventory.start_year,
    }
    if "street" in study.inventory.active:
        streets = study.inventory.active["street"].iloc[pipes].groupby(row)
        names = streets.first().fillna("").to_numpy(dtype=object, copy=True)
        for site in np.flatnonzero(streets.nunique() > 1).tolist():
            names[site] = distinct(streets.get_group(site).to_numpy(dtype=object))
        columns["street"] = names
    return columns


def _reasons(
    study: Study, pipes: Ints, row: Ints, value: Floats, cost: Floats, factors: Floats
) -> list[str]:
    """By worksite: which result would change its date, where the survey pays."""
    pays = value > cost
    pipes, row = pipes[pays[row]], row[pays[row]]
    planned, length = planned_years(study)[pipes], study.programme.solution.problem.length[pipes]
    moves: dict[int, list[str]] = {}
    for number in np.argsort(-factors, kind="stable").tolist():
        factor = np.ones(len(study.inventory.active))
        factor[pipes] = factors[number]
        year = years_with_hazard(study, factor)[pipes]
        moved = pd.DataFrame({"row": row, "year": year, "length": length})[year != planned]
        totals = moved.groupby("row").agg(year=("year", "min"), length=("length", "sum"))
        name = study.case.inspection.results[number].name
        name = name or tr("risk × {factor:.3g}", factor=factors[number])
        for site, first, metres in totals.itertuples():
            moves.setdefault(site, []).append(_move(study, name, factors[number], first, metres))
    later = tr(
        "No result clearly changes a date in this programme. Any saving would come from planning "
        "again in later years."
    )
    unpaid = (
        tr("The survey would cost more than it is worth."),
        tr("No result would change anything."),
    )
    return [
        " ".join(moves.get(site, [later])) if pays[site] else unpaid[int(value[site] == 0)]
        for site in range(len(value))
    ]


def _move(study: Study, result: str, factor: float, year: int, metres: float) -> str:
    named = {"result": result, "metres": metres, "year": study.inventory.start_year + year}
    if factor > 1:
        return tr(
            "The result “{result}” would bring {metres:,.0f} m forward to about {year}.", **named
        )
    if year == study.case.years:
        return tr("The result “{result}” would take {metres:,.0f} m out of the programme.", **named)
    return tr("The result “{result}” would put {metres:,.0f} m off until about {year}.", **named)


def _summary(section: InspectionSection, table: pd.DataFrame) -> InspectionSummary:
    chosen = table[table["chosen"]]
    return {
        "candidates": len(table),
        "paying": int((table["net_saving"] > 0).sum()),
        "chosen": len(chosen),
        "budget": section.budget,
        "length": float(chosen["length"].sum()),
        "cost": float(chosen["cost"].sum()),
        "value": float(chosen["value"].sum()),
        "net_saving": float(chosen["net_saving"].sum()),
    }
