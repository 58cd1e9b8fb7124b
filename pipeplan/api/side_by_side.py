"""What the results of `compare`, `frontier` and `sensitivity` have in common."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

import pandas as pd

from pipeplan.analysis.provenance import provenance
from pipeplan.analysis.variants.plan_summary import Variants
from pipeplan.analysis.variants.solving import NOT_RUN, Unsolved
from pipeplan.pipeline import PreparedCase
from pipeplan.remarks import Remarks
from pipeplan.writing.files import Writer, csv_file, json_file
from pipeplan.writing.folder import publish
from pipeplan.writing.text.layout import columns, remark_lines

BENEFIT_UNITS = {
    "cost": "saved, net of the works",
    "failures": "failures avoided",
    "unserved": "m³ of unserved water avoided",
}


@dataclass(frozen=True, repr=False, eq=False)
class SideBySide:
    """`table` has a row for each variant, `years` one for each plan and year, and `worksites` one
    for each worksite in any plan.
    """

    stem: ClassVar[str]
    summary: dict[str, Any]
    table: pd.DataFrame
    years: pd.DataFrame
    worksites: pd.DataFrame
    _inputs: tuple[Path, ...] = field(kw_only=True)

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write the result files, whole or not at all."""
        return publish(folder, self._files(), self._inputs)

    def _files(self) -> dict[str, Writer]:
        return {
            f"{self.stem}.csv": csv_file(self.table),
            f"{self.stem}_years.csv": csv_file(self.years),
            f"{self.stem}_worksites.csv": csv_file(self.worksites),
            f"{self.stem}.json": json_file(self.summary),
        }

    def _page(self, title: str, *blocks: Iterable[str]) -> str:
        head = f"{self.summary['name']}: {title}"
        body = "\n\n".join([head, *("\n".join(block) for block in blocks)])
        return "\n".join([body, *remark_lines(self.summary["notes"], pd.DataFrame())])


def summarise_variants(
    reference: PreparedCase, variants: Variants, remarks: Remarks
) -> dict[str, Any]:
    case = reference.case
    notes = [
        f"{name} has no plan. {one.reason}"
        if isinstance(one, Unsolved)
        else f"{name} stopped early, at a gap of {one.figures['gap']:.2%}."
        + " Raise plan.time_limit to go on." * (one.status == "time_limit")
        for name, one in variants.items()
        if one.status not in ("optimal", NOT_RUN.status)
    ]
    if left := sum(one.status == NOT_RUN.status for one in variants.values()):
        notes.append(f"Ctrl-C stopped the work with {left} left unsolved.")
    if issues := len(remarks.issues):
        notes.append(f"{issues:,} rows were dropped or changed: `pipeplan check` lists them.")
    return {
        "name": case.title,
        "objective": case.plan.objective,
        "currency": case.currency,
        "start_year": reference.inventory.start_year,
        "years": case.years,
        **provenance(case, Remarks.of(notes) + remarks),
    }


def shown(table: pd.DataFrame, layout: Mapping[str, str]) -> list[str]:
    """Lines of a table. `layout` gives each heading a format, such as "{spend:,.0f}"."""

    def cell(form: str, row: Mapping[Any, Any]) -> str:
        column = form[1:].partition("}")[0].partition(":")[0]
        return "-" if pd.isna(row[column]) else form.format(**row)

    rows = table.assign(km=table["length_renewed"] / 1000).to_dict("records")
    return columns(list(layout), ([cell(form, row) for form in layout.values()] for row in rows))
