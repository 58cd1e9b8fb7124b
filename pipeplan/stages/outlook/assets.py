"""What every strategy is projected from: the pipes' ages, their curves and their prices."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pipeplan.case.sections.outlook import Outlook, Treatment
from pipeplan.case.sections.tables import PipesSection
from pipeplan.errors import CaseError
from pipeplan.language import marked, tr
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import Remarks
from pipeplan.stages.outlook import laying_dates
from pipeplan.stages.outlook.curves import LifeCurves, adopt_curves
from pipeplan.stages.outlook.register import Register, read_register
from pipeplan.stages.outlook.strata import Strata, form_strata
from pipeplan.stages.outlook.window import Window, removal_window
from pipeplan.stages.worksites import Worksites
from survival.arrays import Floats
from survival.service_life.cohorts import Lifetimes, follow_curves
from survival.service_life.financing import FinancingNeed, level_financing
from survival.service_life.stock import Projection, Stock

_YEARS = 100
_BAD_REMOVALS = (
    marked("removed before laying"),
    marked("implausible removal date"),
    marked("no removal date"),
)


@dataclass(frozen=True)
class AssetBase:
    """register: every pipe known to have served. `stock` is those in service; its prices are 0
        until `priced`.
    window, sample: the years of removal records and the lives seen in them. None with no removal.
    years: how many are projected.
    """

    settings: Outlook
    inventory: Inventory
    register: Register
    strata: Strata
    window: Window | None
    sample: laying_dates.LifeSample | None
    life: LifeCurves
    stock: Stock
    years: int
    remarks: Remarks

    def priced(self, renewal: Floats, worksites: Worksites) -> Self:
        """A renewal bears the pipe's share of its worksite's set-up."""
        stock = replace(self.stock, renewal_cost=renewal + worksites.setup_share)
        return replace(self, stock=stock, remarks=self.remarks + worksites.remarks)

    def treated(self, treatment: Treatment) -> Self:
        """Under another treatment of laying dates."""
        register, strata = self.register, self.strata
        sample, life, stock = _treat(
            self.settings, self.inventory, register, strata, self.window, treatment
        )
        return replace(self, sample=sample, life=life, stock=replace(self.stock, age=stock.age))

    def lifetimes(self, material: str | None = None) -> Lifetimes:
        """Curves in the order of `strata.names`."""
        strata, names = self.strata, np.array(self.strata.names, dtype=object)
        return Lifetimes(
            curves=[self.life.adopted[name].curve for name in names],
            current=np.searchsorted(names, strata.own[self.register.active]),
            successor=np.searchsorted(names, strata.successors[material or strata.material]),
        )

    def status_quo(self) -> Projection:
        return follow_curves(self.stock, self.lifetimes(), self.years)

    @property
    def price_index(self) -> Floats:
        return (1 + self.settings.price_growth) ** np.arange(self.years, dtype=float)

    def financing(self, projection: Projection) -> FinancingNeed:
        works = projection.investment * self.price_index
        return level_financing(works, self.settings.reserve_interest)


def assess_assets(
    settings: Outlook,
    pipe_file: PipesSection,
    replacement_material: str | None,
    inventory: Inventory,
) -> AssetBase:
    start = inventory.start_year
    if settings.until is not None and settings.until < start:
        raise CaseError(
            tr(
                "outlook.until ({until}) is before {start}. Set a later year.",
                until=settings.until,
                start=start,
            )
        )
    register = read_register(settings, pipe_file, inventory)
    if np.isnan(register.imputed).all():
        raise CaseError(tr("outlook.unknown_years leaves no pipe with a laying year. List fewer."))
    material = replacement_material or inventory.most_laid_lately
    strata = form_strata(settings, inventory, register, material)
    window, remarks = removal_window(settings, register, start, inventory.exported)
    sample, life, stock = _treat(
        settings, inventory, register, strata, window, settings.laying_dates
    )
    remarks = life.remarks + remarks + register.remarks + strata.remarks
    years = _YEARS if settings.until is None else settings.until - start + 1
    remarks += _undated(settings, register) + _lost_removals(inventory.remarks + remarks)
    return AssetBase(
        settings, inventory, register, strata, window, sample, life, stock, years, remarks
    )


def _treat(
    settings: Outlook,
    inventory: Inventory,
    register: Register,
    strata: Strata,
    window: Window | None,
    treatment: Treatment,
) -> tuple[laying_dates.LifeSample | None, LifeCurves, Stock]:
    sample = laying_dates.sample(register, strata.own, window, treatment) if window else None
    age = inventory.start_year - laying_dates.laying_years(register, strata.own, treatment)
    stock = Stock(register.length[register.active], age, np.zeros(len(age)))
    return sample, adopt_curves(settings, register, strata, sample), stock


def _undated(settings: Outlook, register: Register) -> Remarks:
    undated, treatment = np.isnan(register.laid), settings.laying_dates
    if not undated.any():
        return Remarks()
    serving = undated[register.active].sum()
    note = tr(
        "{serving:,} pipe(s) in service and {removed:,} removed have no laying year; "
        'outlook.laying_dates is "{treatment}".',
        serving=serving,
        removed=undated.sum() - serving,
        treatment=treatment,
    )
    if serving and treatment != "imputed":
        note += " " + tr(
            "Those in service are spread over the years of the others, not given one year."
        )
    return Remarks.of([note])


def _lost_removals(remarks: Remarks) -> Remarks:
    problems = [tr(problem) for problem in _BAD_REMOVALS]
    lost = sum(issue.problem in problems for issue in remarks.issues)
    note = tr(
        "{count:,} pipe(s) have an unusable removal date, and count as no removal. If they were "
        "removed, lives come out too long. See data_issues.csv.",
        count=lost,
    )
    return Remarks.of([note] if lost else [])
