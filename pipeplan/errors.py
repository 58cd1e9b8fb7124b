"""The errors that a user can cause, and so can mend."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """Bad input. Each of `problems` says where, what, and what to do."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class InfeasibleError(Exception):
    """No plan meets all of the case's rules."""


def suggest(name: str, choices: Iterable[str]) -> str:
    """A sentence offering the nearest of `choices` to a name that is not among them."""
    folded = {choice.casefold(): choice for choice in choices}
    if nearest := get_close_matches(name.casefold(), folded, n=1):
        return f'Did you mean "{folded[nearest[0]]}"?'
    listed = ", ".join(list(folded.values())[:30]) + (", ..." if len(folded) > 30 else "")
    return f"The choices are: {listed}." if folded else "There are none."
