"""Putting files aside and bringing them back. None is ever written over."""

import secrets
from collections.abc import Callable, Sequence
from datetime import date
from pathlib import Path

from pipeplan.app.storage.history import Swap
from pipeplan.app.storage.uploads import REPLACED


def place_aside(name: str) -> str:
    return f"{REPLACED}/{date.today()}-{secrets.token_hex(4)}/{name}"


def swapped(swaps: Sequence[Swap], inside: Callable[[str], Path]) -> list[Swap]:
    """Does them all, last first, or none. Returns the swaps that take this back."""
    done: list[Swap] = []
    try:
        for name, aside, _ in reversed(swaps):
            done.append(Swap(name, aside, _exchange(inside(name), inside(aside))))
    except OSError:
        for name, aside, _ in reversed(done):
            _exchange(inside(name), inside(aside))
        raise
    return done


def _exchange(file: Path, aside: Path) -> bool:
    """Whether a file is now aside. Either may be missing."""
    between = aside.with_name(f".{aside.name}")
    if had_file := file.exists():
        aside.parent.mkdir(parents=True, exist_ok=True)
        file.rename(between)
    try:
        if aside.exists():
            aside.rename(file)
    except OSError:
        if had_file:
            between.rename(file)
        raise
    if had_file:
        between.rename(aside)
    return had_file
