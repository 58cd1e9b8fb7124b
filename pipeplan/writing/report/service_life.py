"""How long pipes stay in service."""

from typing import Any

import pandas as pd

from pipeplan.analysis.outlook.data import OutlookData
from pipeplan.language import marked, tr, tr_in
from pipeplan.stages.outlook.strata import ALL
from pipeplan.writing.report.blocks import (
    BLUE,
    VERMILION,
    Block,
    Chart,
    Charts,
    Column,
    Layout,
    Section,
    Series,
    ShortTable,
    Text,
)

_MOST_CHARTS = 8
_CURVES = {"fixed": marked("One fixed age"), "expert": marked("An expert's ages")}
_TREATMENTS = {
    "reweighted": marked("Dated pipes stand for the undated ones"),
    "known": marked("Undated pipes are left out"),
    "certain": marked("Pipes with no date, or an estimated one, are left out"),
    "short_window": marked("Only the latest years count, when most removed pipes are dated"),
    "certain_in_service": marked("Estimated dates count only for removed pipes"),
    "imputed": marked("An undated pipe takes the year of like pipes"),
}


def service_life_section(data: OutlookData) -> Section:
    used = data.curves[data.curves["used"]]
    sources = {"assumed": tr_in("curve", "Assumed"), "pooled": tr("Fitted to all pipes")}
    used = used.assign(
        name=[tr("All pipes") if one == ALL else one for one in used["stratum"]],
        km=used["length"] / 1000,
        source=[sources.get(one, tr_in("curve", "Fitted")) for one in used["method"]],
        kind=[tr(_CURVES[one]) if one in _CURVES else one.capitalize() for one in used["kind"]],
    )
    lives, longest = data.service_life, used.nlargest(_MOST_CHARTS, "length")
    charts = [
        _survival(one, lives[lives["stratum"] == one.stratum]) for one in longest.itertuples()
    ]
    blocks: list[Block] = [ShortTable.of(used, _curves_layout()), Charts(charts)]
    if len(longest) < len(used):
        blocks.append(Text(tr("The longest groups are drawn. service_life.csv has them all.")))
    if len(dates := data.laying_dates):
        names = [tr(_TREATMENTS[one]) for one in dates["treatment"]]
        names = [
            tr("{treatment} (used)", treatment=name) if is_used else name
            for name, is_used in zip(names, dates["used"], strict=True)
        ]
        title = tr("If uncertain laying dates are treated otherwise")
        blocks.append(ShortTable.of(dates.assign(treatment=names), _treatments_layout(), title))
    return Section("lives", tr("Service life"), blocks)


def _survival(curve: Any, ages: pd.DataFrame) -> Chart:
    series = [Series(curve.source, ages["age"], ages["fitted"], "line", VERMILION, "dash")]
    if len(seen := ages.dropna(subset="survival")):
        name, band = tr("Observed, with its interval"), (seen["lower"], seen["upper"])
        series.append(Series(name, seen["age"], seen["survival"], "step", BLUE, "solid", *band))
    title = tr("{pipes} (assumed)", pipes=curve.name) if curve.method == "assumed" else curve.name
    return Chart(
        title, tr("Share of length still in service"), series, ".0%", "amounts", tr("Age, years")
    )


def _curves_layout() -> Layout:
    return {
        "name": Column(tr("Pipes")),
        "source": Column(tr("Source")),
        "kind": Column(tr("Shape of the curve")),
        "km": Column(tr("In service, km"), ",.1f"),
        "removals": Column(tr("Removals"), ",.0f"),
        "median_life": Column(tr("Median life, years"), ".0f"),
        "mean_life": Column(tr("Mean life, years"), ".0f"),
    }


def _treatments_layout() -> Layout:
    return {
        "treatment": Column(tr("How they are treated")),
        "median_life": Column(tr("Median life, years"), ".0f"),
        "mean_renewal_rate": Column(tr("Mean rate"), ".2%"),
        "level_financing": Column(tr("Level need a year"), ",.0f"),
    }
