"""A plan's simulated ranges, for the terminal."""

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.writing.report import words
from pipeplan.writing.text.layout import columns, wrapped

_SHOWN = {"failures": "Failures", "total_cost": "Cost of works and failures"}


def range_lines(run: RunData) -> list[str]:
    summary, simulation = run.summary, run.summary["simulation"]
    period = words.period(summary["start_year"], summary["years"])
    header = [f"{period}, nine times in ten", "With the plan", "With no works"]
    rows = (
        [
            label,
            *(
                words.span(simulation[name + plan]["low"], simulation[name + plan]["high"])
                for plan in ("", "_if_nothing_renewed")
            ),
        ]
        for name, label in _SHOWN.items()
    )
    text = "These costs are undiscounted, and omit what the works save after the programme. "
    if simulation["overrun_chance"]:
        text += (
            f"Repairs overrun the budget at least once in {simulation['overrun_chance']:.1%} of "
            f"futures; a reserve of {simulation['reserve']:,.0f} is enough in 95% of futures. "
        )
    elif simulation["overrun_chance"] is not None:
        text += "Repairs overrun the budget in none of the simulated futures. "
    return [*columns(header, rows), *wrapped(text + simulation["leaves_out"])]
