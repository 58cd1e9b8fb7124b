"""Filters and joins that lose so much that they must be looked at before anything else."""

from collections import defaultdict

import numpy as np

from pipeplan.language import tr
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.inventory.log_problems import LogProblem

_MANY_MAINS = 0.1  # of the file's rows, or of their length
_MANY_FAILURES, _FEWEST_FAILURES = 0.2, 5


def big_losses(inventory: Inventory) -> list[str]:
    return [*_mains_left_out(inventory), *_failures_not_joined(inventory)]


def _mains_left_out(inventory: Inventory) -> list[str]:
    section, listed, file = inventory.section, inventory.listed, inventory.table.path.name
    filters = {
        **{
            tr("{column} not in {section}.keep", column=c, section="pipes"): c for c in section.keep
        },
        **{tr("{column} in {section}.drop", column=c, section="pipes"): c for c in section.drop},
        tr("out of service, with no removal date"): ", ".join(section.out_of_service),
    }
    rows: dict[str, int] = defaultdict(int)
    ids = []
    for issue in inventory.remarks.issues:
        if issue.file == file and issue.problem in filters:
            rows[filters[issue.problem]] += 1
            ids.append(issue.id)
    if not ids:
        return []
    is_out = listed["id"].isin(ids) & ~listed.index.isin(inventory.table.cells.index)
    metres, total = listed["length"][is_out].sum(), listed["length"].sum()
    if len(ids) < _MANY_MAINS * len(listed) and metres <= _MANY_MAINS * total:
        return []
    return [
        tr(
            "{count:,} of the {rows:,} rows of {file} are left out, {km:,.1f} km of {total:,.1f} "
            "km, for what these columns hold: {columns}. Check that none is a main in service.",
            count=len(ids),
            rows=len(listed),
            file=file,
            km=metres / 1000,
            total=total / 1000,
            columns=", ".join(f"{name} ({count})" for name, count in rows.items()),
        )
    ]


def _failures_not_joined(inventory: Inventory) -> list[str]:
    problem = tr(LogProblem.UNKNOWN_PIPE)
    lost = [issue for issue in inventory.remarks.issues if issue.problem == problem]
    total = len(lost) + len(inventory.failure_pipe)
    if len(lost) <= _MANY_FAILURES * total or len(lost) < _FEWEST_FAILURES:
        return []
    lengths = inventory.pipes["length"].to_numpy()
    return [
        tr(
            "{count:,} of {total:,} failures name a pipe that is not among those read, such as "
            '"{example}", and are left out. The others fall on {km:,.1f} km of {network:,.1f} km. '
            "Unless those pipes were removed, check the columns that join the two files.",
            count=len(lost),
            total=total,
            example=lost[0].id,
            km=lengths[np.unique(inventory.failure_pipe)].sum() / 1000,
            network=lengths.sum() / 1000,
        )
    ]
