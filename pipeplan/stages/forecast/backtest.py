"""Rolling backtests: fit on the records before a cut-off, and score on the years after it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from pipeplan.case.sections.model import Kind, ModelSection
from pipeplan.errors import CaseError
from pipeplan.executor import side_by_side
from pipeplan.language import marked, tr
from pipeplan.progress import Progress
from pipeplan.stages.forecast.condition import surveyed_process
from pipeplan.stages.forecast.counts import yearly_failures
from pipeplan.stages.forecast.fitting import Fitting
from pipeplan.stages.forecast.kinds import KINDS
from pipeplan.stages.forecast.names import kind_name
from survival.arrays import Bools, Floats, Ints, calendar_year, new_year, years_between
from survival.condition.log import SurveyLog
from survival.errors import FitError
from survival.models.model import FEWEST_FAILURES
from survival.models.treated import Treated
from survival.records.history import History
from survival.statistics.scoring import by_past_failures, calibration, capture, log_score, on_top

SCORES = ("predicted", "observed", "caught_1", "caught_5", "caught_10", "area", "log_score")
COLUMNS = ("model", "cutoff", *SCORES, "years", "chosen", "predicted_top", "observed_top")
BY_COST = ("caught_cost_1", "caught_cost_5", "caught_cost_10")
TOP_SHARE = 0.03
"""The riskiest share of the length, which is where a few years' renewals go."""
_CLASS_COLUMNS = ("model", "cutoff", "length_from", "length_to", "predicted", "observed")
_COUNT_COLUMNS = (
    "model",
    "cutoff",
    "past_failures_from",
    "past_failures_to",
    "pipes",
    "predicted",
    "observed",
)
_STEP = marked("Backtesting failure models")
_YEARS, _CUTOFFS = 5, 3
_CLEAR_LEAD = 2.5  # standard errors; several kinds challenge at once
_HALF_YEAR = np.timedelta64(183, "D")


@dataclass(frozen=True)
class Trial:
    """One cut-off, by pipe then in service.

    risk: by model or rule of thumb, what it ranks on. It cannot know of a later removal.
    predicted: by model that could be fitted, its failures while the pipe was still watched.
    pipes: positions in the inventory.
    """

    cutoff: int
    years: int
    length: Floats
    observed: Ints
    preferred: list[Kind]
    risk: dict[str, Floats]
    predicted: dict[str, Floats]
    pipes: Ints
    past_failures: Ints

    def priority(self, name: str, cost: Floats) -> Floats:
        """As money is spent: by forecast failures for their cost, or as a rule of thumb goes."""
        if name == "past_failures":
            return _then_oldest(self.past_failures * 1.0, self.risk["age"])
        if name == "age":
            return self.risk[name]
        return _rounded(self.risk[name] * self.length / np.maximum(cost, 1e-9))


