"""The errors that a user can cause, and so can mend."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import TypeVar

Value = TypeVar("Value")


class InputError(Exception):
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


class InfeasibleError(Exception):
    """No plan meets all of the case's rules."""


def need(value: Value | None, key: str, what: str) -> Value:
    """`value`, or an error that asks for the case's `key` to be set to `what`."""
    if value is None:
        raise CaseError(f"{key} is missing. Set it to {what}.")
    return value


def suggest(name: str, choices: Iterable[str]) -> str:
    """A sentence offering the nearest of `choices` to a name that is not among them."""
    folded = {choice.casefold(): choice for choice in choices}
    if nearest := get_close_matches(name.casefold(), folded, n=1):
        return f'Did you mean "{folded[nearest[0]]}"?'
    listed = ", ".join(list(folded.values())[:30]) + (", ..." if len(folded) > 30 else "")
    return f"The choices are: {listed}." if folded else "There are none."
