"""Running a stage once for all the cases that give it the same inputs."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

from pipeplan.case import Case

Result = TypeVar("Result")

_LATER = ("budget", "plan", "works", "finance", "replan", "outlook", "analysis", "scenarios")
_VALUATION = ("costs", "discount_rate", "worksites")
IGNORED_KEYS = {
    "read_inventory": (*_LATER, *_VALUATION, "years", "seed", "model", "tree", "network"),
    "forecast_failures": (*_LATER, *_VALUATION, "network", "tree.convention", "tree.horizon"),
    "assess_criticality": (*_LATER, *_VALUATION, "years", "seed", "model", "tree"),
    "price_pipes": (*_LATER, "seed"),
    "form_worksites": (*_LATER, "seed"),
    "grow_trees": (*_LATER, "seed"),
}
"""By stage, the keys and sections that it never reads. Any other key counts, so a new key or
stage is safe until it is listed here. A test runs each stage with these keys removed."""


class SharedStages:
    """Remembers each stage's result under the keys it may read and the results it was given."""

    def __init__(self) -> None:
        self._done: dict[tuple[object, ...], tuple[Any, tuple[object, ...]]] = {}

    def run(self, case: Case, stage: Callable[..., Result], *inputs: object) -> Result:
        ignored = tuple(f"{key}." for key in IGNORED_KEYS.get(stage.__name__, ()))
        # A default and the same value written out differ: stages remark on what they assume.
        settings = tuple(
            (key, repr(value))
            for keys in (case.model_dump(), case.model_dump(exclude_unset=True))
            for key, value in dotted(keys)
            if not f"{key}.".startswith(ignored)
        )
        label = (stage, case.origin.path, settings, *map(id, inputs))
        if label not in self._done:
            self._done[label] = stage(case, *inputs), inputs  # held, so that no id is used again
        return self._done[label][0]


def dotted(keys: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each value of nested tables, under its dotted key."""
    for key, value in keys.items():
        if isinstance(value, Mapping):
            yield from dotted(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
