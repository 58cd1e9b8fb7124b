"""Running a stage once for all the cases, and all the runs, that give it the same arguments."""

import hashlib
import json
import secrets
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel

from pipeplan.cache import store
from pipeplan.cache.plain import NotPlainError, from_arrays, to_arrays
from pipeplan.frame_path import FramePath
from pipeplan.language import spoken
from pipeplan.reading.tables.sheets import files_behind
from pipeplan.tuning import return_memory

Result = TypeVar("Result")
_LARGEST_HASHED = 1_000_000_000  # bytes
_THIS_RUN = "only-in-this-run"  # marks the key of what must stay off the disk


class _Done(NamedTuple):
    key: str
    result: Any


class StageCache:
    """A stage's positional arguments are all that it reads, so they are its key. A path among them
    stands for the content of its files, or of its DataFrame. The language is part of the key, as
    results hold sentences.

    Its keyword arguments, such as `progress` and `executor`, must not change its result.

    With `reads_once`, a stage is not run again because a file has been saved or deleted since, so
    that the cases of one command all rest on the same data.
    """

    def __init__(self, done: Iterable[_Done] = (), *, reads_once: bool = False) -> None:
        self._first_results: dict[str, Any] | None = {} if reads_once else None
        self._by_key: dict[str, Any] = {}
        self._by_id: dict[int, _Done] = {}
        for one in done:
            self._remember(*one)

    def __reduce__(self) -> tuple[type, tuple[list[_Done]]]:
        return StageCache, (list(self._by_id.values()),)

    def run(self, stage: Callable[..., Result], *arguments: object, **aids: object) -> Result:
        if self._first_results is None:
            return self._run(stage, arguments, aids)
        key = self._key(stage, arguments, by_content=False)
        if key not in self._first_results:
            self._first_results[key] = self._run(stage, arguments, aids)
        return self._first_results[key]

    def _run(
        self,
        stage: Callable[..., Result],
        arguments: tuple[object, ...],
        aids: Mapping[str, object],
    ) -> Result:
        key = self._key(stage, arguments)
        if key in self._by_key:
            return self._by_key[key]
        on_disk = store.size_limit() > 0 and _THIS_RUN not in key
        earlier = _with_parts([one for one in arguments if id(one) in self._by_id])
        if on_disk and (arrays := store.fetch(key)) is not None:
            with suppress(NotPlainError):
                return self._remember(key, from_arrays(arrays, earlier))
        result = stage(*arguments, **aids)
        if self._key(stage, arguments) != key:  # a file changed while it was read
            return self.adopt(result)
        if on_disk and result is not None:
            with suppress(NotPlainError):
                store.keep(key, to_arrays(result, earlier))
        return_memory()
        return self._remember(key, result)

    def adopt(self, result: Result) -> Result:
        """Let a result that was made elsewhere be a stage's argument."""
        return self._remember(f"{_THIS_RUN}-{secrets.token_hex()}", result)

    def only(self, results: Iterable[object]) -> "StageCache":
        """A cache that holds no more than these in memory."""
        return StageCache(self._by_id[id(one)] for one in results if id(one) in self._by_id)

    def _remember(self, key: str, result: Result) -> Result:
        self._by_key[key] = result
        if result is not None:
            self._by_id[id(result)] = _Done(key, result)
        return result

    def _key(
        self,
        stage: Callable[..., object],
        arguments: tuple[object, ...],
        *,
        by_content: bool = True,
    ) -> str:
        text = json.dumps([stage.__module__, spoken(), self._plain(arguments, by_content)])
        name = store.entry_name(stage.__name__, [text.encode()])
        return f"{_THIS_RUN}-{name}" if _THIS_RUN in text else name

    def _plain(self, value: object, by_content: bool) -> Any:
        """An earlier stage's result stands for the arguments that it came from.

        A default differs from the same value written out: stages remark on what they assume.
        """
        if id(value) in self._by_id:
            return self._by_id[id(value)].key
        if value is None or isinstance(value, str | int | float | date):
            return type(value).__name__, repr(value), getattr(value, "__dict__", None)
        if isinstance(value, FramePath):
            return str(value), value.sha256
        if isinstance(value, Path):
            files = files_behind(value) if by_content else []
            return str(value), [(str(file), _content(file)) for file in files]
        if isinstance(value, BaseModel):
            parts = sorted(value.model_fields_set), dict(value), value.__pydantic_private__
            return type(value).__name__, self._plain(parts, by_content)
        if isinstance(value, Mapping):
            return self._plain(list(value.items()), by_content)
        if isinstance(value, tuple | list):
            return [self._plain(one, by_content) for one in value]
        if is_dataclass(value):
            parts = tuple(getattr(value, one.name) for one in fields(value))
            return type(value).__name__, self._plain(parts, by_content)
        raise TypeError(f"a stage takes parts of the case and earlier results, not {type(value)}")


def _with_parts(results: list[Any]) -> list[object]:
    """A later result that holds one of these is stored without it."""
    records = (result for result in results if is_dataclass(result))
    return results + [getattr(one, part.name) for one in records for part in fields(one)]


def _content(path: Path) -> str:
    """Its hash. Times of change would be quicker, but a copy or a quick edit can keep them."""
    try:
        status = path.stat()
        if not path.is_file() or status.st_size > _LARGEST_HASHED:
            return f"{_THIS_RUN} {status.st_size} {status.st_mtime_ns}"
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError) as error:
        return type(error).__name__
