"""The [pipes] and [failures] sections."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, PositiveInt, PrivateAttr, model_validator

from pipeplan.case.section import File, FirstDay, LastDay, Section, Texts


def _known_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise ValueError(f'"{name}" is no encoding. Usual ones are utf-8, cp1252, cp850') from None
    return name


class TableFile(Section):
    """A table. Its dialect is found from the file; a key settles what the file leaves open."""

    file: File | None = None
    """CSV, TSV, a workbook, GeoPackage, Shapefile or GeoJSON, relative to the case file."""
    keep: dict[str, Texts] = Field(default_factory=dict)
    """Use only the rows that hold one of the listed values, in each column named."""
    sheet: str | None = None
    """The sheet of a workbook, or the layer of a GIS file, where there are several."""
    header_row: PositiveInt | None = None
    """The row that names the columns. Default: the first below any titles."""
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    """Such as `cp1250`. Default: UTF-8 or UTF-16 where the file is one, else `cp1252`."""
    separator: Literal[",", ";", "\t", "|"] | None = None
    """What stands between cells."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. Needed where every number reads both ways, as 1,250 does."""
    date_order: Literal["day_first", "month_first"] | None = None
    """Needed where every date reads both ways, as 03/04/2010 does."""
    missing: Texts = ()
    """Further values that mean "unknown", such as `-99`, in any column."""
    crs: str | None = None
    """The reference system of its coordinates, such as `EPSG:2154`, where the file names none."""

    _key: str = PrivateAttr(default="")

    def key(self, name: str) -> str:
        """The dotted case key of one of this table's settings."""
        return f"{self._key}.{name}" if self._key else name


class PipeColumns(Section):
    """The file's own name for each column, where it differs."""

    id: str = "id"
    """A name that no other pipe has."""
    laid: str = "laid"
    """Date or year of laying. A bare year means 1 January."""
    length: str = "length"
    """In metres."""
    diameter: str = "diameter"
    """In millimetres."""
    material: str = "material"
    """Any code or name."""
    removed: str = "removed"
    """Date or year of removal; empty for a pipe in service."""
    worksite: str = "worksite"
    """Pipes that share a value share one set-up, and one year."""
    zone: str = "zone"
    """District or pressure zone."""
    from_node: str = "from_node"
    """The node at one end."""
    to_node: str = "to_node"
    """The node at the other end."""
    past_failures: str = "past_failures"
    """Failures recorded so far. Where the log counts more, the log wins."""
    last_failure: str = "last_failure"
    """Date of the latest of them."""
    renewal_cost: str = "renewal_cost"
    """Replaces the priced cost of renewal, where filled in."""
    failure_cost: str = "failure_cost"
    """Replaces the whole priced cost of a failure, where filled in."""


class Pipes(TableFile):
    """The pipe inventory."""

    columns: PipeColumns = PipeColumns()


class FailureColumns(Section):
    """The file's own name for each column, where it differs."""

    pipe: str = "pipe"
    """The id of the pipe that failed."""
    date: str = "date"
    """The day of the failure."""


class Failures(TableFile):
    """The failure log. With a given model it may be absent, or hold only its dates."""

    columns: FailureColumns = FailureColumns()
    observed_from: FirstDay | None = None
    """The first day on which failures were recorded. Default: 1 January of the log's first year."""
    observed_to: LastDay | None = None
    """The last such day. Default: that of the log's last failure."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.observed_from and self.observed_to and self.observed_to < self.observed_from:
            raise ValueError(
                f"observed_to ({self.observed_to}) is before observed_from ({self.observed_from})"
            )
        return self
