"""Validation errors in a planner's words."""

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from pipeplan.errors import nearest, suggest
from pipeplan.frame_path import FramePath
from pipeplan.language import marked, tr

_TABLE = marked("should be a table of keys")
_NUMBER = marked("should be a number, with no quotes or spaces")
_WHOLE = marked("should be a whole number")
_YES_OR_NO = marked("should be true or false")
_EXPECTED = {
    "model_type": _TABLE,
    "dict_type": _TABLE,
    "tuple_type": marked("should be a list"),
    "float_type": _NUMBER,
    "float_parsing": _NUMBER,
    "finite_number": marked("should be a finite number"),
    "int_type": _WHOLE,
    "int_parsing": _WHOLE,
    "int_parsing_size": _WHOLE,
    "int_from_float": _WHOLE,
    "bool_type": _YES_OR_NO,
    "bool_parsing": _YES_OR_NO,
    "string_type": marked("should be text in quotes"),
    "path_type": marked("should be a file name in quotes"),
    "greater_than": marked("should be greater than {gt}"),
    "greater_than_equal": marked("should be greater than or equal to {ge}"),
    "less_than": marked("should be less than {lt}"),
    "less_than_equal": marked("should be less than or equal to {le}"),
    "string_too_short": marked("should not be empty"),
    "too_short": marked("should not be empty"),
    "too_long": marked("should have at most {max_length} items"),
    "string_pattern_mismatch": marked("should match the pattern {pattern}"),
}
"""By pydantic's type of error. The fields are those of its context."""


def explain(error: ValidationError, root: type[BaseModel]) -> list[str]:
    """One sentence for each key at fault."""
    complaints: dict[str, list[str]] = {}
    for item in error.errors():
        key, siblings = _locate(item["loc"], root)
        if item["type"] == "extra_forbidden":
            hint = _where_it_belongs(str(item["loc"][-1]), siblings, root)
            complaints[tr('unknown key "{key}". {hint}', key=key, hint=hint)] = []
        elif item["type"] == "missing":
            complaints[tr("{key} is missing.", key=key)] = []
        elif item["type"] == "model_type" and isinstance(item["input"], FramePath):
            complaints[tr("{key}: give the DataFrame as {key}.file.", key=key)] = []
        elif item["type"] == "value_error":
            text = item["msg"].removeprefix("Value error, ")
            text += "" if text.endswith((".", "?")) else "."
            complaints[tr("{key}: {problem}", key=key, problem=text) if key else text] = []
        else:
            complaints.setdefault(f"{key} = {_shown(item['input'])}", []).append(_expected(item))
    return [
        tr("{setting} {should}.", setting=subject, should=reduce(_either, dict.fromkeys(texts)))
        if texts
        else subject
        for subject, texts in complaints.items()
    ]


def _either(one: str, other: str) -> str:
    return tr("{should}, or {else_should}", should=one, else_should=other)


def _expected(item: Mapping[str, Any]) -> str:
    """What the value should be, as a clause that follows it."""
    kind, context = item["type"], item.get("ctx", {})
    if kind == "literal_error":
        others, _, last = context["expected"].rpartition(" or ")
        if not others:
            return tr("should be {choice}", choice=last)
        return tr("should be {choices} or {last}", choices=others, last=last)
    if kind.startswith("date_"):
        return tr("should be a year, or a date such as 2021-12-31")
    if kind not in _EXPECTED:
        return tr("is not valid ({reason})", reason=item["msg"])
    limits = {name: str(value).removesuffix(".0") for name, value in context.items()}
    return tr(_EXPECTED[kind], **limits)


def _shown(value: Any) -> str:
    if isinstance(value, FramePath):
        return "DataFrame"
    text = f'"{value}"' if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else text[:57] + "..."


def sections_of(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from sections_of(argument)


def _locate(location: Sequence[str | int], root: type[BaseModel]) -> tuple[str, list[str]]:
    """The dotted key, without pydantic's names for the arms of a union, and the keys beside it."""
    key, siblings, sections = "", [], [root]
    for part in location:
        fields = {name: field for one in sections for name, field in one.model_fields.items()}
        if isinstance(part, int):
            key += f"[{part + 1}]"
        elif part in fields:
            key, siblings = f"{key}.{part}", list(fields)
            sections = list(sections_of(fields[part].annotation))
        elif arm := [one for one in sections if one.__name__ == part]:
            sections = arm
        elif not part.startswith(("constrained-", "literal[", "tuple[", "function-")):
            key, siblings = f"{key}.{part}", list(fields)
    return key.lstrip("."), siblings


def _where_it_belongs(name: str, siblings: list[str], root: type[BaseModel]) -> str:
    hint = suggest(name, siblings)
    if nearest(name, siblings):
        return hint
    if name in root.model_fields:
        return tr("It belongs at the top of the file, above the first [section].")
    for section, field in root.model_fields.items():
        if any(name in one.model_fields for one in sections_of(field.annotation)):
            return tr("It belongs under [{section}].", section=section)
    return hint
