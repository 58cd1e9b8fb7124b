"""Why each pipe has its date, or has none, in one sentence."""

import numpy as np

from optim.arrays import Bools
from optim.programme.problem import DEFERRED
from pipeplan.analysis.reasons.diagnosis import Diagnosis
from pipeplan.pipeline import Study

_AIMS = {
    "cost": ("pays best", "repairing it and waiting costs less than fixing a date now"),
    "failures": ("avoids most failures", "renewing it would avoid no failures"),
    "unserved": ("avoids most unserved water", "renewing it would keep no more water flowing"),
    "priority": ("counts for most", "it is in the lowest class of priority, or in none"),
    "score": ("counts for most", "it has no score above 0"),
}
_NEGLIGIBLE = "the difference is within the solver's gap"

Verdicts = list[tuple[Bools | np.bool_, str]]
"""Sentences, each with the pipes that it is true of. The first that holds is given."""


def reasons(study: Study) -> list[str]:
    """By pipe in service."""
    view, first = Diagnosis(study.programme), study.inventory.start_year
    planned = view.plan != DEFERRED
    verdicts = [(planned & holds, text) for holds, text in _why_then(view)]
    verdicts += [(holds, f"left out, as {text}") for holds, text in _why_not(view)]
    chosen = np.argmax([holds for holds, _ in verdicts], axis=0)
    best, pointless = _AIMS[study.case.plan.objective]
    columns = {
        "past": study.forecast.past_failures,
        "risk": study.trees.result.p_next_year,
        "year": first + view.opened,
        "own_year": first + view.own_year,
        "site_year": first + view.site_year,
        "requiring": view.requiring,
        "barring": view.barring,
        "good_years": _good_years(view, first),
        "deed": np.where(planned, _deeds(study)[view.action] + _enlarged(study), ""),
        "measure": np.where(view.action, "it", "renewal"),
    }
    words = {"best": best, "pointless": pointless, "pushing": view.pushing, "limits": view.limits}
    rows = (
        dict(zip(columns, row, strict=True))
        for row in zip(*(column.tolist() for column in columns.values()), strict=True)
    )
    return [
        f"{counted(row['past'], 'past failure').capitalize()} and a risk of {percent(row['risk'])} "
        f"in {first}: {(row['deed'] + verdicts[verdict][1]).format(**row, **words)}."
        for verdict, row in zip(chosen.tolist(), rows, strict=True)
    ]


def counted(count: int, noun: str) -> str:
    return f"{count or 'no'} {noun}{'' if count == 1 else 's'}"


def percent(chance: float) -> str:
    if chance < 0.001 or chance > 0.99:
        return "under 0.1%" if chance < 0.001 else "over 99%"
    return f"{chance:.1%}" if chance < 0.1 else f"{chance:.0%}"


def _why_then(view: Diagnosis) -> Verdicts:
    year, always = view.plan, np.ones(len(view.plan), dtype=bool)
    required = view.requiring != ""
    pays = view.pays
    barred = ~view.at(view.allowed, view.own_year)
    instead = "; its worksite {best} in {site_year}, but "
    return [
        (
            required & ~pays,
            ", as {requiring} requires, though it would not be chosen on its merits",
        ),
        (required, ", as {requiring} requires"),
        (~pays & view.job_pays & view.joins, " with its job, since stopping would cost a set-up"),
        (~pays & view.lengthens, " with its job, to make up worksites.min_job"),
        (~pays & bool(view.pushing), " to meet {pushing}, rather than on its own merits"),
        (~pays, " with its worksite, though it brings no benefit: " + _NEGLIGIBLE),
        (
            (year == view.own_year) & view.at(view.discounted, year),
            ", when roadworks cut its price",
        ),
        (year == view.own_year, ", the year in which {measure} {best}"),
        ((year == view.site_year) & barred, "; it {best} in {own_year}, which {barring} forbids"),
        (year == view.site_year, " with its worksite; by itself it {best} in {own_year}"),
        (
            view.at(view.lot_cost > view.headroom, view.site_year),
            instead + "that year's budget has no room for it",
        ),
        (
            always,
            instead + "that would strain {limits}, or gain little"
            if view.limits
            else instead + _NEGLIGIBLE,
        ),
    ]


def _why_not(view: Diagnosis) -> Verdicts:
    is_open, outlay = view.opened != DEFERRED, view.least_outlay
    fits = (outlay <= view.headroom).any(axis=1)
    return [
        (~view.allowed.any(axis=1), "{barring} forbids renewing it"),
        (~(view.gain > 0).any(axis=1), "{pointless}"),
        (~view.useful.any(axis=1), "{barring} forbids the years in which it is worth renewing"),
        (
            ~(view.useful & view.affordable).any(axis=1),
            "it costs more than any year's budget allows",
        ),
        (
            is_open & ~view.at(view.useful, view.opened),
            "its worksite is opened only once, in {year}, which is not a year for this pipe",
        ),
        (np.isinf(outlay).all(axis=1), "the saving does not cover the set-up"),
        (view.too_short, "it would make a job shorter than worksites.min_job"),
        (
            is_open & ~fits,
            "its worksite is opened only once, in {year}, when the budget has no room for it",
        ),
        (
            ~(outlay <= view.funds).any(axis=1),
            "a job that pays would cost more than the budget of the years in which it does",
        ),
        (~fits, "the budget goes to other works in the years in which it pays, {good_years}"),
        (
            np.ones(len(outlay), dtype=bool),
            "it would strain {limits}, or gain little" if view.limits else _NEGLIGIBLE,
        ),
    ]


def _good_years(view: Diagnosis, first: int) -> np.ndarray:
    """By pipe left out, the span of the years in which it would pay and could be paid for."""
    good, years = view.least_outlay <= view.funds, view.problem.years
    spans = [
        [f"{first + a}" if a == b else f"{first + a} to {first + b}" for b in range(years)]
        for a in range(years)
    ]
    return np.array(spans, dtype=object)[good.argmax(1), years - 1 - good[:, ::-1].argmax(1)]


def _enlarged(study: Study) -> np.ndarray | str:
    if (held := study.programme.pressure) is None or study.capacity is None:
        return ""
    sizes = np.array([f" at {size:g} mm" for size in held.size.tolist()], dtype=object)
    return np.where(held.size > study.capacity.size, sizes, "")


def _deeds(study: Study) -> np.ndarray:
    """By action: what is done in `{year}`, and for a treatment what it brings."""
    deeds = ["renewed in {year}"]
    for one in (measure.section for measure in study.measures.offered):
        effects = {"failures": one.failure_factor, "leakage": one.leakage_factor}
        cuts = [f"{what} by {1 - factor:.0%}" for what, factor in effects.items() if factor < 1]
        since = f" (since that cuts its {' and its '.join(cuts)} for {counted(one.lasts, 'year')})"
        name = one.name.replace("{", "{{").replace("}", "}}")
        deeds.append(f"given “{name}” in {{year}}{since if cuts else ''}")
    return np.array(deeds, dtype=object)
