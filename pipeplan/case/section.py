"""What every section of a case has in common."""

import os
from collections.abc import Callable
from datetime import MAXYEAR, MINYEAR, date
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    WrapValidator,
)

from pipeplan.frame_path import FramePath
from pipeplan.language import tr


class CaseSection(BaseModel):
    """The docstring under each field is its entry in the case reference."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
    )


def _beside_case(path: Path, info: ValidationInfo) -> Path:
    """A case written on Windows opens elsewhere too."""
    folder = (info.context or {}).get("folder", ".")
    if "\\" in path.as_posix() and not os.path.lexists(Path(folder, path)):
        path = Path(str(path).replace("\\", "/"))
    return Path(folder, path)


def _or_frame(value: Any, as_path: Callable[[Any], Path]) -> Path:
    return value if isinstance(value, FramePath) else as_path(value)


def _no_frame(value: Any) -> Any:
    if isinstance(value, FramePath):
        raise ValueError(tr("it is not a table, so a DataFrame cannot stand for it. Name the file"))
    return value


def listed(value: Any) -> Any:
    """Let a single value stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def _year_as(month: int, day: int) -> Callable[[Any], Any]:
    def convert(value: Any) -> Any:
        is_year = isinstance(value, int) or (isinstance(value, str) and value.isdigit())
        if is_year and not MINYEAR <= int(value) <= MAXYEAR:
            raise ValueError(tr("year {year} is out of range", year=value))
        return date(int(value), month, day) if is_year else value

    return convert


File = Annotated[Path, AfterValidator(_beside_case), WrapValidator(_or_frame)]
"""A table's path, or a DataFrame in its place."""
DiskFile = Annotated[Path, AfterValidator(_beside_case), BeforeValidator(_no_frame)]
Money = Annotated[float, Field(ge=0, strict=True)]
Positive = Annotated[float, Field(gt=0, strict=True)]
Year = Annotated[int, Field(ge=1800, le=2500)]
FirstDay = Annotated[date, BeforeValidator(_year_as(1, 1))]
LastDay = Annotated[date, BeforeValidator(_year_as(12, 31))]
Texts = Annotated[tuple[str, ...], BeforeValidator(listed)]
