"""The [pipes] and [failures] sections."""

from pathlib import Path
from typing import Annotated, ClassVar, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PositiveInt,
    PrivateAttr,
    model_validator,
)

from pipeplan.case.section import (
    CaseSection,
    File,
    FirstDay,
    LastDay,
    Positive,
    Texts,
    Year,
    listed,
)
from pipeplan.case.systems import known_crs
from pipeplan.language import tr

Family = Literal[
    "grey_iron",
    "ductile_iron",
    "iron",
    "steel",
    "asbestos_cement",
    "concrete",
    "pvc",
    "pe",
    "grp",
    "copper",
    "lead",
    "other",
    "unknown",
]
"""`iron` is settled as grey or ductile by the year of laying."""


def _known_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise ValueError(
            tr('"{name}" is no encoding. Usual ones are utf-8, cp1252, cp850', name=name)
        ) from None
    return name


class Dialect(CaseSection):
    """How a table is written. It is found from the file: a key settles what that leaves open."""

    sheet: str | tuple[str, ...] | None = None
    """The sheet, layer or zipped table, where there are several. A list, or a pattern such as
    `"20*"`, stacks them."""
    aliases: dict[str, Texts] = Field(default_factory=dict)
    """By column, its other names in stacked sheets or files."""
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
    swapped_dates: bool | None = None
    """Whether a spreadsheet swapped the day and month of the dates that it could. Needed where it
    seems so."""
    century_from: Year | None = None
    """The earliest year that two digits can mean: from 1930, `29` is 2029."""
    missing: dict[str, Texts] = Field(default_factory=dict)
    """By column, further values that mean "unknown", as in `{ laid = [1900] }`."""
    crs: Annotated[str, AfterValidator(known_crs)] | None = None
    """The reference system of its coordinates, such as `EPSG:2154`, its name, or `local feet`.
    Default: the file's."""

    is_log: ClassVar[bool] = False
    _key: str = PrivateAttr(default="")

    @property
    def sheets(self) -> tuple[str, ...]:
        return (self.sheet,) if isinstance(self.sheet, str) else self.sheet or ()

    def key(self, name: str) -> str:
        """The dotted case key of one of this table's settings."""
        return f"{self._key}.{name}" if self._key else name


class TableFile(Dialect):
    """A table, and which of its rows to use."""

    file: File | None = None
    """CSV, TSV, a workbook or a GIS layer, zipped or not, from the case file."""
    keep: dict[str, Texts] = Field(default_factory=dict)
    """Use only the rows that hold one of the listed values, in each column named."""
    drop: dict[str, Texts] = Field(default_factory=dict)
    """Leave out the rows that hold one of the listed values, in any column named."""


class Join(TableFile):
    """A side table, such as soil, traffic or streets, whose columns are added to the pipes'."""

    file: File
    """The table, with one row for each key."""
    on: str | None = None
    """The pipes' column that holds the key. Default: their id."""
    to: str | None = None
    """The side table's column that holds the key. Default: the same name."""
    columns: Texts | None = None
    """The columns to add. Default: all whose name the pipes do not have."""
    optional: bool = False
    """Whether to go on, with a note, if the file is absent."""


class PipeColumns(CaseSection):
    """The file's own name for each column, where it differs."""

    id: str = "id"
    """A name that no other pipe has."""
    laid: str = "laid"
    """Date or year of laying. A bare year means 1 January. Or a period, as `before 1950`."""
    length: str = "length"
    """In `length_unit`. Where it is absent or empty, the geometry is measured."""
    diameter: str = "diameter"
    """In `diameter_unit`."""
    material: str = "material"
    """Any code or name."""
    removed: str = "removed"
    """Date or year of removal; empty for a pipe in service."""
    worksite: str = "worksite"
    """Pipes that share a value share one set-up, and one year."""
    zone: str = "zone"
    """District or pressure zone."""
    street: str = "street"
    """The street's name, for the programme and the map."""
    geometry: str = "geometry"
    """The line, as WKT. A column named WKT is found too, and a GIS file needs none."""
    from_node: str = "from_node"
    """The node at one end."""
    to_node: str = "to_node"
    """The node at the other end."""
    past_failures: str = "past_failures"
    """Failures recorded so far. Where the log counts more, the log wins."""
    last_failure: str = "last_failure"
    """Date of the latest of them."""
    lined: str | None = None
    """Date or year of lining; empty for a pipe never lined. It is read only if named here."""
    lining: str | None = None
    """The kind of lining. Default: a column with a name such as LINED_MATERIAL; "" for none."""
    renewal_cost: str = "renewal_cost"
    """Replaces the priced cost of renewal, where filled in."""
    failure_cost: str = "failure_cost"
    """Replaces the whole priced cost of a failure, where filled in."""


