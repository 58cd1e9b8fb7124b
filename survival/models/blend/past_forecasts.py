"""What was known on a day of each past year, beside the failures of the ten years after it."""

from dataclasses import dataclass, fields, replace
from itertools import pairwise

import numpy as np

from survival.arrays import Bools, ByPipe, Floats, Ints
from survival.errors import FitError
from survival.message import marked
from survival.models.blend.cohorts import CohortFit
from survival.models.blend.evidence import Evidence, neighbours
from survival.models.blend.model import REACH
from survival.models.level import record_years
from survival.models.leyp import Leyp
from survival.records.history import History
from survival.statistics.shares import Counts

_PERIODS = (0, 1, 3, 6, REACH)  # years ahead; a row covers one of the spans between
_KNOWN_FIRST = 0.2  # the share of the failures that the earliest forecast must know
_REFIT_AFTER = 1.15  # the growth in known failures that is worth a refit of the cohorts
_QUIET, _MOST_FAILED = 600, 3000  # pipes kept for a day, about
_MOST_AGEING = 3.0


@dataclass(frozen=True)
class PastForecasts(ByPipe):
    """Rows of (day, period after it, pipe). Exposure counts LEYP's ageing.

    made, ended: the whole years from the day, and from the period's end, to the end of the records.
    ahead: the years from the day to the period's middle year.
    known: the failures on record by the period's end, since the first of the days.
    """

    evidence: Evidence
    seen: Floats
    exposure: Floats
    period: Ints
    made: Ints
    ended: Ints
    ahead: Floats
    known: Ints

    @property
    def counts(self) -> Counts:
        """A failure follows several days. All its rows together weigh as one failure."""
        weight = np.full(len(self.seen), self.known.max() / self.seen.sum())
        return Counts(self.seen, self.exposure, self.period, weight)


def past_forecasts(history: History, cohorts: CohortFit, leyp: Leyp) -> PastForecasts:
    """The cohorts are fitted anew on what each day knew, so that their luck does not flatter."""
    years, groups = record_years(history), neighbours(history.attributes)
    edges = [*(first for first, _ in years), history.span[1]]
    least, fitted_on, peak = _KNOWN_FIRST * len(history.failure_pipe), 0, cohorts.peak.parameters
    of_all, unused = leyp.trend(history, edges[-1]), 0
    evidences: list[Evidence] = []
    parts: list[tuple[np.ndarray, ...]] = []
    for index, day in enumerate(edges[:-1]):
        known, later = history.before(day), edges[index:]
        if len(known.failure_pipe) < least:
            continue
        unused = unused or len(known.failure_pipe)
        if len(known.failure_pipe) > _REFIT_AFTER * fitted_on:
            peak, fitted_on = cohorts.refit(known, peak), len(known.failure_pipe)
            scale = cohorts.scale(peak)
        evidence = Evidence.on(day, known, scale, leyp.shape, groups)
        spans = sorted({min(ahead, len(later) - 1) for ahead in _PERIODS})
        failed = known.logged + history.failures_between(day, later[spans[-1]]) > 0
        watched = (history.watched_from <= day) & (history.watched_to > day)
        pipes, chance = _sample(evidence.cohort, failed & watched, ~failed & watched, index)
        evidence = evidence.take(pipes)
        trend = replace(of_all.take(pipes), age=evidence.age)  # only its growth is read
        for first, end in pairwise(spans):
            seen = history.failures_between(later[first], later[end])[pipes]
            if not seen.any():
                continue
            ahead = (first + end - 1) / 2
            ageing = trend.log_between(trend.age + ahead, trend.age + ahead + 1)
            ageing = (ageing - trend.log_expected(1)[0]).clip(-_MOST_AGEING, _MOST_AGEING)
            exposure = history.years_watched_between(later[first], later[end], pipes)
            made, so_far = len(later) - 1, (history.failure_date < later[end]).sum() - unused
            figures = len(parts), made, made - end, ahead, so_far
            shared = (np.full(len(pipes), figure) for figure in figures)
            parts.append((seen / chance, exposure * np.exp(ageing) / chance, *shared))
            evidences.append(evidence)
    if not parts:
        raise FitError(marked("too few failures follow the first years of the records"))
    whole = Evidence(
        *(np.hstack([getattr(one, f.name) for one in evidences]) for f in fields(Evidence))
    )
    return PastForecasts(whole, *map(np.concatenate, zip(*parts, strict=True)))


def _sample(cohort: Floats, failed: Bools, quiet: Bools, day: int) -> tuple[Ints, Floats]:
    """The pipes that fail, and some that stand for the others, with each one's chance to be kept.

    They are taken at even steps down the ranking, not at random. So the sample is balanced.
    """
    rate = np.exp(cohort) * quiet
    chance = (_QUIET * rate / max(rate.sum(), 1e-300)).clip(_QUIET / 10 / len(rate)).clip(max=1)
    chance = quiet * chance + failed * min(_MOST_FAILED / max(failed.sum(), 1), 1)
    order = np.lexsort((cohort, failed))
    offset = (0.5 + 0.618 * day) % 1  # the golden ratio spreads the days' samples evenly
    kept = order[np.diff(np.floor(np.cumsum(chance[order]) + offset), prepend=0) > 0]
    return kept, chance[kept]
