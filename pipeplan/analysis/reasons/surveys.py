"""What a surveyed pipe's reason says of its survey."""

import numpy as np

from pipeplan.analysis.reasons.other_hazard import planned_years, years_with_hazard
from pipeplan.language import tr
from pipeplan.pipeline import Study
from survival.arrays import calendar_year


def survey_sentences(study: Study) -> dict[int, str]:
    """By pipe whose risk a survey has changed."""
    if (condition := study.forecast.modelling.condition) is None:
        return {}
    factor, first, after = condition.by_pipe, study.inventory.start_year, study.case.years
    found = condition.in_force
    found = found.take(factor[found.pipe] != 1)
    planned, otherwise = planned_years(study), years_with_hazard(study, 1 / factor)

    def sentence(pipe: int, result: int, year: int) -> str:
        survey = tr(
            "The survey of {year} gave “{result}”, which multiplies its risk by {factor:.3g}.",
            year=year,
            result=condition.names[result],
            factor=factor[pipe],
        )
        if otherwise[pipe] == planned[pipe]:
            return survey
        if otherwise[pipe] == after:
            moved = tr("Without that survey it would probably have been left out.")
        else:
            moved = tr(
                "Without that survey its works would probably have come in {year}.",
                year=first + int(otherwise[pipe]),
            )
        return f"{survey} {moved}"

    entries = np.column_stack([found.pipe, found.result, calendar_year(found.date)]).tolist()
    return {entry[0]: sentence(*entry) for entry in entries}
