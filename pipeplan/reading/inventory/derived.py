"""Pipe columns that follow from others: material families, and nodes from lines."""

import numpy as np
import pandas as pd

from pipeplan.case.sections.tables import PipesSection
from pipeplan.language import tr
from pipeplan.reading.places.geometry import Shapes
from pipeplan.reading.tables.table import Table
from pipeplan.reading.values.materials import as_used, families, settle_iron
from pipeplan.reading.values.words import fold
from pipeplan.remarks import Remarks
from survival.arrays import Bools, calendar_year


def add_families(section: PipesSection, table: Table, pipes: pd.DataFrame) -> Remarks:
    """Adds `family` to `pipes`, and puts it in place of the codes if the case says so.

    The codes then stay in `written_material`.
    """
    if "material" not in pipes:
        return Remarks()
    codes = pipes["material"]
    found = families(codes, section.families)
    is_known = ~pipes["laid_imputed"] | np.isfinite(pipes.get("laid_from", np.nan))
    year = np.where(is_known, calendar_year(pipes["laid"].to_numpy()), np.nan)
    family = settle_iron(found, year)
    pipes["family"] = family.mask(found == "", "other")
    used = {fold(code) for code in codes.unique()}
    notes = [
        tr('pipes.families names "{code}", which is the material of no pipe.', code=code)
        for code in section.families
        if fold(code) not in used
    ]
    if not section.use_families:
        if numbers := sorted(code for code in codes[found == ""].unique() if code.isdigit()):
            notes.append(
                tr(
                    "These materials are coded by numbers that pipeplan cannot decode: {codes}. "
                    "Give their families in pipes.families.",
                    codes=", ".join(numbers[:12]) + ", ..." * (len(numbers) > 12),
                )
            )
        return Remarks.of(notes)
    pipes["written_material"], pipes["material"] = codes, as_used(section, codes, year)
    if strange := sorted(codes[found == ""].unique()):
        listed = ", ".join(strange[:12]) + (", ..." if len(strange) > 12 else "")
        notes.append(
            tr(
                "Materials of no known family stay as written: {materials}. See pipes.families.",
                materials=listed,
            )
        )
    iron = (found == "iron").to_numpy()
    taken = {"grey_iron": tr("taken as grey_iron"), "ductile_iron": tr("taken as ductile_iron")}
    actions = [taken[name] for name in family[iron]]
    return Remarks.of(
        notes, table.issues(iron, section.columns.id, tr("unspecified iron"), actions)
    )


def add_nodes(
    section: PipesSection, table: Table, pipes: pd.DataFrame, lines: Shapes, live: Bools
) -> Remarks:
    """Adds `from_node` and `to_node` to `pipes`: N1, N2 and so on, and "" without a line."""
    from pipeplan.reading.places.topology import join_ends

    found = join_ends(lines.lines, live, section.tolerance)
    names = np.array([*(f"N{n}" for n in range(1, found.ends.max() + 2)), ""], dtype=object)
    pipes["from_node"], pipes["to_node"] = names[found.ends.T]
    tees = found.tee >= 0
    actions = [
        tr("joined to the nearer end of {pipe}", pipe=name)
        for name in pipes["id"].iloc[found.tee[tees]]
    ]
    problem = tr("ends part-way along another pipe")
    return Remarks.of(issues=table.issues(tees, section.columns.id, problem, actions))
