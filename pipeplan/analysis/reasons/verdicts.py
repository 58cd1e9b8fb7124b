"""The reasons that a pipe may be given, each with the pipes that it is true of.

The first that holds is given. `sentences.py` fills in the fields.
"""

import numpy as np

from optim.arrays import Bools
from optim.model.problem import DEFERRED
from pipeplan.analysis.reasons.condition import Condition
from pipeplan.analysis.reasons.diagnosis import Diagnosis
from pipeplan.language import marked
from pipeplan.objectives.aim import Aim

Verdicts = list[tuple[Bools | np.bool_, str]]


def why_then(view: Diagnosis, condition: Condition) -> Verdicts:
    year, always = view.plan, np.ones(len(view.plan), dtype=bool)
    required, pays, is_best = view.requiring != "", view.pays, view.plan == view.own_year
    barred = ~view.at(view.allowed, view.own_year)
    return [
        (
            required & ~pays,
            marked(
                "{renewed_in}, as {requiring_rule} requires, though it would not be chosen on its "
                "merits."
            ),
        ),
        (required, marked("{renewed_in}, as {requiring_rule} requires.")),
        (
            ~pays & view.job_pays & view.joins,
            marked("{renewed_in} with its job, since skipping it would cost a second set-up."),
        ),
        (
            ~pays & view.lengthens,
            marked("{renewed_in} with its job, to make that long enough (worksites.min_job)."),
        ),
        (
            ~pays & bool(view.pushing),
            marked("{renewed_in} to meet {rules}, rather than on its own merits."),
        ),
        (
            ~pays,
            marked(
                "{renewed_in} with its worksite, though it brings no benefit: the difference is "
                "too small for the search to settle."
            ),
        ),
        (
            is_best & view.at(view.discounted, year),
            marked("{renewed_in}, when roadworks cut its price."),
        ),
        (is_best & (view.action > 0), marked("{renewed_in}, the year in which it {pays_best}.")),
        (is_best, marked("{renewed_in}, the year in which renewal {pays_best}.")),
        (
            (year == view.site_year) & barred,
            marked("{renewed_in}; it {pays_best} in {own_year}, which {forbidding_rule} forbids."),
        ),
        (
            year == view.site_year,
            marked("{renewed_in} with its worksite; by itself it {pays_best} in {own_year}."),
        ),
        (
            condition.is_sound,
            marked("{renewed_in}, though it is sound, as its job serves the plan's aim."),
        ),
        (
            view.at(view.lot_cost > view.headroom, view.site_year),
            marked(
                "{renewed_in}; its worksite {pays_best} in {site_year}, but that year's budget has "
                "no room for it."
            ),
        ),
        (
            always & bool(view.limits),
            marked(
                "{renewed_in}; its worksite {pays_best} in {site_year}, but that would strain "
                "{limits}, or gain little."
            ),
        ),
        (
            always,
            marked(
                "{renewed_in}; its worksite {pays_best} in {site_year}, but the difference is too "
                "small for the search to settle."
            ),
        ),
    ]


def why_not(view: Diagnosis, condition: Condition, aim: Aim) -> Verdicts:
    is_open, outlay = view.opened != DEFERRED, view.least_outlay
    fits, good_years = (outlay <= view.headroom).any(axis=1), (outlay <= view.funds).sum(axis=1)
    always = np.ones(len(outlay), dtype=bool)
    return [
        (~view.allowed.any(axis=1), marked("left out, as {forbidding_rule} forbids renewing it.")),
        (~(view.gain > 0).any(axis=1), aim.no_gain),
        (condition.is_sound, marked("left out, as it is sound and does not need renewing.")),
        (
            ~view.useful.any(axis=1),
            marked(
                "left out, as {forbidding_rule} forbids the years in which it is worth renewing."
            ),
        ),
        (
            ~(view.useful & view.affordable).any(axis=1),
            marked("left out, as it costs more than any year's budget allows."),
        ),
        (
            is_open & ~view.at(view.useful, view.opened),
            marked(
                "left out, as its worksite is dug only once, in {year}, which is not a year for "
                "this pipe."
            ),
        ),
        (
            np.isinf(outlay).all(axis=1),
            marked("left out, as the saving does not cover the set-up."),
        ),
        (
            view.too_short,
            marked("left out, as it would make too short a job (worksites.min_job)."),
        ),
        (
            ~condition.is_due & ~fits & (good_years > 0),
            marked(
                "left out, as other works do more towards the plan's aim, and on cost alone it is "
                "not yet due."
            ),
        ),
        (
            is_open & ~fits,
            marked(
                "left out, as its worksite is dug only once, in {year}, when the budget has no "
                "room for it."
            ),
        ),
        (
            good_years == 0,
            marked(
                "left out, as a job that pays would cost more than the budget of the years in "
                "which it does."
            ),
        ),
        (
            ~fits & (good_years == 1),
            marked(
                "left out, as the budget goes to other works in the year in which it pays, "
                "{first_good_year}."
            ),
        ),
        (
            ~fits,
            marked(
                "left out, as the budget goes to other works in the years in which it pays, "
                "{first_good_year} to {last_good_year}."
            ),
        ),
        (
            always & bool(view.limits),
            marked("left out, as it would strain {limits}, or gain little."),
        ),
        (always, marked("left out, as the difference is too small for the search to settle.")),
    ]