@dataclass(frozen=True)
class Backtests:
    trials: tuple[Trial, ...] = ()
    notes: tuple[str, ...] = ()

    def ranking(self, preferred: Sequence[Kind], known_on: int | None = None) -> list[Kind]:
        """`auto`'s order: `preferred`, behind any kind that clearly beat the first of them.

        Only trials that were over by 1 January `known_on` count.
        """
        past = [t for t in self.trials if known_on is None or t.cutoff + t.years <= known_on]
        leads = {kind: _lead(past, kind, preferred[0]) for kind in KINDS}
        winners = sorted((kind for kind in leads if leads[kind] > 0), key=lambda k: -leads[k])
        return list(dict.fromkeys([*winners, *preferred]))

    def alternatives_of(self, kind: Kind) -> tuple[Kind, ...]:
        """The other kinds that were tested, and that `kind` did not clearly beat."""
        tested = {name for t in self.trials if kind in t.predicted for name in t.predicted}
        others = (other for other in KINDS if other in tested and other != kind)
        return tuple(other for other in others if _lead(self.trials, kind, other) <= 0)

    def table(self) -> pd.DataFrame:
        rows = []
        for trial, name, source in self._entries():
            predicted = trial.predicted.get(source)
            total = score = top = np.nan
            ranked = trial.risk[source], trial.length
            if predicted is not None:
                total, top = predicted.sum(), on_top(*ranked, predicted, TOP_SHARE)
                score = _gain_on_length_alone(trial, predicted)
            caught = capture(*ranked, trial.observed)
            figures = (total, int(trial.observed.sum()), *caught, score, trial.years)
            tops = top, on_top(*ranked, trial.observed, TOP_SHARE)
            rows.append((name, trial.cutoff, *figures, source if name == "auto" else "", *tops))
        return pd.DataFrame(rows, columns=COLUMNS)

    def scored_by_cost(self, cost: Floats | None) -> pd.DataFrame:
        """`table`, with the share of failures on the first 1, 5 and 10 % of the cost of renewing
        everything. `cost` is by pipe of the inventory, or None for a case with no prices.
        """
        table = self.table().reindex(columns=[*COLUMNS, *BY_COST])
        if cost is not None and cost.any() and len(table):
            table[list(BY_COST)] = [
                capture(t.priority(source, cost[t.pipes]), cost[t.pipes], t.observed)[:3]
                for t, _, source in self._entries()
            ]
        return table

    def by_past_failures(self) -> pd.DataFrame:
        tables = [
            by_past_failures(t.past_failures, t.predicted[kind], t.observed).assign(
                model=name, cutoff=t.cutoff
            )
            for t, name, kind in self._entries()
            if kind in t.predicted
        ]
        whole = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
        return whole.reindex(columns=_COUNT_COLUMNS)

    def calibration(self) -> pd.DataFrame:
        tables = [
            calibration(t.risk[kind], t.length, t.predicted[kind], t.observed).assign(
                model=name, cutoff=t.cutoff
            )
            for t, name, kind in self._entries()
            if kind in t.predicted
        ]
        whole = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
        return whole.reindex(columns=_CLASS_COLUMNS)

    def _entries(self) -> Iterator[tuple[Trial, str, str]]:
        """Each row's trial and name, and whose forecast it shows."""
        for trial in self.trials:
            ranked = self.ranking(trial.preferred, trial.cutoff)
            chosen = [kind for kind in ranked if kind in trial.predicted]
            yield from ((trial, "auto", kind) for kind in chosen[:1])
            yield from ((trial, name, name) for name in trial.risk)


def run_backtests(
    fitting: Fitting,
    records: History,
    dated: Bools,
    progress: Progress,
    workers: int,
    surveys: SurveyLog | None = None,
) -> Backtests:
    """Only `dated` pipes take part: an imputed laying year may rest on a later failure.

    `records` is the whole history, of which `fitting` has the untreated years.
    """
    history = records.only(usable := dated & records.watched)
    if len(history.failure_pipe) < FEWEST_FAILURES:
        return Backtests()
    years, cutoffs = _windows(fitting.settings, history)
    trials, notes, cutoffs = [], [], cutoffs[::-1]  # the longest fits first

    def attempt(cutoff: int) -> tuple[Trial, str] | None:
        day = new_year(cutoff)
        observed = history.failures_between(day, new_year(cutoff + years))
        if observed[history.watched_from < day].sum() < FEWEST_FAILURES:
            return None
        laid = history.watched_from < day
        surveyed, rows = surveys and surveys.only(usable).only(laid), np.flatnonzero(usable)[laid]
        return _trial(fitting, history.only(laid), rows, cutoff, years, surveyed)

    progress(tr(_STEP), 0)
    for done, found in enumerate(side_by_side(attempt, cutoffs, workers)):
        progress(tr(_STEP), (done + 1) / len(cutoffs))
        if found is None:
            notes.append(
                tr("Too few failures follow {year} to score a backtest on.", year=cutoffs[done])
            )
            continue
        trials.append(found[0])
        if found[1]:
            notes.append(
                tr(
                    "The records before {year} support no backtest of {kinds}.",
                    year=cutoffs[done],
                    kinds=found[1],
                )
            )
    return Backtests(tuple(trials[::-1]), tuple(notes[::-1]))


