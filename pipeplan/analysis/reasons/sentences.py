"""Why each pipe has its date, or has none, in one sentence; then what its survey found."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from optim.model.problem import DEFERRED
from pipeplan.analysis.reasons.condition import condition_of
from pipeplan.analysis.reasons.diagnosis import Diagnosis
from pipeplan.analysis.reasons.surveys import survey_sentences
from pipeplan.analysis.reasons.verdicts import why_not, why_then
from pipeplan.language import shown, tr, tr_n
from pipeplan.pipeline import Study

_LEAST, _FINE, _MOST = 0.001, 0.0995, 0.99


def reasons(study: Study) -> list[str]:
    """By pipe in service."""
    sentences = list(_records(study) + " " + _decisions(study))
    for pipe, survey in survey_sentences(study).items():
        sentences[pipe] += f" {survey}"
    return sentences


def percent(chance: float) -> str:
    if chance < _LEAST:
        return tr("under {least:.1%}", least=_LEAST)
    if chance > _MOST:
        return tr("over {most:.0%}", most=_MOST)
    return shown(chance, ".1%" if chance < _FINE else ".0%")


def _each_once(write: Callable[..., str], **columns: np.ndarray) -> np.ndarray:
    """A text for each row. Rows that are alike share theirs, which is written once."""
    table = pd.DataFrame(columns)
    kind = table.groupby(list(table), sort=False).ngroup().to_numpy()
    firsts = table.iloc[np.unique(kind, return_index=True)[1]]
    return np.array([write(*row) for row in firsts.itertuples(index=False)], dtype=object)[kind]


def _records(study: Study) -> np.ndarray:
    def record(past: int, risk: float) -> str:
        named = {"risk": percent(risk), "year": study.inventory.start_year}
        if not past:
            return tr("No past failures and a risk of {risk} in {year}:", **named)
        return tr_n(
            "{n} past failure and a risk of {risk} in {year}:",
            "{n} past failures and a risk of {risk} in {year}:",
            past,
            **named,
        )

    risk = study.trees.result.p_next_year
    rounded = np.select(
        [risk < _LEAST, risk > _MOST, risk < _FINE], [0, 1, risk.round(3)], risk.round(2)
    )
    return _each_once(record, past=study.forecast.past_failures, risk=rounded)


def _decisions(study: Study) -> np.ndarray:
    view, first, aim = Diagnosis(study.programme), study.inventory.start_year, study.case.plan.aim
    planned, condition = view.plan != DEFERRED, condition_of(study)
    verdicts = [(planned & holds, text) for holds, text in why_then(view, condition)]
    verdicts += why_not(view, condition, aim)
    chosen = np.argmax([holds for holds, _ in verdicts], axis=0)
    good = view.least_outlay <= view.funds
    columns = {
        "year": first + view.opened,
        "own_year": first + view.own_year,
        "site_year": first + view.site_year,
        "first_good_year": first + good.argmax(axis=1),
        "last_good_year": first + view.problem.years - 1 - good[:, ::-1].argmax(axis=1),
        "requiring_rule": view.requiring,
        "forbidding_rule": view.barring,
    }
    common = {"pays_best": tr(aim.best_year), "rules": view.pushing, "limits": view.limits}

    def decision(verdict: int, action: int, size: float, *row: object) -> str:
        own = dict(zip(columns, row, strict=True))
        deed = _deed(study, action, own["year"], size)
        return tr(verdicts[verdict][1], renewed_in=deed, **own, **common)

    return _each_once(
        decision, verdict=chosen, action=view.action, size=_enlarged(study), **columns
    )


def _enlarged(study: Study) -> np.ndarray:
    """By pipe, its new diameter if that is larger, or 0."""
    if (held := study.programme.pressure) is None or study.capacity is None:
        return np.zeros(len(study.inventory.active))
    return np.where(held.size > study.capacity.size, held.size, 0)


def _deed(study: Study, action: int, year: object, size: float) -> str:
    """What is done, and for an action what it brings."""
    if not action and size:
        return tr("renewed in {year} at {diameter:g} mm", year=year, diameter=size)
    if not action:
        return tr("renewed in {year}", year=year)
    one = study.priced_actions.offered[action - 1].section
    named = {
        "action": one.name,
        "year": year,
        "failures": 1 - one.failure_factor,
        "leakage": 1 - one.leakage_factor,
        "years": tr_n("{n} year", "{n} years", one.lasts),
    }
    if one.failure_factor < 1 and one.leakage_factor < 1:
        return tr(
            "given “{action}” in {year} (since that cuts its failures by {failures:.0%} and its "
            "leakage by {leakage:.0%} for {years})",
            **named,
        )
    if one.failure_factor < 1:
        return tr(
            "given “{action}” in {year} (since that cuts its failures by {failures:.0%} for "
            "{years})",
            **named,
        )
    if one.leakage_factor < 1:
        return tr(
            "given “{action}” in {year} (since that cuts its leakage by {leakage:.0%} for {years})",
            **named,
        )
    return tr("given “{action}” in {year}", **named)
