"""Jobs: each is one run of pipe that a crew builds in one visit."""

import numpy as np
import pandas as pd

from pipeplan.analysis.plan.findings import Findings
from pipeplan.analysis.plan.shutdowns import shutdown_table
from pipeplan.pipeline import Study
from pipeplan.reading.programme.listing import RENEW
from pipeplan.stages.run_names import Streets, members, told_apart

_SUMMED = ["length", "cost", "past_failures", "failures_avoided"]
_LISTED = ["street", "zone", "material", "diameter", "new_material", "new_diameter"]


def name_jobs(study: Study) -> Findings:
    """Each pipe's job, and what is laid. With no street, a job goes by its worksite."""
    pipes, outcome, instance = (
        study.inventory.active,
        study.programme.outcome,
        study.programme.instance,
    )
    streets, runs = Streets(pipes, study.worksites.ends), members(outcome.job)
    worksite = instance.worksite_names[instance.problem.worksite]
    names = [streets.name(run) or str(worksite[run[0]]) for run in runs]
    job = np.array([*told_apart(names, [streets.longest(run) for run in runs]), None], dtype=object)
    action = np.array([RENEW, *(one.name for one in outcome.problem.actions)], dtype=object)[
        outcome.action
    ]
    columns = {
        "job": job[outcome.job],
        "action": action,
        "new_material": np.where(
            action == RENEW, np.array(study.forecast.replacement_material, dtype=object), None
        ),
        "new_diameter": pipes.get("diameter", np.nan),
    }
    return Findings(programme=columns)


def job_table(study: Study, programme: pd.DataFrame) -> pd.DataFrame:
    """`jobs.csv`, from `programme.csv`."""
    keys = ["year", "job", "worksite", "action"]
    groups = programme.groupby(keys)
    table = groups[_SUMMED].sum()
    table.insert(0, "pipes", groups.size())
    for name in programme.filter(_LISTED):
        table[name] = groups[name].agg(_distinct)
    if "firmness" in programme:
        weighted = programme.assign(metres=programme["firmness"] * programme["length"])
        table["firmness"] = weighted.groupby(keys)["metres"].sum() / table["length"]
    job, table = np.full(len(study.inventory.active), -1), table.reset_index()
    job[pd.Index(study.inventory.active["id"]).get_indexer(programme["id"])] = groups.ngroup()
    return table.join(shutdown_table(study.criticality, members(job)))


def _distinct(values: pd.Series) -> str:
    known = sorted({value for value in values.dropna().tolist() if value != ""})
    return ", ".join(value if isinstance(value, str) else f"{value:g}" for value in known)
