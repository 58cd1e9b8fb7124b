"""The curve that each stratum follows: fitted, borrowed from all pipes, or assumed."""

from dataclasses import dataclass

import numpy as np

from pipeplan.case.outlook import LifeCurve, Outlook
from pipeplan.errors import CaseError
from pipeplan.remarks import Remarks
from pipeplan.stages.outlook.laying_dates import Sample
from pipeplan.stages.outlook.register import Register
from pipeplan.stages.outlook.strata import ALL, Strata
from survival.models.model import FitError
from survival.service_life.curves import Curve, FixedLife, HerzLife, WeibullLife
from survival.service_life.fits import CurveFit, fit_curve
from survival.service_life.lives import LifeTable

_SIGNIFICANT = 0.05
_LONGEST_MEDIAN = 1000
_HOW_TO_ASSUME = (
    "Add removed pipes (pipes.columns.removed, or outlook.removed.file) and check "
    "outlook.removals_from and removals_to. Or assume a curve, with your own ages at which 100, 50 "
    'and 10 % of pipes are still in service:\n\n[outlook]\ncurve = { kind = "expert", ages = '
    "[30, 90, 130] }"
)


@dataclass(frozen=True)
class StratumCurve:
    """`source` is "fitted", "pooled" (the fit to all pipes) or "assumed"."""

    curve: Curve
    kind: str
    source: str


@dataclass(frozen=True)
class LifeCurves:
    """By stratum. `tables` are by length, add `ALL`, and leave out strata never watched."""

    adopted: dict[str, StratumCurve]
    tables: dict[str, LifeTable]
    remarks: Remarks

    @property
    def is_assumed(self) -> bool:
        return any(one.source == "assumed" for one in self.adopted.values())


def life_tables(sample: Sample, strata: Strata, size: np.ndarray) -> dict[str, LifeTable]:
    """Weighted by each pipe's `size`."""
    own, weight = strata.own[sample.rows], size[sample.rows] * sample.factor
    members = {ALL: np.ones(len(own), bool)} | {name: own == name for name in strata.names}
    return {
        name: sample.lives.take(rows).table(weight[rows])
        for name, rows in members.items()
        if rows.any()
    }


def adopt_curves(
    settings: Outlook, register: Register, strata: Strata, sample: Sample | None
) -> LifeCurves:
    notes, adopted = [], {}
    tables = {} if sample is None else life_tables(sample, strata, register.length)
    pooled: dict[str, CurveFit] = {}
    for name in strata.names:
        wanted = settings.curves.get(name, settings.curve)
        if wanted.is_given:
            key = f"outlook.curves.{name}" if name in settings.curves else "outlook.curve"
            adopted[name] = StratumCurve(_given(key, wanted), wanted.kind, "assumed")
            continue
        try:
            fit, source = _fitted(settings, tables.get(name), wanted), "fitted"
            notes += _cautions(name, fit, tables[name])
        except FitError as error:
            if wanted.kind not in pooled:
                pooled[wanted.kind] = _pooled(settings, tables.get(ALL), wanted)
                notes += _cautions(ALL, pooled[wanted.kind], tables[ALL])
            fit, source = pooled[wanted.kind], "pooled"
            notes.append(f'Stratum "{name}" follows the curve of all pipes: {error}.')
        adopted[name] = StratumCurve(fit.curve, wanted.kind, source)
    if assumed := [name for name, one in adopted.items() if one.source == "assumed"]:
        which = "" if len(assumed) == len(adopted) else f" of {'; '.join(assumed)}"
        notes.insert(
            0,
            f"The service life{which} is an assumption, not an estimate from records. The outlook "
            "is no surer than that assumption.",
        )
    return LifeCurves(adopted, tables, Remarks.of(notes))


def _given(key: str, given: LifeCurve) -> Curve:
    curve: Curve
    if given.ages is not None:
        try:
            curve = HerzLife.through(*given.ages)
        except ValueError as error:
            raise CaseError(f"{key}.ages: {error}.") from None
    elif given.age is not None:
        curve = FixedLife(given.age)
    elif given.shape is not None and given.scale is not None:
        curve = WeibullLife(given.shape, given.scale)
    else:
        assert given.a is not None and given.b is not None
        curve = HerzLife(given.a, given.b, given.c or 0)
    if not 1 <= curve.median() <= _LONGEST_MEDIAN:
        raise CaseError(f"{key} has no median life between 1 and 1,000 years. Check its values.")
    return curve


def _fitted(settings: Outlook, table: LifeTable | None, wanted: LifeCurve) -> CurveFit:
    if table is None:
        raise FitError("none of its pipes was watched")
    fit = fit_curve(table, "herz" if wanted.kind == "herz" else "weibull", settings.fit)
    if fit.curve.median() > _LONGEST_MEDIAN:
        raise FitError("its removals imply a median life above 1,000 years")
    return fit


def _pooled(settings: Outlook, table: LifeTable | None, wanted: LifeCurve) -> CurveFit:
    if table is None:
        edges = (("from", settings.removals_from), ("to", settings.removals_to))
        window = "".join(f" {word} {year}" for word, year in edges if year)
        raise CaseError(
            f"no usable removal is recorded{window}, so no service life can be fitted. "
            + _HOW_TO_ASSUME
        )
    try:
        return _fitted(settings, table, wanted)
    except FitError as error:
        raise CaseError(
            f"no {wanted.kind} curve can be fitted to the network: {error}. {_HOW_TO_ASSUME}"
        ) from None


def _cautions(name: str, fit: CurveFit, table: LifeTable) -> list[str]:
    subject = "The curve of all pipes" if name == ALL else f'The curve of "{name}"'
    median, oldest, notes = fit.curve.median(), len(table.pipes) - 1, []
    if median > oldest:
        notes.append(
            f"{subject} is an extrapolation: its median is {median:.0f} years, and no pipe was "
            f"seen older than {oldest}."
        )
    if fit.fit_p < _SIGNIFICANT / 5:
        notes.append(
            f"{subject} fits the removals poorly (p = {fit.fit_p:.2g}). Compare the fits in "
            "curves.csv, or set outlook.strata."
        )
    if fit.ageing_p > _SIGNIFICANT:
        notes.append(f"{subject} shows no clear effect of age (p = {fit.ageing_p:.2g}).")
    return notes
