"""What it takes to shut off each job, and who goes without water meanwhile."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hydraulics.shutdowns import Shutdowns
from pipeplan.language import tr, tr_in
from pipeplan.stages.criticality import Criticality

AFFECTED = "affected_"


def shutdown_table(criticality: Criticality, jobs: Sequence[Sequence[int]]) -> pd.DataFrame:
    """A row for each job, given as its pipes, all shut at once. Only what is known has a column.

    A job with a pipe that is not in the network has no figures, since they would be too low.
    """
    if (impact := criticality.impact) is None:
        own = criticality.consumers
        table = pd.DataFrame(
            [own.iloc[list(job)].sum() for job in jobs if len(own)], columns=list(own)
        )
        return _with_consumers(table.reindex(range(len(jobs))).add_prefix(AFFECTED))
    network, isolation, places = impact.losses.network, impact.losses.isolation, impact.places
    by_place = {"cut_off_share": network.by_place(network.demand / network.demand.sum())}
    if consumers := criticality.consumer_places:
        for code, kind in enumerate(consumers.kinds):
            rows = (consumers.kind == code) & (consumers.place >= 0)
            counts = np.bincount(consumers.place[rows], consumers.count[rows], network.places)
            by_place[AFFECTED + kind] = counts.astype(float)
    by_segment = np.array([np.bincount(isolation.segment, one) for one in by_place.values()]).T
    shutdowns, links = Shutdowns(network, isolation), [places.pipe_link[list(j)] for j in jobs]
    found = {job: shutdowns.of(own) for job, own in enumerate(links) if own.min() >= 0}
    totals = [by_segment[one.dry].sum(axis=0) for one in found.values()]
    table = pd.DataFrame(totals, list(found), list(by_place), dtype=float).round(12)
    if (names := criticality.valve_names) is not None:
        valves = [sorted(names[valve] for valve in one.valves) for one in found.values()]
        table.insert(0, "valves", pd.array([len(own) for own in valves], dtype="Int64"))
        table.insert(1, "valves_to_shut", [", ".join(own) for own in valves])
    return _with_consumers(table.reindex(range(len(jobs))))


def _with_consumers(table: pd.DataFrame) -> pd.DataFrame:
    """Kinds are not added up: one may count households, and another employees."""
    counts = table.loc[:, [str(name).startswith(AFFECTED) for name in table]]
    if not len(counts.columns):
        return table
    kinds = [str(name).removeprefix(AFFECTED) for name in counts]
    texts = [
        ", ".join(
            tr("{kind}: {count:,.0f}", kind=kind, count=n)
            for kind, n in zip(kinds, row, strict=True)
            if n > 0
        )
        or ("" if np.isnan(row).all() else tr_in("consumers", "none"))
        for row in counts.to_numpy(float).tolist()
    ]
    return table.assign(consumers_affected=texts)
