"""Rewrites the keys of case-file.md from the schema: `python -m docs.case_reference`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel

from pipeplan.case import Case
from pipeplan.case.sections.costs import Band
from pipeplan.case.sections.tables import Dialect, TableFile
from pipeplan.case.selection import Range

PAGE = Path(__file__).parent / "reference" / "case-file.md"
MARK = "<!-- The rest of this page is generated: python -m docs.case_reference -->\n"
_SHARED = {TableFile: "Any table", Dialect: "Any table's format"}
_NAMED = {**_SHARED, Band: "A price band", Range: "A range"}
_WORDS = {"string": "text", "integer": "whole number", "boolean": "true or false"}
_LIMITS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
Schema = dict[str, Any]


def page() -> str:
    introduction = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
    return introduction + MARK + "\n".join(Reference().lines()) + "\n"


class Reference:
    """A section for each kind of table, named after the first key that holds one."""

    def __init__(self) -> None:
        root = Case.model_json_schema()
        self.schemas: dict[str, Schema] = {"Case": root, **root["$defs"]}
        self.schemas["TableFile"] = TableFile.model_json_schema()
        self.titles: dict[type[BaseModel], str] = {}
        self._visit(Case, "")
        self.titles |= _NAMED
        self.links = {model.__name__: _link(title) for model, title in self.titles.items()}

    def _visit(self, model: type[BaseModel], key: str) -> None:
        if model in self.titles or model in _NAMED:
            return
        self.titles[model] = f"`{key}`" if key else "Top level"
        for name, field in model.model_fields.items():
            for inner in _models(field.annotation):
                self._visit(inner, f"{key}.{name}".lstrip("."))

    def lines(self) -> Iterator[str]:
        for model, title in self.titles.items():
            schema = self.schemas[model.__name__]
            base = next((base for base in model.__mro__[1:] if base in _SHARED), None)
            yield f"\n{'###' if '.' in title else '##'} {title}\n"
            about = [] if model is Case else [_text(schema["description"])]
            if base:
                about.append(f"It also takes the keys of {_link(_SHARED[base])}.")
            yield from [" ".join(about), ""] if about else []
            yield "| Key | Value | Default | Meaning |\n|---|---|---|---|"
            for name, field in model.model_fields.items():
                if not (base and name in base.model_fields and not field.is_required()):
                    yield self._row(name, schema["properties"][name], field)

    def _row(self, name: str, schema: Schema, field: Any) -> str:
        default = "required" if field.is_required() else _default(schema.get("default"))
        meaning = field.description or next(_models(field.annotation)).__doc__
        cells = [f"`{name}`", self._value(schema), default, _text(meaning)]
        return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"

    def _value(self, schema: Schema) -> str:
        if "$ref" in schema:
            return self.links[schema["$ref"].rpartition("/")[2]]
        if choices := schema.get("anyOf") or schema.get("oneOf") or schema.get("allOf"):
            return "; or ".join(self._value(one) for one in choices if one.get("type") != "null")
        if "enum" in schema or "const" in schema:
            return ", ".join(map(_written, schema.get("enum") or [schema["const"]]))
        if items := schema.get("prefixItems"):
            return f"list of {len(items)} {items[0]['type']}s"
        if schema["type"] == "array":
            return f"list of: {self._value(schema['items'])}"
        if schema["type"] == "object":
            inner = schema.get("additionalProperties")
            return f"by name: {self._value(inner)}" if isinstance(inner, dict) and inner else "keys"
        limits = {sign: schema[key] for key, sign in _LIMITS.items() if key in schema}
        if limits == {"≥": 1800, "≤": 2500}:
            return "year"
        kind = schema.get("format") or _WORDS.get(schema["type"], schema["type"])
        return f"{kind} {', '.join(f'{sign} {at:g}' for sign, at in limits.items())}".strip()


def _models(annotation: Any) -> Iterator[type[BaseModel]]:
    if inner := get_args(annotation):
        for one in inner:
            yield from _models(one)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation


def _default(value: Any) -> str:
    return "" if value in (None, "", []) or isinstance(value, dict) else _written(value)


def _written(value: Any) -> str:
    return f"`{json.dumps(value)}`"


def _text(docstring: str) -> str:
    """On one line, with the stars of formulas kept from turning into emphasis."""
    parts = " ".join(docstring.split()).split("`")
    return "`".join(part if n % 2 else part.replace("*", "\\*") for n, part in enumerate(parts))


def _link(title: str) -> str:
    anchor = "".join(c for c in title.lower().replace(" ", "-") if c.isalnum() or c in "-_")
    return f"[{'table ' * title.startswith('`')}{title.lower()}](#{anchor})"


if __name__ == "__main__":
    PAGE.write_bytes(page().encode())
