"""When a log was really kept, judged from its dates."""

import numpy as np
from scipy.special import pdtr

from pipeplan.language import tr
from survival.arrays import Bools, Dates, Ints, calendar_year

_CHANCE = 1e-4  # a lull less likely than this, at the log's usual rate, is a gap
_THIN = 0.3  # of a usual year's failures: mild winters stay above it
_SHORTEST_GAP = 180  # days: seasons alone can leave shorter ones
_DAY = np.timedelta64(1, "D")


def _usual_count(years: Ints) -> float:
    """The failures of the year in which a typical failure falls, which strays do not sway."""
    _, year, counts = np.unique(years, return_inverse=True, return_counts=True)
    return float(np.quantile(counts[year], 0.3, method="lower"))


def _too_few(counts: np.ndarray, expected: np.ndarray | float) -> Bools:
    return np.asarray((counts < _THIN * expected) & (pdtr(counts, expected) < _CHANCE))


def _too_long(days: np.ndarray | float, usual: float) -> Bools:
    return np.asarray((days >= _SHORTEST_GAP) & (days * usual / 365.25 > -np.log(_CHANCE / 100)))


def _new_year(year: int) -> np.datetime64:
    return np.datetime64(f"{year:04d}-01-01")


def propose_window(dates: Dates) -> tuple[np.datetime64, np.datetime64]:
    """The first and last day of steady recording, leaving out stray rows on either side."""
    dates = np.sort(dates[~np.isnat(dates)])
    years = calendar_year(dates)
    usual = _usual_count(years)
    logged, counts = np.unique(years, return_counts=True)
    steady = logged[~_too_few(counts, usual)]
    first, last = _new_year(steady[0]), dates[years == steady[-1]][-1]
    if _too_long((dates[years == steady[0]][0] - first) / _DAY, usual):
        first = dates[years == steady[0]][0]
    after = dates[years == steady[-1] + 1]  # a year in progress is thin, but not for its length
    if len(after):
        elapsed = (after[-1] - _new_year(steady[-1] + 1)) / _DAY / 365.25
        last = last if _too_few(np.array(len(after)), usual * elapsed) else after[-1]
    year_end = _new_year(int(calendar_year(last)) + 1) - _DAY
    return first, year_end if (year_end - last) / _DAY < 3 * 365.25 / usual else last


def log_gaps(dates: Dates, first: np.datetime64 | None, end: np.datetime64 | None) -> list[str]:
    """A sentence for each stretch of the records in which failures seem to be missing."""
    if first is None or end is None:
        return []
    dates = np.sort(dates[(dates >= first) & (dates < end)])
    if not len(dates):
        return []
    years = calendar_year(dates)
    usual = _usual_count(years)
    span = np.arange(int(calendar_year(first)), int(calendar_year(end - _DAY)) + 1)
    edges = np.clip((np.append(span, span[-1] + 1) - 1970).astype("datetime64[Y]"), first, end)
    expected = usual * (np.diff(edges) / _DAY) / 365.25
    thin = span[_too_few(np.bincount(years - span[0], minlength=len(span)), expected)]
    found = [
        tr(
            "The log has few failures or none in {year}, against about {usual:.0f} a year.",
            year=run[0],
            usual=usual,
        )
        if len(run) == 1
        else tr(
            "The log has few failures or none from {first_year} to {last_year}, against about "
            "{usual:.0f} a year.",
            first_year=run[0],
            last_year=run[-1],
            usual=usual,
        )
        for run in np.split(thin, np.flatnonzero(np.diff(thin) > 1) + 1)
        if len(run)
    ]
    if len(np.unique(dates)) * 2 > min(len(dates), 50 * len(span)):  # else they are not true days
        stops = np.concatenate([[first], dates, [end - _DAY]])
        for gap in np.flatnonzero(_too_long(np.diff(stops) / _DAY, usual)):
            since, until = stops[gap : gap + 2]
            if not ((thin >= calendar_year(since)) & (thin <= calendar_year(until))).any():
                found.append(
                    tr(
                        "The log has few failures or none from {first_day} to {last_day}, against "
                        "about {usual:.0f} a year.",
                        first_day=since.item(),
                        last_day=until.item(),
                        usual=usual,
                    )
                )
    advice = tr(
        "If they were not recorded, forecasts are too low: move failures.observed_from or "
        "observed_to."
    )
    return [f"{gap} {advice}" for gap in found]
