"""A plan's simulated ranges, for the terminal."""

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.writing.text.layout import columns, wrapped

_SHOWN = {
    "failures": "Failures",
    "failures_if_nothing_renewed": "Failures with no works",
    "failures_avoided": "Failures avoided",
    "total_cost": "Cost of works and failures",
    "total_cost_if_nothing_renewed": "Cost with no works",
}


def range_lines(run: RunData) -> list[str]:
    simulation = run.summary["simulation"]
    header = [f"Within the programme, in {simulation['runs']:,} futures", "Mean", "5 %", "95 %"]
    rows = (
        [label, *(f"{round(simulation[name][figure]):,}" for figure in ("mean", "low", "high"))]
        for name, label in _SHOWN.items()
    )
    text = "These costs are undiscounted, and omit what renewals save after the programme. "
    if simulation["overrun_chance"]:
        text += (
            f"Repairs overrun the budget at least once in {simulation['overrun_chance']:.1%} of "
            f"futures; a reserve of {simulation['reserve']:,.0f} is enough in 95% of futures. "
        )
    elif simulation["overrun_chance"] is not None:
        text += "Repairs overrun the budget in none of these futures. "
    return [*columns(header, rows), *wrapped(text + simulation["leaves_out"])]
