"""Which language is spoken now. Each thread has its own."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property, wraps
from types import FunctionType
from typing import Any, ParamSpec, TypeVar

from pipeplan.language.catalogue import ENGLISH

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Class = TypeVar("Class", bound=type)

_SPOKEN = ContextVar("language", default=ENGLISH)


def spoken() -> str:
    return _SPOKEN.get()


def speak(language: str) -> None:
    """From now to the end of the enclosing `speaking` or `own_language`."""
    _SPOKEN.set(language)


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """An error that gets out keeps the `language` in which to tell of it."""
    before = _SPOKEN.set(language)
    try:
        yield
    except Exception as error:
        vars(error).setdefault("language", spoken())
        raise
    finally:
        _SPOKEN.reset(before)


def own_language(command: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The language of the case that `command` reads does not outlast the call."""

    @wraps(command)
    def scoped(*arguments: Arguments.args, **named: Arguments.kwargs) -> Result:
        with speaking(spoken()):
            return command(*arguments, **named)

    return scoped


def keeps_language(result: Class) -> Class:
    """A result's text, files and answers are in the language in which it was made."""
    make = result.__init__  # type: ignore[misc]

    @wraps(make)
    def remember(self: object, *arguments: object, **named: object) -> None:
        object.__setattr__(self, "language", spoken())
        make(self, *arguments, **named)

    for name, member in list(vars(result).items()):
        if name.startswith("_") and name != "__str__":
            continue
        if isinstance(member, FunctionType):
            setattr(result, name, _in_its_language(member))
        elif isinstance(member, property) and member.fget:
            setattr(result, name, property(_in_its_language(member.fget)))
        elif isinstance(member, cached_property):
            member.func = _in_its_language(member.func)
    result.__init__ = remember  # type: ignore[misc]
    return result


def _in_its_language(method: Callable[..., Result]) -> Callable[..., Result]:
    @wraps(method)
    def scoped(self: Any, *arguments: object, **named: object) -> Result:
        with speaking(self.language):
            return method(self, *arguments, **named)

    return scoped
