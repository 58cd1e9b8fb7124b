"""Jobs: each is one run of pipe that a crew builds in one visit."""

import numpy as np
import pandas as pd

from pipeplan.analysis.plan.findings import Findings
from pipeplan.analysis.plan.works.actions import action_names
from pipeplan.analysis.plan.works.shutdowns import shutdown_table
from pipeplan.language import tr
from pipeplan.pipeline import Study
from pipeplan.reading.programme.listing import RENEW
from pipeplan.stages.run_names import RunNamer, members, run_names, told_apart

_SUMMED = ["length", "cost", "past_failures", "failures_avoided"]
_LISTED = ["street", "zone", "material", "diameter", "new_material", "new_diameter"]


def worksite_names(study: Study) -> np.ndarray:
    """By pipe. A formed job is a worksite of its own, and so is each phase of a named one."""
    solution, sites = study.programme.solution, study.worksites
    names, pipes = sites.names[sites.index].astype(object), solution.planned
    if sites.are_formed:
        names[pipes] = run_names(study.inventory, sites.ends, solution.job)[solution.job[pipes]]
    elif solution.problem.layout.reopens:
        years = pd.Series(solution.plan[pipes], pipes).groupby(sites.index[pipes])
        phase = years.rank("dense")[years.transform("nunique") > 1]
        names[phase.index] = [
            tr("{worksite} phase {number}", worksite=name, number=int(number))
            for name, number in zip(names[phase.index], phase, strict=True)
        ]
    return names


def name_jobs(study: Study) -> Findings:
    """Each pipe's job, and what is laid. With no street, a job goes by its worksite."""
    pipes, solution, worksite = (
        study.inventory.active,
        study.programme.solution,
        worksite_names(study),
    )
    streets, runs = RunNamer(pipes, study.worksites.ends), members(solution.job)
    names = [streets.name(run) or str(worksite[run[0]]) for run in runs]
    job = np.array([*told_apart(names, [streets.longest(run) for run in runs]), None], dtype=object)
    action, held = action_names(solution), study.programme.pressure
    columns = {
        "job": job[solution.job],
        "action": action,
        "new_material": np.array([None, study.forecast.replacement_material])[
            (action == RENEW) * 1
        ],
        "new_diameter": held.size if held else pipes.get("diameter", np.nan),
    }
    return Findings(programme=columns)


def job_table(study: Study, programme: pd.DataFrame) -> pd.DataFrame:
    """`jobs.csv`, from `programme.csv`."""
    keys = ["year", "job", "worksite", "action"]
    groups = programme.groupby(keys)
    table = groups[_SUMMED].sum()
    table.insert(0, "pipes", groups.size())
    rows_of_jobs = members(groups.ngroup().to_numpy())
    for name in programme.filter(_LISTED):
        values = programme[name].to_numpy(dtype=object)
        table[name] = pd.Series([distinct(values[rows]) for rows in rows_of_jobs], table.index, str)
    if "firmness" in programme:
        weighted = programme.assign(metres=programme["firmness"] * programme["length"])
        table["firmness"] = weighted.groupby(keys)["metres"].sum() / table["length"]
    job, table = np.full(len(study.inventory.active), -1), table.reset_index()
    job[pd.Index(study.inventory.active["id"]).get_indexer(programme["id"])] = groups.ngroup()
    return table.join(shutdown_table(study.criticality, members(job)))


def distinct(values: np.ndarray) -> str:
    known = sorted({value for value in values[pd.notna(values)] if value != ""})
    return ", ".join(value if isinstance(value, str) else f"{value:g}" for value in known)
