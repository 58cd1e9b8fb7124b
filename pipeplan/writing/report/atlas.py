"""The map, and what a click on a pipe tells."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from pipeplan.analysis.plan.facts import CaseFacts
from pipeplan.analysis.plan.run_data import RunData
from pipeplan.language import tr, tr_n
from pipeplan.reading.programme.listing import RENEW
from pipeplan.writing.report import themes
from pipeplan.writing.report.blocks import (
    Atlas,
    Column,
    Layout,
    MapLayer,
    Section,
    ShortTable,
    Text,
    Theme,
)
from pipeplan.writing.report.outlines import trace
from pipeplan.writing.sentences import names, words
from pipeplan.writing.sentences.priorities import named_classes

_DECIMALS = {
    "length": 1,
    "p_next_year": 4,
    "failures_per_km": 3,
    "failure_cost": 0,
    "renewal_cost": 0,
    "score": 1,
}
_LARGER = "renew larger"
_LIKELIEST = ("worksite", "material", "laid", "length", "past_failures", "p_next_year")


@dataclass(frozen=True)
class MappedPlan:
    """`pipes` has a row for each pipe in service, with its `year`, `action` and `reason`."""

    name: str
    facts: CaseFacts
    pipes: pd.DataFrame

    @classmethod
    def of(cls, name: str, run: RunData) -> Self:
        year = run.pipes["planned_year"].to_numpy(float, na_value=np.nan)
        pipes = run.facts.pipes.assign(year=year, worksite=run.pipes["worksite"])
        pipes = pipes.join(run.pipes.filter(["survey_result", "survey_factor", "inspection"]))
        works = run.programme.set_index("id")
        larger = works["new_diameter"].where(works["new_diameter"] > works.get("diameter", np.nan))
        pipes = pipes.join(works[["job", "action"]].assign(new_diameter=larger), on="id")
        return cls(name, run.facts, pipes.assign(reason=run.reasons))


def map_section(plans: Sequence[MappedPlan], switch: str = "", first: int = 0) -> Section:
    """`switch` names what tells several plans apart. The one at `first` is their reference."""
    plans = [replace(plan, pipes=_as_shown(plan.pipes)) for plan in plans]
    outlines, metres = trace([plan.facts.geometry for plan in plans])
    layers = [
        MapLayer(plan.name, _caption(plan), plan.pipes, _themes(plan, plans, plans[first]), lines)
        for plan, lines in zip(plans, outlines, strict=True)
    ]
    atlas = Atlas(layers, _card(plans[first].facts.currency), metres, switch, first)
    if not atlas.is_drawn:
        text = tr(
            "The pipes have no geometry, so there is no map. Look up any pipe, street or worksite "
            "to see its risk, its costs and its date."
        )
        return Section(
            "map", tr("Pipes"), [Text(text), atlas, _likeliest(plans[first], atlas.facts)]
        )
    return Section("map", tr("Map"), [atlas, *map(Text, _cautions(plans[first], layers[first]))])


def _as_shown(pipes: pd.DataFrame) -> pd.DataFrame:
    """The page holds every column for every pipe, so no digit is kept that is not shown."""
    laid, guessed = pipes["laid"].astype(str), pipes["laid_imputed"]
    estimates = {year: tr("{year} (estimated)", year=year) for year in laid[guessed].unique()}
    pipes = named_classes(pipes).assign(laid=laid.mask(guessed, laid.map(estimates)))
    if "new_diameter" in pipes:
        pipes["action"] = pipes["action"].mask(pipes["new_diameter"].notna(), _LARGER)
    if (pipes["action"].fillna(RENEW) != RENEW).any():
        never = tr("Not in the programme")
        pipes["verdict"] = [
            never if pd.isna(year) else _verdict(action, int(year))
            for action, year in zip(pipes["action"], pipes["year"], strict=True)
        ]
    return pipes.drop(columns=["laid_imputed", "last_failure"]).round(_DECIMALS)


def _verdict(action: str, year: int) -> str:
    if action == RENEW:
        return tr("Renew in {year}", year=year)
    if action == _LARGER:
        return tr("Renew larger in {year}", year=year)
    return tr("{action} in {year}", action=names.action(action), year=year)


def _likeliest(plan: MappedPlan, facts: Layout) -> ShortTable:
    layout = {
        "id": Column(tr("Pipe")),
        "street": Column(tr("Street")),
        **{name: facts[name] for name in _LIKELIEST},
        "year": Column(tr("Year of the works"), ".0f"),
    }
    return ShortTable.of(
        plan.pipes.nlargest(10, "p_next_year"), layout, tr("The likeliest to fail")
    )


def _themes(plan: MappedPlan, plans: Sequence[MappedPlan], reference: MappedPlan) -> list[Theme]:
    """Every plan has the same years in its legend, so that a colour keeps its meaning."""
    spans = [(one.facts.start_year, one.facts.years) for one in plans]
    first, end = min(start for start, _ in spans), max(map(sum, spans))
    actions = {
        action: tr("Renew larger") if action == _LARGER else names.action(action)
        for action in [RENEW, *(own for one in plans for own in _actions(one))]
    }
    found = [
        themes.by_year(plan.pipes, first, end - first),
        themes.by_action(plan.pipes, actions) if len(actions) > 1 else None,
        themes.by_risk(plan.pipes, plan.facts.start_year),
        themes.by_criticality(plan.pipes, reference.pipes, plan.facts.currency),
        themes.by_priority(plan.pipes["priority"]) if "priority" in plan.pipes else None,
        themes.by_survey_result(plan.pipes) if "survey_result" in plan.pipes else None,
        themes.by_inspection(plan.pipes["inspection"]) if "inspection" in plan.pipes else None,
        themes.by_change(plan.pipes, reference.pipes, reference.name) if len(plans) > 1 else None,
    ]
    return [theme for theme in found if theme]


def _actions(plan: MappedPlan) -> list[str]:
    return sorted(plan.pipes["action"].dropna().unique())


def _caption(plan: MappedPlan) -> str:
    length, action = plan.facts.pipes["length"], plan.pipes["action"]
    is_renewed = action.isin([RENEW, _LARGER])
    renewed, treated = length[is_renewed], length[action.notna() & ~is_renewed]
    text = tr_n(
        "{n:,} pipe renewed, {length}",
        "{n:,} pipes renewed, {length}",
        len(renewed),
        length=words.distance(renewed.sum()),
    )
    if not len(treated):
        return text
    return tr_n(
        "{renewed}; {n:,} treated, {length}",
        "{renewed}; {n:,} treated, {length}",
        len(treated),
        renewed=text,
        length=words.distance(treated.sum()),
    )


def _cautions(plan: MappedPlan, layer: MapLayer) -> list[str]:
    notes = []
    drawn = layer.outlines.pipe.unique() if layer.outlines else []
    if len(missing := plan.pipes.drop(index=drawn)):
        notes.append(
            tr_n(
                "Not drawn, for lack of a geometry: {n:,} pipe, {planned:,} of them in the plan. "
                "The search finds them.",
                "Not drawn, for lack of a geometry: {n:,} pipes, {planned:,} of them in the plan. "
                "The search finds them.",
                len(missing),
                planned=missing["year"].count(),
            )
        )
    if plan.facts.geometry and not plan.facts.geometry.own_lines:
        notes.append(
            tr(
                "Pipes are not drawn on lines of their own, so several may share a place. The "
                "colour there is that of the earliest or worst, and a click lists them all."
            )
        )
    if all(theme.name != tr("Criticality") for theme in layer.themes):
        notes.append(
            tr("Criticality is not mapped: with no network, every failure costs the same.")
        )
    return [" ".join(notes)] if notes else []


def _card(currency: str) -> Layout:
    return {
        "job": Column(tr("Job")),
        "worksite": Column(tr("Worksite")),
        "zone": Column(tr("Zone")),
        "material": Column(tr("Material")),
        "diameter": Column(tr("Diameter, mm"), ",.0f"),
        "new_diameter": Column(tr("New diameter, mm"), ",.0f"),
        "length": Column(tr("Length, m"), ",.1f"),
        "laid": Column(tr("Year laid")),
        "priority": Column(tr("Class of priority")),
        "score": Column(tr("Score"), ",.1f"),
        "past_failures": Column(tr("Past failures"), ",.0f"),
        "survey_result": Column(tr("Survey result")),
        "inspection": Column(tr("Worth surveying, with worksite")),
        "p_next_year": Column(tr("First-year chance of failing"), ".2%"),
        "failures_per_km": Column(tr("First-year failures per km"), ",.2f"),
        "unserved_share": Column(tr("Demand unserved while shut"), ".2%"),
        "failure_cost": Column(words.in_currency(tr("One failure"), currency), ",.0f"),
        "renewal_cost": Column(words.in_currency(tr("Renewal before set-up"), currency), ",.0f"),
    }
