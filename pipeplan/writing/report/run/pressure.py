"""The pressure, year by year."""

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.language import tr, tr_in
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
from pipeplan.writing.sentences.pressure import pressure_sentence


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
