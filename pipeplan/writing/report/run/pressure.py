"""The pressure, year by year."""

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.writing.report import words
from pipeplan.writing.report.blocks import (
    GREY,
    INK,
    Block,
    Chart,
    Charts,
    Column,
    Listing,
    Section,
    Series,
    Text,
)

_NODES = {
    "id": Column("Node"),
    "first_year_below": Column("Too low from", ".0f"),
    "least_pressure_if_no_works": Column("Least with no works, m", ",.1f"),
    "least_pressure": Column("Least with the plan, m", ",.1f"),
    "fire_first_year_below": Column("Too low in a fire from", ".0f"),
    "fire_least_pressure": Column("Least in a fire, with the plan, m", ",.1f"),
}


def pressure_sentence(run: RunData) -> str:
    if (figures := run.summary.get("capacity")) is None:
        return ""
    checked = "EPANET confirms that the plan holds the pressure in every year."
    if not figures["nodes_below"]:
        return f"Even with no works, no node falls below the least pressure. {checked}"
    text = (
        f"With no works, {words.count(figures['nodes_below'], 'node')} would fall below the least "
        f"pressure, the first in {figures['first_year_below']}."
    )
    if figures["pipes_required"]:
        length = words.distance(figures["length_required"])
        text += f" To prevent that, works on {length} have a deadline"
        cost = words.money(max(figures["cost"], 0), run.facts.currency)
        text += f", which costs {cost} in the long run." if run.facts.objective == "cost" else "."
    return f"{text} {checked}"


def pressure_section(run: RunData) -> Section | None:
    if (nodes := run.tables["pressure"]) is None:
        return None
    years, charts = run.years, []
    for prefix, title in {"": "Least pressure", "fire_": "Least pressure in a fire"}.items():
        if (name := f"{prefix}least_pressure") in years:
            series = [
                Series("With the plan", years["year"], years[name]),
                Series(
                    "With no works",
                    years["year"],
                    years[f"{name}_if_no_works"],
                    "line",
                    GREY,
                    "dash",
                ),
            ]
            if not prefix:
                least = [run.summary["capacity"]["minimum_pressure"]] * len(years)
                series.append(Series("Required", years["year"], least, "line", INK, "dot"))
            charts.append(Chart(title, "Metres, at the lowest node", series, ",.1f"))
    blocks: list[Block] = [Text(pressure_sentence(run)), Charts(charts)]
    if len(low := nodes[nodes.filter(like="first_year_below").notna().any(axis=1)]):
        blocks.append(
            Listing(low.sort_values("least_pressure_if_no_works"), _NODES, "pressure.csv")
        )
    return Section("pressure", "Pressure", blocks)
