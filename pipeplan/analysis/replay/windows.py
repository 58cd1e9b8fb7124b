"""Which past years to replay."""

from dataclasses import dataclass

import numpy as np

from pipeplan.case.sections.replay import Replay
from pipeplan.errors import CaseError
from pipeplan.language import tr
from pipeplan.reading.inventory.failures import Records
from survival.arrays import calendar_year

FEWEST_YEARS_BEFORE = 3
_MOST_STARTS = 4
_HALF_YEAR = np.timedelta64(183, "D")


@dataclass(frozen=True)
class Windows:
    """Programmes of `years` from each of `starts`, in records that run from `first` to `last`."""

    starts: tuple[int, ...]
    years: int
    first: int
    last: int

    def scored(self, start: int) -> range:
        """The years of one programme that the records cover."""
        return range(start, min(start + self.years, self.last + 1))


def choose_windows(settings: Replay, programme_years: int, records: Records) -> Windows | None:
    """None with no dated records. Half a year of records counts as one.

    By default a third of the records, and three years at least, lie before the first start.
    """
    if records.first is None or records.end is None:
        return None
    first, end = (int(calendar_year(day + _HALF_YEAR)) for day in (records.first, records.end))
    earliest = first + max(FEWEST_YEARS_BEFORE, (end - first) // 3)
    years = settings.years or max(min(programme_years, (end - first) // 2, end - earliest), 1)
    for start in settings.starts:
        if not first < start < end:
            raise CaseError(
                tr(
                    "a replay cannot start in {year}: the records run from {first} to {last}, and "
                    "it needs a year of them on each side. Change --start, or replay.starts.",
                    year=start,
                    first=first,
                    last=end - 1,
                )
            )
    starts = list(settings.starts)
    if not starts and earliest < end:
        latest, step = max(end - years, earliest), (years + 1) // 2
        spaced = np.linspace(
            max(earliest, latest - step * (_MOST_STARTS - 1)), latest, _MOST_STARTS
        )
        starts = spaced.round().astype(int).tolist()
    return Windows(tuple(sorted(set(starts))), years, first, end - 1)
