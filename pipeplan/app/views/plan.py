"""The plan: sketches while the search goes on, then the report's answer, map, years and jobs."""

from dataclasses import asdict

from pipeplan.api.load import Sketch
from pipeplan.api.run import RunResult
from pipeplan.app.views.data_problems import on_the_records
from pipeplan.app.views.planning import planned
from pipeplan.app.views.task import Task, View
from pipeplan.language import tr
from pipeplan.writing.report import themes
from pipeplan.writing.report.atlas import MappedPlan, map_section
from pipeplan.writing.report.blocks import BLUE, Chart, Charts, HeadlineFigure, Series
from pipeplan.writing.report.render import fragment
from pipeplan.writing.report.run.lead import run_lead
from pipeplan.writing.report.run.limits import limits_section
from pipeplan.writing.report.run.surveys import condition_section, inspections_section
from pipeplan.writing.report.run.years import years_section
from pipeplan.writing.report.worksites import programme_section
from pipeplan.writing.sentences import words


def plan(task: Task) -> View:
    currency = task.job.folder.case().currency
    result = planned(task, lambda sketch: task.show_sketch(_sketched(sketch, currency)))
    task.progress(tr("Drawing the plan"), None)
    run = result._data.with_material_names()
    surveys = [
        b for one in (inspections_section(run), condition_section(run)) if one for b in one.blocks
    ]
    return {
        "lead": lead(result),
        "gap": run.summary["gap"],
        "gap_covers": run.summary["gap_covers"],
        "map": fragment(map_section([MappedPlan.of("", run)]).blocks),
        "years": fragment(years_section(run).blocks),
        "limits": fragment(limits.blocks) if (limits := limits_section(run)) else None,
        "surveys": fragment(surveys) if surveys else None,
        "jobs": fragment(programme_section(run).blocks),
    }


def lead(result: RunResult) -> View:
    alerts = dict.fromkeys([*result.summary["alerts"], *on_the_records(result.summary["notes"])])
    return asdict(run_lead(result._data.with_material_names()).below(list(alerts)))


def _sketched(sketch: Sketch, currency: str) -> View:
    """`theme` has a class for each of `ids`. Its last shade is for every other pipe."""
    years, works = sketch.years, sketch.programme
    first, spend, length = int(years["year"].min()), years["spend"], years["length_renewed"].sum()
    period = words.period(first, len(years))
    theme = themes.by_year(works, first, len(years))
    figures = [
        HeadlineFigure(words.money(spend.sum(), currency), tr("on works"), period),
        HeadlineFigure(words.distance(length), tr("renewed"), period),
        HeadlineFigure(
            words.expected(years["expected_failures"].sum()), tr("failures expected"), period
        ),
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
