"""How many of the listed roadworks the plan joins."""

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.language import tr
from pipeplan.writing.sentences import words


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
