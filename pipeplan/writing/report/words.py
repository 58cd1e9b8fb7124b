"""Figures and names as a reader would say them."""

from collections.abc import Mapping, Sequence
from typing import Any

AIMS = {
    "cost": "the lowest long-run cost",
    "failures": "the fewest failures",
    "unserved": "the least unserved water",
    "priority": "the highest classes of priority",
    "score": "the highest scores",
}
RULES = {
    "oldest_first": "Oldest first",
    "most_past_failures": "Most failed first",
    "highest_priority": "Highest class first",
    "highest_score": "Highest score first",
    "best_benefit_per_cost": "Best benefit per cost",
}
"""Each rule of thumb's label."""
MODELS = {
    "leyp": "LEYP, in which risk grows with age and with each failure",
    "nhpp": "Poisson, in which risk grows with age",
    "weibull": "Weibull, on the time since the last failure",
    "blend": "A blend of LEYP and a boosted model, which weighs recent and nearby failures",
    "shamir_howard": "Shamir and Howard's, in which risk grows by a steady share each year",
}
LONG_RUN = (
    "Long-run cost is that of works and failures on the whole network, during the programme and "
    "ever after, discounted to its start. It includes the social cost of failures."
)


def amount(value: float) -> str:
    """To three significant figures, which is more than any forecast deserves."""
    rounded = float(f"{value:.3g}")
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(rounded) >= size:
            return f"{rounded / size:,g} {word}"
    return f"{rounded:z,.0f}"


def figure(value: float) -> str:
    """A limit or a threshold of any size. Whole numbers, such as years, stay exact."""
    if value == round(value) or abs(value) >= 1000:
        return f"{value:z,.0f}" if abs(value) >= 10_000 else f"{value:z.0f}"
    return f"{value:.3g}" if abs(value) < 100 else f"{value:.1f}"


def span(low: float, high: float) -> str:
    """Such as "8.64 to 9.49 million"."""
    first, last = amount(low), amount(high)
    unit = last.partition(" ")[2]
    return first if first == last else f"{first.removesuffix(f' {unit}')} to {last}"


def money(value: float, currency: str) -> str:
    return f"{amount(value)} {currency}".rstrip()


def distance(metres: float) -> str:
    return f"{metres:.0f}\N{NBSP}m" if metres < 999.5 else f"{metres / 1000:,.1f}\N{NBSP}km"


def expected(failures: float) -> str:
    return f"{failures:z,.1f}" if abs(failures) < 9.95 else f"{failures:,.0f}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def label(name: str) -> str:
    """A name from the case, such as an action's, at the head of a phrase."""
    return name[:1].upper() + name[1:].replace("_", " ")


def period(first: int, years: int) -> str:
    return f"{first}–{first + years - 1}" if years > 1 else str(first)


def idle(summary: Mapping[str, Any]) -> str:
    """What `do_nothing` is: pipes are still renewed after the programme, where that pays."""
    return f"No works until {summary['start_year'] + summary['years']}"


def against_idle(summary: Mapping[str, Any]) -> str:
    """The caption of a long-run saving."""
    resumes = summary["start_year"] + summary["years"]
    return in_currency(f"Against no works until {resumes}, net of the works", summary["currency"])


def rule(name: str) -> str:
    """A rule goes by its key in the case file, if it has one."""
    return name.replace("one_opening", "one opening a worksite")


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def in_currency(what: str, currency: str) -> str:
    return f"{what}, {currency}" if currency else what


def difference(cost: float, failures: float, summary: Mapping[str, Any]) -> str:
    """Such as "costs 2 million EUR less in the long run, with 12 fewer failures by 2035"."""
    dearer = f"{money(abs(cost), summary['currency'])} {'more' if cost > 0 else 'less'}"
    worse = f"{expected(abs(failures))} {'more' if failures > 0 else 'fewer'}"
    return (
        f"costs {dearer if round(cost) else 'the same'} in the long run, "
        f"with {worse if round(failures, 1) else 'as many'} failures "
        f"by {summary['start_year'] + summary['years'] - 1}"
    )
