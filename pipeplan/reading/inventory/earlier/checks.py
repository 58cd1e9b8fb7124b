"""Signs that two exports are not of one network at two dates, so that their difference misleads."""

import numpy as np
import pandas as pd

from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.inventory.earlier.export import Export
from pipeplan.reading.inventory.earlier.fates import strangers
from pipeplan.remarks import Remarks
from survival.arrays import years_between

_MOST_A_YEAR = 0.04  # of the length: few utilities renew half as fast
_MOST_IN_ALL = 0.6
_FEW = 10  # pipes, below which shares tell nothing
_FOR_MODELS = ("diameter", "material")


def check_dates(old: Export, new: Export) -> None:
    key, laid = old.section.key("date"), old.rows.pipes["laid"]
    if old.day >= new.day:
        raise InputError(
            tr(
                "{key} is {date!s}, but the next export, {file}, is taken to be of {next_day}. "
                "Correct it, or set {next_key}.",
                key=key,
                date=old.day,
                file=new.name,
                next_day=new.day.item(),
                next_key=new.section.key("date"),
            )
        )
    later = laid[(laid > old.day + np.timedelta64(366, "D")) & (laid.dt.year < 2200)]
    if len(later) > max(_FEW, len(laid) / 100):
        raise InputError(
            tr(
                "{key} is {date!s}, but {file} holds {count:,} pipes laid well after that, up to "
                "{year}. Give the day on which the file was exported.",
                key=key,
                date=old.day,
                file=old.name,
                count=len(later),
                year=later.max().year,
            )
        )


def check_ids(old: Export, new: Export, before: pd.DataFrame, after: pd.DataFrame) -> None:
    shared, unlike = strangers(before, after)
    if unlike > max(_FEW, shared / 3):
        raise InputError(
            tr(
                "Of {shared:,} ids that {old_file} shares with {new_file}, {unlike:,} have "
                "another length and laying year there, as if they were row numbers. Name a "
                "lasting id in pipes.columns.id, or in {key}.",
                shared=shared,
                old_file=old.name,
                new_file=new.name,
                unlike=unlike,
                key=old.section.key("columns.id"),
            )
        )


def check_removals(old: Export, new: Export, removed: pd.Series) -> Remarks:
    """`removed` holds the metres of each pipe that left between the two."""
    share = removed.sum() / old.rows.pipes["length"].sum()
    years = max(float(years_between(old.day, new.day)), 1)
    if len(removed) > _FEW and share > max(_MOST_IN_ALL, years * _MOST_A_YEAR / 2):
        raise InputError(
            tr(
                "{share:.0%} of the length in {old_file} is nowhere in {new_file}. Check that "
                "they cover the same network in the same units, and {key}.",
                share=share,
                old_file=old.name,
                new_file=new.name,
                key=old.section.key("columns.id"),
            )
        )
    alerts, notes = [], []
    if len(removed) > _FEW and share > years * _MOST_A_YEAR:
        alerts.append(
            tr(
                "Since {file}, {share:.1%} of the network would have been removed each year, "
                "which is implausible. If the exports cover different areas or kinds of pipe, "
                "service lives come out too short: set {key}.",
                file=old.name,
                share=share / years,
                key=old.section.key("keep"),
            )
        )
    lacking = [
        name for name in _FOR_MODELS if name in new.rows.pipes and name not in old.rows.pipes
    ]
    if lacking and len(removed):
        notes.append(
            tr(
                "{file} gives no {columns} for its removed pipes, which blurs the forecasts. If "
                "it has such a column, name it in {key}.",
                file=old.name,
                columns=tr("{one} or {other}", one=lacking[0], other=lacking[1])
                if lacking[1:]
                else lacking[0],
                key=old.section.key("columns"),
            )
        )
    return Remarks.of(notes, alerts=alerts)
