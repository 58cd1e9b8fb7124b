"""The years in which removals were recorded. Too wide a window makes pipes look long-lived."""

import numpy as np

from pipeplan.case.sections.outlook import Outlook
from pipeplan.language import tr
from pipeplan.remarks import Remarks
from pipeplan.stages.outlook.register import Register
from pipeplan.stages.outlook.removed import PLACEHOLDER_YEARS
from survival.arrays import Ints, calendar_year

Window = tuple[int, int]
_LONGEST_GAP = 10  # years with no removal, before which records are strays
_NEARLY = np.timedelta64(45, "D")  # a year that lacks no more counts as whole
_USUAL_COUNT = 5  # removals a year, from which a year with none is suspect


def removal_window(
    settings: Outlook,
    register: Register,
    start: int,
    exported: tuple[np.datetime64, np.datetime64] | None,
) -> tuple[Window | None, Remarks]:
    """None where no removal falls in it. `exported` holds the first and last exports' days."""
    removed, notes = register.removed, []
    years = removed[(removed > max(PLACEHOLDER_YEARS)) & (removed < start)].astype(np.int64)
    first, last = settings.removals_from, settings.removals_to
    if last is not None and last >= start:
        last = start - 1
        notes.append(
            tr("Removals count up to {last}, the year before the outlook starts.", last=last)
        )
    if exported and (between := _between(*exported, years, start)):
        if first is None or last is None:
            notes.append(
                tr(
                    "Removals are taken from the exports, and count from {first} to {last}. A "
                    "pipe both laid and removed between two exports is missed.",
                    first=first or between[0],
                    last=last or between[1],
                )
            )
        first, last = first or between[0], last or between[1]
    years = years[(years >= (first or 0)) & (years <= (last or start))]
    if not len(years):
        if first or last or np.isfinite(removed).any():
            notes.append(
                tr(
                    "No removal is recorded from {first} to {last}.",
                    first=first or 1901,
                    last=last or start - 1,
                )
            )
        issues = register.issues(
            removed < start, tr("removed outside the window"), tr("left out of curves")
        )
        return None, Remarks.of(notes, issues)

    window = first or _after_strays(years), last or int(years.max())
    if first is None or last is None:
        notes.append(
            tr(
                "Every removal from {first} to {last} is taken to be on record. If not, lives "
                "come out too long: set outlook.removals_from and removals_to.",
                first=window[0],
                last=window[1],
            )
        )
    counts = np.bincount(years[years >= window[0]] - window[0], minlength=window[1] - window[0] + 1)
    empty = np.flatnonzero(counts == 0) + window[0]
    if len(empty) and counts[counts > 0].mean() >= _USUAL_COUNT:
        gaps = ", ".join(map(str, empty[:8])) + (", ..." if len(empty) > 8 else "")
        notes.append(
            tr(
                "No removal is recorded in {years}. If records are missing, lives come out too "
                "long: narrow outlook.removals_from and removals_to.",
                years=gaps,
            )
        )
    late = (removed > window[1]) & (removed < start)
    issues = register.issues(
        removed < window[0], tr("removed before the window"), tr("left out of curves")
    )
    issues += register.issues(
        late, tr("removed after the window"), tr("in service until it closes")
    )
    return window, Remarks.of(notes, issues)


def _between(oldest: np.datetime64, today: np.datetime64, years: Ints, start: int) -> Window | None:
    """The whole years between the exports. None if many removals are known from before them."""
    first, last = int(calendar_year(oldest - _NEARLY)) + 1, int(calendar_year(today + _NEARLY)) - 1
    if last < first:
        first, last = int(calendar_year(oldest + _NEARLY)), int(calendar_year(today))
    if np.sum(years < calendar_year(oldest)) > len(years) / 4:
        return None
    return (first, min(last, start - 1)) if first <= min(last, start - 1) else None


def _after_strays(years: Ints) -> int:
    """The first year of the run of records that holds the median removal."""
    distinct = np.unique(years[years <= np.median(years)])
    gaps = np.flatnonzero(np.diff(distinct) > _LONGEST_GAP)
    return int(distinct[gaps[-1] + 1 if len(gaps) else 0])
