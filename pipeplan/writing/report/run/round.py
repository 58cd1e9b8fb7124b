"""The review of the year: planned against built, the forecast's score, prices, and changes."""

from collections.abc import Iterator

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.language import tr, tr_in
from pipeplan.writing.report.blocks import (
    Block,
    Column,
    LongTable,
    Section,
    ShortTable,
    Text,
)
from pipeplan.writing.sentences import names, words
from pipeplan.writing.sentences import round as sentences


def review_section(run: RunData) -> Section | None:
    if "last_round" not in run.summary:
        return None
    blocks = [*_delivery(run), *_scorecard(run), *_prices(run)]
    return Section("review", tr("Review of the year"), blocks)


def _delivery(run: RunData) -> Iterator[Block]:
    yield Text(sentences.delivery_paragraph(run.summary))
    if (jobs := run.tables["delivery"]) is None or jobs.empty:
        return
    currency = run.facts.currency
    layout = {
        "job": Column(tr("Job")),
        "planned_year": Column(tr("Planned for"), ".0f"),
        "status": Column(tr("Status")),
        "planned_length": Column(tr("Planned, m"), ",.0f"),
        "built_length": Column(tr("Built, m"), ",.0f"),
        "planned_cost": Column(words.in_currency(tr("Planned cost"), currency), ",.0f"),
        "actual_cost": Column(words.in_currency(tr("Actual cost"), currency), ",.0f"),
    }
    shown = jobs.assign(status=jobs["status"].map(sentences.status).map(words.label))
    yield LongTable(shown, layout, "delivery.csv")


def _scorecard(run: RunData) -> Iterator[Block]:
    if text := sentences.scorecard_paragraph(run):
        yield Text(text)
    if (years := run.tables["scorecard"]) is None or years["observed"].isna().all():
        return
    layout = {
        "year": Column(tr("Year"), ".0f"),
        "forecast": Column(tr_in("failures", "Forecast"), ",.1f"),
        "range": Column(tr("Nine times in ten")),
        "forecast_if_nothing_renewed": Column(tr("Failures with no works"), ",.1f"),
        "observed": Column(tr("In the log"), ",.0f"),
        "observed_on_top": Column(tr("Of which on the pipes ranked first"), ",.0f"),
        "share_observed": Column(tr("Part of the year logged"), ".0%"),
    }
    spans = list(map(words.span, years["forecast_low"], years["forecast_high"]))
    yield ShortTable.of(years.assign(range=spans), layout)
    yield Text(
        tr(
            "Each forecast took its plan's works as built. The log's count leaves out the failures "
            "that this run drops, such as those of a pipe that is no longer in the inventory."
        )
    )


def _prices(run: RunData) -> Iterator[Block]:
    if (table := run.tables["learnt_prices"]) is None:
        return
    yield Text(sentences.prices_paragraph(run))
    if table["learnt"].notna().any():
        layout = {
            "price": Column(words.in_currency(tr("Price"), run.facts.currency)),
            "current": Column(tr("In use"), ",.0f"),
            "learnt": Column(tr("Learnt"), ",.0f"),
            "low": Column(tr("At least"), ",.0f"),
            "high": Column(tr("At most"), ",.0f"),
            "jobs": Column(tr("Jobs"), ",.0f"),
        }
        yield ShortTable.of(table.assign(price=sentences.price_names(table)), layout)


def changes_section(run: RunData) -> Section | None:
    if (changes := run.tables["changes"]) is None:
        return None
    moves = changes["change"] != "same"
    changes = changes.assign(change=changes["change"].map(names.change).map(words.label))
    totals = changes.groupby("change", sort=False).agg(
        pipes=("id", "size"), length=("length", "sum"), cost=("cost", lambda c: c.sum(skipna=False))
    )
    change, length = Column(tr("Change")), Column(tr("Length, m"), ",.0f")
    cost = Column(words.in_currency(tr("Cost"), run.facts.currency), ",.0f")
    summed = {
        "change": change,
        "pipes": Column(tr("Pipes"), ",.0f"),
        "length": length,
        "cost": cost,
    }
    layout = {
        "change": change,
        "street": Column(tr("Street")),
        "id": Column(tr("Pipe")),
        "previous_year": Column(tr("Previous year"), ".0f"),
        "year": Column(tr("Year"), ".0f"),
        "length": length,
        "cost": cost,
        "reason": Column(tr("Reason")),
    }
    blocks: list[Block] = [
        Text(tr("How this programme differs from the last one. changes.csv lists every pipe.")),
        ShortTable.of(totals.reset_index(), summed),
    ]
    if text := sentences.stability_paragraph(run.summary):
        blocks.append(Text(text))
    if moves.any():
        blocks.append(LongTable(changes[moves].drop(columns="worksite"), layout, "changes.csv"))
    return Section("changes", tr("Since the last plan"), blocks)
