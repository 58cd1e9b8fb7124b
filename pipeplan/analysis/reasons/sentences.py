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
    verdicts = [(planned & holds, "renewed in {year}" + text) for holds, text in _why_then(view)]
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
    }
    words = {"best": best, "pointless": pointless, "pushing": view.pushing, "limits": view.limits}
    rows = (
        dict(zip(columns, row, strict=True))
        for row in zip(*(column.tolist() for column in columns.values()), strict=True)
    )
    return [
        f"{counted(row['past'], 'past failure').capitalize()} and a risk of {percent(row['risk'])} "
        f"in {first}: {verdicts[verdict][1].format(**row, **words)}."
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
        (~pays & bool(view.pushing), " to meet {pushing}, rather than on its own merits"),
        (~pays, " with its worksite, though it brings no benefit: " + _NEGLIGIBLE),
        (
            (year == view.own_year) & view.at(view.discounted, year),
            ", when roadworks cut its price",
        ),
        (year == view.own_year, ", the year in which renewal {best}"),
        ((year == view.site_year) & barred, "; it {best} in {own_year}, which {barring} forbids"),
        (year == view.site_year, " with its worksite; by itself it {best} in {own_year}"),
        (
            ~view.at(view.lot_fits, view.site_year),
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
    useful, is_open = view.allowed & (view.gain > 0), view.opened != DEFERRED
    fits = np.where(
        is_open,
        view.at(view.price <= view.headroom, view.opened),
        (view.lot_fits & (view.lot_gain > 0)).any(axis=1),
    )
    return [
        (~view.allowed.any(axis=1), "{barring} forbids renewing it"),
        (~(view.gain > 0).any(axis=1), "{pointless}"),
        (~useful.any(axis=1), "{barring} forbids the years in which it is worth renewing"),
        (~(useful & view.affordable).any(axis=1), "it costs more than any year's budget allows"),
        (
            is_open & ~view.at(useful, view.opened),
            "its worksite is opened only once, in {year}, which is not a year to renew this pipe",
        ),
        (~is_open & ~(view.lot_gain > 0).any(axis=1), "the saving does not cover the set-up"),
        (
            is_open & ~fits,
            "its worksite is opened only once, in {year}, when the budget has no room for it",
        ),
        (~fits, "the budget goes to other works, though its worksite is worth it"),
        (
            np.ones(len(fits), dtype=bool),
            "it would strain {limits}, or gain little" if view.limits else _NEGLIGIBLE,
        ),
    ]
