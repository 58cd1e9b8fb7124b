"""The roadworks that the plan joins, and those that it lets pass."""

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.language import tr, tr_in
from pipeplan.writing.report.blocks import Column, Section, ShortTable, Text
from pipeplan.writing.sentences import words
from pipeplan.writing.sentences.roadworks import roadworks_sentence


def roadworks_section(run: RunData) -> Section | None:
    if (table := run.tables["roadworks"]) is None:
        return None
    layout = {
        "place": Column(tr("Where")),
        "year": Column(tr("Year"), ".0f"),
        "discount": Column(tr_in("off a price", "Discount"), ".0%"),
        "length": Column(tr("Mains there, m"), ",.0f"),
        "length_renewed": Column(tr("Renewed then, m"), ",.0f"),
        "saving": Column(words.in_currency(tr("Saving"), run.facts.currency), ",.0f"),
        "reason": Column(tr("If not taken, why")),
    }
    return Section(
        "roadworks", tr("Roadworks"), [Text(roadworks_sentence(run)), ShortTable.of(table, layout)]
    )
