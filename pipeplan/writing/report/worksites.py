"""The tables of worksites."""

from collections.abc import Mapping

import pandas as pd

from pipeplan.analysis.plan.facts import CaseFacts
from pipeplan.analysis.plan.run_data import RunData
from pipeplan.reading.programme.listing import RENEW
from pipeplan.writing.report import words
from pipeplan.writing.report.blocks import Column, Listing, Section, Table, Text
from pipeplan.writing.text.variants import describe_worksites


def programme_section(run: RunData) -> Section:
    if run.jobs.empty:
        return Section("worksites", "Jobs", [Text("The plan has no job.")])
    jobs = run.jobs.drop(columns=["action"] if (run.jobs["action"] == RENEW).all() else [])
    if "diameter" not in jobs or jobs["diameter"].equals(jobs["new_diameter"]):
        jobs = jobs.drop(columns="new_diameter")
    layout = {
        "year": Column("Year", ".0f"),
        "job": Column("Job"),
        "worksite": Column("Worksite"),
        "zone": Column("Zone"),
        "material": Column("Material"),
        "action": Column("Action"),
        "diameter": Column("Diameter, mm"),
        "new_diameter": Column("New, mm"),
        "length": Column("Length, m", ",.0f"),
        "cost": Column(words.in_currency("Cost", run.facts.currency), ",.0f"),
        "past_failures": Column("Past failures", ",.0f"),
        "failures_avoided": Column("Failures avoided", ",.1f"),
        "firmness": Column("Firmness", ".0%"),
    }
    if jobs["job"].equals(jobs["worksite"]):
        layout["worksite"] = layout.pop("job")
    text = (
        "A job is one run of pipe, built in one visit. Its cost includes the set-up. Choose a "
        "worksite to see its pipes on the map, and why they are chosen."
    )
    return Section("worksites", "Jobs", [Text(text), Listing(jobs, layout, "jobs.csv")])


def plans_section(
    worksites: pd.DataFrame, headings: Mapping[str, str], facts: CaseFacts, file: str
) -> Section:
    """Each worksite's year in several plans. `headings` is by the plan's name in `worksites`."""
    if worksites.empty:
        return Section("worksites", "Worksites", [Text("No plan opens any worksite.")])
    pipes = facts.pipes
    if "street" in pipes:
        streets = _distinct(pipes[pipes["worksite"].isin(worksites["worksite"])], ["worksite"])
        worksites = worksites.assign(street=worksites["worksite"].map(streets))
    layout = {
        "worksite": Column("Worksite"),
        "street": Column("Streets"),
        "plans": Column("Plans that choose it", ",.0f"),
        "length_in_every_plan": Column("In every plan, m", ",.0f"),
        "earliest_year": Column("Earliest", ".0f"),
        "latest_year": Column("Latest", ".0f"),
        **{f"year_{name}": Column(heading, ".0f") for name, heading in headings.items()},
    }
    text = describe_worksites(worksites, "in every one").replace("(s)", "s")
    text += " The more plans choose a worksite, the safer it is to commit to."
    return Section("worksites", "Worksites", [Text(text), Listing(worksites, layout, file)])


def changes_section(run: RunData) -> Section | None:
    if (changes := run.tables["changes"]) is None:
        return None
    table = changes.groupby("change")["length"].agg(["size", "sum"]).reset_index()
    layout = {
        "change": Column("Change"),
        "size": Column("Pipes", ",.0f"),
        "sum": Column("Length in service, m", ",.0f"),
    }
    text = Text("How this programme differs from the last one. changes.csv lists every pipe.")
    return Section("changes", "Since the last plan", [text, Table.of(table, layout)])


def _distinct(pipes: pd.DataFrame, keys: list[str], column: str = "street") -> pd.Series:
    """By group, the values of a column, each once."""
    named = pipes[pipes[column].fillna("") != ""].drop_duplicates([*keys, column])
    joined = (named[column].astype(object) + ", ").groupby([named[key] for key in keys]).sum()
    return joined.map(lambda text: text.removesuffix(", "))
