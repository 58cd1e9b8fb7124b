"""Figures and names as a reader would say them, in the case's language."""

from collections.abc import Mapping
from typing import Any

from pipeplan.case.selection import in_words
from pipeplan.language import marked, shown, tr, tr_n
from pipeplan.objectives import aim_of

RULES = {
    "oldest_first": marked("Oldest first"),
    "most_past_failures": marked("Most failed first"),
    "highest_priority": marked("Highest class first"),
    "highest_score": marked("Highest score first"),
    "best_benefit_per_cost": marked("Best benefit per cost"),
}
LONG_RUN = marked(
    "Long-run cost is that of works and failures on the whole network, during the programme and "
    "ever after, discounted to its start. It includes the social cost of failures."
)


def aim(objective: str) -> str:
    """Such as "the fewest failures"."""
    return tr(aim_of(objective).goal)


def baseline(name: str) -> str:
    """A rule of thumb, as a label."""
    return tr(RULES[name])


def quoted_baseline(name: str) -> str:
    """A rule of thumb within a sentence, with its quotation marks."""
    return quoted(baseline(name).lower())


def quoted(name: str) -> str:
    return tr("“{name}”", name=name)


def _scaled(value: float) -> tuple[float, float]:
    """To three significant figures, which is more than any forecast deserves; and its unit."""
    rounded = float(f"{value:.3g}")
    size = next((size for size in (1e9, 1e6) if abs(rounded) >= size), 1)
    return rounded / size, size


def amount(value: float) -> str:
    number, size = _scaled(value)
    if size == 1e9:
        return tr_n("{number:,g} billion", "{number:,g} billion", int(abs(number)), number=number)
    if size == 1e6:
        return tr_n("{number:,g} million", "{number:,g} million", int(abs(number)), number=number)
    return shown(number, "z,.0f")


def rounded(value: float) -> str:
    """To three significant figures, however small."""
    return amount(value) if abs(value) >= 100 else shown(value, "z.3g")


def figure(value: float) -> str:
    """A limit or a threshold of any size. Whole numbers, such as years, stay exact."""
    if value == round(value) or abs(value) >= 1000:
        return shown(value, "z,.0f" if abs(value) >= 10_000 else "z.0f")
    return shown(value, ".3g" if abs(value) < 100 else ".1f")


def percent(share: float) -> str:
    """With as many decimals as it has."""
    return tr("{percent:g}%", percent=100 * share)


def span(low: float, high: float) -> str:
    """Such as "8.64 to 9.49 million"."""
    first, last = amount(low), amount(high)
    if first == last:
        return first
    number, size = _scaled(low)
    if size == _scaled(high)[1] > 1:
        first = shown(number, ",g")
    return tr("{low} to {high}", low=first, high=last)


def money(value: float, currency: str) -> str:
    return f"{amount(value)} {currency}".rstrip()


def distance(metres: float) -> str:
    if metres < 999.5:
        return f"{metres:.0f}\N{NBSP}m"
    return f"{shown(metres / 1000, ',.1f')}\N{NBSP}km"


def expected(failures: float) -> str:
    return shown(failures, "z,.1f" if abs(failures) < 9.95 else ",.0f")


def pipes(number: int) -> str:
    return tr_n("{n:,} pipe", "{n:,} pipes", number)


def jobs(number: int) -> str:
    return tr_n("{n:,} job", "{n:,} jobs", number)


def label(name: str) -> str:
    """A name from the case, such as an action's, at the head of a phrase."""
    return name[:1].upper() + name[1:].replace("_", " ")


def period(first: int, years: int) -> str:
    return f"{first}–{first + years - 1}" if years > 1 else str(first)


def idle(summary: Mapping[str, Any]) -> str:
    """What `do_nothing` is: pipes are still renewed after the programme, where that pays."""
    return tr("No works until {year}", year=summary["start_year"] + summary["years"])


def against_idle(summary: Mapping[str, Any]) -> str:
    """The caption of a long-run saving."""
    resumes = summary["start_year"] + summary["years"]
    caption = tr("Against no works until {year}, net of the works", year=resumes)
    return in_currency(caption, summary["currency"])


def rule(name: str) -> str:
    """A rule goes by its label, or else by its key in the case file, if it has one."""
    return in_words(name).replace("one_opening", tr("one visit to each worksite"))


def in_currency(what: str, currency: str) -> str:
    return f"{what}, {currency}" if currency else what


def a_year(currency: str) -> str:
    """The unit of a yearly sum."""
    return tr("{currency} a year", currency=currency) if currency else tr("Money a year")


def at_least(money: str) -> str:
    return tr("at least {money}", money=money)


def difference(
    cost: float, failures: float, summary: Mapping[str, Any], *, or_more: bool = False
) -> str:
    """Such as "costs 2 million EUR less in the long run, with 12 fewer failures by 2035".

    With `or_more`, a saving is a lower estimate.
    """
    sum_, year = money(abs(cost), summary["currency"]), summary["start_year"] + summary["years"] - 1
    if not round(cost):
        costs = tr("costs the same in the long run")
    elif cost > 0:
        costs = tr("costs {money} more in the long run", money=sum_)
    else:
        costs = tr("costs {money} less in the long run", money=at_least(sum_) if or_more else sum_)
    return f"{costs}, {_with_failures(failures, year)}"


def _with_failures(extra: float, year: int) -> str:
    if not round(extra, 1):
        return tr("with as many failures by {year}", year=year)
    whole, named = int(round(abs(extra), 1)), {"failures": expected(abs(extra)), "year": year}
    if extra > 0:
        return tr_n(
            "with {failures} more failures by {year}",
            "with {failures} more failures by {year}",
            whole,
            **named,
        )
    return tr_n(
        "with {failures} fewer failures by {year}",
        "with {failures} fewer failures by {year}",
        whole,
        **named,
    )
