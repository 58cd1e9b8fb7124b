"""The curve that each stratum follows: fitted, borrowed from all pipes, or assumed."""

from dataclasses import dataclass

import numpy as np

from pipeplan.case.sections.outlook import LifeCurve, Outlook
from pipeplan.errors import CaseError
from pipeplan.language import marked, tr, worded
from pipeplan.remarks import Remarks
from pipeplan.stages.outlook.laying_dates import LifeSample
from pipeplan.stages.outlook.register import Register
from pipeplan.stages.outlook.strata import ALL, Strata
from survival.errors import FitError
from survival.service_life.curves import Curve, FixedLife, HerzLife, WeibullLife
from survival.service_life.fits import CurveFit, fit_curve
from survival.service_life.lives import LifeTable

_SIGNIFICANT = 0.05
_LONGEST_MEDIAN = 1000
_ASSUMED_AGES = (30, 90, 130)
_HOW_TO_ASSUME = marked(
    "Add removed pipes (pipes.columns.removed, or outlook.removed.file) and check "
    "outlook.removals_from and removals_to. Or assume a curve, with your own ages at which 100, "
    "50 and 10 % of pipes are still in service:\n\n[outlook]\ncurve = "
    '{{ kind = "expert", ages = [30, 90, 130] }}'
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


def life_tables(sample: LifeSample, strata: Strata, size: np.ndarray) -> dict[str, LifeTable]:
    """Weighted by each pipe's `size`."""
    own, weight = strata.own[sample.rows], size[sample.rows] * sample.factor
    members = {ALL: np.ones(len(own), bool)} | {name: own == name for name in strata.names}
    return {
        name: sample.lives.take(rows).table(weight[rows])
        for name, rows in members.items()
        if rows.any()
    }


def adopt_curves(
    settings: Outlook, register: Register, strata: Strata, sample: LifeSample | None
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
            notes.append(
                tr(
                    'Stratum "{name}" follows the curve of all pipes: {reason}.',
                    name=name,
                    reason=worded(error),
                )
            )
        adopted[name] = StratumCurve(fit.curve, wanted.kind, source)
    if assumed := [name for name, one in adopted.items() if one.source == "assumed"]:
        note = (
            tr(
                "The service life is an assumption, not an estimate from records. The outlook is "
                "no surer than that assumption."
            )
            if len(assumed) == len(adopted)
            else tr(
                "The service life of {strata} is an assumption, not an estimate from records. The "
                "outlook is no surer than that assumption.",
                strata="; ".join(assumed),
            )
        )
        notes.insert(0, note)
    return LifeCurves(adopted, tables, Remarks.of(notes))


def with_assumed_curve(settings: Outlook) -> Outlook | None:
    """None where the case names its own curve, or the years to fit one on."""
    if settings.model_fields_set & {"curve", "removals_from", "removals_to"}:
        return None
    return settings.model_copy(update={"curve": LifeCurve(kind="expert", ages=_ASSUMED_AGES)})


def assumed_curve_note() -> str:
    first, half, tenth = _ASSUMED_AGES
    return tr(
        "The records hold too few removals to fit a service life, so this one is ASSUMED: every "
        "pipe lasts {first} years, half last {half}, and a tenth last {tenth}. Add removed pipes "
        "(pipes.columns.removed, or outlook.removed.file), or give your own ages: {setting}.",
        first=first,
        half=half,
        tenth=tenth,
        setting=f'outlook.curve = {{ kind = "expert", ages = {list(_ASSUMED_AGES)} }}',
    )


def _given(key: str, given: LifeCurve) -> Curve:
    curve: Curve
    if given.ages is not None:
        try:
            curve = HerzLife.through(*given.ages)
        except ValueError as error:
            raise CaseError(tr("{key}.ages: {reason}.", key=key, reason=worded(error))) from None
    elif given.age is not None:
        curve = FixedLife(given.age)
    elif given.shape is not None and given.scale is not None:
        curve = WeibullLife(given.shape, given.scale)
    else:
        assert given.a is not None and given.b is not None
        curve = HerzLife(given.a, given.b, given.c or 0)
    if not 1 <= curve.median() <= _LONGEST_MEDIAN:
        raise CaseError(
            tr("{key} has no median life between 1 and 1,000 years. Check its values.", key=key)
        )
    return curve


def _fitted(settings: Outlook, table: LifeTable | None, wanted: LifeCurve) -> CurveFit:
    if table is None:
        raise FitError(tr("none of its pipes was watched"))
    fit = fit_curve(table, "herz" if wanted.kind == "herz" else "weibull", settings.fit)
    if fit.curve.median() > _LONGEST_MEDIAN:
        raise FitError(tr("its removals imply a median life above 1,000 years"))
    return fit


def _pooled(settings: Outlook, table: LifeTable | None, wanted: LifeCurve) -> CurveFit:
    if table is None:
        raise CaseError(
            tr(
                "{cause}, so no service life can be fitted. {remedy}",
                cause=_no_removal(settings),
                remedy=tr(_HOW_TO_ASSUME),
            )
        )
    try:
        return _fitted(settings, table, wanted)
    except FitError as error:
        raise CaseError(
            tr(
                "no {kind} curve can be fitted to the network: {reason}. {remedy}",
                kind=wanted.kind,
                reason=worded(error),
                remedy=tr(_HOW_TO_ASSUME),
            )
        ) from None


def _no_removal(settings: Outlook) -> str:
    first, last = settings.removals_from, settings.removals_to
    if first and last:
        return tr("no usable removal is recorded from {first} to {last}", first=first, last=last)
    if first:
        return tr("no usable removal is recorded from {first}", first=first)
    if last:
        return tr("no usable removal is recorded up to {last}", last=last)
    return tr("no usable removal is recorded")


def _cautions(name: str, fit: CurveFit, table: LifeTable) -> list[str]:
    subject = (
        tr("The curve of all pipes") if name == ALL else tr('The curve of "{name}"', name=name)
    )
    median, oldest, notes = fit.curve.median(), len(table.pipes) - 1, []
    if median > oldest:
        notes.append(
            tr(
                "{curve} is an extrapolation: its median is {median:.0f} years, and no pipe was "
                "seen older than {oldest}.",
                curve=subject,
                median=median,
                oldest=oldest,
            )
        )
    if fit.fit_p < _SIGNIFICANT / 5:
        notes.append(
            tr(
                "{curve} fits the removals poorly (p = {p:.2g}). Compare the fits in curves.csv, "
                "or set outlook.strata.",
                curve=subject,
                p=fit.fit_p,
            )
        )
    if fit.ageing_p > _SIGNIFICANT:
        notes.append(
            tr("{curve} shows no clear effect of age (p = {p:.2g}).", curve=subject, p=fit.ageing_p)
        )
    return notes
