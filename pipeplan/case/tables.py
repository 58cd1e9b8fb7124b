"""The [pipes] and [failures] sections."""

from typing import Self

from pydantic import Field, model_validator

from pipeplan.case.section import File, FirstDay, LastDay, Section, Texts


class TableFile(Section):
    file: File | None = None
    """A CSV file, relative to the case file."""
    keep: dict[str, Texts] = Field(default_factory=dict)
    """Use only the rows that hold one of the listed values, in each column named."""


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
