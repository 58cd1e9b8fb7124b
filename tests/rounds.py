"""A small synthetic case in its second round. Old pipes fail 0.8 times a year, new ones never."""

import io
from types import SimpleNamespace

import pandas as pd

import pipeplan
from pipeplan.analysis.plan.round.review import review_of_the_year
from pipeplan.analysis.plan.tables import sketch_tables, year_table
from pipeplan.pipeline import Chain
from pipeplan.reading.case_file import read_case

CASE = {
    "start_year": 2028,
    "years": 3,
    "currency": "EUR",
    "model": {
        "given": [{"shape": 1.0, "rate": 1.0, "effects": {"log(risk)": 1.0, "material=PVC": -30.0}}]
    },
    "tree": {"replacement_material": "PVC"},
    "costs": {"renewal_per_m": 300, "worksite": 3000, "repair": 9000},
    "budget": {"annual": 70_000},
    "analysis": {"simulations": 100},
    "plan": {"gap": 0.0},
}
PROGRAMME = "id,year\nA,2026\nB,2027\nC,2028\nD,2028\n"


def table(text):
    return pd.read_csv(io.StringIO(text), dtype=str, keep_default_na=False)


def pipes(ids="ABCD", renewed="A", **columns):
    """Each is 100 m of cast iron laid in 1950, unless it was `renewed` in 2026."""
    frame = pd.DataFrame({"id": list(ids)})
    is_new = frame["id"].isin(list(renewed))
    own = {
        "laid": is_new.map({True: 2026, False: 1950}),
        "material": is_new.map({True: "PVC", False: "CI"}),
    }
    return frame.assign(**{"length": 100, "diameter": 100, "risk": 0.8, **own, **columns})


def _case(inventory=None, previous=PROGRAMME, **keys):
    """Keys have `__` for a dot. `previous` is a table's text, a path, or None."""
    keys = {key.replace("__", "."): value for key, value in keys.items()}
    if previous is not None:
        keys["replan.previous"] = table(previous) if isinstance(previous, str) else str(previous)
    case = CASE | {"pipes": {"file": pipes() if inventory is None else inventory}}
    return case, keys


def run(*tables, **keys):
    case, overrides = _case(*tables, **keys)
    return pipeplan.run(case, overrides=overrides, workers=1)


def plan(*tables, **keys):
    """The part of a run that the round bears on, without the simulations and the baselines."""
    case, overrides = _case(*tables, **keys)
    study = Chain(read_case(case, None, overrides)).study(compared=False)
    review, remarks = review_of_the_year(study), study.remarks
    return SimpleNamespace(
        programme=sketch_tables(study.inventory, study.programme.solution)[0],
        years=year_table(study),
        summary={"alerts": remarks.alerts, "notes": remarks.notes, **review.summary},
        data_issues=remarks.issue_table(),
        **review.tables,
    )


def dates(result):
    return dict(result.programme[["id", "year"]].values)


def changes(result):
    return dict(result.changes[["id", "change"]].values)
