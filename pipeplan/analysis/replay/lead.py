"""Whether real failures show a plan ahead of a rule of thumb that spent the same."""

from collections.abc import Iterable, Mapping
from typing import Any

from pipeplan.analysis.replay.ratio import FEWEST_FAILURES, WIDEST, Ratio

_ABOUT_LEVEL = 1.1
_WORST_FIRST = ("behind", "level", "too_short", "ahead")


def lead_verdict(ratio: Ratio | None, own: int, baseline: int) -> str:
    """`ratio` is of `own` to `baseline`: the distinct real failures on the pipes that each chose.

    ahead, behind: by more than chance explains.
    level: the rule did about as well, on enough failures to say so.
    too_short: the records cannot tell.
    """
    if max(own, baseline) < FEWEST_FAILURES:
        return "too_short"
    if ratio is None or ratio.high is None:  # one of the two met no failure at all
        return "ahead" if own > baseline else "behind"
    if ratio.low > 1:
        return "ahead"
    if ratio.high < 1:
        return "behind"
    is_level = ratio.value <= _ABOUT_LEVEL and ratio.high < WIDEST * ratio.low
    return "level" if is_level else "too_short"


def toughest(compared_baselines: Iterable[Mapping[str, Any]]) -> Mapping[str, Any] | None:
    """The rule that stood up best to the plan. Each has a `lead_verdict` and its `observed`."""
    return min(
        compared_baselines,
        key=lambda one: (_WORST_FIRST.index(one["lead_verdict"]), -one["observed"]),
        default=None,
    )
