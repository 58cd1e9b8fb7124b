"""Values that a case accepts, but that are seldom meant. Each gets a word at its field."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from pipeplan.case import Case
from pipeplan.case.sections.costs import Band
from pipeplan.language import tr

_HIGHEST_USUAL_RATE = 0.1


class Doubt(NamedTuple):
    """`field` is a key, with the row from 1 in a list. `better` is a value to offer instead."""

    field: str
    text: str
    better: Any = None


def doubts(case: Case, today: date) -> list[Doubt]:
    return [*_first_year(case, today), *_years_of_works(case), *_figures(case)]


def _first_year(case: Case, today: date) -> Iterator[Doubt]:
    start, end = case.start_year, case.failures.observed_to
    if start and end and start <= end.year:
        told = tr(
            "The programme starts in {year}, before the records end. The failures from then on "
            "are not used.",
            year=start,
        )
        yield Doubt("start_year", told, end.year + 1)
    elif (start := _start(case)) and start < today.year:
        told = tr("The programme starts in {year}, which is past.", year=start)
        yield Doubt("start_year", told, today.year + 1)


def _years_of_works(case: Case) -> Iterator[Doubt]:
    if not (first := _start(case)):
        return
    last, works = first + case.years - 1, case.works
    dated = [
        *((f"works.force[{n}].year", one.year) for n, one in enumerate(works.force, start=1)),
        *((f"works.deadline[{n}].by", one.by) for n, one in enumerate(works.deadline, start=1)),
    ]
    for field, year in dated:
        if year and not first <= year <= last:
            told = tr(
                "{year} is outside the programme, which runs from {first} to {last}.",
                year=year,
                first=first,
                last=last,
            )
            yield Doubt(field, told)


def _figures(case: Case) -> Iterator[Doubt]:
    prices = {
        "costs.renewal_per_m": case.costs.renewal_per_m,
        "costs.repair": case.costs.repair,
        **{f"actions[{n}].per_m": one.per_m for n, one in enumerate(case.actions, start=1)},
    }
    free = tr("At a price of 0, the plan takes this work to be free.")
    for key, price in prices.items():
        if price == 0:
            yield Doubt(key, free)
        for number, band in enumerate(price if isinstance(price, tuple) else (), start=1):
            if isinstance(band, Band) and band.price == 0:
                yield Doubt(f"{key}[{number}].price", free)
    if case.budget.annual == 0:
        yield Doubt("budget.annual", tr("A budget of 0 pays for no works."))
    if case.discount_rate > _HIGHEST_USUAL_RATE:
        yield Doubt("discount_rate", tr("At so high a rate, later failures count for very little."))


def _start(case: Case) -> int | None:
    end = case.failures.observed_to
    return case.start_year or (end.year + 1 if end else None)
