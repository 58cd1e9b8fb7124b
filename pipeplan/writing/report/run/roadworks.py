"""The roadworks that the plan joins, and those that it lets pass."""

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.language import tr, tr_in
from pipeplan.writing.report import words
from pipeplan.writing.report.blocks import Column, Section, ShortTable, Text


def roadworks_sentence(run: RunData) -> str:
    if (table := run.tables["roadworks"]) is None:
        return ""
    taken = int((table["length_renewed"] > 0).sum())
    if not taken:
        if len(table) == 1:
            return tr("The plan does not join the roadworks listed.")
        return tr("The plan joins none of the {listed:,} roadworks listed.", listed=len(table))
    saving = words.money(table["saving"].sum(), run.facts.currency)
    return tr(
        "The plan joins {joined:,} of the {listed:,} roadworks listed, which takes {saving} off "
        "the full price of the same works.",
        joined=taken,
        listed=len(table),
        saving=saving,
    )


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
