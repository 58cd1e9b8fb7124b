"""A planner's own decisions: what a place would cost in each year, and what deciding has cost."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from pipeplan.analysis.plan.summary_types import RunSummary
from pipeplan.api.explain import Explanation, PlaceExplanation
from pipeplan.api.run import RunResult
from pipeplan.app.storage.changes import with_decisions_apart
from pipeplan.app.views.planning import planned, summary_with
from pipeplan.app.views.task import Task, View
from pipeplan.case.sections.actions import RENEW
from pipeplan.language import tr
from pipeplan.objectives import aim_of
from pipeplan.writing.report.blocks import Column, ShortTable, Text
from pipeplan.writing.report.render import fragment
from pipeplan.writing.sentences import words
from pipeplan.writing.sentences.long_run import after_programme


def explain(task: Task) -> View:
    """The pipe, then each larger place that it is part of.

    A place has an `action` where all its pipes are planned for the same one, other than renewal.
    """
    result = planned(task)
    pipe = result.explain(str(task.job.asked.get("pipe")))
    if not isinstance(pipe, Explanation):
        return {"places": []}
    after = Text(after_programme(result.summary))
    larger = [_place(one, after) for one in _places_around(pipe, result) if len(one.pipes) > 1]
    places = [_pipe(pipe, after), *{frozenset(one["ids"]): one for one in larger}.values()]
    planned_action = dict(zip(result.programme["id"], result.programme["action"], strict=True))
    for place in places:
        first, *others = {planned_action.get(one, RENEW) for one in place["ids"]}
        place["action"] = None if others or first == RENEW else first
    return {"places": places}


def _places_around(pipe: Explanation, result: RunResult) -> Iterator[PlaceExplanation]:
    own = pipe.pipe["id"]
    job = next(iter(result.programme.loc[result.programme["id"] == own, "job"]), None)
    names = {"job": job} if job else {"worksite": pipe.pipe["worksite"]}
    for kind, name in {**names, "street": pipe.pipe.get("street")}.items():
        if pd.notna(name) and name:
            place = result.explain(f"{kind} {name}")
            if isinstance(place, PlaceExplanation) and own in set(place.pipes["id"]):
                yield place


def _pipe(pipe: Explanation, after: Text) -> View:
    layout = {
        "year": Column(tr("Renewed in"), ".0f"),
        "cost": Column(tr("Cost"), ",.0f"),
        "saving": Column(tr("Saved in the long run"), "z,.0f"),
        "failures_avoided": Column(tr("Failures avoided"), "z,.2f"),
    }
    text = tr("Against leaving this pipe out of the programme, with no regard to the budget.")
    planned_year = pipe.pipe["planned_year"]
    return {
        "kind": "pipe",
        "name": pipe.pipe["id"],
        "ids": [pipe.pipe["id"]],
        "length": float(pipe.pipe["length"]),
        "planned": int(pd.notna(planned_year)),
        "years": pipe.years["year"].tolist(),
        "table": fragment([ShortTable.of(pipe.years, layout), Text(text), after]),
        "tree": pipe.tree.svg,
    }


def _place(place: PlaceExplanation, after: Text) -> View:
    layout = {
        "year": Column(tr("Renewed in"), ".0f"),
        "cost": Column(tr("Cost"), ",.0f"),
        "extra_cost": Column(tr("Long-run cost"), "+z,.0f"),
        "extra_failures": Column(tr("Failures"), "+z,.1f"),
    }
    text = tr(
        "Long-run cost and failures are against the plan, with no other change and no regard to "
        "the budget."
    )
    return {
        "kind": place.kind,
        "name": place.name,
        "ids": place.pipes["id"].tolist(),
        "length": float(place.pipes["length"].sum()),
        "planned": int(place.pipes["planned_year"].count()),
        "years": place.years["year"].tolist(),
        "table": fragment([ShortTable.of(place.years, layout), Text(text), after]),
    }


def costs(task: Task) -> View:
    """The plan against the same case planned without its last decision, and without any."""
    now, before = with_decisions_apart(task.job.folder.keys())[0], task.job.asked.get("before")
    none: dict[str, list[Any]] = {name: [] for name in now}

    def against(decisions: Mapping[str, Any]) -> View:
        return _difference(summary_with(task), summary_with(task, decisions))

    return {
        "last": against(before) if before and before != none else None,
        "all": against(none) if now != none else None,
    }


def _difference(plan: RunSummary, other: RunSummary) -> View:
    """Each search stops short of the best plan by up to its gap, which blurs the difference."""
    cost = plan["expected_cost"] - other["expected_cost"]
    failures = plan["expected_failures"] - other["expected_failures"]
    slack = max(one["benefit_bound"] - one["benefit"] for one in (plan, other))
    doubt, aim = "", aim_of(plan["objective"])
    if aim.is_money and slack >= 1:
        doubt = tr(
            "The search itself is precise to {amount}.",
            amount=words.money(slack, plan["currency"]),
        )
    elif aim.search_precision and slack >= 0.05:
        doubt = tr(aim.search_precision, count=words.expected(slack))
    caveats = f"{doubt} {after_programme(plan)}".lstrip()
    return {"difference": words.difference(cost, failures, plan), "doubt": caveats}
