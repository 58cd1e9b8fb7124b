"""What this engine has to tell a user: in English, and in a form that a caller can translate."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Message:
    template: str
    values: dict[str, object]

    def __str__(self) -> str:
        return self.template.format_map(self.values)


def marked(template: str, /, **values: object) -> Message:
    """The catalogues are made from the calls of this name. A value may be a `Message` too."""
    return Message(template, values)
