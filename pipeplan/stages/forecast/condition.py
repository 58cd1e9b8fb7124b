"""Survey results as a factor on each pipe's hazard. Later stages see only the changed forecast."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from pipeplan.language import tr, tr_n
from pipeplan.remarks import Remarks
from survival.arrays import Bools, Floats
from survival.condition.factors import ResultFactors, result_factors
from survival.condition.log import SurveyLog
from survival.models.model import FailureModel, Process
from survival.records.history import History


@dataclass(frozen=True)
class SurveyedCondition:
    """`surveys` are those of the pipes in service, which `length` follows. `names` is by result."""

    surveys: SurveyLog
    names: tuple[str, ...]
    factors: ResultFactors
    length: Floats

    @classmethod
    def of(
        cls,
        surveys: SurveyLog,
        names: tuple[str, ...],
        model: FailureModel,
        history: History,
        in_service: Bools,
        *,
        is_fitted: bool,
    ) -> Self:
        """Removed pipes help to learn the factors."""
        factors = result_factors(model, history, surveys, is_fitted=is_fitted)
        return cls(surveys.only(in_service), names, factors, 1000 * history.kilometres[in_service])

    @property
    def by_pipe(self) -> Floats:
        return self.surveys.by_pipe(self.factors.factor, len(self.length))

    def drawn(self, random: np.random.Generator) -> Floats:
        """By pipe, with the learnt factors drawn within their error."""
        return self.surveys.by_pipe(self.factors.draw(random), len(self.length))

    @property
    def in_force(self) -> SurveyLog:
        return self.surveys.in_force(self.factors.factor)

    def pipe_columns(self) -> dict[str, np.ndarray]:
        """Those of `pipes.csv`."""
        found = self.in_force
        result, day = np.full((2, len(self.length)), None, dtype=object)
        result[found.pipe] = np.array(self.names, dtype=object)[found.result]
        day[found.pipe] = found.date.astype(str)
        return {"survey_date": day, "survey_result": result, "survey_factor": self.by_pipe}

    def table(self) -> pd.DataFrame:
        """`condition.csv`."""
        found, factors, results = self.in_force, self.factors, len(self.names)
        is_given = ~np.isnan(factors.given)
        low, high = factors.interval
        columns = {
            "result": list(self.names),
            "pipes": np.bincount(found.result, minlength=results),
            "length": np.bincount(found.result, self.length[found.pipe], results).astype(float),
            "factor": factors.factor,
            "factor_low": low,
            "factor_high": high,
            "source": np.select([is_given, factors.is_learnt], ["given", "learnt"], "too_few"),
            "observed": pd.Series(factors.observed, dtype="Int64").mask(is_given),
            "expected": np.where(is_given, np.nan, factors.expected),
        }
        return pd.DataFrame(columns)

    @property
    def remarks(self) -> Remarks:
        table = self.table().query("pipes > 0")
        notes, alerts = [], []
        if len(given := table[table["source"] == "given"]):
            notes.append(
                tr_n(
                    "Surveys change the risk of {n:,} pipe, by factors that the case gives. Past "
                    "failures already tell part of what a survey does, so these factors may "
                    "overstate the risk of a pipe that has both failed and been found poor.",
                    "Surveys change the risk of {n:,} pipes, by factors that the case gives. Past "
                    "failures already tell part of what a survey does, so these factors may "
                    "overstate the risk of a pipe that has both failed and been found poor.",
                    given["pipes"].sum(),
                )
            )
        learnt = [
            tr("“{result}” {factor:.2f} ({factor_low:.2f} to {factor_high:.2f})", **row)
            for _, row in table[table["source"] == "learnt"].iterrows()
        ]
        if learnt:
            notes.append(
                tr(
                    "The surveys' factors on the risk are learnt from the failures that followed "
                    "them, beyond what each pipe's own failures foretold. With their 90% "
                    "intervals: {factors}.",
                    factors="; ".join(learnt),
                )
            )
        if len(unknown := table[table["source"] == "too_few"]):
            alerts.append(
                tr(
                    "Too few failures have followed the surveys to learn what these results mean, "
                    "so they change no risk: {results}. Give their factors in [condition].",
                    results=", ".join(unknown["result"]),
                )
            )
        return Remarks.of(notes, alerts=alerts)


def surveyed_process(
    model: FailureModel, history: History, day: np.datetime64, surveys: SurveyLog | None
) -> Process:
    """A backtest's forecast on `day`, from a `history` that ends then. Only the surveys made before
    that day count, and factors are learnt only from the failures before it.
    """
    process = model.process(history, day)
    if surveys is None or not len(known := surveys.before(day)):
        return process
    factors = result_factors(model, history, known, is_fitted=True)
    return process.scaled(known.by_pipe(factors.factor, len(history)))
