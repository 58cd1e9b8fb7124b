"""From a case to a works programme, one call a stage."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Self, TypeVar

from pipeplan.case import Case
from pipeplan.case.plausibility import figure_alerts
from pipeplan.case.sections.outlook import Outlook
from pipeplan.case.sections.priorities import selects_by_priority
from pipeplan.case.sections.tables import FailuresSection, PipesSection
from pipeplan.errors import CaseError, InputError
from pipeplan.executor import Executor, Processes
from pipeplan.language import tr
from pipeplan.progress import Progress, silent
from pipeplan.reading.inventory import (
    Inventory,
    Sources,
    read_inventory,
    read_sources,
    settle_inventory,
)
from pipeplan.reading.lists.against_pipes import check_lists
from pipeplan.reading.surveys.file import Surveys, read_surveys
from pipeplan.reading.tables.faults import Faults
from pipeplan.remarks import Remarks
from pipeplan.stage_cache import StageCache
from pipeplan.stages.actions import PricedActions, price_actions
from pipeplan.stages.budget_prices import PricedBudget, price_budget
from pipeplan.stages.capacity.model import PressureModel, model_pressure
from pipeplan.stages.costs import PipeCosts, price_pipes
from pipeplan.stages.criticality import Criticality, assess_criticality
from pipeplan.stages.forecast import Forecast, Modelling, forecast_failures, model_failures
from pipeplan.stages.forecast.treatments import done_actions
from pipeplan.stages.outlook import AssetBase, assess_assets, level_budget
from pipeplan.stages.priorities import (
    PipePriorities,
    PriorityInputs,
    sort_pipes,
    stages_needed,
    with_priorities,
)
from pipeplan.stages.programme import AnnualBudget, Programme, ProgrammeSettings
from pipeplan.stages.programme.baselines import Baselines
from pipeplan.stages.programme.instance import Instance, build_instance
from pipeplan.stages.programme.pressure import hold_pressure
from pipeplan.stages.programme.programme import uncompared, with_baselines
from pipeplan.stages.programme.solve import FastSolver, OnPlan, with_least_budget
from pipeplan.stages.programme.stability import with_dates_kept
from pipeplan.stages.trees import Trees, grow_trees
from pipeplan.stages.worksites import Worksites, form_worksites
from survival.arrays import years_between

Result = TypeVar("Result")


def programme_settings(case: Case) -> ProgrammeSettings:
    sections = case.budget, case.finance, case.works, case.worksites, case.plan, case.replan
    return ProgrammeSettings(case.years, case.discount_rate, case.costs.worksite, *sections)


def _asset_parts(case: Case) -> tuple[Outlook, PipesSection, str | None]:
    return case.outlook, case.pipes, case.tree.replacement_material


def check_programme(case: Case) -> None:
    """Fail on a bad budget."""
    with case.named_in_errors():
        settings = programme_settings(case)
        settings.stated_budget()
        if settings.seeks_least_budget and case.capacity.minimum_pressure is not None:
            raise CaseError(
                tr('budget.annual = "least" cannot be sought under [capacity]. Give a figure.')
            )
        for number, action in enumerate(case.actions, start=1):
            settings.by_year(f"actions[{number}].budget", action.budget or 0)


@dataclass(frozen=True)
class PreparedCase:
    """A case and the result of each stage that comes before the scheduling.

    Where the case uses `priorities`, the inventory has their columns. `cache` runs further stages
    on these results.
    """

    case: Case
    inventory: Inventory
    forecast: Forecast
    criticality: Criticality
    costs: PipeCosts
    worksites: Worksites
    priced_actions: PricedActions
    capacity: PressureModel | None
    trees: Trees
    priorities: PipePriorities | None
    cache: StageCache

    @cached_property
    def stage_remarks(self) -> Remarks:
        stages = (
            self.forecast,
            self.criticality,
            self.costs,
            self.worksites,
            self.priced_actions,
            self.trees,
        )
        prices = figure_alerts(self.case) + check_lists(self.case, self.inventory)
        remarks = sum(
            (stage.remarks for stage in stages), prices + self.case.remarks + self.inventory.remarks
        )
        return sum((one.remarks for one in (self.capacity, self.priorities) if one), remarks)

    @property
    def settings(self) -> ProgrammeSettings:
        settings = programme_settings(self.case)
        return replace(settings, priorities=self.priorities, priced_actions=self.priced_actions)

    def priced_assets(self) -> AssetBase:
        """What the outlook projects from, at this case's prices."""
        assets = self.cache.run(assess_assets, *_asset_parts(self.case), self.inventory)
        return assets.priced(self.costs.renewal, self.worksites)

    def annual_budget(self) -> AnnualBudget:
        settings = programme_settings(self.case)
        if self.case.budget.annual != "outlook":
            return AnnualBudget(settings.stated_budget(), Remarks())
        level = level_budget(self.priced_assets())
        return AnnualBudget(level.amount * settings.price_index, level.remarks)

    def instance(self) -> Instance:
        """The problem, its objective and its rules, as if later money were no limit."""
        stages = self.inventory, self.costs, self.worksites, self.trees.expectations
        return build_instance(self.settings, *stages, self.annual_budget())

    def priced_budget(self, instance: Instance) -> PricedBudget:
        own = [budget for budget in instance.settings.own_budgets if budget is not None]
        after, inflation = self.case.budget.after, self.case.finance.inflation
        return price_budget(after, instance.financing, own, inflation, self.trees)

    def baselines(self, instance: Instance) -> Baselines:
        age = years_between(self.inventory.active["laid"].to_numpy(), self.inventory.start)
        return Baselines(instance, age, self.forecast.past_failures * 1.0)

    def schedule(
        self, progress: Progress = silent, on_plan: OnPlan | None = None, *, compared: bool = True
    ) -> Programme:
        """From the trees to the programme, a step at a time.

        `on_plan` gets the best plan so far, except where the pressure has yet to be checked. A
        programme that is not to be `compared` comes sooner, with no baselines.
        """
        with self.case.named_in_errors():
            instance, starts, pressure = self.instance(), [], None
            if instance.settings.seeks_least_budget:
                progress(tr("Seeking the least budget"), None)
                instance, start = with_least_budget(instance)
                starts.append(start)

            progress(tr("Pricing the budget"), None)
            priced = self.priced_budget(instance)
            instance = instance.with_expectations(priced.expectations)

            progress(tr("Scheduling works"), None)
            shown = None if self.capacity else on_plan
            solver = FastSolver(self.baselines(instance), progress, shown)
            instance, priced, best = solver.at_settled_prices(instance, priced, self.trees, starts)

            if (
                self.case.replan.stability
                and len(instance.last_round.published.pipes)
                and not best.interrupted
            ):
                progress(tr("Keeping the published dates"), None)
                instance, start = with_dates_kept(instance, best, solver)
                instance, priced, best = solver.at_settled_prices(
                    instance, priced, self.trees, [start]
                )

            if self.capacity:
                held = hold_pressure(self.capacity, instance, best, solver.best, progress)
                instance, best, pressure = held

            renew_now = self.trees.result.renew_now
            programme = uncompared(self.baselines(instance), best, priced, pressure, renew_now)
            return with_baselines(programme, progress) if compared else programme


