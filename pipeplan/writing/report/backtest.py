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
from pipeplan.writing.sentences.past_years import pooled_by_failures

_RANKINGS = {
    "auto": (marked("The forecast"), BLUE),
    "past_failures": (marked("Most past failures"), ORANGE),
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
    ranked = tr(
        "Along the length, pipes are ranked by failures per km. For the money, they are ranked as "
        "a plan spends: by forecast failures for their cost, with a set-up each, or by their count "
        "of past failures."
    )
    blocks = [Text(verdict), _charts(scores), *_by_failures(facts.backtest_by_failures)]
    return Section("backtest", title, [*blocks, Text(f"{method} {ranked}"), table])


def _by_failures(classes: pd.DataFrame) -> list[Text | ShortTable]:
    pooled = pooled_by_failures(classes[classes["model"] == "auto"])
    layout = {
        "past_failures": Column(tr("Past failures")),
        "predicted": Column(tr_in("failures", "Forecast"), ",.0f"),
        "observed": Column(tr("Happened"), ",.0f"),
        "ratio": Column(tr("Happened ÷ forecast"), ".2f"),
    }
    reading = tr(
        "The table adds the tests up, by each pipe's failures before the test. Above 1, such pipes "
        "failed more than forecast. With fewer than 50 failures, a difference of a quarter may be "
        "chance."
    )
    pooled["ratio"] = pooled["observed"] / pooled["predicted"]
    caption = tr("Was it right about the pipes that had failed most?")
    return [Text(reading), ShortTable.of(pooled, layout, caption)]


def _charts(scores: pd.DataFrame) -> Charts:
    rows = {model: scores[scores["model"] == model] for model in _RANKINGS}
    caught, bought = (
        [
            Series(tr(name), rows[model]["period"], rows[model][score].fillna(0), "bar", colour)
            for model, (name, colour) in _RANKINGS.items()
        ]
        for score in ("caught_10", "caught_cost_5")
    )
    own = rows["auto"]
    totals = [
        Series(tr_in("failures", "Forecast"), own["period"], own["predicted"], "bar", BLUE),
        Series(tr("Happened"), own["period"], own["observed"], "bar", INK),
    ]
    share = tr("Share of failures on the 10% of length ranked first; chance gives 10%")
    spent = tr("Share of failures met by spending 5% of the cost of renewing everything")
    return Charts(
        [
            Chart(tr("Did it find the right pipes?"), share, caught, ".0%", "grouped"),
            Chart(tr("Did it spend the money well?"), spent, bought, ".0%", "grouped"),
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
        "caught_cost_1": _for_the_money(0.01),
        "caught_cost_5": _for_the_money(0.05),
    }


def _for_the_money(share: float) -> Column:
    return Column(tr("Failures met with {share:.0%} of the cost", share=share), ".0%")


def _on_the_top(share: float) -> Column:
    return Column(tr("Failures on the riskiest {share:.0%}", share=share), ".0%")
