"""What the case's rules impose on a plan, and what keeping them costs."""

from collections.abc import Mapping
from typing import Any

from pipeplan.analysis.plan.summary_types import RunSummary
from pipeplan.language import listed, tr
from pipeplan.objectives import aim_of
from pipeplan.writing.sentences import names, words

_ALMOST_NOTHING = 0.01  # of what the plan could gain


def imposed_paragraph(summary: RunSummary) -> str:
    if (imposed := summary["imposed"]) is None:
        return ""
    rules, currency = listed([names.rule(key) for key in imposed["rules"]]), summary["currency"]
    if imposed["pipes"]:
        sentences = [
            tr(
                "Some works are imposed by the case's rules ({rules}): {pipes}, {length} in all, "
                "for {money}.",
                rules=rules,
                pipes=words.pipes(imposed["pipes"]),
                length=words.distance(imposed["length"]),
                money=words.money(imposed["spend"], currency),
            )
        ]
    else:
        assert imposed["spend_without"] is not None  # a rule that names no pipe was lifted
        sentences = [
            tr(
                "Some works are imposed by the case's rules ({rules}). With a free choice, the "
                "plan would spend {money}.",
                rules=rules,
                money=words.money(imposed["spend_without"], currency),
            )
        ]
    if imposed["cost"] is not None:
        sentences.append(cost_sentence(tr("those rules"), imposed, summary))
    return " ".join(sentences)


def job_rules_paragraph(summary: RunSummary) -> str:
    if (figures := summary["job_rules"]) is None or not figures["jobs_without"]:
        return ""
    text = cost_sentence(listed([names.rule(name) for name in figures["rules"]]), figures, summary)
    if figures["jobs_without"] == summary["jobs"] or round(figures["cost_high"], 1) == 0:
        return text  # that search may never have left the plan
    without = tr(
        "The best plan found without has {jobs}.", jobs=words.jobs(figures["jobs_without"])
    )
    return f"{text} {without}"


def cost_sentence(rules: str, figures: Mapping[str, Any], summary: RunSummary) -> str:
    cost, low, high = (figures[key] for key in ("cost", "cost_low", "cost_high"))
    if round(high, 1) == 0:
        return tr("Keeping to {rules} costs nothing.", rules=rules)
    named = {"rules": rules, "year": summary["start_year"] + summary["years"] - 1}
    whole = max(cost + summary["benefit"], high, 1e-9)
    if aim_of(summary["objective"]).is_long_run_cost:
        money = words.money(cost, summary["currency"])
        if words.amount(low) == words.amount(high):
            return tr(
                "Keeping to {rules} until {year} costs about {money} in the long run.",
                money=money,
                **named,
            )
        return tr(
            "Keeping to {rules} until {year} costs about {money} in the long run ({range}, as far "
            "as the search could prove).",
            money=money,
            range=words.span(low, high),
            **named,
        )
    if round(high / whole, 2) <= _ALMOST_NOTHING:
        return tr("Keeping to {rules} costs almost nothing.", rules=rules)
    return tr(
        "Keeping to {rules} until {year} gives up about {share:.0%} of what the plan could gain "
        "(at most {high:.0%}).",
        share=cost / whole,
        high=high / whole,
        **named,
    )
