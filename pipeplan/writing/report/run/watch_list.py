"""The pipes that one or two more failures would bring in."""

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.writing.report import words
from pipeplan.writing.report.blocks import Column, Section, Table, Text

_MOST_SHOWN = 15


def watch_section(run: RunData) -> Section | None:
    if (pipes := run.tables["watch_list"]) is None or pipes.empty:
        return None
    layout = {
        "id": Column("Pipe"),
        "street": Column("Street"),
        "material": Column("Material"),
        "length": Column("Length, m", ",.0f"),
        "past_failures": Column("Past failures", ",.0f"),
        "more_failures": Column("Pays after so many more", ",.0f"),
        "p_next_year": Column(f"Chance of failing in {run.facts.start_year}", ".1%"),
        "renewal_cost": Column(words.in_currency("Renewal", run.facts.currency), ",.0f"),
    }
    text = "These pipes are not in the plan, but one or two more failures would make renewal pay."
    if len(pipes) > _MOST_SHOWN:
        text += f" They are the first {_MOST_SHOWN} of the {len(pipes):,} in watch_list.csv."
    return Section("watch", "Watch list", [Text(text), Table.of(pipes.head(_MOST_SHOWN), layout)])
