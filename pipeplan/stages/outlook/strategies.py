"""The strategies set side by side, each turned into a projection."""

from dataclasses import replace

import numpy as np

from pipeplan.case.outlook import STATUS_QUO, PhaseOut, Strategy
from pipeplan.errors import suggest
from pipeplan.stages.outlook.basis import Basis
from pipeplan.stages.outlook.valuation import Valuation
from survival.arrays import Ints
from survival.service_life.cohorts import NEVER, Lifetimes, follow_curves
from survival.service_life.curves import Curve, FixedLife, Shifted
from survival.service_life.ranking import follow_ranking, most_overdue, riskiest
from survival.service_life.stock import FailureLoad, Projection, Stock

_SHIFT = 10.0  # years


def chosen_strategies(basis: Basis, valuation: Valuation) -> dict[str, Strategy]:
    """The status quo, then the case's own or the standard set."""
    own = basis.case.outlook.strategies
    if own is None:
        return {STATUS_QUO: Strategy(), **_standard(basis, valuation)}
    for name, strategy in own.items():
        _check(basis, valuation, f"outlook.strategies.{name}", strategy)
    return {STATUS_QUO: Strategy(), **own}


def _standard(basis: Basis, valuation: Valuation) -> dict[str, Strategy]:
    status_quo, lifetimes = basis.status_quo(), basis.lifetimes()
    mean_rate = min(float(status_quo.renewal_rate.mean()), 0.2)
    strategies = {
        "fixed_lifetime": Strategy(lifetime="median"),
        "fixed_rate": Strategy(rate=mean_rate),
    }
    if valuation.has_renewal_price:
        annual = basis.case.budget.annual
        figures = annual if isinstance(annual, int | float | tuple) else ()
        budget = np.mean(figures if np.size(figures) else status_quo.investment)
        strategies["fixed_budget"] = Strategy(budget=float(budget))
    if min(curve.median() for curve in lifetimes.curves) > 2 * _SHIFT:
        strategies["shorter_lives"] = Strategy(shift=-_SHIFT)
    strategies["longer_lives"] = Strategy(shift=_SHIFT)
    if valuation.forecast is not None:
        strategies["riskiest_first"] = Strategy(first="riskiest")
    return strategies


def _check(basis: Basis, valuation: Valuation, key: str, strategy: Strategy) -> None:
    case = basis.case
    basis.strata.check(case, f"{key}.lifetimes", list(strategy.lifetimes))
    basis.strata.check(case, f"{key}.shifts", list(strategy.shifts))
    if strategy.budget is not None and not valuation.has_renewal_price:
        raise case.error(f"{key}.budget needs prices. Set costs.renewal_per_m.")
    for name in basis.strata.names:
        life = _lifetime(basis.life.adopted[name].curve, name, strategy).median()
        if life + strategy.shifts.get(name, strategy.shift) < 1:
            raise case.error(
                f'{key} shifts "{name}" by its whole life, {life:.0f} years. Shift less.'
            )


def project(basis: Basis, name: str, strategy: Strategy, load: FailureLoad | None) -> Projection:
    key, lifetimes = f"outlook.strategies.{name}", basis.lifetimes(strategy.replacement_material)
    curves = [
        Shifted(_lifetime(curve, stratum, strategy), strategy.shifts.get(stratum, strategy.shift))
        for curve, stratum in zip(lifetimes.curves, basis.strata.names, strict=True)
    ]
    lifetimes = replace(lifetimes, curves=curves)
    cost = basis.stock.renewal_cost * strategy.price_factor
    stock = replace(basis.stock, renewal_cost=cost, load=load)
    if strategy.is_ranked:
        return _ranked(basis, key, strategy, stock, lifetimes)
    deadline = None
    if strategy.phase_out:
        material = strategy.replacement_material or basis.strata.material
        deadline = _deadlines(basis, f"{key}.phase_out", strategy.phase_out, material)
    return follow_curves(stock, lifetimes, basis.years, growth=strategy.growth, deadline=deadline)


def _lifetime(curve: Curve, stratum: str, strategy: Strategy) -> Curve:
    age = strategy.lifetimes.get(stratum, strategy.lifetime)
    if age is None:
        return curve
    return FixedLife(curve.median() if age == "median" else age)


def _ranked(
    basis: Basis, key: str, strategy: Strategy, stock: Stock, lifetimes: Lifetimes
) -> Projection:
    ranking = most_overdue(lifetimes)
    if strategy.first == "riskiest":
        if (load := stock.load) is None:
            raise basis.case.error(
                f"{key} needs a forecast of failures, to find the riskiest pipes. Run pipeplan "
                "forecast to see what it lacks."
            )
        priced = load if load.damage.any() else replace(load, damage=np.ones(len(stock.age)))
        ranking = riskiest(priced, stock.length, lifetimes)
    if strategy.budget is not None:
        amounts = np.full(basis.years, strategy.budget)
        return follow_ranking(stock, ranking, stock.renewal_cost, amounts)
    if strategy.rate is not None:
        amounts = np.full(basis.years, strategy.rate * stock.length.sum())
    else:
        amounts = basis.status_quo().length_renewed
    return follow_ranking(stock, ranking, stock.length, amounts)


def _deadlines(basis: Basis, key: str, phase_out: PhaseOut, replacement: str | None) -> Ints:
    case, inventory = basis.case, basis.inventory
    if "material" not in inventory.active:
        raise case.error(f"{key} needs each pipe's material. Set pipes.columns.material.")
    materials = inventory.active["material"]
    if absent := sorted(set(phase_out.materials) - set(materials)):
        hint = suggest(absent[0], materials.unique())
        raise case.error(f'{key}: no pipe in service is made of "{absent[0]}". {hint}')
    if replacement in phase_out.materials:
        raise case.error(f'{key}: new pipes are "{replacement}" too. Set replacement_material.')
    if phase_out.by < inventory.start_year:
        raise case.error(f"{key}.by ({phase_out.by}) is before {inventory.start_year}. Raise it.")
    return np.where(materials.isin(phase_out.materials), phase_out.by - inventory.start_year, NEVER)


def describe(strategy: Strategy) -> str:
    """In a planner's words."""
    parts = []
    if strategy.lifetime is not None:
        age = "its median life" if strategy.lifetime == "median" else f"{strategy.lifetime:g} years"
        parts.append(f"each pipe at {age}")
    parts += [f"{name} at {age:g} years" for name, age in strategy.lifetimes.items()]
    shifts = {"lives": strategy.shift, **strategy.shifts}
    parts += [f"{name} {years:+g} years" for name, years in shifts.items() if years]
    if strategy.is_ranked:
        amount = "the status quo's length"
        amount = amount if strategy.rate is None else f"{strategy.rate:.2%} a year"
        amount = amount if strategy.budget is None else f"{strategy.budget:,.0f} a year"
        parts.append(f"{amount}, {(strategy.first or 'most_overdue').replace('_', ' ')} first")
    if strategy.phase_out:
        parts.append(
            f"no {' or '.join(strategy.phase_out.materials)} after {strategy.phase_out.by}"
        )
    if strategy.replacement_material:
        parts.append(f"new pipes of {strategy.replacement_material}")
    if strategy.price_factor != 1:
        parts.append(f"prices times {strategy.price_factor:g}")
    if strategy.growth:
        parts.append(f"{strategy.growth:.2%} growth a year")
    return "; ".join(parts) or "pipes leave along their curves"
