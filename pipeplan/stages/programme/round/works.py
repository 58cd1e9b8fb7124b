"""The table of past and planned works, and what the inventory shows of each.

It has a row for each pipe, or for each piece of one that was split or partly renewed:

id, pipe: today's id and its position among the pipes in service; or the old id, and -1.
previous_id: its id in the last plan.
planned_year: NaN for works that were not in that plan.
status: planned, slipped, built, under_way, postponed, cancelled, or gone from the inventory.
source: what says so: register, inventory, assumed, or nothing.
year, actual_cost: of the works as built, where known.
costed_with: works that share this name were paid for together. Empty if their length is a guess.
is_earlier: found built in an earlier round.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pipeplan.language import tr
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.programme.issued import IssuedPlan
from pipeplan.reading.programme.listing import RENEW
from pipeplan.reading.values.words import match_ids
from pipeplan.stages.programme.round.tracing import Trace

Row = dict[str, Any]
_BLANK: Row = {
    **dict.fromkeys(["id", "previous_id", "job", "street", "worksite", "source"], ""),
    **dict.fromkeys(["planned_year", "year", "length", "diameter"], np.nan),
    **dict.fromkeys(["planned_cost", "grant", "actual_cost"], np.nan),
    **{"action": RENEW, "status": "planned", "costed_with": "", "is_earlier": False, "pipe": -1},
}
_SHARED = ("planned_cost", "grant", "actual_cost")


def works_table(rows: list[Row], inventory: Inventory) -> pd.DataFrame:
    """Today's inventory gives what a row does not say of its pipe."""
    table = pd.DataFrame([_BLANK | row for row in rows], columns=list(_BLANK))
    table = table.astype(
        {name: object if isinstance(v, str) else type(v) for name, v in _BLANK.items()}
    )
    pipes = inventory.active
    table["pipe"] = match_ids(pipes["id"], table["id"])
    today = pipes.reindex(index=table["pipe"], columns=["id", "street", "length", "diameter"])
    today = today.set_axis(table.index)
    table["id"] = today["id"].astype(object).fillna(table["id"])
    table["street"] = table["street"].mask(
        table["street"] == "", today["street"].astype(object).fillna("")
    )
    return table.fillna({name: today[name] for name in ("length", "diameter")})


def traced_works(
    issued: IssuedPlan, traces: Mapping[str, Trace], inventory: Inventory
) -> pd.DataFrame:
    """Those of earlier rounds, those of the plan, and the renewals that no plan held."""
    planned = issued.works.rename(columns={"year": "planned_year", "cost": "planned_cost"})
    earlier = [] if issued.built is None else issued.built.to_dict("records")
    rows = [
        piece
        | {"status": "built", "is_earlier": True, "year": row["year"], "action": row["action"]}
        for row in earlier
        for piece in _pieces(row, traces.get(row["id"]), inventory.start_year)
    ]
    for row in planned.to_dict("records"):
        rows += _pieces(row, traces.get(row["id"]), inventory.start_year)
    if issued.pipes is not None:
        known = {*planned["id"], *(row["id"] for row in earlier if row["action"] == RENEW)}
        replaced = [name for name, trace in traces.items() if trace.replaced and name not in known]
        for row in unplanned(issued.pipes[issued.pipes["id"].isin(replaced)]):
            pieces = _pieces(row, traces[row["id"]], inventory.start_year)
            rows += [piece for piece in pieces if piece.get("status") == "built"]
    table = works_table(rows, inventory)
    table.loc[(table["status"] == "planned") & (table["pipe"] < 0), "status"] = "gone"
    return table


def unplanned(pipes: pd.DataFrame) -> list[Row]:
    """A row for each, in a job named after its street, or else its worksite."""
    table = pipes.reindex(columns=["id", "street", "worksite"]).astype(object).fillna("")
    job = table["street"].mask(table["street"] == "", table["worksite"])
    table = table.assign(job=job.mask(job == "", table["id"]), previous_id=table["id"])
    table = table.join(pipes.filter(["length", "diameter"]))
    return [{str(key): value for key, value in row.items()} for row in table.to_dict("records")]


def _pieces(row: Row, trace: Trace | None, start: int) -> Iterator[Row]:
    """A pipe that has left the inventory was renewed if works show there, or if it was due."""
    row = {name: value for name, value in row.items() if name in _BLANK}
    row["previous_id"] = row["id"]
    if trace is None:
        yield row
        return
    is_due = row.get("planned_year", np.inf) < start and trace.sure and not trace.successors
    is_built = trace.replaced or is_due
    parts: list[tuple[float, Row]] = [(m, {"id": name}) for name, m in trace.successors.items()]
    if is_built:
        shown = {"status": "built", "source": "inventory", "year": trace.year, "action": RENEW}
        if row["id"] in trace.successors:  # the id stays with the part that is still to renew
            shown["id"] = tr("{id} (part)", id=row["id"])
        parts.append((trace.removed, shown))
    whole = sum(metres for metres, _ in parts)
    for metres, own in parts or [(0, {})]:
        if len(parts) > 1:
            own |= {name: row.get(name, np.nan) * metres / whole for name in _SHARED}
            own |= {"length": metres}
        yield row | own
