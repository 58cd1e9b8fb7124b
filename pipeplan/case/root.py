"""A whole case."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, NonNegativeInt, PrivateAttr, field_validator, model_validator

from pipeplan.case.section import CaseSection, Year
from pipeplan.case.sections.actions import Actions
from pipeplan.case.sections.analysis import Analysis
from pipeplan.case.sections.capacity import Capacity
from pipeplan.case.sections.costs import Costs
from pipeplan.case.sections.finance import Finance
from pipeplan.case.sections.lists import ListFile, with_lists_apart
from pipeplan.case.sections.model import ModelSection
from pipeplan.case.sections.network import NetworkSection
from pipeplan.case.sections.outlook import Outlook
from pipeplan.case.sections.planning import BudgetSection, PlanSection, TreeSection
from pipeplan.case.sections.priorities import Priorities
from pipeplan.case.sections.replay import Replay
from pipeplan.case.sections.surveys import ConditionSection, InspectionSection
from pipeplan.case.sections.tables import FailuresSection, PipesSection
from pipeplan.case.sections.works import Replan, WorksitesSection, WorksSection
from pipeplan.errors import CaseError, InputError, suggest
from pipeplan.language import ENGLISH, languages, tr
from pipeplan.remarks import Remarks

BASE = "base"


class Origin(CaseSection):
    """Where a case came from, and what was laid over the file."""

    path: Path = Path("case.toml")
    scenario: str = BASE
    overrides: dict[str, Any] = Field(default_factory=dict)
    sha256: str | None = None
    """Of the file, as it was read."""
    marked_assumed: tuple[str, ...] = ()
    """The keys that a comment calls assumed, and that keep the value written beside it."""


class Case(CaseSection):
    """Every key is optional here: each command asks for those it uses, through `need`."""

    format: Literal[1] = 1
    """The version of the case format."""
    name: str = ""
    """Shown on the results. Default: the name of the case's folder."""
    language: str = ENGLISH
    """That of the app, the reports and the messages: "en" or "fr". Keys, file names and CSV
    headers never change."""
    currency: str = ""
    """A label for money; nothing is converted."""
    start_year: Year | None = None
    """The programme starts on 1 January of this year. Default: the year after the records end."""
    years: int = Field(default=10, ge=1, le=100, strict=True)
    """The length of the programme."""
    discount_rate: float = Field(default=0.03, ge=0, lt=1)
    """Real, per year, as a fraction: 0.03 is 3 %."""
    seed: NonNegativeInt = 0
    """Fixes everything random."""
    pipes: PipesSection = PipesSection()
    failures: FailuresSection = FailuresSection()
    model: ModelSection = ModelSection()
    condition: ConditionSection = ConditionSection()
    network: NetworkSection = NetworkSection()
    costs: Costs = Costs()
    actions: Actions = ()
    capacity: Capacity = Capacity()
    tree: TreeSection = TreeSection()
    budget: BudgetSection = BudgetSection()
    finance: Finance = Finance()
    works: WorksSection = WorksSection()
    worksites: WorksitesSection = WorksitesSection()
    plan: PlanSection = PlanSection()
    replan: Replan = Replan()
    inspection: InspectionSection = InspectionSection()
    analysis: Analysis = Analysis()
    replay: Replay = Replay()
    outlook: Outlook = Outlook()
    priorities: Priorities = Priorities()
    lists: tuple[ListFile, ...] = ()
    scenarios: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """Named sets of keys to lay over the case. One with `complete = true` takes only `name`,
    `language`, `currency`, `pipes`, `failures` and `network` from it."""

    _origin: Origin = PrivateAttr(default_factory=Origin)
    _remarks: Remarks = PrivateAttr(default_factory=Remarks)

    @model_validator(mode="before")
    @classmethod
    def _lists_apart(cls, keys: Any) -> Any:
        return with_lists_apart(keys)

    @field_validator("language")
    @classmethod
    def _has_catalogue(cls, language: str) -> str:
        if language not in languages():
            hint = suggest(language, languages())
            raise ValueError(tr("there is no such language. {hint}", hint=hint))
        return language

    @property
    def remarks(self) -> Remarks:
        """Those of reading its `lists`."""
        return self._remarks

    @property
    def origin(self) -> Origin:
        return self._origin

    @property
    def title(self) -> str:
        return self.name or self.origin.path.resolve().parent.name

    @property
    def model_is_assumed(self) -> bool:
        """Whether the failure model rests on no records: given parameters that are a guess, or
        other networks' rates with neither a log nor counts of past failures to correct them.
        """
        if self.model.given:
            return self.model.given_is_assumed
        names_counts = "past_failures" in self.pipes.columns.model_fields_set
        return self.model.file is None and self.failures.file is None and not names_counts

    def error(self, problem: str) -> InputError:
        """An error that points at the case file."""
        return InputError(f"{self.origin.path.name}: {problem}")

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        """Point each `CaseError` raised within at the case file."""
        try:
            yield
        except CaseError as error:
            name = self.origin.path.name
            raise InputError(*(f"{name}: {problem}" for problem in error.problems)) from None
