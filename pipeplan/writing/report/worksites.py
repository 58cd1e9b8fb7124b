"""The tables of worksites."""

from collections.abc import Mapping

import pandas as pd

from pipeplan.analysis.plan.facts import CaseFacts
from pipeplan.analysis.plan.run_data import RunData
from pipeplan.language import tr
from pipeplan.reading.programme.listing import RENEW
from pipeplan.writing.report.blocks import Column, LongTable, Section, Text
from pipeplan.writing.sentences import names, words


def programme_section(run: RunData) -> Section:
    if run.jobs.empty:
        return Section("worksites", tr("Jobs"), [Text(tr("The plan has no job."))])
    jobs = run.jobs.assign(action=run.jobs["action"].map(names.action))
    if (run.jobs["action"] == RENEW).all():
        jobs = jobs.drop(columns="action")
    if "diameter" not in jobs or jobs["diameter"].equals(jobs["new_diameter"]):
        jobs = jobs.drop(columns="new_diameter")
    layout = {
        "year": Column(tr("Year"), ".0f"),
        "job": Column(tr("Job")),
        "worksite": Column(tr("Worksite")),
        "zone": Column(tr("Zone")),
        "material": Column(tr("Material")),
        "action": Column(tr("Action")),
        "diameter": Column(tr("Diameter, mm")),
        "new_diameter": Column(tr("New diameter, mm")),
        "length": Column(tr("Length, m"), ",.0f"),
        "cost": Column(words.in_currency(tr("Cost"), run.facts.currency), ",.0f"),
        "past_failures": Column(tr("Past failures"), ",.0f"),
        "failures_avoided": Column(tr("Failures avoided"), ",.1f"),
        "firmness": Column(tr("Firmness"), ".0%"),
    }
    if jobs["job"].equals(jobs["worksite"]):
        layout["worksite"] = layout.pop("job")
    text = tr(
        "A job is one run of pipe, built in one visit. Its cost includes the set-up. Its firmness "
        "is how often its works stay in the plan when the forecast and the prices are varied. "
        "Choose a worksite to see its pipes on the map, and why they are chosen."
    )
    return Section("worksites", tr("Jobs"), [Text(text), LongTable(jobs, layout, "jobs.csv")])


def plans_section(
    worksites: pd.DataFrame, headings: Mapping[str, str], facts: CaseFacts, file: str
) -> Section:
    """Each worksite's year in several plans. `headings` is by the plan's name in `worksites`."""
    if worksites.empty:
        return Section("worksites", tr("Worksites"), [Text(tr("No plan opens any worksite."))])
    pipes = facts.pipes
    if "street" in pipes:
        streets = _distinct(pipes[pipes["worksite"].isin(worksites["worksite"])], ["worksite"])
        worksites = worksites.assign(street=worksites["worksite"].map(streets))
    layout = {
        "worksite": Column(tr("Worksite")),
        "street": Column(tr("Streets")),
        "plans": Column(tr("Plans that choose it"), ",.0f"),
        "length_in_every_plan": Column(tr("In every plan, m"), ",.0f"),
        "earliest_year": Column(tr("Earliest"), ".0f"),
        "latest_year": Column(tr("Latest"), ".0f"),
        **{f"year_{name}": Column(heading, ".0f") for name, heading in headings.items()},
    }
    sure = worksites[worksites["in_every_plan"].astype(bool)]
    text = tr(
        "Worksites in any plan: {worksites:,}. In every one: {sure:,} ({length}), {fixed:,} of "
        "them always in the same year. The more plans choose a worksite, the safer it is to "
        "commit to.",
        worksites=len(worksites),
        sure=len(sure),
        length=words.distance(sure["length_in_every_plan"].sum()),
        fixed=(sure["earliest_year"] == sure["latest_year"]).sum(),
    )
    return Section("worksites", tr("Worksites"), [Text(text), LongTable(worksites, layout, file)])


def _distinct(pipes: pd.DataFrame, keys: list[str], column: str = "street") -> pd.Series:
    """By group, the values of a column, each once."""
    named = pipes[pipes[column].fillna("") != ""].drop_duplicates([*keys, column])
    joined = (named[column].astype(object) + ", ").groupby([named[key] for key in keys]).sum()
    return joined.map(lambda text: text.removesuffix(", "))
