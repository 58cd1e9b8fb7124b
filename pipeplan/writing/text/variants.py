"""Several plans side by side, for the terminal."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from pipeplan.analysis.variants.tables import VariantTables, frontier_steps
from pipeplan.case.root import BASE
from pipeplan.language import marked, shown, tr, tr_in, tr_n
from pipeplan.objectives import aim_of
from pipeplan.writing.sentences import words
from pipeplan.writing.sentences.baselines import MODEL_ESTIMATES
from pipeplan.writing.sentences.long_run import after_programme, frontier_savings
from pipeplan.writing.text.layout import Layout, columns, table_lines, with_remarks, wrapped

_PER = 1_000_000
_STATUSES = (
    *(marked("optimal"), marked("time_limit"), marked("interrupted"), marked("feasible")),
    *(marked("infeasible"), marked("invalid"), marked("not_run")),
)
_INPUTS = {
    BASE: marked("Base"),
    "renewal_cost": marked("Renewal cost {change:+.0%}"),
    "failure_cost": marked("Failure cost {change:+.0%}"),
    "discount_rate": marked("Discount rate {change:+.0%}"),
    "failure_probability": marked("Failure probability {change:+.0%}"),
}


def describe_comparison(tables: VariantTables, objectives: Mapping[str, str]) -> str:
    """`objectives` is by scenario that has a plan."""
    table = tables.table
    figures = {
        "scenario": (tr("Scenario"), ""),
        **_works(table),
        "expected_cost": (tr("Long-run cost"), ",.0f"),
        "gap": (tr("Gap"), ".2%"),
    }
    blocks = [_rows(table, figures)]
    if len(compared := table.dropna(subset="rival")):
        margins = {
            "scenario": (tr("At equal spend"), ""),
            "rival": (tr("Closest rule of thumb"), ""),
            "saving_at_equal_spend": (tr("Long-run saving on it"), "z,.0f"),
            "failures_avoided_at_equal_spend": (tr("Fewer failures"), "z,.1f"),
        }
        blocks.append(_rows(compared.assign(rival=compared["rival"].map(words.baseline)), margins))
    if len(others := table[1:].dropna(subset="extra_cost")):
        differences = {
            "scenario": (tr("Against base"), ""),
            "extra_spend": (tr("Spend"), "+z,.0f"),
            "extra_failures": (tr("Failures"), "+z,.1f"),
            "extra_cost": (tr("Long-run cost"), "+z,.0f"),
            "worksites_added": (tr("Worksites added"), ""),
            **{
                name: (heading, "")
                for name, heading in _moves().items()
                if name != "worksites_added"
            },
            "worksites_altered": (tr_in("worksites", "altered"), ""),
        }
        blocks.append(_rows(others, differences))
    estimates = [tr(MODEL_ESTIMATES)] * bool(len(compared))
    blocks += [
        wrapped(" ".join([*estimates, after_programme(tables.summary)])),
        wrapped(_worksites(tables.worksites)),
        _budget_values(tables.years, objectives),
    ]
    return _page(tables, tr_n("{n} scenario", "{n} scenarios", len(table)), *blocks)


def describe_frontier(tables: VariantTables, *, lasting: bool) -> str:
    """`lasting` says whether each budget goes on for good."""
    table, aim = tables.table, aim_of(tables.summary["objective"])
    layout = {
        "budget": (tr("Budget a year"), ",.0f"),
        **_works(table),
        "unserved_m3": (tr("Unserved m³"), ",.0f"),
        "saving": (tr("Saving"), "z,.0f"),
        "step": (tr("Step buys"), "z,.0f" if aim.is_money else "z,.1f"),
        "gap": (tr("Gap"), ".2%"),
    }
    if table["unserved_m3"].isna().all():
        del layout["unserved_m3"]
    unit = tr(aim.unit)
    legend = [
        frontier_savings(lasting=lasting and aim.is_long_run_cost),
        tr(
            "Step buys is what each budget adds to the one before: {unit}. Within the gaps, a "
            "step may be off by up to {error:,.0f}; a lower plan.gap gives finer steps.",
            unit=unit,
            error=(table["benefit_bound"] - table["benefit"]).max(),
        ),
        after_programme(tables.summary),
        _worksites(tables.worksites),
    ]
    rows = _rows(table.assign(step=frontier_steps(table)), layout)
    subject = tr_n("{n} budget, for {aim}", "{n} budgets, for {aim}", len(table), aim=tr(aim.goal))
    return _page(tables, subject, rows, wrapped(" ".join(legend)))


def describe_sensitivity(tables: VariantTables) -> str:
    labels = [
        tr(_INPUTS[name], change=factor - 1)
        for name, factor in zip(tables.table["input"], tables.table["factor"], strict=True)
    ]
    layout = {
        "label": (tr_in("of a model", "Input"), ""),
        "spend": (tr("Spend"), ",.0f"),
        "saving": (tr("Saving"), "z,.0f"),
        "base_plan_saving": (tr("Base plan saves"), "z,.0f"),
        "first_year_kept": (tr("Year 1 kept"), ".0%"),
        **{name: (heading.capitalize(), "") for name, heading in _moves().items()},
    }
    legend = tr(
        "Saving is against no works during the programme, under that row's inputs: first for the "
        "plan made for them, then for the base plan unchanged, which may exceed the budget. Year 1 "
        "kept is the share of the base plan's first-year length that stays in that year. The last "
        "columns count worksites; some move only because plans within the gap are as good as each "
        "other."
    )
    rows = _rows(tables.table.assign(label=labels), layout)
    text = f"{legend} {after_programme(tables.summary)} {_worksites(tables.worksites)}"
    return _page(tables, tr("sensitivity of the plan"), rows, wrapped(text))


def _worksites(table: pd.DataFrame) -> str:
    sure = table[table["in_every_plan"].astype(bool)]
    return tr_n(
        "Of {n:,} worksite in any plan, {sure:,} is chosen in every one ({km:,.2f} km), {fixed:,} "
        "of them always in the same year.",
        "Of {n:,} worksites in any plan, {sure:,} are chosen in every one ({km:,.2f} km), "
        "{fixed:,} of them always in the same year.",
        len(table),
        sure=len(sure),
        km=sure["length_in_every_plan"].sum() / 1000,
        fixed=np.sum(sure["earliest_year"] == sure["latest_year"]),
    )


def _works(table: pd.DataFrame) -> Layout:
    treated = {"treated": (tr("km treated"), ",.2f")} if "length_treated" in table else {}
    return {
        "status": (tr("Status"), ""),
        "spend": (tr("Spend"), ",.0f"),
        "km": ("km", ",.2f"),
        **treated,
        "expected_failures": (tr("Failures"), ",.1f"),
    }


def _moves() -> dict[str, str]:
    return {
        "worksites_added": tr_in("worksites", "added"),
        "worksites_dropped": tr_in("worksites", "dropped"),
        "worksites_earlier": tr_in("worksites", "earlier"),
        "worksites_later": tr_in("worksites", "later"),
    }


def _budget_values(years: pd.DataFrame, objectives: Mapping[str, str]) -> list[str]:
    values = years.pivot(index="year", columns="scenario", values="budget_value") * _PER
    aims = [aim_of(name) for name in objectives.values()]
    forms = [",.0f" if aim.is_money else ",.1f" for aim in aims]
    rows = (
        [str(year), *("-" if pd.isna(x) else shown(x, f) for x, f in zip(row, forms, strict=True))]
        for year, *row in values[list(objectives)].itertuples()
    )
    units = [tr(aim.unit).partition(",")[0] for aim in aims]
    title = tr("What more budget in one year buys at the margin, per {money:,}:", money=_PER)
    return [title, *columns([tr("Year"), *objectives], [["", *units], *rows])]


def _page(tables: VariantTables, subject: str, *blocks: Iterable[str]) -> str:
    title = tr("{name}: {what}", name=tables.summary["name"], what=subject)
    body = "\n\n".join([title, *map("\n".join, blocks)])
    return with_remarks([body], tables.summary, pd.DataFrame())


def _rows(table: pd.DataFrame, layout: Layout) -> list[str]:
    table = table.assign(
        status=table["status"].map({status: tr(status) for status in _STATUSES}),
        km=table["length_renewed"] / 1000,
        treated=table.get("length_treated", 0) / 1000,
    )
    return table_lines(table, layout)
