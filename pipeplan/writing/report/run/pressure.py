"""The pressure, year by year."""

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.language import tr, tr_in, tr_n
from pipeplan.objectives import aim_of
from pipeplan.writing.report import words
from pipeplan.writing.report.blocks import (
    GREY,
    INK,
    Block,
    Chart,
    Charts,
    Column,
    Layout,
    LongTable,
    Section,
    Series,
    Text,
)


def pressure_sentence(run: RunData) -> str:
    if (figures := run.summary.get("capacity")) is None:
        return ""
    checked = tr(
        "A hydraulic simulation (EPANET) confirms that the plan holds the pressure in every year."
    )
    if not figures["nodes_below"]:
        return " ".join(
            [tr("Even with no works, no node falls below the least pressure."), checked]
        )
    sentences = [
        tr_n(
            "With no works, {n:,} node would fall below the least pressure, in {year}.",
            "With no works, {n:,} nodes would fall below the least pressure, the first in {year}.",
            figures["nodes_below"],
            year=figures["first_year_below"],
        )
    ]
    if figures["pipes_required"]:
        length = words.distance(figures["length_required"])
        cost = words.money(max(figures["cost"], 0), run.facts.currency)
        sentences.append(
            tr(
                "To prevent that, works on {length} have a deadline, which costs {cost} in the "
                "long run.",
                length=length,
                cost=cost,
            )
            if aim_of(run.facts.objective).is_long_run_cost
            else tr("To prevent that, works on {length} have a deadline.", length=length)
        )
    return " ".join([*sentences, checked])


def pressure_section(run: RunData) -> Section | None:
    if (nodes := run.tables["pressure"]) is None:
        return None
    years, charts = run.years, []
    titles = {"": tr("Least pressure"), "fire_": tr("Least pressure in a fire")}
    for prefix, title in titles.items():
        if (name := f"{prefix}least_pressure") in years:
            series = [
                Series(tr("With the plan"), years["year"], years[name]),
                Series(
                    tr("With no works"),
                    years["year"],
                    years[f"{name}_if_no_works"],
                    "line",
                    GREY,
                    "dash",
                ),
            ]
            if not prefix:
                least = [run.summary["capacity"]["minimum_pressure"]] * len(years)
                series.append(
                    Series(tr_in("pressure", "Required"), years["year"], least, "line", INK, "dot")
                )
            charts.append(Chart(title, tr("Metres, at the lowest node"), series, ",.1f"))
    blocks: list[Block] = [Text(pressure_sentence(run)), Charts(charts)]
    if len(low := nodes[nodes.filter(like="first_year_below").notna().any(axis=1)]):
        blocks.append(
            LongTable(
                low.sort_values("least_pressure_if_no_works"), _nodes_layout(), "pressure.csv"
            )
        )
    return Section("pressure", tr("Pressure"), blocks)


def _nodes_layout() -> Layout:
    return {
        "id": Column(tr("Node")),
        "first_year_below": Column(tr("Too low from"), ".0f"),
        "least_pressure_if_no_works": Column(tr("Least with no works, m"), ",.1f"),
        "least_pressure": Column(tr("Least with the plan, m"), ",.1f"),
        "fire_first_year_below": Column(tr("Too low in a fire from"), ".0f"),
        "fire_least_pressure": Column(tr("Least in a fire, with the plan, m"), ",.1f"),
    }
