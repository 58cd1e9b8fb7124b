"""What the case says of its failure model: the terms to fit, or a model given or saved."""

from dataclasses import replace

from pipeplan.case.sections.model import ModelSection
from pipeplan.errors import CaseError
from pipeplan.language import tr
from pipeplan.reading.inventory import Inventory
from pipeplan.stages.forecast.model_file import SavedModel, read_model
from pipeplan.stages.forecast.names import kind_name
from survival.models.leyp import Leyp
from survival.models.weibull import ACCELERATED, CHANGING, Stratum, Weibull
from survival.records.terms import Term

_DEFAULT_COVARIATES = ("log(length)", "log(diameter)", "material")
_SOLUTIONS = ("past_failures", "last_failure", "removed")


def ready_model(settings: ModelSection) -> SavedModel | None:
    """The model that the case supplies instead of a fit, if any."""
    if settings.given:
        return _given(settings)
    if settings.file is None:
        return None
    saved, name = read_model(settings.file), settings.file.name
    if settings.kind not in ("auto", saved.kind):
        raise CaseError(
            tr(
                '{file} holds a {kind} model. Remove kind = "{wanted}".',
                file=name,
                kind=kind_name(saved.kind),
                wanted=settings.kind,
            )
        )
    _check_changing(saved.terms, saved.kind)
    reused = tr(
        "The {kind} model in {file} is used as saved, with no new fit.",
        kind=kind_name(saved.kind),
        file=name,
    )
    return replace(saved, notes=(reused, *saved.notes))


def covariates_to_fit(settings: ModelSection, inventory: Inventory) -> list[Term]:
    names = settings.covariates
    if names is None:
        names = tuple(n for n in _DEFAULT_COVARIATES if Term.parse(n).column in inventory.pipes)
    terms = list(dict.fromkeys(Term.parse(name) for name in names))
    _check_changing(terms, settings.kind)
    solutions = {*_SOLUTIONS, *(getattr(inventory.columns, name) for name in _SOLUTIONS)}
    for term in terms:
        if term.column in solutions:
            raise CaseError(
                tr(
                    '"{term}" tells of the very failures to be fitted, so it would flatter the '
                    "model. Remove it from model.covariates: past failures are used already.",
                    term=term.name,
                )
            )
    return terms


def _given(settings: ModelSection) -> SavedModel:
    tables = sorted(settings.given, key=lambda table: table.from_failures)
    effects = [{Term.parse(name): size for name, size in t.effects.items()} for t in tables]
    first = tables[0]
    if first.alpha is not None:
        ceiling = settings.ceiling_per_km
        given = SavedModel("leyp", Leyp(first.alpha, first.shape, first.rate, effects[0], ceiling))
    else:
        strata = [
            Stratum(0 if table is first else table.from_failures, table.shape, table.rate, stratum)
            for table, stratum in zip(tables, effects, strict=True)
        ]
        given = SavedModel("weibull", Weibull(tuple(strata), settings.days_per_year))
    _check_changing(given.terms, given.kind)
    return given


def _check_changing(terms: list[Term], kind: str) -> None:
    for term in (term for term in terms if term.column in CHANGING):
        if kind != "weibull":
            raise CaseError(
                tr(
                    '"{term}" is for model.kind = "weibull". The other models have it built in.',
                    term=term.name,
                )
            )
        if term.column == ACCELERATED and term.form != "value":
            raise CaseError(tr('{column} is 0 or 1. Write "{column}".', column=ACCELERATED))
        if term.form not in ("value", "log1p", "above"):
            raise CaseError(tr('{column} can be 0. Write "log({column}+1)".', column=term.column))
