"""Prices and failures, as far as the case gives them. Nothing here is required."""

from dataclasses import dataclass, field

import numpy as np

from optim.trees.process import FailureProcess, expected_failures
from pipeplan.case.plausibility import figure_alerts
from pipeplan.errors import CaseError, InputError
from pipeplan.language import tr
from pipeplan.pipeline import Chain
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import Remarks
from pipeplan.stages.costs import PipeCosts, price_pipes
from pipeplan.stages.criticality import Criticality
from pipeplan.stages.forecast import Forecast
from survival.arrays import Floats
from survival.service_life.stock import FailureLoad

FORECAST_YEARS = 120
"""Past this, a pipe's expected failures stay level."""


@dataclass(frozen=True)
class Valuation:
    """Where a price is lacking, `costs` holds 0 and its flag is false."""

    costs: PipeCosts
    has_renewal_price: bool
    has_failure_price: bool
    forecast: Forecast | None
    remarks: Remarks


def value_pipes(chain: Chain) -> Valuation:
    case, inventory = chain.case, chain.inventory
    forecast, remarks = _forecast(chain)
    has_renewal = _is_priced(inventory, "renewal_cost", case.costs.renewal_per_m)
    has_failure = _is_priced(inventory, "failure_cost", case.costs.repair)
    criticality, notes = Criticality(), []
    if forecast is not None and has_failure:
        criticality = chain.criticality
    elif forecast is not None:
        notes.append(tr("Repair cost and risk are left out: set costs.repair."))
    if not has_renewal:
        notes.append(tr("Investment and financing are left out: set costs.renewal_per_m."))
    free = {} if has_renewal else {"renewal_per_m": 0.0}
    free |= {} if has_failure else {"repair": 0.0}
    prices = case.costs.model_copy(update=free)
    costs = price_pipes(prices, case.network.consumers.file, inventory, criticality)
    remarks += Remarks.of(notes) + criticality.remarks + costs.remarks
    remarks += figure_alerts(case, uses_model=forecast is not None)
    return Valuation(costs, has_renewal, has_failure, forecast, remarks)


def _is_priced(inventory: Inventory, column: str, price: object) -> bool:
    pipes = inventory.active
    return price is not None or (column in pipes and bool(pipes[column].notna().all()))


def _forecast(chain: Chain) -> tuple[Forecast | None, Remarks]:
    if chain.case.failures.file is None and not chain.case.model.given:
        note = tr(
            "Failures, repair cost and risk are left out: set failures.file, or add "
            "[[model.given]]."
        )
        return None, Remarks.of([note])
    try:
        forecast = chain.forecast
    except InputError as error:
        left_out = tr("Failures, repair cost and risk are left out.")
        return None, Remarks.of([" ".join([left_out, *error.problems])])
    note = tr(
        "Failures are extrapolated far beyond the records: read them as orders of magnitude. A "
        "curve removes pipes whatever their failures, so it shows more than a utility that picks "
        "its worst pipes would have."
    )
    return forecast, Remarks.of([note]) + forecast.remarks


@dataclass
class Loads:
    """The failures of the pipes and their successors, computed once a replacement material."""

    chain: Chain
    valuation: Valuation
    years: int
    notes: list[str] = field(default_factory=list)
    _current: Floats | None = None
    _loads: dict[str | None, FailureLoad | None] = field(default_factory=dict)

    def of(self, material: str | None) -> FailureLoad | None:
        """None as a material is the status quo's."""
        if material not in self._loads:
            self._loads[material] = self._load(material)
        return self._loads[material]

    def _load(self, material: str | None) -> FailureLoad | None:
        forecast, costs = self.valuation.forecast, self.valuation.costs
        if forecast is None:
            return None
        if self._current is None:
            self._current = self._expected(forecast.process)
        if material not in (None, forecast.replacement_material):
            try:
                case = self.chain.case
                tree = case.tree.model_copy(update={"replacement_material": material})
                forecast = self.chain.for_case(case.model_copy(update={"tree": tree})).forecast
            except InputError:
                self.notes.append(
                    tr(
                        'Failures are left out where new pipes are "{material}": the records '
                        "hold no such pipe.",
                        material=material,
                    )
                )
                return None
        successor = self._expected(forecast.replacement)
        return FailureLoad(self._current, successor, costs.repair, costs.failure)

    def _expected(self, process: FailureProcess) -> Floats:
        failures = expected_failures(process, min(self.years, FORECAST_YEARS))
        if not np.isfinite(failures).all():
            raise CaseError(tr("the model gives an infinite failure rate. Check its effects."))
        return failures
