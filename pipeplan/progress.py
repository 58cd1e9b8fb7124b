"""How long steps say where they are."""

from collections.abc import Callable

Progress = Callable[[str, float | None], None]
"""Called with the name of a step, and the fraction of it that is done where that is known."""


def silent(step: str, done: float | None) -> None:
    """Report nothing."""