class EarlierExport(TableFile):
    """An older export of the inventory. What has left it since was removed, unless it lives on
    under other ids. Keys left out are those of `[pipes]`."""

    file: File
    """The export, in any format that `[pipes]` takes."""
    date: LastDay
    """The day on which it was made. A bare year means 31 December."""
    columns: PipeColumns = PipeColumns()
    """The names that differ from today's."""
    out_of_service: dict[str, Texts] = Field(default_factory=dict)
    """As in `[pipes]`."""
    length_unit: Literal["m", "km", "ft", "mi"] | None = None
    """As in `[pipes]`."""
    diameter_unit: Literal["mm", "cm", "m", "in"] | None = None
    """As in `[pipes]`."""


class PipesSection(TableFile):
    """The pipe inventory."""

    columns: PipeColumns = PipeColumns()
    out_of_service: dict[str, Texts] = Field(default_factory=dict)
    """By column, the values that mark a pipe as no longer in service. With a removal date it
    stays, and its failures count; with none it is left out."""
    length_unit: Literal["m", "km", "ft", "mi"] | None = None
    """Default: the one in the column's name, as in LENGTH_FT, else metres."""
    diameter_unit: Literal["mm", "cm", "m", "in"] | None = None
    """Default: the one in the column's name, else millimetres."""
    tolerance: Annotated[float, Field(gt=0, le=50)] = 0.5
    """With lines and no node columns: metres within which two lines' ends are one node."""
    families: dict[str, Family] = Field(default_factory=dict)
    """The family of each material code that is not recognised, or is recognised wrongly."""
    use_families: bool = False
    """Whether families replace the material codes, in the model, the prices and the rules."""
    join: Annotated[tuple[Join, ...], BeforeValidator(listed)] = ()
    """Side tables, joined in order."""
    earlier: Annotated[tuple[EarlierExport, ...], BeforeValidator(listed)] = ()
    """Older exports, which give back the removed pipes and their failures."""
    date: LastDay | None = None
    """With `earlier`: the day of this export. Default: the last of the failure records."""


class FailureColumns(CaseSection):
    """The file's own name for each column, where it differs."""

    pipe: str = "pipe"
    """The id of the pipe that failed."""
    date: str = "date"
    """The day of the failure."""
    x: str = "x"
    """Easting or longitude, for a failure with no pipe id. A GIS file needs none."""
    y: str = "y"
    """Northing or latitude."""
    geometry: str = "geometry"
    """The point as WKT, instead of `x` and `y`."""
    address: str = "address"
    """Places a failure with no pipe id and no coordinates, by the pipes' `street`."""
    zone: str = "zone"
    """The pipes' `zone`, such as a commune, which tells streets of one name apart."""
    diameter: str = "diameter"
    """Of the pipe that failed. Among possible pipes, one that agrees is preferred."""
    material: str = "material"
    """Likewise."""


class FailuresSection(TableFile):
    """The failure log. With a given model it may be absent, or hold only its dates."""

    is_log: ClassVar[bool] = True

    file: File | tuple[File, ...] | None = None  # type: ignore[assignment]
    """A table; or several to be stacked, as a list, a folder or a pattern such as `leaks_*.csv`."""
    columns: FailureColumns = FailureColumns()
    observed_from: FirstDay | None = None
    """The first day on which failures were recorded. Default: 1 January of the log's first year."""
    observed_to: LastDay | None = None
    """The last such day. Default: that of the log's last failure."""
    max_distance: Positive = 25
    """Metres within which a failure that has only coordinates is placed on a pipe."""

    @property
    def files(self) -> tuple[Path, ...]:
        return (self.file,) if isinstance(self.file, Path) else self.file or ()

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.file == ():
            raise ValueError(tr("file is an empty list. Name the log, or delete the key"))
        if self.observed_from and self.observed_to and self.observed_to < self.observed_from:
            raise ValueError(
                tr(
                    "observed_to ({last!s}) is before observed_from ({first!s})",
                    last=self.observed_to,
                    first=self.observed_from,
                )
            )
        return self
