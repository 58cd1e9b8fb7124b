"""How the failure forecast would have done in the past."""

import pandas as pd

from pipeplan.analysis.plan.facts import CaseFacts
from pipeplan.language import listed, marked, tr, tr_in
from pipeplan.writing.report.blocks import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    Chart,
    Charts,
    Column,
    Layout,
    Section,
    Series,
    ShortTable,
    Text,
)
from pipeplan.writing.sentences import names, words

_RANKINGS = {
    "auto": (marked("The forecast"), BLUE),
    "past_failures": (marked("Most past failures per km"), ORANGE),
    "age": (marked("Oldest first"), GREY),
}


def backtest_verdict(facts: CaseFacts) -> str:
    """The latest backtest in a sentence."""
    own = facts.backtest[facts.backtest["model"] == "auto"]
    if own.empty:
        return tr("The failure forecast was not tested against past years.")
    last = own.iloc[-1]
    return tr(
        "Tested on {period} with earlier records alone, the forecast gave {forecast:,.0f} "
        "failures where {real:,.0f} happened, and {share:.0%} of them struck the tenth of the "
        "network it ranked riskiest.",
        period=words.period(last["cutoff"], last["years"]),
        forecast=last["predicted"],
        real=last["observed"],
        share=last["caught_10"],
    )


def backtest_section(facts: CaseFacts) -> Section:
    scores, verdict = facts.backtest, backtest_verdict(facts)
    title = tr("Test on past years")
    if not (scores["model"] == "auto").any():
        why = tr(
            "A plan comes with such a test when its model is chosen automatically, from enough "
            "years of failures. For a model named in the case, the command pipeplan forecast makes "
            "one."
        )
        return Section("backtest", title, [Text(f"{verdict} {why}")])
    scores = scores.assign(
        period=list(map(words.period, scores["cutoff"], scores["years"])),
        name=[
            tr(_RANKINGS[model][0]) if model in _RANKINGS else names.model(model)
            for model in scores["model"]
        ],
    )
    taken = scores["chosen"][scores["model"] == "auto"].unique()
    method = tr(
        "Each test hides the later records, then chooses and fits a model afresh. The tests chose "
        "{tested}; with all the records, the choice is {chosen}.",
        tested=listed([words.quoted(names.model(kind)) for kind in taken]),
        chosen=words.quoted(names.model(facts.model_kind)),
    )
    table = ShortTable.of(scores, _scores_layout(), tr("Every model's scores"), folded=True)
    return Section("backtest", title, [Text(verdict), _charts(scores), Text(method), table])


def _charts(scores: pd.DataFrame) -> Charts:
    rows = {model: scores[scores["model"] == model] for model in _RANKINGS}
    caught = [
        Series(tr(name), rows[model]["period"], rows[model]["caught_10"], "bar", colour)
        for model, (name, colour) in _RANKINGS.items()
    ]
    own = rows["auto"]
    totals = [
        Series(tr_in("failures", "Forecast"), own["period"], own["predicted"], "bar", BLUE),
        Series(tr("Happened"), own["period"], own["observed"], "bar", INK),
    ]
    share = tr("Share of failures on the 10% of length ranked first; chance gives 10%")
    return Charts(
        [
            Chart(tr("Did it find the right pipes?"), share, caught, ".0%", "grouped"),
            Chart(tr("Did it get the number right?"), tr("Failures"), totals, kind="grouped"),
        ]
    )


def _scores_layout() -> Layout:
    return {
        "period": Column(tr("Years scored")),
        "name": Column(tr("Model or rule")),
        "predicted": Column(tr_in("failures", "Forecast"), ",.0f"),
        "observed": Column(tr("Happened"), ",.0f"),
        "caught_1": _on_the_top(0.01),
        "caught_5": _on_the_top(0.05),
        "caught_10": _on_the_top(0.1),
    }


def _on_the_top(share: float) -> Column:
    return Column(tr("Failures on the riskiest {share:.0%}", share=share), ".0%")
