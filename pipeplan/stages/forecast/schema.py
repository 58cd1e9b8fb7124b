"""The parts that models share in `model.json`. Never change what a field means."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PositiveFloat, model_validator

from pipeplan.language import tr
from survival.models.weibull import Stratum
from survival.records.terms import Effects, Term


class SavedPart(BaseModel):
    """Read from JSON, or from the attributes of the model that it mirrors."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, from_attributes=True
    )

    def terms(self) -> Iterator[Term]:
        """Every term in this entry, however deep."""
        for _, value in self:
            for part in value if isinstance(value, tuple) else [value]:
                if isinstance(part, SavedPart):
                    yield from part.terms()


def require(holds: bool, problem: str) -> None:
    if not holds:
        raise ValueError(problem)


class SavedTerm(SavedPart):
    column: str
    form: Literal["value", "log", "log1p", "is", "other", "above"]
    levels: tuple[str, ...]

    @model_validator(mode="after")
    def _has_limit(self) -> Self:
        if self.form == "above":
            require(Term.parse(self.build().name) == self.build(), tr("levels must be one number"))
        return self

    def build(self) -> Term:
        return Term(self.column, self.form, self.levels)

    def terms(self) -> Iterator[Term]:
        yield self.build()


class _Effect(SavedPart):
    term: SavedTerm
    size: float


def _as_list(value: Any) -> Any:
    is_effects = isinstance(value, Mapping)
    return [{"term": term, "size": size} for term, size in value.items()] if is_effects else value


SavedEffects = Annotated[tuple[_Effect, ...], BeforeValidator(_as_list)]


def effects_of(entries: tuple[_Effect, ...]) -> Effects:
    return {entry.term.build(): entry.size for entry in entries}


class Law(SavedPart):
    rate: PositiveFloat
    effects: SavedEffects


class _Stratum(Law):
    from_failures: int = Field(ge=0, le=1000)
    shape: PositiveFloat


class SavedStrata(SavedPart):
    strata: tuple[_Stratum, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        starts = [stratum.from_failures for stratum in self.strata]
        require(starts == sorted({0, *starts}), tr("strata must start at 0 failures and rise"))
        return self

    def laws(self) -> tuple[Stratum, ...]:
        return tuple(
            Stratum(s.from_failures, s.shape, s.rate, effects_of(s.effects)) for s in self.strata
        )
