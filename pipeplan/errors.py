"""The errors that a user can mend."""

import errno
import re
from collections.abc import Iterable
from difflib import get_close_matches
from typing import TypeVar

from pipeplan.language import ENGLISH, marked, spoken, tr

Value = TypeVar("Value")


class _Told(Exception):
    """`language` is that of the text."""

    def __init__(self, *texts: object) -> None:
        super().__init__(*texts)
        self.language = spoken()


class InputError(_Told):
    """Bad input. Each of `problems` says where, what, and what to do."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class CaseError(InputError):
    """A fault in the case's keys, found by code that sees only a part of the case.

    `Case.named_in_errors` adds the name of the file.
    """


class InfeasibleError(_Told):
    """No plan meets all of the case's rules."""


class WorkerStoppedError(MemoryError):
    """Another process was killed during its task, as a system does when memory runs out.

    It is no `InputError`, since some steps take one of those for poor data and go on without.
    """


_NO_MEMORY = re.compile(
    "bad_alloc|bad allocation|out of memory|cannot allocate memory|can't start new thread"
    "|failed to map segment|cannot map zero-fill pages|paging file is too small",
    re.IGNORECASE,
)
_NO_MEMORY_ON_WINDOWS = (8, 14, 1455)


def is_lack_of_memory(error: BaseException) -> bool:
    """Besides a `MemoryError`: a library that cannot be loaded, a thread or a process that cannot
    be started, a compiled library's own complaint, and any error that one of those caused.
    """
    cause = error.__cause__ or error.__context__
    return (
        isinstance(error, MemoryError)
        or getattr(error, "errno", None) == errno.ENOMEM
        or getattr(error, "winerror", None) in _NO_MEMORY_ON_WINDOWS
        or (not isinstance(error, _Told) and bool(_NO_MEMORY.search(str(error))))
        or (cause is not None and is_lack_of_memory(cause))
    )


_FILE_FAULTS = {
    errno.ENOENT: marked("No such file or directory"),
    errno.EACCES: marked("Permission denied"),
    errno.EISDIR: marked("Is a directory"),
    errno.ENOTDIR: marked("Not a directory"),
    errno.EEXIST: marked("File exists"),
    errno.ENOSPC: marked("No space left on device"),
    errno.EROFS: marked("Read-only file system"),
    errno.ENAMETOOLONG: marked("File name too long"),
}


def os_reason(error: OSError) -> str:
    """Why a file could not be read or written, to follow a colon.

    The system's own words are in English, and say more: that a file is open elsewhere, for one.
    """
    known = _FILE_FAULTS.get(error.errno or 0)
    return tr(known) if known and spoken() != ENGLISH else error.strerror or str(error)


def need(value: Value | None, key: str, what: str) -> Value:
    """`value`, or an error that asks for the case's `key`. `what` is a translated noun phrase."""
    if value is None:
        raise CaseError(tr("{key} is missing. Set it to {what}.", key=key, what=what))
    return value


def nearest(name: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The one of `choices` of which `name` may be a misspelling. A `cutoff` of 0 takes any."""
    folded = {choice.casefold(): choice for choice in choices}
    close = get_close_matches(name.casefold(), folded, n=1, cutoff=cutoff)
    return folded[close[0]] if close else None


def suggest(name: str, choices: Iterable[str]) -> str:
    """A sentence offering the nearest of `choices` to a name that is not among them."""
    names = list({choice.casefold(): choice for choice in choices}.values())
    if (meant := nearest(name, names)) is not None:
        return tr('Did you mean "{name}"?', name=meant)
    first = ", ".join(names[:30]) + (", ..." if len(names) > 30 else "")
    return tr("The choices are: {names}.", names=first) if names else tr("There are none.")
