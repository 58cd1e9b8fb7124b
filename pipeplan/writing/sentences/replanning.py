"""What the spend of a utility that plans again each year leaves out."""

from pipeplan.analysis.plan.summary_types import RunSummary
from pipeplan.language import listed, tr
from pipeplan.writing.sentences import names, words


def rules_left_out(summary: RunSummary) -> list[str]:
    """The sentence that goes beside `replanned_spend`, if it may break any rule."""
    kinds = [words.rule(names.rule(key)) for key in summary["replanned_rules_left_out"]]
    if not kinds:
        return []
    rules = listed(list(dict.fromkeys(kinds)))
    return [tr("That figure takes no account of these rules: {rules}.", rules=rules)]
