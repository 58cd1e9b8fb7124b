"""A plan's simulated ranges, for the terminal."""

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.language import tr
from pipeplan.writing.sentences import words
from pipeplan.writing.text.layout import columns, wrapped


def range_lines(run: RunData) -> list[str]:
    summary, simulation = run.summary, run.summary["simulation"]
    period = words.period(summary["start_year"], summary["years"])
    header = [
        tr("{period}, nine times in ten", period=period),
        tr("With the plan"),
        tr("With no works"),
    ]
    compared = {
        tr("Failures"): (simulation["failures"], simulation["failures_if_nothing_renewed"]),
        tr("Cost of works and failures"): (
            simulation["total_cost"],
            simulation["total_cost_if_nothing_renewed"],
        ),
    }
    rows = (
        [label, *(words.span(one["low"], one["high"]) for one in ranges)]
        for label, ranges in compared.items()
    )
    texts = [tr("These costs are undiscounted, and omit what the works save after the programme.")]
    if chance := simulation["overrun_chance"]:
        overrun = tr(
            "Repairs overrun the budget at least once in {share:.1%} of futures; a reserve of "
            "{reserve:,.0f} is enough in 95% of futures.",
            share=chance,
            reserve=simulation["reserve"],
        )
        texts.append(overrun)
    elif chance is not None:
        texts.append(tr("Repairs overrun the budget in none of the simulated futures."))
    return [*columns(header, rows), *wrapped(" ".join([*texts, simulation["leaves_out"]]))]
