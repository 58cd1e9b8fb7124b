"""Running a stage once for all the cases that give it the same arguments."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel

Result = TypeVar("Result")


class StageCache:
    """A stage's positional arguments are all that it reads, so they are its key.

    Its keyword arguments, such as `progress` and `executor`, must not change its result.
    """

    def __init__(self) -> None:
        self._results: dict[Hashable, Any] = {}
        self._keys: dict[int, Hashable] = {}

    def run(self, stage: Callable[..., Result], *arguments: object, **aids: object) -> Result:
        key = (stage, *map(self._key, arguments))
        result = self._results[key] if key in self._results else stage(*arguments, **aids)
        self._results[key] = result
        if result is not None:
            self._keys[id(result)] = key
        return result

    def adopt(self, result: Result) -> Result:
        """Let a result that was made elsewhere be a stage's argument."""
        key = object()
        self._results[key], self._keys[id(result)] = result, key
        return result

    def _key(self, value: object) -> Hashable:
        """An earlier stage's result stands for the arguments that it came from.

        A default differs from the same value written out: stages remark on what they assume.
        """
        if id(value) in self._keys:
            return self._keys[id(value)]
        if value is None or isinstance(value, str | int | float | date | Path):
            return type(value).__name__, value
        if isinstance(value, BaseModel):
            return type(value).__name__, frozenset(value.model_fields_set), self._key(dict(value))
        if isinstance(value, Mapping):
            return tuple((name, self._key(inner)) for name, inner in value.items())
        if isinstance(value, tuple | list):
            return tuple(map(self._key, value))
        if is_dataclass(value):
            return type(value).__name__, self._key(
                [getattr(value, one.name) for one in fields(value)]
            )
        raise TypeError(f"a stage takes parts of the case and earlier results, not {type(value)}")
