"""What surveys have found, and the worksites that are worth surveying."""

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.language import tr
from pipeplan.writing.report.blocks import Block, Column, LongTable, Section, ShortTable, Text
from pipeplan.writing.sentences import words
from pipeplan.writing.sentences.surveys import inspections_paragraph


def condition_section(run: RunData) -> Section | None:
    if (table := run.tables["condition"]) is None or table.empty:
        return None
    sources = {
        "given": tr("Given in the case"),
        "learnt": tr("Learnt from the failures"),
        "too_few": tr("Too few failures to tell"),
    }
    layout = {
        "result": Column(tr("Survey result")),
        "pipes": Column(tr("Pipes"), ",.0f"),
        "length": Column(tr("Length, m"), ",.0f"),
        "factor": Column(tr("Factor on the risk"), ".2f"),
        "factor_low": Column(tr("Factor, at least"), ".2f"),
        "factor_high": Column(tr("Factor, at most"), ".2f"),
        "source": Column(tr("Where the factor comes from")),
        "observed": Column(tr("Failures since"), ",.0f"),
        "expected": Column(tr("Forecast without the survey"), ",.1f"),
    }
    text = tr(
        "A pipe's latest survey result multiplies its risk of failing. Pipes that were never "
        "surveyed keep their forecast."
    )
    if table["factor_low"].notna().any():
        text += " " + tr("A learnt factor lies within its bounds nine times in ten.")
    shown = ShortTable.of(table.assign(source=table["source"].map(sources)), layout)
    return Section("condition", tr("Surveys made"), [Text(text), shown])


def inspections_section(run: RunData) -> Section | None:
    if (table := run.tables["inspections"]) is None:
        return None
    currency = run.facts.currency
    layout = {
        "worksite": Column(tr("Worksite")),
        "street": Column(tr("Street")),
        "length": Column(tr("Length, m"), ",.0f"),
        "cost": Column(words.in_currency(tr("Cost of the survey"), currency), ",.0f"),
        "net_saving": Column(words.in_currency(tr("Expected net saving"), currency), ",.0f"),
        "planned_year": Column(tr("Year of the works"), ".0f"),
        "reason": Column(tr("What would change its date")),
    }
    blocks: list[Block] = [Text(inspections_paragraph(run.summary))]
    if len(chosen := table[table["chosen"]]):
        blocks.append(LongTable(chosen, layout, "inspections.csv"))
    return Section("inspections", tr("Surveys worth making"), blocks)
