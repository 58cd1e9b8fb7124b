"""The plan: sketches while the search goes on, then the report's answer, map, years and jobs."""

from dataclasses import asdict

from pipeplan.api.load import LoadedCase, Sketch
from pipeplan.api.run import RunResult
from pipeplan.app.storage.folder import fingerprint
from pipeplan.app.views.task import Task, View
from pipeplan.language import tr
from pipeplan.writing.report import themes, words
from pipeplan.writing.report.atlas import MappedPlan, map_section
from pipeplan.writing.report.blocks import BLUE, Chart, Charts, Figure, Series
from pipeplan.writing.report.render import fragment
from pipeplan.writing.report.run.lead import run_lead
from pipeplan.writing.report.run.years import years_section
from pipeplan.writing.report.worksites import programme_section

_SCHEDULING = ("budget", "works", "plan", "scenarios")


def loaded(task: Task) -> LoadedCase:
    """It keeps every stage that it has run, so it is let go when an earlier stage may change."""
    keys = {name: one for name, one in task.job.folder.keys().items() if name not in _SCHEDULING}
    if (name := fingerprint(keys, task.job.files)) not in task.memory.loaded:
        task.memory.plans.clear()
        task.memory.loaded = {name: LoadedCase(task.job.folder.file, None, {}, None)}
    return task.memory.loaded[name]


def planned(task: Task) -> RunResult:
    """The plan before this one is kept too, for an undo."""
    case, plans = loaded(task), task.memory.plans
    if (name := fingerprint(task.job.keys, task.job.files)) not in plans:
        currency = str(task.job.folder.keys().get("currency", ""))

        def show(sketch: Sketch) -> None:
            task.show_sketch(_sketched(sketch, currency))
            if sketch.summary:
                task.progress(tr("Weighing the plan against other futures"), None)

        result = case.run(progress=task.progress, on_plan=show)
        task.progress(tr("Drawing the plan"), None)  # stops here if the search was cut short
        plans = task.memory.plans = {**dict(list(plans.items())[-1:]), name: result}
    return plans[name]


def plan(task: Task) -> View:
    result = planned(task)
    run = result._data.with_material_names()
    return {
        "lead": lead(result),
        "gap": run.summary["gap"],
        "gap_covers": run.summary["gap_covers"],
        "map": fragment(map_section([MappedPlan.of("", run)]).blocks),
        "years": fragment(years_section(run).blocks),
        "jobs": fragment(programme_section(run).blocks),
    }


def lead(result: RunResult) -> View:
    return asdict(run_lead(result._data.with_material_names()).below(result.summary["alerts"]))


def _sketched(sketch: Sketch, currency: str) -> View:
    """`theme` has a class for each of `ids`. Its last shade is for every other pipe."""
    years, works = sketch.years, sketch.programme
    first, spend, length = int(years["year"].min()), years["spend"], years["length_renewed"].sum()
    period = words.period(first, len(years))
    theme = themes.by_year(works, first, len(years))
    figures = [
        Figure(words.money(spend.sum(), currency), tr("on works"), period),
        Figure(words.distance(length), tr("renewed"), period),
        Figure(words.expected(years["expected_failures"].sum()), tr("failures expected"), period),
    ]
    failures = Series(tr("With the plan"), years["year"], years["expected_failures"], "line", BLUE)
    charts = [
        Chart(tr("Spend on works"), currency, [Series(tr("Works"), years["year"], spend, "bar")]),
        Chart(tr("Failures with the plan"), tr("Expected a year"), [failures], ",.1f"),
    ]
    headline = tr(
        "Best plan so far: {length} renewed, and {spend} spent",
        length=words.distance(length),
        spend=words.money(spend.sum(), currency),
    )
    return {
        "lead": {"headline": headline, "figures": figures},
        "gap": min(sketch.gap, 1),
        "ids": works["id"].tolist(),
        "year": works["year"].tolist(),
        "action": works["action"].tolist(),
        "theme": {**vars(theme), "classes": theme.classes.tolist()},
        "years": fragment([Charts(charts)]),
    }
