"""The criteria that the pipes are sorted on: the case's own, a preset, or a default set."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from optim.arrays import Floats
from optim.priorities.shares import limits_for
from pipeplan.case.sections.priorities import Criterion, Priorities
from pipeplan.errors import CaseError
from pipeplan.language import tr
from pipeplan.remarks import Remarks
from pipeplan.stages.priorities.figures import NotInCaseError
from pipeplan.stages.priorities.ratings import Rated, Rater

_PRESETS = {
    "care_w": {
        "interruption_risk": 1.0,
        "critical_consumer_risk": 1.0,
        "traffic_risk": 1.0,
        "flooding_risk": 1.0,
        "soil_movement_risk": 1.0,
        "leakage_risk": 1.0,
        "repair_cost_risk": 1.0,
    },
    "lyon_2013": {  # Large and Tomasian, annex 4. As printed, they add up to 1.03
        "flooding_risk": 0.05,
        "flooding_industry_risk": 0.14,
        "soil_movement_risk": 0.23,
        "traffic_risk": 0.05,
        "interruption_risk": 0.08,
        "critical_consumer_risk": 0.15,
        "interruption_frequency": 0.03,
        "leakage_index": 0.25,
        "age": 0.05,
    },
}
_OTHER_HARMS = [n for n in _PRESETS["care_w"] if n not in ("interruption_risk", "repair_cost_risk")]
_INDIFFERENCE, _PREFERENCE = 0.05, 0.25  # of the limit, for ready-made criteria


@dataclass(frozen=True)
class SortingCriterion:
    """`values` is by pipe in service; the limits and thresholds are by border between classes.

    `sign` is -1 where lower is more urgent.
    """

    name: str
    label: str
    weight: float
    values: Floats
    sign: float
    limits: Floats
    indifference: Floats
    preference: Floats
    veto: Floats


def chosen_criteria(rater: Rater) -> tuple[list[SortingCriterion], Remarks]:
    settings, remarks = rater.settings, Remarks()
    own = [
        _own(rater, f"priorities.criteria[{number}]", criterion)
        for number, criterion in enumerate(settings.criteria, start=1)
    ]
    ready: list[SortingCriterion] = []
    if settings.preset:
        ready, remarks = _preset(rater, settings.preset, {one.name for one in own})
    elif not own:
        ready = [_ready(rater, *choice) for choice in _defaults(rater)]
    if not sum(one.weight for one in ready + own):
        raise CaseError(tr("every weight in priorities.criteria is 0. Give at least one a weight."))
    notes = [
        tr(
            'Every pipe sorted has the same "{name}", so that criterion tells none apart.',
            name=one.name,
        )
        for one in own
        if not _varies(rater, one.values)
    ]
    return ready + own, remarks + Remarks.of(notes)


def _own(rater: Rater, key: str, criterion: Criterion) -> SortingCriterion:
    label, values = rater.rate(key, criterion)
    if np.isnan(values[rater.rows]).all():
        raise CaseError(
            tr(
                '{key}: "{column}" is empty for every pipe. Fill it in.',
                key=key,
                column=criterion.column,
            )
        )
    sign = 1.0 if criterion.more_urgent == "higher" else -1.0
    if criterion.limits is None:
        limits = sign * _limits(rater, sign * values, criterion.shares)
    else:
        limits = np.array(criterion.limits, float)
    thresholds = (
        criterion.indifference,
        criterion.indifference if criterion.preference is None else criterion.preference,
        np.inf if criterion.veto is None else criterion.veto,
    )
    by_limit = (np.full(len(limits), threshold) for threshold in thresholds)
    return SortingCriterion(
        criterion.column, label, criterion.weight, values, sign, limits, *by_limit
    )


def _ready(rater: Rater, name: str, rated: Rated, weight: float) -> SortingCriterion:
    (label, values), limits = rated, _limits(rater, rated.values, None)
    thresholds = np.abs(limits) * _INDIFFERENCE, np.abs(limits) * _PREFERENCE
    no_veto = np.full(len(limits), np.inf)
    return SortingCriterion(name, label, weight, values, 1, limits, *thresholds, no_veto)


def _limits(rater: Rater, values: Floats, shares: tuple[float, ...] | None) -> Floats:
    length = rater.evidence.inventory.active["length"].to_numpy()
    return limits_for(values[rater.rows], length[rater.rows], shares or _shares(rater.settings))


def _shares(settings: Priorities) -> tuple[float, ...]:
    borders = len(settings.classes) - 1
    usual = {1: (0.1,), 2: (0.3, 0.1)}.get(borders) or tuple(np.geomspace(0.5, 0.05, borders))
    return settings.shares or usual


def _varies(rater: Rater, values: Floats) -> bool:
    known = values[rater.rows & ~np.isnan(values)]
    return bool(len(known) and np.ptp(known))


def _preset(rater: Rater, preset: str, own: set[str]) -> tuple[list[SortingCriterion], Remarks]:
    weights, criteria, notes, lost = _PRESETS[preset], [], [], 0.0
    for name in (name for name in weights if name not in own):
        try:
            rated = rater.figure(name)
            if not _varies(rater, rated.values):
                raise NotInCaseError(tr("It is the same for every pipe."))
            criteria.append(_ready(rater, name, rated, weights[name]))
        except NotInCaseError as remedy:
            notes.append(
                tr(
                    'The preset\'s criterion "{name}" is left out. {remedy}',
                    name=name,
                    remedy=remedy,
                )
            )
            lost += weights[name] / sum(weights.values())
    if not criteria and not own:
        raise CaseError(
            tr('priorities.preset: the case has none of the data of "{preset}".', preset=preset),
            *notes,
        )
    alert = tr(
        'The case lacks the data for {share:.0%} of the weight of the preset "{preset}", so the '
        "pipes are sorted on the rest. The notes say what is missing.",
        share=lost,
        preset=preset,
    )
    return criteria, Remarks.of(notes, alerts=[alert] if notes else [])


def _defaults(rater: Rater) -> Iterator[tuple[str, Rated, float]]:
    """Failures weigh 3, the loss of supply 3, all other harms together 2, and age 1.

    With no forecast, age weighs 3.
    """

    def usable(*names: str) -> dict[str, Rated]:
        found = {}
        for name in names:
            try:
                found[name] = rater.figure(name)
            except NotInCaseError:
                continue
        return {name: rated for name, rated in found.items() if _varies(rater, rated.values)}

    failures = usable("failure_rate") or usable("past_failure_rate")
    supply = usable("interruption_risk") or usable("diameter_risk") or usable("unserved_m3")
    harms, age = usable(*_OTHER_HARMS), usable("age")
    if not (failures or supply or age):
        raise CaseError(
            tr(
                "the pipes are all of one age, and have no failures to tell them apart. Name your "
                "own criteria in [[priorities.criteria]]."
            )
        )
    age_weight = 1 if "failure_rate" in failures else 3
    for group, weight in ((failures, 3), (supply, 3), (harms, 2), (age, age_weight)):
        yield from ((name, rated, weight / len(group)) for name, rated in group.items())