def _windows(settings: ModelSection, history: History) -> tuple[int, list[int]]:
    """How many years each trial scores, and the cut-offs. Half a year counts as one."""
    first, end = (int(calendar_year(day + _HALF_YEAR)) for day in history.span)
    years = settings.backtest_years or max(min(_YEARS, (end - first) // 2), 1)
    if settings.cutoffs is None:
        latest = range(end - _CUTOFFS * years, end, years)
        return years, [cutoff for cutoff in latest if cutoff >= first + min(years, 3)]
    for cutoff in settings.cutoffs:
        if not first < cutoff < end:
            raise CaseError(
                tr(
                    "model.cutoffs has {cutoff}, but the records run from {first} to {last}. A "
                    "backtest needs a year of them on each side.",
                    cutoff=cutoff,
                    first=first,
                    last=end - 1,
                )
            )
    return years, sorted(set(settings.cutoffs))


def _trial(
    fitting: Fitting,
    history: History,
    rows: Ints,
    cutoff: int,
    years: int,
    surveys: SurveyLog | None,
) -> tuple[Trial, str]:
    """With the names of the kinds that could not be fitted. `rows` places `history`'s pipes in the
    inventory. A pipe that is treated after the cut-off is scored until then, as if removed.
    """
    day, edges = new_year(cutoff), [new_year(cutoff + year) for year in range(years + 1)]
    earlier = history.before(day)
    known = replace(fitting, history=earlier.untreated())
    if done := history.treatments:
        history = replace(history, treatments=done.only(done.since >= day)).untreated()
    pipes = np.flatnonzero(history.watched_to > day)
    watched = np.column_stack(
        [
            history.years_watched_between(first, end)[pipes] / years_between(first, end)
            for first, end in pairwise(edges)
        ]
    )
    length, past = history.kilometres[pipes], earlier.own_failures[pipes]
    risk: dict[str, Floats] = {}
    predicted: dict[str, Floats] = {}
    for kind in KINDS:
        try:
            model = Treated(known.fit(kind).model)
            process = surveyed_process(model, earlier, day, surveys).take(pipes)
        except FitError:
            continue
        failures = yearly_failures(process, years)
        risk[kind] = _rounded(failures.sum(axis=1) / length)
        predicted[kind] = (failures * watched).sum(axis=1)
    risk["age"] = years_between(history.laid, day)[pipes]
    risk["past_failures"] = _then_oldest(past / length, risk["age"])
    observed = history.failures_between(day, edges[-1])[pipes]
    trial = Trial(
        cutoff, years, length, observed, known.preferred, risk, predicted, rows[pipes], past
    )
    return trial, ", ".join(kind_name(kind) for kind in KINDS if kind not in predicted)


def _rounded(rate: Floats) -> Floats:
    """To about ten digits, so that pipes with the same rate tie, whatever their lengths."""
    mantissa, exponent = np.frexp(rate)
    return np.asarray(np.ldexp(mantissa.round(10), exponent))


def _then_oldest(rate: Floats, age: Floats) -> Floats:
    """Pipes that have failed by their rate, then the others from the oldest down."""
    return np.where(rate > 0, rate, -1 / (1 + age))


def _gain_on_length_alone(trial: Trial, predicted: Floats) -> float:
    """Log-likelihood per failure, over that of spreading the true total evenly along the pipes."""
    even = trial.length * trial.observed.sum() / trial.length.sum()
    gain = log_score(predicted, trial.observed) - log_score(even, trial.observed)
    return float(gain.sum() / trial.observed.sum())


def _lead(trials: Sequence[Trial], kind: Kind, over: Kind) -> float:
    """The gain in log-likelihood, less the margin that chance could explain."""
    gains = [
        log_score(t.predicted[kind], t.observed) - log_score(t.predicted[over], t.observed)
        for t in trials
        if kind in t.predicted and over in t.predicted
    ]
    if not gains:
        return 0.0
    pooled = np.concatenate(gains)
    return float(pooled.sum() - _CLEAR_LEAD * pooled.std() * np.sqrt(len(pooled)))
