"""What a run reports of the last round, and records for the next."""

import numpy as np
import pandas as pd

from pipeplan.analysis.plan.findings import Findings
from pipeplan.analysis.plan.other_rules import cost_of_rules, plan_under
from pipeplan.analysis.plan.round.changes import change_table
from pipeplan.analysis.plan.round.jobs import built_table, delivery_table
from pipeplan.analysis.plan.round.prices import learn_prices
from pipeplan.analysis.plan.round.scorecard import scorecard_table
from pipeplan.analysis.plan.summary_types import LastRoundSummary, StabilityCost
from pipeplan.language import tr
from pipeplan.pipeline import Study
from pipeplan.stages.programme.round.delivery import Delivery
from pipeplan.stages.programme.stability import STABILITY

_TABLES = ("changes", "delivery", "built", "scorecard", "learnt_prices")


def review_of_the_year(study: Study) -> Findings:
    last, tables = (
        study.programme.instance.last_round,
        dict[str, pd.DataFrame | None].fromkeys(_TABLES),
    )
    if (delivery := last.delivery) is None:
        return Findings(tables=tables)
    tables["changes"] = change_table(study, delivery)
    if last.past is None:  # the changes are from an edited plan of this same round
        return Findings(tables=tables)
    jobs, prices = delivery_table(delivery), learn_prices(delivery, study.case)
    tables |= {
        "delivery": jobs,
        "built": built_table(delivery),
        "scorecard": scorecard_table(delivery, study.inventory),
        "learnt_prices": prices.table if prices else None,
    }
    summary: LastRoundSummary = {
        **_totals(delivery),  # type: ignore[typeddict-item]
        "overrun": float(np.sum(study.programme.instance.financing.overrun)),
        "costed_jobs": prices.jobs if prices else 0,
        "costed_jobs_needed": prices.jobs_needed if prices else None,
    }
    notes = []
    if prices and study.case.costs.connection is not None:
        notes.append(
            tr(
                "The learnt prices per metre include service connections, which costs.connection "
                "prices apart. Do not count them twice."
            )
        )
    return Findings(summary={"last_round": summary}, tables=tables, notes=tuple(notes))


def _totals(delivery: Delivery) -> dict[str, object]:
    works = delivery.this_round
    due, built = works[works["planned_year"] < delivery.start], works[works["status"] == "built"]
    is_planned = built["planned_year"].notna()
    compared = built.dropna(subset=["planned_cost", "actual_cost"])
    return {
        "start_year": delivery.issued.start,
        "planned_length": float(due["length"].sum()),
        "planned_cost": None
        if due["planned_cost"].isna().any()
        else float(due["planned_cost"].sum()),
        "built_length": float(due["length"][due["status"] == "built"].sum()),
        "early_length": float(built["length"][built["planned_year"] >= delivery.start].sum()),
        "unplanned_length": float(built["length"][~is_planned].sum()),
        "slipped_length": float(delivery.slipped["length"].sum()),
        "actual_cost": float(built["actual_cost"].sum())
        if built["actual_cost"].notna().any()
        else None,
        "compared_planned_cost": float(compared["planned_cost"].sum()),
        "compared_actual_cost": float(compared["actual_cost"].sum()),
    }


def cost_of_stability(study: Study) -> Findings:
    """The plan beside the best that may move every date that is not committed."""
    instance, plan = study.programme.instance, study.programme.solution.plan
    free_rules = [rule for rule in instance.rules if rule.name != STABILITY]
    if len(free_rules) == len(instance.rules) or study.programme.status == "interrupted":
        return Findings()
    free, (pipes, year, _) = plan_under(study, free_rules), instance.last_round.published
    figures: StabilityCost = {
        **cost_of_rules(study, free),
        "threshold": study.case.replan.stability,
        "pipes_published": len(pipes),
        "pipes_moved": int(np.sum(plan[pipes] != year)),
        "pipes_moved_without": int(np.sum(free.plan[pipes] != year)),
    }
    return Findings(summary={"stability": figures})


def granted_shares(study: Study) -> Findings:
    """The next round needs to know what part of a job's cost was the utility's own."""
    solution, share = study.programme.solution, study.programme.instance.financing.grant_share
    if not np.any(share):
        return Findings()
    pipes, grant = solution.renewed, np.zeros(solution.problem.pipes)
    grant[pipes] = (solution.problem.price * share)[pipes, solution.plan[pipes]]
    return Findings(programme={"grant": grant})
