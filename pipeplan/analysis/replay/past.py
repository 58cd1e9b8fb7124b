"""A case as it could have been planned in a past year."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from pipeplan.case import Case
from pipeplan.case.section import CaseSection
from pipeplan.case.sections.priorities import selects_by_priority
from pipeplan.case.sections.works import Exclude, WorksSection
from pipeplan.language import tr, tr_n
from pipeplan.pipeline import Chain, PreparedCase, programme_settings
from pipeplan.reading.inventory import Inventory, settle_inventory
from pipeplan.reading.inventory.cut import known_before
from pipeplan.reading.values.words import fold
from pipeplan.stages.forecast.model_file import read_model
from pipeplan.stages.selection import Selector

_OF_TODAY = ("finance", "replan", "actions", "capacity")
_LASTING_WORKS = ("min_length", "max_length", "min_rate", "max_rate")
_HISTORY = ("past_failures", "last_failure", "removed")
_SPEND_RULES = ("max_change", "previous_spend")


@dataclass(frozen=True)
class PastCase:
    """The case without what belongs to today's programme, and what a reader must know of that.

    `excluded` holds the ids of the pipes that `works.exclude` bars.
    """

    case: Case
    excluded: frozenset[str]
    notes: tuple[str, ...]

    @classmethod
    def of(cls, chain: Chain, years: int, today: Inventory) -> Self:
        case = chain.case
        budget = case.budget.model_copy(update=dict.fromkeys(_SPEND_RULES))
        model, notes = _refitted_model(case)
        excluded, by_priority = _excluded(case, today)
        lasting = {key: _level(getattr(case.works, key)) for key in _LASTING_WORKS}
        changes = {
            **{key: _default(case, key) for key in _OF_TODAY},
            "years": years,
            "model": model,
            "budget": budget.model_copy(update={"annual": _level_budget(chain)}),
            "works": WorksSection(exclude=by_priority).model_copy(update=lasting),
        }
        dropped = [
            *_stated(case, "", _OF_TODAY),
            *_stated(case.budget, "budget.", _SPEND_RULES),
            *_stated(
                case.works, "works.", {*WorksSection.model_fields} - {"exclude", *_LASTING_WORKS}
            ),
        ]
        dropped += [
            f"works.exclude[{number}]"
            for number, exclude in enumerate(case.works.exclude, start=1)
            if _names_history(exclude, today)
        ]
        if dropped:
            notes.append(
                tr(
                    "These parts of the case belong to today's programme, so the replay leaves "
                    "them out: {keys}.",
                    keys=", ".join(dropped),
                )
            )
        if case.network.file or case.priorities.criteria:
            notes.append(
                tr(
                    "The network model, and any pipe column that the priorities use, are today's. "
                    "Where they changed after a start, the past plan knew more than it could have."
                )
            )
        if years != case.years:
            notes.append(
                tr_n(
                    "The plans replayed last {n} year; the case's lasts {own}.",
                    "The plans replayed last {n} years; the case's lasts {own}.",
                    years,
                    own=case.years,
                )
            )
        return cls(case.model_copy(update=changes), excluded, tuple(notes))

    def in_year(self, chain: Chain, year: int) -> "PastYear":
        """The stages that read files are run here, so that a worker needs none."""
        case = self.case.model_copy(update={"start_year": year})
        with case.named_in_errors():
            inventory = settle_inventory(known_before(chain.sources, year), year)
        surveys = chain.surveys and chain.surveys.before(year)
        past = Chain(case, executor=chain.executor).given(inventory=inventory, surveys=surveys)
        names = ("inventory", "surveys", "criticality", "costs", "worksites")
        return PastYear(case, {name: getattr(past, name) for name in names})


@dataclass(frozen=True)
class PastYear:
    """`stages` holds the results already in hand, by name."""

    case: Case
    stages: dict[str, object]

    def prepare(self) -> PreparedCase:
        """Choose and fit the model, and solve the trees."""
        return Chain(self.case).given(**self.stages).prepare()


def _default(section: CaseSection, key: str) -> object:
    return type(section).model_fields[key].get_default(call_default_factory=True)


def _stated(section: CaseSection, prefix: str, keys: tuple[str, ...] | set[str]) -> list[str]:
    written = sorted(section.model_fields_set.intersection(keys))
    return [prefix + key for key in written if getattr(section, key) != _default(section, key)]


def _level(figure: float | tuple[float, ...] | None) -> float | None:
    return None if figure is None else float(np.mean(figure))


def _level_budget(chain: Chain) -> float:
    """A year's, at the first year's prices. Where the case gives no figures, solving finds them."""
    settings = programme_settings(chain.case)
    if isinstance(chain.case.budget.annual, str):
        return float(np.mean(chain.study().programme.budget / settings.price_index))
    return float(np.mean(settings.stated_budget() / settings.price_index))


def _refitted_model(case: Case) -> tuple[CaseSection, list[str]]:
    """A saved model has seen the years to be scored, so its kind is fitted afresh."""
    model, notes = case.model.model_copy(update={"cutoffs": None}), []
    if case.model.cutoffs == ():
        model = case.model
    if model.file is not None:
        kind = read_model(model.file).kind
        notes.append(
            tr(
                "The model in {file} may have seen the years to be scored, so one of its kind "
                "is fitted afresh in each past year.",
                file=model.file.name,
            )
        )
        model = model.model_copy(update={"file": None, "kind": kind})
    if model.given:
        notes.append(
            tr(
                "The model is used as the case gives it. If it was estimated from these same "
                "records, it knew the answers, and the replay flatters it."
            )
        )
    elif model.covariates:
        notes.append(
            tr(
                "The columns in model.covariates hold today's values. One that was updated after a "
                "failure, such as a condition score, flatters the replay."
            )
        )
    return model, notes


def _excluded(case: Case, today: Inventory) -> tuple[frozenset[str], tuple[Exclude, ...]]:
    """The ids barred, those of removed pipes too; and the rules that each year applies afresh."""
    everything = replace(today, pipes=today.pipes.assign(removed=pd.NaT))
    select, barred, afresh = Selector(everything), np.zeros(len(today.pipes), dtype=bool), []
    for number, exclude in enumerate(case.works.exclude, start=1):
        if _names_history(exclude, today):
            continue
        if selects_by_priority(exclude, today.table):
            afresh.append(exclude)
        else:
            barred |= select(f"works.exclude[{number}]", exclude.where)
    return frozenset(today.pipes["id"][barred]), tuple(afresh)


def _names_history(exclude: Exclude, today: Inventory) -> bool:
    """Whether it selects on a column that tells what happened up to today."""
    names = {*_HISTORY, *(getattr(today.columns, name) for name in _HISTORY)}
    return bool({*map(fold, names)} & {*map(fold, exclude.where)})
