"""What the plan does to hold the pressure."""

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.language import tr, tr_n
from pipeplan.objectives import aim_of
from pipeplan.writing.sentences import words


def pressure_sentence(run: RunData) -> str:
    if (figures := run.summary.get("capacity")) is None:
        return ""
    checked = tr(
        "A hydraulic simulation (EPANET) confirms that the plan holds the pressure in every year."
    )
    if not figures["nodes_below"]:
        return " ".join(
            [tr("Even with no works, no node falls below the least pressure."), checked]
        )
    sentences = [
        tr_n(
            "With no works, {n:,} node would fall below the least pressure, in {year}.",
            "With no works, {n:,} nodes would fall below the least pressure, the first in {year}.",
            figures["nodes_below"],
            year=figures["first_year_below"],
        )
    ]
    if figures["pipes_required"]:
        length = words.distance(figures["length_required"])
        cost = words.money(max(figures["cost"], 0), run.facts.currency)
        sentences.append(
            tr(
                "To prevent that, works on {length} have a deadline, which costs {cost} in the "
                "long run.",
                length=length,
                cost=cost,
            )
            if aim_of(run.facts.objective).is_long_run_cost
            else tr("To prevent that, works on {length} have a deadline.", length=length)
        )
    return " ".join([*sentences, checked])