@dataclass(frozen=True)
class Study(PreparedCase):
    """A case and the result of each stage."""

    programme: Programme

    @classmethod
    def of(cls, prepared: PreparedCase, programme: Programme) -> "Study":
        stages = {field.name: getattr(prepared, field.name) for field in fields(PreparedCase)}
        return cls(**stages, programme=programme)

    @cached_property
    def remarks(self) -> Remarks:
        first = Remarks.of(alerts=self.programme.instance.round_alerts)
        return first + self.stage_remarks + self.programme.remarks


@dataclass(frozen=True)
class Chain:
    """A case's stages, each run when first asked for. Chains that share a `cache` run a stage once
    for all the cases that give it the same arguments.
    """

    case: Case
    progress: Progress = silent
    executor: Executor = field(default_factory=Processes)
    cache: StageCache = field(default_factory=StageCache)
    faults: Faults | None = None  # where given, bad cells are listed there and read as empty

    @cached_property
    def sources(self) -> Sources:
        with self.case.named_in_errors():
            return read_sources(*self._files, faults=self.faults)

    @cached_property
    def inventory(self) -> Inventory:
        self.progress(tr("Reading pipes and failures"), None)
        if self.faults is None:
            return self._run(read_inventory, *self._files, self.case.start_year)
        return self._run(settle_inventory, self.cache.adopt(self.sources), self.case.start_year)

    @property
    def _files(self) -> tuple[PipesSection, FailuresSection, str]:
        return self.case.pipes, self.case.failures, str(self.case.origin.path)

    @cached_property
    def surveys(self) -> Surveys | None:
        condition = self.case.condition
        return (
            None if condition.file is None else self._run(read_surveys, condition, self.inventory)
        )

    def modelling(self, *, backtest: bool) -> Modelling:
        case = self.case
        parts = case.model, self.inventory, case.failures.file is not None, case.seed, backtest
        return self._run(
            model_failures,
            *parts,
            self.surveys,
            done_actions(case.actions),
            progress=self.progress,
            workers=self.executor.workers,
        )

    @cached_property
    def forecast(self) -> Forecast:
        modelling = self.modelling(backtest=self.case.model.kind == "auto")
        material = self.case.tree.replacement_material
        return self._run(forecast_failures, modelling, self.inventory, material)

    @cached_property
    def criticality(self) -> Criticality:
        parts = self.case.network, self.case.costs.outage_hours, self.inventory
        return self._run(assess_criticality, *parts, progress=self.progress, executor=self.executor)

    @cached_property
    def costs(self) -> PipeCosts:
        prices, consumers = self.case.costs, self.case.network.consumers.file
        check_lists(self.case, self.inventory)
        inventory = self.inventory_for(prices)
        return self._run(price_pipes, prices, consumers, inventory, self.criticality)

    @cached_property
    def worksites(self) -> Worksites:
        network = self.case.network
        links = type(network).model_construct(
            file=network.file, link_column=network.link_column, hour=network.hour
        )
        parts = self.case.worksites, self.case.costs.worksite, links
        return self._run(form_worksites, *parts, self.inventory)

    @cached_property
    def priced_actions(self) -> PricedActions:
        actions, setup = self.case.actions, self.case.costs.worksite
        return self._run(price_actions, actions, setup, self.inventory_for(actions))

    @cached_property
    def capacity(self) -> PressureModel | None:
        case = self.case
        parts = case.capacity, case.network, case.costs.renewal_per_m
        return self._run(model_pressure, *parts, self.inventory_for(parts))

    @cached_property
    def trees(self) -> Trees:
        terms = self.case.tree, self.case.discount_rate, self.case.years, self.case.costs.worksite
        stages = self.forecast, self.costs, self.worksites, self.priced_actions
        return self._run(
            grow_trees, *terms, *stages, progress=self.progress, executor=self.executor
        )

    @cached_property
    def assets(self) -> AssetBase:
        inventory = self.inventory
        self.progress(tr("Estimating service life"), None)
        return self._run(assess_assets, *_asset_parts(self.case), inventory)

    @cached_property
    def evidence(self) -> PriorityInputs:
        """Prices are asked for only if a criterion needs them. A default model may fail to fit."""
        case, inventory = self.case, self.inventory
        with case.named_in_errors():
            needed = stages_needed(case.priorities, inventory, case.costs)
        try:
            forecast, why_not = self.forecast, ""
        except InputError as error:
            if case.model.model_fields_set:
                raise
            forecast, why_not = None, str(error)
        costs, trees = self.costs if needed else None, self.trees if "trees" in needed else None
        return PriorityInputs(
            inventory, case.costs, self.criticality, forecast, why_not, costs, trees
        )

    @cached_property
    def sorted_pipes(self) -> PipePriorities:
        evidence = self.evidence
        self.progress(tr("Sorting the pipes into classes"), None)
        return self._run(sort_pipes, self.case.priorities, evidence)

    @property
    def priorities(self) -> PipePriorities | None:
        """None if the case makes no use of them."""
        case = self.case
        asked = "priorities" in case.model_fields_set or case.plan.aim.needs_priorities
        is_used = asked or selects_by_priority(case, self.inventory.table)
        return self.sorted_pipes if is_used else None

    def inventory_for(self, part: object) -> Inventory:
        """With the classes and the score as columns, if a `where` in this part names them."""
        if not selects_by_priority(part, self.inventory.table):
            return self.inventory
        return self._run(with_priorities, self.inventory, self.sorted_pipes)

    def prepare(self) -> PreparedCase:
        """Every stage before the scheduling."""
        # These read the network's file too, so they do not wait for the long work on closures.
        names = ["forecast", "worksites", "capacity", *(one.name for one in fields(PreparedCase))]
        stages = {name: getattr(self, name) for name in names}
        if priorities := self.priorities:
            stages["inventory"] = self._run(with_priorities, self.inventory, priorities)
        return PreparedCase(**{**stages, "cache": self.cache.only(stages.values())})

    def study(self, on_plan: OnPlan | None = None, *, compared: bool = True) -> Study:
        check_programme(self.case)  # fail before the long steps, not after
        prepared = self.prepare()
        return Study.of(prepared, prepared.schedule(self.progress, on_plan, compared=compared))

    def for_case(self, case: Case) -> Self:
        """The chain of another case, which shares the stages that the two have in common."""
        return replace(self, case=case)

    def given(self, **results: object) -> Self:
        """A chain that takes these stages as done, by name, and runs the others on them."""
        chain = replace(self, cache=StageCache())
        vars(chain).update({name: chain.cache.adopt(one) for name, one in results.items()})
        return chain

    def _run(self, stage: Callable[..., Result], *arguments: object, **aids: object) -> Result:
        with self.case.named_in_errors():
            return self.cache.run(stage, *arguments, **aids)
