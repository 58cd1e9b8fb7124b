"""How far a plan can be relied on: its replay, and its firm and marginal works."""

from pipeplan.analysis.plan.summary_types import RunSummary
from pipeplan.language import tr
from pipeplan.writing.sentences.firmness import firmness_sentence, firmness_table
from pipeplan.writing.sentences.past_years import replay_sentence
from pipeplan.writing.text.layout import table_lines, wrapped


def replay_lines(summary: RunSummary) -> list[str]:
    return wrapped(replay_sentence(summary)) if summary["quick_replay"] else []


def firmness_lines(summary: RunSummary) -> list[str]:
    if not (table := firmness_table(summary))["pipes"].any():
        return []
    layout = {
        "name": (tr("Works"), ""),
        "pipes": (tr("Pipes"), ","),
        "length": (tr("Length, m"), ",.0f"),
        "spend": (tr("Spend"), ",.0f"),
        "failures_avoided": (tr("Failures avoided"), ",.1f"),
    }
    return [*table_lines(table, layout), *wrapped(firmness_sentence(summary))]
