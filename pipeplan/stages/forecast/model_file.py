"""A failure model with what it was fitted on, to and from `model.json`. Nothing in it is run."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

from pipeplan.case.sections.model import Kind
from pipeplan.errors import InputError, os_reason
from pipeplan.language import marked, tr
from pipeplan.stages.forecast.kinds import module_of
from pipeplan.stages.forecast.schema import SavedPart
from survival.models.model import FailureModel
from survival.records.terms import Term

FORMAT = "pipeplan-model"
_VERSIONS = (1, 2, 3, 4)
_ADDED_IN = {"calibration": 2, "rates": 3, "leyp_share": 4}
"""The version that added each field of a model."""
_REMEDY = marked(
    "Name a model.json as pipeplan forecast wrote it, or remove model.file to fit anew."
)


@dataclass(frozen=True)
class SavedModel:
    """`categories` lists, by text column, the values that the fit saw. `notes` are its warnings."""

    kind: Kind
    model: FailureModel
    parameters: pd.DataFrame = field(default_factory=pd.DataFrame)
    categories: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    failures_used: int = 0
    notes: tuple[str, ...] = ()

    @property
    def _entry(self) -> SavedPart:
        entry: SavedPart = module_of(self.kind).Saved.model_validate(self.model)
        return entry

    @property
    def terms(self) -> list[Term]:
        return list(dict.fromkeys(self._entry.terms()))

    def content(self) -> dict[str, Any]:
        """Under the earliest version that can hold it, which more programs can open."""
        model = self._entry.model_dump(mode="json", exclude_unset=True)
        if not model.get("leyp_share"):
            model.pop("leyp_share", None)
        return {
            "format": FORMAT,
            "version": max(_ADDED_IN.get(name, 1) for name in model),
            "kind": self.kind,
            "failures_used": self.failures_used,
            "notes": list(self.notes),
            "categories": {column: list(values) for column, values in self.categories.items()},
            "parameters": self.parameters.to_dict("records"),
            "model": model,
        }


class _Parameter(SavedPart):
    stratum: str
    name: str
    estimate: float
    standard_error: float


class _File(SavedPart):
    format: str
    version: int
    kind: Kind
    failures_used: int
    notes: tuple[str, ...]
    categories: dict[str, tuple[str, ...]]
    parameters: tuple[_Parameter, ...]
    model: dict[str, Any]


def read_model(path: Path) -> SavedModel:
    content = _parse(path)
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(
            tr("{file} is not a saved failure model. {remedy}", file=path.name, remedy=tr(_REMEDY))
        )
    if content.get("version") not in _VERSIONS:
        raise InputError(
            tr(
                "{file} has format version {version}, and this pipeplan reads up to version "
                "{latest}. Upgrade pipeplan, or remove model.file to fit anew.",
                file=path.name,
                version=content.get("version"),
                latest=_VERSIONS[-1],
            )
        )
    try:
        file = _File.model_validate(content)
        model = module_of(file.kind).Saved.model_validate(file.model).build()
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(map(str, first["loc"])) or "model"
        raise InputError(
            tr(
                "{file} is damaged at {where}: {reason}. {remedy}",
                file=path.name,
                where=where,
                reason=first["msg"].removeprefix("Value error, "),
                remedy=tr(_REMEDY),
            )
        ) from None
    parameters = pd.DataFrame([row.model_dump() for row in file.parameters])
    return SavedModel(file.kind, model, parameters, file.categories, file.failures_used, file.notes)


def _parse(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(
            tr(
                "Cannot read {path}: {reason}. Check model.file.",
                path=path,
                reason=os_reason(error),
            )
        ) from None
    except (ValueError, RecursionError) as error:
        raise InputError(
            tr(
                "{file} is not JSON: {reason}. {remedy}",
                file=path.name,
                reason=error,
                remedy=tr(_REMEDY),
            )
        ) from None
