"""The inventory as the failure models see it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from pipeplan.errors import CaseError, suggest
from pipeplan.language import tr
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.inventory.failures import DAY
from pipeplan.reading.places.geometry import Shapes
from pipeplan.reading.values.materials import family_of
from pipeplan.remarks import DataIssue
from survival.arrays import calendar_year
from survival.models.blend.evidence import PLACE
from survival.models.general import FLAGS
from survival.models.published import FAMILY
from survival.records.history import History
from survival.records.terms import Term

_OWN_COLUMNS = ("length", "diameter", "material", "zone", "worksite", "street")


def build_history(inventory: Inventory, attributes: pd.DataFrame) -> History:
    """With no dates for the records, each pipe counts as watched from laying to the start."""
    pipes, records = inventory.pipes, inventory.records
    laid = pipes["laid"].to_numpy()
    end = inventory.start if records.end is None else min(records.end, inventory.start)
    history = History.from_log(
        attributes,
        laid,
        records_from=laid if records.first is None else min(records.first, end),
        records_to=np.fmin(pipes["removed"].to_numpy() + DAY, end),
        failure_pipe=inventory.failure_pipe,
        failure_date=inventory.failure_date,
    )
    return history.knowing(pipes["past_failures"].to_numpy(), pipes["last_failure"].to_numpy())


def renewed_history(
    history: History, inventory: Inventory, start: np.datetime64, material: str | None
) -> History:
    """The same pipes laid anew on `start`, in `material` where one is named."""
    renewed = history.renewed(start, material)
    if material is None:
        return renewed
    family = family_of(material, inventory.section.families) or "other"
    return replace(renewed, attributes=renewed.attributes.assign(**{FAMILY: family}))


def covariate_table(
    inventory: Inventory, terms: Sequence[Term], is_fitted: bool
) -> tuple[pd.DataFrame, list[DataIssue]]:
    """The pipes' own columns and those the terms name. An empty number takes the median."""
    pipes, table = inventory.pipes, inventory.table
    columns = pipes.filter(_OWN_COLUMNS).assign(laid=calendar_year(pipes["laid"].to_numpy()))
    if "family" in pipes:
        columns[FAMILY] = pipes["family"]
    if "street" in table and "street" not in columns:
        columns["street"] = table.text("street").to_numpy()
    if "geometry" in pipes:
        corners = shapely.bounds(Shapes(pipes["geometry"].to_numpy(), inventory.crs).in_metres())
        columns[list(PLACE)] = (corners[:, :2] + corners[:, 2:]) / 2
    issues: list[DataIssue] = []
    for term in terms:
        name = term.column
        if name not in columns:
            if name not in table:
                hint = suggest(name, [*columns.drop(columns=FAMILY, errors="ignore"), *table.cells])
                raise CaseError(
                    tr(
                        'the model uses "{column}", which {file} lacks. {hint}',
                        column=name,
                        file=table.path.name,
                        hint=hint,
                    )
                )
            if term.is_category or (term.form == "value" and not table.holds_numbers(name)):
                columns[name] = table.text(name).to_numpy()
            else:
                numbers = pd.Series(table.numbers(name))
                action = tr("imputed {value:g}", value=numbers.median())
                empty = numbers.isna().to_numpy()
                issues += table.issues(
                    empty, inventory.id_column, tr("unknown {column}", column=name), action
                )
                columns[name] = numbers.fillna(numbers.median())
        _check(inventory, term, columns[name], is_fitted)
    texts = columns.select_dtypes(exclude="number").columns
    return columns.astype(dict.fromkeys(texts, "category")), issues


def general_flags(inventory: Inventory) -> pd.DataFrame:
    """Those of the general models' optional columns that the pipes have. Empty means 0."""
    table, flags = inventory.table, pd.DataFrame(index=inventory.pipes.index)
    for name in (name for name in FLAGS if name in table):
        numbers = np.nan_to_num(table.numbers(name))
        table.reject(
            (numbers < 0) | (numbers > 1), name, tr("is not from 0 to 1"), tr("Write 0 or 1.")
        )
        flags[name] = numbers
    return flags


def _check(inventory: Inventory, term: Term, column: pd.Series, is_fitted: bool) -> None:
    is_number = pd.api.types.is_numeric_dtype(column)
    if term.is_category and is_number:
        raise CaseError(
            tr(
                '"{term}" needs a column of text. Use {column} as a number.',
                term=term.name,
                column=term.column,
            )
        )
    takes_text = term.is_category or (term.form == "value" and is_fitted)  # as categories
    if not takes_text and (not is_number or column.isna().all()):
        raise CaseError(tr('"{term}" needs a column of numbers.', term=term.name))
    if term.form in ("log", "log1p"):
        bad = (column <= (0 if term.form == "log" else -1)).to_numpy()
        if bad.any():
            remedy = tr("Correct it, or do not use {term}.", term=term.name)
            inventory.table.reject(bad, term.column, tr("has no logarithm"), remedy)
