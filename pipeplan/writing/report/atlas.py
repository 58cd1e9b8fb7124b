"""The map, and what a click on a pipe tells."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from optim.programme.problem import DEFERRED
from pipeplan.analysis.reasons.sentences import reasons
from pipeplan.pipeline import PreparedCase, Study
from pipeplan.writing.report import themes, words
from pipeplan.writing.report.blocks import Atlas, Column, Layer, Layout, Section, Table, Text, Theme
from pipeplan.writing.report.outlines import trace
from survival.arrays import calendar_year

_LIKELIEST = ("worksite", "material", "laid", "length", "past_failures", "p_next_year")


@dataclass(frozen=True)
class MappedPlan:
    """`pipes` has a row for each pipe in service, with its `year`, `worksite` and `reason`."""

    name: str
    prepared: PreparedCase
    pipes: pd.DataFrame

    @classmethod
    def of(cls, name: str, study: Study) -> Self:
        plan, instance = study.programme.outcome.plan, study.programme.instance
        pipes = pipe_facts(study).assign(
            year=np.where(plan == DEFERRED, np.nan, plan + study.inventory.start_year),
            worksite=instance.worksite_names[instance.problem.worksite],
            reason=reasons(study),
        )
        return cls(name, study, pipes)


def pipe_facts(prepared: PreparedCase) -> pd.DataFrame:
    """What is true of each pipe whatever the plan."""
    pipes, tree = prepared.inventory.active, prepared.trees.result
    laid = pd.Series(calendar_year(pipes["laid"].to_numpy())).astype(str)
    facts = pipes.filter(["id", "street", "zone", "material", "diameter"]).assign(
        length=pipes["length"].round(1),
        laid=laid.mask(pipes["laid_imputed"], laid + " (estimated)"),
        past_failures=prepared.forecast.past_failures,
        p_next_year=tree.p_next_year.round(4),
        failures_per_km=(1000 * tree.failures[:, 0] / pipes["length"]).round(3),
        failure_cost=prepared.costs.failure.round(),
        renewal_cost=prepared.costs.renewal.round(),
    )
    if impact := prepared.criticality.impact:
        facts["unserved_share"] = impact.table["unserved_share"].to_numpy()
    return facts


def map_section(plans: Sequence[MappedPlan], switch: str = "", first: int = 0) -> Section:
    """`switch` names what tells several plans apart. The one at `first` is their reference."""
    outlines, metres = trace([plan.prepared.inventory for plan in plans])
    layers = [
        Layer(plan.name, _caption(plan), plan.pipes, _themes(plan, plans, plans[first]), lines)
        for plan, lines in zip(plans, outlines, strict=True)
    ]
    atlas = Atlas(layers, _facts(plans[first].prepared.case.currency), metres, switch, first)
    if not atlas.is_drawn:
        text = (
            "The pipes have no geometry, so there is no map. Look up any pipe, street or worksite "
            "to see its risk, its costs and its date."
        )
        return Section("map", "Pipes", [Text(text), atlas, _likeliest(plans[first], atlas.facts)])
    return Section("map", "Map", [atlas, *map(Text, _cautions(plans[first], layers[first]))])


def _likeliest(plan: MappedPlan, facts: Layout) -> Table:
    layout = {
        "id": Column("Pipe"),
        "street": Column("Street"),
        **{name: facts[name] for name in _LIKELIEST},
        "year": Column("Renewed in", ".0f"),
    }
    return Table.of(plan.pipes.nlargest(10, "p_next_year"), layout, "The likeliest to fail")


def _themes(plan: MappedPlan, plans: Sequence[MappedPlan], reference: MappedPlan) -> list[Theme]:
    """Every plan has the same years in its legend, so that a colour keeps its meaning."""
    spans = [(one.prepared.inventory.start_year, one.prepared.case.years) for one in plans]
    first, end = min(start for start, _ in spans), max(map(sum, spans))
    found = [
        themes.by_year(plan.pipes, first, end - first),
        themes.by_risk(plan.pipes, plan.prepared.inventory.start_year),
        themes.by_criticality(plan.pipes, reference.pipes, plan.prepared.case.currency),
        themes.by_change(plan.pipes, reference.pipes, reference.name) if len(plans) > 1 else None,
    ]
    return [theme for theme in found if theme]


def _caption(plan: MappedPlan) -> str:
    length = plan.prepared.inventory.active["length"]
    renewed = length[plan.pipes["year"].notna()]
    return f"{words.count(len(renewed), 'pipe')} renewed, {words.distance(renewed.sum())}"


def _cautions(plan: MappedPlan, layer: Layer) -> list[str]:
    notes = []
    drawn = layer.outlines.pipe.unique() if layer.outlines else []
    if len(missing := plan.pipes.drop(index=drawn)):
        notes.append(
            f"Not drawn, for lack of a geometry: {words.count(len(missing), 'pipe')}, "
            f"{missing['year'].count():,} of them in the plan. The search finds them."
        )
    if plan.prepared.inventory.lines is None:
        notes.append(
            "Pipes are not drawn on lines of their own, so several may share a place. The colour "
            "there is that of the earliest or worst, and a click lists them all."
        )
    if all(theme.name != "Criticality" for theme in layer.themes):
        notes.append("Criticality is not mapped: with no network, every failure costs the same.")
    return [" ".join(notes)] if notes else []


def _facts(currency: str) -> Layout:
    return {
        "worksite": Column("Worksite"),
        "zone": Column("Zone"),
        "material": Column("Material"),
        "diameter": Column("Diameter, mm", ",.0f"),
        "length": Column("Length, m", ",.1f"),
        "laid": Column("Laid"),
        "past_failures": Column("Past failures", ",.0f"),
        "p_next_year": Column("First-year chance of failing", ".2%"),
        "failures_per_km": Column("First-year failures per km", ",.2f"),
        "unserved_share": Column("Demand unserved while shut", ".2%"),
        "failure_cost": Column(words.in_currency("One failure", currency), ",.0f"),
        "renewal_cost": Column(words.in_currency("Renewal before set-up", currency), ",.0f"),
    }
