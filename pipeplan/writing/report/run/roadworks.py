"""The roadworks that the plan joins, and those that it lets pass."""

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.writing.report import words
from pipeplan.writing.report.blocks import Column, Section, Table, Text


def roadworks_sentence(run: RunData) -> str:
    if (table := run.tables["roadworks"]) is None:
        return ""
    taken = int((table["length_renewed"] > 0).sum())
    if not taken:
        return f"The plan joins none of the {len(table):,} roadworks listed."
    saving = words.money(table["saving"].sum(), run.facts.currency)
    return (
        f"The plan joins {taken:,} of the {len(table):,} roadworks listed, which takes {saving} "
        "off the full price of the same works."
    )


def roadworks_section(run: RunData) -> Section | None:
    if (table := run.tables["roadworks"]) is None:
        return None
    layout = {
        "place": Column("Where"),
        "year": Column("Year", ".0f"),
        "discount": Column("Discount", ".0%"),
        "length": Column("Mains there, m", ",.0f"),
        "length_renewed": Column("Renewed then, m", ",.0f"),
        "saving": Column(words.in_currency("Saving", run.facts.currency), ",.0f"),
        "reason": Column("If not taken, why"),
    }
    return Section(
        "roadworks", "Roadworks", [Text(roadworks_sentence(run)), Table.of(table, layout)]
    )
