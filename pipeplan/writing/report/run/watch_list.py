"""The pipes that one or two more failures would bring in."""

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.language import tr
from pipeplan.writing.report.blocks import Column, Section, ShortTable, Text
from pipeplan.writing.sentences import words

_MOST_SHOWN = 15


def watch_section(run: RunData) -> Section | None:
    if (pipes := run.tables["watch_list"]) is None or pipes.empty:
        return None
    layout = {
        "id": Column(tr("Pipe")),
        "street": Column(tr("Street")),
        "material": Column(tr("Material")),
        "length": Column(tr("Length, m"), ",.0f"),
        "past_failures": Column(tr("Past failures"), ",.0f"),
        "more_failures": Column(tr("Pays after so many more"), ",.0f"),
        "p_next_year": Column(tr("Chance of failing in {year}", year=run.facts.start_year), ".1%"),
        "renewal_cost": Column(words.in_currency(tr("Renewal"), run.facts.currency), ",.0f"),
    }
    text = tr(
        "These pipes are not in the plan, but one or two more failures would make renewal pay."
    )
    if len(pipes) > _MOST_SHOWN:
        text += " " + tr(
            "They are the first {shown} of the {pipes:,} in watch_list.csv.",
            shown=_MOST_SHOWN,
            pipes=len(pipes),
        )
    return Section(
        "watch", tr("Watch list"), [Text(text), ShortTable.of(pipes.head(_MOST_SHOWN), layout)]
    )
