"""The surveys that are worth making."""

from pipeplan.analysis.plan.summary_types import RunSummary
from pipeplan.language import tr, tr_n
from pipeplan.writing.sentences import words


def inspections_paragraph(summary: RunSummary) -> str:
    if (found := summary.get("inspections")) is None:
        return ""
    if not found["candidates"]:
        return tr(
            "No pipe is left to survey: each that the survey suits has had one, or has its works "
            "required or forbidden by a rule."
        )
    if not found["paying"]:
        return tr("No survey would pay: on every worksite it would cost more than it is worth.")
    if not found["chosen"]:
        return tr("Every survey that would pay costs more than the survey budget.")
    money = {name: words.money(found[name], summary["currency"]) for name in ("cost", "net_saving")}
    sentence = tr_n(
        "Surveying {n:,} worksite ({length}) would cost {cost}. Planning again on the result is "
        "expected to save {net_saving} more than that in the long run, against no survey.",
        "Surveying {n:,} worksites ({length}) would cost {cost}. Planning again on the results is "
        "expected to save {net_saving} more than that in the long run, against no survey.",
        found["chosen"],
        length=words.distance(found["length"]),
        **money,
    )
    if left := found["paying"] - found["chosen"]:
        sentence += " " + tr_n(
            "{n:,} more would pay, but the survey budget does not cover it.",
            "{n:,} more would pay, but the survey budget does not cover them.",
            left,
        )
    caution = tr(
        "That saving holds only if the factors given for the survey's results come on top of what "
        "past failures tell. If the survey mostly finds the pipes that are failing already, it "
        "may save nothing, and can even mislead the plan."
    )
    return f"{sentence} {caution}"
