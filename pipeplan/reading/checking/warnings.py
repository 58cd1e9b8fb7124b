"""Values that are used as they stand, but look wrong. One function a rule."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from pipeplan.language import tr
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.tables.faults import Faults
from pipeplan.reading.tables.status import not_mains, out_of_service
from pipeplan.reading.tables.units import SENTINELS
from pipeplan.reading.values.materials import families
from pipeplan.reading.values.words import fold
from survival.arrays import calendar_year
from survival.records.terms import Term

_FIRST_LAID = {"ductile_iron": 1948, "pvc": 1935, "pe": 1945, "asbestos_cement": 1910}
"""Years before which a material is taken to be misdated: a little before it came into use."""


@dataclass(frozen=True)
class DataWarning:
    """`rows` marks pipes in service."""

    rows: np.ndarray | pd.Series
    problem: str
    advice: str


def odd_sizes(inventory: Inventory) -> Iterator[DataWarning]:
    pipes = inventory.active
    yield DataWarning(pipes["length"] > 10_000, tr("longer than 10 km"), tr("check its length"))
    if "diameter" in pipes:
        odd = ~pipes["diameter"].between(15, 4000)
        yield DataWarning(odd, tr("diameter under 15 mm or over 4 m"), tr("check its unit"))


def lengths_against_lines(inventory: Inventory) -> Iterator[DataWarning]:
    if inventory.lines is not None and inventory.lines.crs:
        drawn = shapely.length(inventory.lines.lines)[inventory.in_service]
        stated = inventory.active["length"].to_numpy()
        odd = (abs(stated - drawn) > 10) & ((stated > 2 * drawn) | (drawn > 2 * stated))
        yield DataWarning(odd, tr("length far from that of its line"), tr("check both"))


def default_years(inventory: Inventory) -> Iterator[DataWarning]:
    """One year that holds far more than its neighbours is often what a database puts for none."""
    pipes = inventory.active
    years = np.where(pipes["laid_imputed"], 0, calendar_year(pipes["laid"].to_numpy()))
    counts = np.bincount(years)
    advice = tr("if it stands for unknown, list it in pipes.missing")
    for year in np.flatnonzero(counts >= max(30, 0.03 * len(pipes))):
        around = counts[max(year - 10, 0) : year + 11].sum() - counts[year]
        if year and counts[year] > 2 * around:
            yield DataWarning(
                years == year, tr("laid in {year}, like a great many", year=year), advice
            )


def odd_materials(inventory: Inventory) -> Iterator[DataWarning]:
    pipes = inventory.active
    if "material" not in pipes:
        return
    early = calendar_year(pipes["laid"].to_numpy()) < pipes["family"].map(_FIRST_LAID)
    advice = tr("check the year and the material")
    yield DataWarning(
        early & ~pipes["laid_imputed"], tr("laid before its material was in use"), advice
    )
    if not inventory.section.use_families:
        iron = families(pipes["material"], inventory.section.families) == "iron"
        yield DataWarning(
            iron, tr("unspecified iron"), tr("pipes.use_families settles it by laying year")
        )


def no_mains_in_service(inventory: Inventory) -> Iterator[DataWarning]:
    table = inventory.active_table
    for column, values in (out_of_service(table) | not_mains(table)).items():
        problem = tr("planned as a main in service, though {column} says otherwise", column=column)
        yield DataWarning(
            table.text(column).isin(values), problem, tr("leave it out with pipes.keep")
        )


def odd_worksites(inventory: Inventory) -> Iterator[DataWarning]:
    pipes = inventory.active
    if "worksite" in pipes:
        metres = pipes.groupby("worksite")["length"].transform("sum")
        huge = (pipes["worksite"] != "") & (metres > max(10_000, 20 * metres.median()))
        advice = tr("if its name stands for none, list it in pipes.missing")
        yield DataWarning(huge, tr("in a worksite of over 10 km"), advice)


def odd_costs(inventory: Inventory) -> Iterator[DataWarning]:
    for name in inventory.active.columns.intersection(["renewal_cost", "failure_cost"]):
        yield DataWarning(
            inventory.active[name] == 0,
            tr("{name} is 0", name=name),
            tr("empty it to use the prices"),
        )


def stray_spellings(inventory: Inventory, covariates: Sequence[str]) -> Iterator[DataWarning]:
    table = inventory.active_table
    for column in [inventory.section.columns.zone, *covariates]:
        if column in table and not table.holds_numbers(column):
            spellings = table.text(column).value_counts().index
            stray = table.text(column).isin(spellings[spellings.map(fold).duplicated()])
            yield DataWarning(
                stray,
                tr("{column} spelt in a rarer way", column=column),
                tr("it counts as another value"),
            )


def covariate_placeholders(
    inventory: Inventory, covariates: Sequence[str]
) -> Iterator[DataWarning]:
    table = replace(inventory.active_table, faults=Faults())
    for column in covariates:
        if table.holds_numbers(column):
            numbers = table.numbers(column)
            marked = np.isin(numbers, SENTINELS)
            rest = numbers[~marked & ~np.isnan(numbers)]
            if len(rest):
                odd = marked & ((numbers > 2 * rest.max()) | ((numbers < 0) & (rest.min() >= 0)))
                yield DataWarning(
                    odd,
                    tr("{column} looks like a placeholder", column=column),
                    tr("list it in pipes.missing"),
                )


_RULES = (
    odd_sizes,
    lengths_against_lines,
    default_years,
    odd_materials,
    no_mains_in_service,
    odd_worksites,
    odd_costs,
)


def find_warnings(inventory: Inventory, terms: Sequence[str]) -> list[DataWarning]:
    """`terms` are the model's covariates: the columns that they name are looked at too."""
    named = (Term.parse(term).column for term in terms)
    covariates = [name for name in named if name not in inventory.pipes and name in inventory.table]
    return [
        *(warning for rule in _RULES for warning in rule(inventory)),
        *stray_spellings(inventory, covariates),
        *covariate_placeholders(inventory, covariates),
    ]
