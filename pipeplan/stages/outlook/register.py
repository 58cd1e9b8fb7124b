"""Every pipe known to have served, from one table or two."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeplan.case.sections.outlook import Outlook
from pipeplan.case.sections.tables import PipesSection
from pipeplan.errors import CaseError
from pipeplan.language import tr
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import DataIssue, Remarks
from pipeplan.stages.outlook.removed import PLACEHOLDER_YEARS, Source, read_removed, years_of
from survival.arrays import Bools, Floats, Ints, calendar_year
from survival.records.terms import Term

_DEFAULT_COVARIATES = ("log(length)", "log(diameter)", "material")
_OWN_COLUMNS = ("laid", "length", "diameter", "material", "zone")


@dataclass(frozen=True)
class Register:
    """The inventory's pipes in its order, then those of the second table.

    laid, removed: years; NaN where unknown, and where not removed.
    imputed: `laid`, with the inventory's estimate where it made one.
    attributes: the columns that strata and covariates name.
    """

    sources: Sequence[Source]
    laid: Floats
    imputed: Floats
    estimated: Bools
    removed: Floats
    length: Floats
    active: Ints
    attributes: pd.DataFrame
    covariates: Sequence[Term]
    remarks: Remarks

    def issues(self, rows: Bools, problem: str, action: str) -> list[DataIssue]:
        return _issues(self.sources, rows, problem, action)


def read_register(settings: Outlook, pipe_file: PipesSection, inventory: Inventory) -> Register:
    sources, remarks = [_from_inventory(inventory)], Remarks()
    if path := settings.removed.file:
        source, remarks = read_removed(settings.removed, pipe_file, path, inventory)
        sources.append(source)
    written, removed, length = (
        np.concatenate([source.pipes[name].to_numpy(dtype=float) for source in sources])
        for name in ("laid", "removed", "length")
    )
    imputed = written.copy()
    imputed[: len(inventory.pipes)] = calendar_year(inventory.pipes["laid"].to_numpy())
    unknown, heaped, doubts = _placeholders(settings, sources, written)
    covariates = _covariates(settings, sources)
    return Register(
        sources=sources,
        laid=np.where(unknown, np.nan, written),
        imputed=np.where(unknown, np.nan, imputed),
        estimated=heaped | _marked_estimated(settings, sources),
        removed=removed,
        length=length,
        active=np.flatnonzero(inventory.in_service),
        attributes=_attributes(settings, sources, covariates).assign(
            laid=np.where(unknown, np.nan, written)
        ),
        covariates=covariates,
        remarks=remarks + doubts,
    )


def _from_inventory(inventory: Inventory) -> Source:
    pipes = inventory.pipes
    laid = np.where(pipes["laid_imputed"], np.nan, years_of(pipes["laid"].to_numpy()))
    own = pipes.filter(_OWN_COLUMNS).assign(
        laid=laid, removed=years_of(pipes["removed"].to_numpy())
    )
    return Source(inventory.table, inventory.id_column, own)


def _issues(sources: Sequence[Source], rows: Bools, problem: str, action: str) -> list[DataIssue]:
    parts = np.split(rows, np.cumsum([len(source.table) for source in sources])[:-1])
    return [
        issue
        for source, part in zip(sources, parts, strict=True)
        for issue in source.table.issues(part, source.id_column, problem, action)
    ]


def _placeholders(
    settings: Outlook, sources: Sequence[Source], laid: Floats
) -> tuple[Bools, Bools, Remarks]:
    """The laying years that the case declares unknown, and those that only look it."""
    heaped, declared = np.zeros(len(laid), bool), settings.unknown_years
    if declared is not None:
        unknown = np.isin(laid, declared)
        problem = tr("laying year in outlook.unknown_years")
        issues = _issues(sources, unknown, problem, tr("taken as unknown"))
        return unknown, heaped, Remarks.of(issues=issues)
    remarks = Remarks()
    for year in PLACEHOLDER_YEARS:
        rows = laid == year
        around = (np.abs(laid - year) <= 5) & ~np.isin(laid, PLACEHOLDER_YEARS)
        if rows.sum() > 3 * around.sum() / 5:
            note = tr(
                "{count:,} pipe(s) are dated {year}, which often stands for no date. They count "
                "as that old. If it does here, set outlook.unknown_years = [{year}]; if the year "
                "is real, set it to [].",
                count=rows.sum(),
                year=year,
            )
            issues = _issues(
                sources,
                rows,
                tr("laid in {year}: a placeholder?", year=year),
                tr("taken as estimated"),
            )
            heaped, remarks = heaped | rows, remarks + Remarks.of([note], issues)
    return np.zeros(len(laid), bool), heaped, remarks


def _marked_estimated(settings: Outlook, sources: Sequence[Source]) -> Bools:
    marked = np.zeros(sum(len(source.table) for source in sources), bool)
    for column, values in settings.estimated.items():
        for source in sources:
            source.table.require({"outlook.estimated": column})
        rows = np.concatenate([source.table.text(column).isin(values) for source in sources])
        if not rows.any():
            raise CaseError(
                tr(
                    "no pipe has a {column} that outlook.estimated lists. Correct it.",
                    column=column,
                )
            )
        marked |= rows
    return marked


def _covariates(settings: Outlook, sources: Sequence[Source]) -> list[Term]:
    if settings.covariates is not None:
        return [Term.parse(name) for name in settings.covariates]
    terms = [Term.parse(name) for name in _DEFAULT_COVARIATES]
    return [term for term in terms if all(term.column in source.pipes for source in sources)]


def _attributes(
    settings: Outlook, sources: Sequence[Source], terms: Sequence[Term]
) -> pd.DataFrame:
    first = sources[0].table
    keys = {term.column: "outlook.covariates" for term in terms}
    keys |= dict.fromkeys(settings.stratum_columns, "outlook.strata")
    keys |= dict.fromkeys(settings.bands, "outlook.bands")
    numeric = {*settings.bands, *(term.column for term in terms if term.form in ("log", "log1p"))}
    if text := numeric.intersection(("material", "zone")):
        raise CaseError(
            tr("{column} is text, so it has no bands and no logarithm.", column=min(text))
        )
    numeric |= {
        term.column
        for term in terms
        if term.form == "value" and term.column in first and first.holds_numbers(term.column)
    }

    def column(source: Source, name: str) -> np.ndarray:
        if name in _OWN_COLUMNS and name in source.pipes:
            return source.pipes[name].to_numpy()
        source.table.require({keys[name]: name})
        return source.table.numbers(name) if name in numeric else source.table.text(name).to_numpy()

    columns = {name: np.concatenate([column(source, name) for source in sources]) for name in keys}
    return pd.DataFrame(columns, index=range(sum(len(source.table) for source in sources)))
