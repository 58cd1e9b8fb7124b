"""Several plans side by side, for the terminal."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pipeplan.analysis.variants.moves import CHANGES
from pipeplan.analysis.variants.tables import VariantTables
from pipeplan.case.root import BASE
from pipeplan.writing.report import words
from pipeplan.writing.text.layout import columns, with_remarks, wrapped

BENEFIT_UNITS = {
    "cost": "saved, net of the works",
    "failures": "failures avoided",
    "unserved": "m³ of unserved water avoided",
    "priority": "metres renewed, weighted by class and by how soon",
    "score": "metres renewed, weighted by score and by how soon",
}
_PER = 1_000_000
_FIGURES = {
    "Scenario": "{scenario}",
    "Status": "{status}",
    "Spend": "{spend:,.0f}",
    "km": "{km:,.2f}",
    "Failures": "{expected_failures:,.1f}",
    "Long-run cost": "{expected_cost:,.0f}",
    "Gap": "{gap:.2%}",
}
_DIFFERENCES = {
    "Against base": "{scenario}",
    "Spend": "{extra_spend:+z,.0f}",
    "Failures": "{extra_failures:+z,.1f}",
    "Long-run cost": "{extra_cost:+z,.0f}",
    "Worksites added": "{worksites_added}",
    **{change: f"{{worksites_{change}}}" for change in CHANGES[1:]},
}
_MARGINS = {
    "At equal spend": "{scenario}",
    "Closest rule of thumb": "{rival}",
    "Long-run saving on it": "{saving_at_equal_spend:z,.0f}",
    "Fewer failures": "{failures_avoided_at_equal_spend:z,.1f}",
}
_BUDGETS = {
    "Budget a year": "{budget:,.0f}",
    "Status": "{status}",
    "Spend": "{spend:,.0f}",
    "km": "{km:,.2f}",
    "Failures": "{expected_failures:,.1f}",
    "Unserved m³": "{unserved_m3:,.0f}",
    "Saving": "{saving:z,.0f}",
    "Step buys": "{step:z,.1f}",
    "Gap": "{gap:.2%}",
}
_INPUTS = {
    "Input": "{label}",
    "Spend": "{spend:,.0f}",
    "Saving": "{saving:z,.0f}",
    "Base plan saves": "{base_plan_saving:z,.0f}",
    "Year 1 kept": "{first_year_kept:.0%}",
    **{change.capitalize(): f"{{worksites_{change}}}" for change in CHANGES[:-1]},
}
_LEGEND = (
    "Saving is against no works during the programme, under that row's inputs: first for the plan "
    "made for them, "
    "then for the base plan unchanged, which may exceed the budget. Year 1 kept is the share "
    "of the base plan's first-year length that stays in that year. The last columns count "
    "worksites; some move only because plans within the gap are as good as each other. "
)


def describe_comparison(tables: VariantTables, objectives: Mapping[str, str]) -> str:
    """`objectives` is by scenario that has a plan."""
    blocks = [_rows(tables.table, _FIGURES)]
    if len(rivalled := tables.table.dropna(subset="rival")):
        blocks.append(_rows(rivalled.assign(rival=rivalled["rival"].map(words.RULES)), _MARGINS))
    if len(others := tables.table[1:].dropna(subset="extra_cost")):
        blocks.append(_rows(others, _DIFFERENCES))
    blocks.append(wrapped(describe_worksites(tables.worksites, "in all")))
    blocks.append(_budget_values(tables.years, objectives))
    return _page(tables, f"{len(tables.table)} scenario(s)", *blocks)


def describe_frontier(tables: VariantTables, *, lasting: bool) -> str:
    """`lasting` says whether each budget goes on for good."""
    against = "never renewing" if lasting else "no works during the programme"
    table, aim = tables.table, tables.summary["objective"]
    layout = _BUDGETS | ({"Step buys": "{step:z,.0f}"} if aim == "cost" else {})
    if table["unserved_m3"].isna().all():
        del layout["Unserved m³"]
    text = (
        f"Saving is against {against}, in long-run cost. "
        "Step buys is what each budget adds "
        f"to the one before: {BENEFIT_UNITS[aim]}. Within the gaps, a step may be off by up "
        f"to {(table['benefit_bound'] - table['benefit']).max():,.0f}; "
        "a lower plan.gap gives finer steps. "
        + describe_worksites(tables.worksites, "at every budget")
    )
    rows = _rows(table.assign(step=table["benefit"].diff()), layout)
    return _page(tables, f"{len(table)} budget(s), objective {aim}", rows, wrapped(text))


def describe_sensitivity(tables: VariantTables) -> str:
    labels = [
        name.replace("_", " ").capitalize() + (f" {factor - 1:+.0%}" if name != BASE else "")
        for name, factor in zip(tables.table["input"], tables.table["factor"], strict=True)
    ]
    text = _LEGEND + describe_worksites(tables.worksites, "whatever the inputs")
    rows = _rows(tables.table.assign(label=labels), _INPUTS)
    return _page(tables, "sensitivity of the plan", rows, wrapped(text))


def describe_worksites(table: pd.DataFrame, plans: str) -> str:
    sure = table[table["in_every_plan"].astype(bool)]
    return (
        f"Of {len(table):,} worksite(s) in any plan, {len(sure):,} are chosen {plans} "
        f"({sure['length_in_every_plan'].sum() / 1000:,.2f} km), "
        f"{np.sum(sure['earliest_year'] == sure['latest_year']):,} of them always in the same year."
    )


def _budget_values(years: pd.DataFrame, objectives: Mapping[str, str]) -> list[str]:
    values = years.pivot(index="year", columns="scenario", values="budget_value") * _PER
    forms = [",.0f" if aim == "cost" else ",.1f" for aim in objectives.values()]
    rows = (
        [str(year), *("-" if pd.isna(x) else format(x, f) for x, f in zip(row, forms, strict=True))]
        for year, *row in values[list(objectives)].itertuples()
    )
    units = [BENEFIT_UNITS[aim].partition(",")[0] for aim in objectives.values()]
    title = f"What more budget in one year buys at the margin, per {_PER:,}:"
    return [title, *columns(["Year", *objectives], [["", *units], *rows])]


def _page(tables: VariantTables, title: str, *blocks: Iterable[str]) -> str:
    body = "\n\n".join([f"{tables.summary['name']}: {title}", *map("\n".join, blocks)])
    return with_remarks([body], tables.summary, pd.DataFrame())


def _rows(table: pd.DataFrame, layout: Mapping[str, str]) -> list[str]:
    """Lines of a table. `layout` gives each heading a format, such as "{spend:,.0f}"."""

    def cell(form: str, row: Mapping[Any, Any]) -> str:
        column = form[1:].partition("}")[0].partition(":")[0]
        return "-" if pd.isna(row[column]) else form.format(**row)

    if "km" in layout and "length_treated" in table:
        cells = [*layout.items()]
        cells.insert([*layout].index("km") + 1, ("km treated", "{treated:,.2f}"))
        layout, table = dict(cells), table.assign(treated=table["length_treated"] / 1000)
    rows = table.assign(km=table["length_renewed"] / 1000).to_dict("records")
    return columns(list(layout), ([cell(form, row) for form in layout.values()] for row in rows))
