"""The report of `run`."""

from collections.abc import Callable

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.language import tr
from pipeplan.writing.report.assumptions import (
    assumptions_section,
    planning_facts,
    problems_section,
)
from pipeplan.writing.report.atlas import MappedPlan, map_section
from pipeplan.writing.report.backtest import backtest_section
from pipeplan.writing.report.blocks import (
    Page,
    Section,
)
from pipeplan.writing.report.priorities.matrix import matrix_section
from pipeplan.writing.report.run.actions import actions_section
from pipeplan.writing.report.run.baselines import baselines_section
from pipeplan.writing.report.run.firmness import firmness_section
from pipeplan.writing.report.run.lead import run_lead
from pipeplan.writing.report.run.limits import limits_section
from pipeplan.writing.report.run.pressure import pressure_section
from pipeplan.writing.report.run.roadworks import roadworks_section
from pipeplan.writing.report.run.round import changes_section, review_section
from pipeplan.writing.report.run.surveys import condition_section, inspections_section
from pipeplan.writing.report.run.watch_list import watch_section
from pipeplan.writing.report.run.years import years_section
from pipeplan.writing.report.worksites import programme_section
from pipeplan.writing.sentences import names, words
from pipeplan.writing.sentences.findings import proof


def run_page(run: RunData) -> Page:
    summary = run.summary
    period = words.period(summary["start_year"], summary["years"])
    subject = tr(
        "Water-main renewal programme {period}, scenario {scenario}",
        period=period,
        scenario=summary["scenario"],
    )
    sections = [section for build in SECTIONS if (section := build(run))]
    return Page(summary["name"], subject, run_lead(run).below(summary["alerts"]), sections)


def _assumptions_section(run: RunData) -> Section:
    summary = run.summary
    rules = ", ".join(dict.fromkeys(map(names.rule, summary["rules"])))
    facts = planning_facts(run.facts)
    facts |= {
        tr("Rules met"): rules[:1].upper() + rules[1:],
        tr("How near the best"): proof(summary),
    }
    return assumptions_section(facts, summary)


SECTIONS: tuple[Callable[[RunData], Section | None], ...] = (
    review_section,
    changes_section,
    lambda run: map_section([MappedPlan.of(run.summary["scenario"], run)]),
    years_section,
    actions_section,
    limits_section,
    pressure_section,
    baselines_section,
    lambda run: matrix_section(run.tables["risk_matrix"], run.summary["risk_matrix"]),
    programme_section,
    firmness_section,
    roadworks_section,
    watch_section,
    inspections_section,
    condition_section,
    changes_section,
    lambda run: backtest_section(run.facts),
    _assumptions_section,
    lambda run: problems_section(run.data_issues),
)
"""In order. None leaves the section out."""
