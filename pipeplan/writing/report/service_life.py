"""How long pipes stay in service."""

import pandas as pd

from pipeplan.analysis.outlook.data import OutlookData
from pipeplan.stages.outlook.strata import ALL
from pipeplan.writing.report.blocks import (
    BLUE,
    VERMILION,
    Block,
    Chart,
    Charts,
    Column,
    Section,
    Series,
    Table,
    Text,
)

_MOST_CHARTS = 8
_SOURCES = {"assumed": "Assumed", "pooled": "Fitted to all pipes"}
_CURVES = {
    "stratum": Column("Pipes"),
    "source": Column("Source"),
    "kind": Column("Curve"),
    "km": Column("In service, km", ",.1f"),
    "removals": Column("Removals", ",.0f"),
    "median_life": Column("Median life, years", ".0f"),
    "mean_life": Column("Mean life, years", ".0f"),
}
_TREATMENTS = {
    "treatment": Column("Treatment"),
    "median_life": Column("Median life, years", ".0f"),
    "mean_renewal_rate": Column("Mean rate", ".2%"),
    "level_financing": Column("Level need a year", ",.0f"),
}


def service_life_section(data: OutlookData) -> Section:
    used = data.curves[data.curves["used"]]
    used = used.assign(
        km=used["length"] / 1000, source=[_SOURCES.get(one, "Fitted") for one in used["method"]]
    )
    lives, longest = data.service_life, used.nlargest(_MOST_CHARTS, "length")
    charts = [
        _survival(str(one.stratum), str(one.source), lives[lives["stratum"] == one.stratum])
        for one in longest.itertuples()
    ]
    blocks: list[Block] = [Table.of(used, _CURVES), Charts(charts)]
    if len(longest) < len(used):
        blocks.append(Text("The longest groups are drawn. service_life.csv has them all."))
    if len(dates := data.laying_dates):
        names = dates["treatment"].mask(dates["used"].astype(bool), dates["treatment"] + " (used)")
        title = "If uncertain laying dates are treated otherwise"
        blocks.append(Table.of(dates.assign(treatment=names), _TREATMENTS, title))
    return Section("lives", "Service life", blocks)


def _survival(stratum: str, source: str, ages: pd.DataFrame) -> Chart:
    series = [Series(source, ages["age"], ages["fitted"], "line", VERMILION, "dash")]
    if len(seen := ages.dropna(subset="survival")):
        name, band = "Observed, with its interval", (seen["lower"], seen["upper"])
        series.append(Series(name, seen["age"], seen["survival"], "step", BLUE, "solid", *band))
    title = ("All pipes" if stratum == ALL else stratum) + (" (assumed)" * (source == "Assumed"))
    return Chart(title, "Share of length still in service", series, ".0%", "amounts", "Age, years")
