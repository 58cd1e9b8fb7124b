"""Validation errors in a planner's words."""

from collections.abc import Iterator, Sequence
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from pipeplan.errors import suggest

_EXPECTED = {
    "model_type": "should be a table of keys",
    "dict_type": "should be a table of keys",
    "tuple_type": "should be a list",
    "float_type": "should be a number, with no quotes or spaces",
    "path_type": "should be a file name in quotes",
}


def explain(error: ValidationError, root: type[BaseModel]) -> list[str]:
    """One sentence for each key at fault."""
    complaints: dict[str, list[str]] = {}
    for item in error.errors():
        key, siblings = _locate(item["loc"], root)
        if item["type"] == "extra_forbidden":
            name = str(item["loc"][-1])
            complaints[f'unknown key "{key}". {_where_it_belongs(name, siblings, root)}'] = []
        elif item["type"] == "missing":
            complaints[f"{key} is missing."] = []
        elif item["type"] == "value_error":
            text = item["msg"].removeprefix("Value error, ")
            complaints[f"{key}: {text}." if key else f"{text}."] = []
        else:
            text = _EXPECTED.get(item["type"], item["msg"].removeprefix("Input "))
            complaints.setdefault(f"{key} = {_shown(item['input'])}", []).append(text)
    return [
        f"{subject} {', or '.join(dict.fromkeys(texts))}." if texts else subject
        for subject, texts in complaints.items()
    ]


def _shown(value: Any) -> str:
    text = f'"{value}"' if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else text[:57] + "..."


def _sections(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _sections(argument)


def _locate(location: Sequence[str | int], root: type[BaseModel]) -> tuple[str, list[str]]:
    """The dotted key, without pydantic's names for the arms of a union, and the keys beside it."""
    key, siblings, sections = "", [], [root]
    for part in location:
        fields = {name: field for one in sections for name, field in one.model_fields.items()}
        if isinstance(part, int):
            key += f"[{part + 1}]"
        elif part in fields:
            key, siblings = f"{key}.{part}", list(fields)
            sections = list(_sections(fields[part].annotation))
        elif arm := [one for one in sections if one.__name__ == part]:
            sections = arm
        elif not part.startswith(("constrained-", "literal[", "tuple[", "function-")):
            key, siblings = f"{key}.{part}", list(fields)
    return key.lstrip("."), siblings


def _where_it_belongs(name: str, siblings: list[str], root: type[BaseModel]) -> str:
    hint = suggest(name, siblings)
    if hint.startswith("Did you mean"):
        return hint
    if name in root.model_fields:
        return "It belongs at the top of the file, above the first [section]."
    for section, field in root.model_fields.items():
        if any(name in one.model_fields for one in _sections(field.annotation)):
            return f"It belongs under [{section}]."
    return hint
