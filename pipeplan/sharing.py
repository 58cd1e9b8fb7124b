"""Running a stage once for all the cases that give it the same inputs.

No list says which keys a stage reads, as a list would go out of date. The stage is watched
while it runs, and its result serves any case that agrees on all that it looked at.
"""

import copy
from collections import defaultdict
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel

from pipeplan.case import Case

Result = TypeVar("Result")
Key = tuple[str, ...]

_KEY_BY_KEY = {("costs",), ("tree",), ("origin",)}  # other sections are compared whole
_FREE = {("error",), ("need",)}  # these only word an error


class _Run(NamedTuple):
    """`inputs` are held so that no other object can take their ids."""

    case: Case
    read: set[Key]
    inputs: tuple[object, ...]
    result: Any


class SharedStages:
    """A stage must read its case while it runs, and not keep it for later."""

    def __init__(self) -> None:
        self._runs: dict[tuple[object, ...], list[_Run]] = defaultdict(list)

    def run(self, case: Case, stage: Callable[..., Result], *inputs: object) -> Result:
        earlier = self._runs[(stage, *map(id, inputs))]
        for run in earlier:
            if all(_setting(case, key) == _setting(run.case, key) for key in run.read):
                return run.result
        read: set[Key] = set()
        result = stage(_Watched(case, (), read), *inputs)
        earlier.append(_Run(case, read, inputs, result))
        return result


class _Watched:
    """Stands in for a case or a section, and notes each key that is read."""

    def __init__(self, section: BaseModel, key: Key, read: set[Key]) -> None:
        self._section, self._key, self._read = section, key, read

    def __getattr__(self, name: str) -> Any:
        value, key = getattr(self._section, name), (*self._key, name)
        if key in _KEY_BY_KEY:
            return _Watched(value, key, self._read)
        if key not in _FREE:
            self._read.add(self._key if callable(value) else key)  # a method may read any key
        return value

    def __reduce_ex__(self, protocol: Any) -> Any:
        self._read.add(self._key)
        return copy.copy, (self._section,)


def _setting(case: Case, key: Key) -> Any:
    """A default differs from the same value written out: stages remark on what they assume."""
    value = reduce(getattr, key, case)
    if isinstance(value, BaseModel):
        return value.model_dump(), value.model_dump(exclude_unset=True)
    return value
