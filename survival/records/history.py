"""What is known of each pipe: its attributes, when it was watched, and when it failed."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from survival.arrays import DAYS_PER_YEAR, Bools, Dates, Floats, Ints, calendar_year, years_between
from survival.records.treatments import Treatments

_NEVER = np.datetime64("NaT", "D")
_ALL = slice(None)


@dataclass(frozen=True)
class History:
    """One entry per pipe, except `failure_pipe` and `failure_date`, which are the failure log.

    A pipe is watched from `watched_from` up to, not including, `watched_to`. The log is sorted by
    pipe, then date. Fits read the log. Forecasts start from `past_failures` and `last_failure`,
    which may count failures that the log does not date.

    Models know nothing of `treatments`: `survival.models.treated` applies them to any model.
    """

    attributes: pd.DataFrame
    laid: Dates
    watched_from: Dates
    watched_to: Dates
    failure_pipe: Ints
    failure_date: Dates
    past_failures: Ints
    last_failure: Dates
    treatments: Treatments | None = None

    @classmethod
    def from_log(
        cls,
        attributes: pd.DataFrame,
        laid: Dates,
        records_from: Dates | np.datetime64,
        records_to: Dates | np.datetime64,
        failure_pipe: Ints,
        failure_date: Dates,
    ) -> Self:
        """Watch each pipe from the later of its laying and `records_from`, until `records_to`."""
        laid = laid.astype("datetime64[D]")
        watched_from = np.maximum(laid, records_from).astype("datetime64[D]")
        watched_to = np.maximum(watched_from, records_to).astype("datetime64[D]")
        order = np.lexsort((failure_date, failure_pipe))
        pipe, date = failure_pipe[order], failure_date[order].astype("datetime64[D]")
        outside = (date < watched_from[pipe]) | (date >= watched_to[pipe])
        if outside.any():
            raise ValueError(f"a failure on {date[outside][0]} is outside its pipe's records")
        count = np.bincount(pipe, minlength=len(laid))
        last = np.full(len(laid), _NEVER)
        last[count > 0] = date[np.cumsum(count)[count > 0] - 1]
        attributes = attributes.reset_index(drop=True)
        return cls(attributes, laid, watched_from, watched_to, pipe, date, count, last)

    def __len__(self) -> int:
        return len(self.laid)

    @property
    def failure_rank(self) -> Ints:
        """For each logged failure, how many came before it on the same pipe."""
        first = np.searchsorted(self.failure_pipe, self.failure_pipe)
        return np.arange(len(first)) - first

    @property
    def failure_age(self) -> Floats:
        """The pipe's age at each logged failure, taken to fall at noon."""
        return years_between(self.laid[self.failure_pipe], self.failure_date) + 0.5 / DAYS_PER_YEAR

    @property
    def logged(self) -> Ints:
        """Each pipe's number of failures in the log."""
        return np.bincount(self.failure_pipe, minlength=len(self))

    @property
    def own_failures(self) -> Ints:
        """`past_failures`, but only those logged since for a pipe with a structural lining."""
        if self.treatments is None:
            return self.past_failures
        is_since = self.failure_date >= self.treatments.since[self.failure_pipe]
        since = np.bincount(self.failure_pipe[is_since], minlength=len(self))
        return np.where(self.treatments.structural, since, self.past_failures)

    @property
    def watched(self) -> Bools:
        return self.watched_to > self.watched_from

    @property
    def watched_ages(self) -> tuple[Floats, Floats]:
        """Each pipe's age when its records begin, and when they end."""
        first = years_between(self.laid, self.watched_from)
        return first, years_between(self.laid, self.watched_to)

    @property
    def span(self) -> tuple[np.datetime64, np.datetime64]:
        """The first day of the records, and the day after their last."""
        return self.watched_from[self.watched].min(), self.watched_to[self.watched].max()

    @property
    def kilometres(self) -> Floats:
        return self.attributes["length"].to_numpy(dtype=float) / 1000

    def failures_between(self, first: np.datetime64, end: np.datetime64) -> Ints:
        inside = (self.failure_date >= first) & (self.failure_date < end)
        return np.bincount(self.failure_pipe[inside], minlength=len(self))

    def years_watched_between(
        self, first: np.datetime64, end: np.datetime64, pipes: Ints | slice = _ALL
    ) -> Floats:
        since = np.maximum(self.watched_from[pipes], first)
        until = np.minimum(self.watched_to[pipes], end)
        return years_between(since, until).clip(0)

    def only(self, pipes: Bools) -> Self:
        """Some of the pipes, with what the log alone says of them."""
        kept = pipes[self.failure_pipe]
        some = self.from_log(
            self.attributes[pipes],
            self.laid[pipes],
            self.watched_from[pipes],
            self.watched_to[pipes],
            (np.cumsum(pipes) - 1)[self.failure_pipe[kept]],
            self.failure_date[kept],
        )
        return replace(
            some, treatments=self.treatments and self.treatments.take(np.flatnonzero(pipes))
        )

    def before(self, cutoff: np.datetime64) -> Self:
        """The log as it stood on `cutoff`. An inventory's own totals are today's, so they go."""
        done = self.treatments and self.treatments.only(self.treatments.since < cutoff)
        earlier = self._between(self.watched_from, np.minimum(self.watched_to, cutoff))
        return replace(earlier, treatments=done)

    def untreated(self) -> Self:
        """Each pipe's record up to the treatment that splits it, if any. Fits are made on this."""
        if self.treatments is None:
            return self
        since = self.treatments.splitting.since
        earlier = self._between(self.watched_from, np.fmin(self.watched_to, since))
        last = np.where(self.last_failure >= since, _NEVER, self.last_failure)
        return earlier.knowing(self.past_failures - self.logged + earlier.logged, last)

    def forgetting(self, pipes: Bools) -> Self:
        """With nothing known of these pipes, so that each is taken as average for its kind."""
        others = self._between(np.where(pipes, self.watched_to, self.watched_from), self.watched_to)
        return others.knowing(
            self.past_failures * ~pipes, np.where(pipes, _NEVER, self.last_failure)
        )

    def watched_since(self, days: Dates) -> Self:
        """The log from each pipe's own day on."""
        return self._between(np.maximum(self.watched_from, days), self.watched_to)

    def _between(self, first: Dates, end: Dates) -> Self:
        """The log alone, over a part of each pipe's records."""
        pipe, date = self.failure_pipe, self.failure_date
        kept = (date >= first[pipe]) & (date < end[pipe])
        return self.from_log(self.attributes, self.laid, first, end, pipe[kept], date[kept])

    def unwatched(self) -> Self:
        """The same pipes, of which nothing is known: not even that they did not fail."""
        return replace(self.before(self.laid.min()), treatments=self.treatments)

    def knowing(self, past_failures: Ints, last_failure: Dates) -> Self:
        """Add an inventory's own totals. They may repeat the log, so the greater one counts."""
        return replace(
            self,
            past_failures=np.maximum(self.past_failures, past_failures),
            last_failure=np.fmax(self.last_failure, last_failure.astype("datetime64[D]")),
        )

    def renewed(self, on: np.datetime64, material: str | None) -> Self:
        """The same pipes laid anew, in `material` where one is named."""
        attributes = self.attributes.assign(material=material) if material else self.attributes
        if "laid" in attributes:
            attributes = attributes.assign(laid=int(calendar_year(on)))
        no_pipes, no_dates = self.failure_pipe[:0], self.failure_date[:0]
        return self.from_log(attributes, np.full(len(self), on), on, on, no_pipes, no_dates)
