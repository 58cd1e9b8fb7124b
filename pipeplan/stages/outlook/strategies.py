"""The strategies set side by side, each turned into a projection."""

from dataclasses import replace

import numpy as np

from pipeplan.case.sections.outlook import STATUS_QUO, PhaseOut, Strategy
from pipeplan.errors import CaseError, suggest
from pipeplan.language import either, tr
from pipeplan.stages.outlook.assets import AssetBase
from survival.arrays import Ints
from survival.service_life.cohorts import NEVER, Lifetimes, follow_curves
from survival.service_life.curves import Curve, FixedLife, Shifted
from survival.service_life.ranking import follow_ranking, most_overdue, riskiest
from survival.service_life.stock import FailureLoad, Projection, Stock

_SHIFT = 10.0  # years


def chosen_strategies(
    assets: AssetBase, annual_budget: float | None, *, priced: bool, forecast: bool
) -> dict[str, Strategy]:
    """The status quo, then the case's own or the standard set.

    The set has a fixed budget where renewal is `priced`, and riskiest first with a `forecast`.
    """
    own = assets.settings.strategies
    if own is None:
        return {STATUS_QUO: Strategy(), **_standard(assets, annual_budget, priced, forecast)}
    for name, strategy in own.items():
        key = f"outlook.strategies.{name}"
        if strategy.budget is not None and not priced:
            raise CaseError(tr("{key}.budget needs prices. Set costs.renewal_per_m.", key=key))
        _check(assets, key, strategy)
    return {STATUS_QUO: Strategy(), **own}


def _standard(
    assets: AssetBase, annual_budget: float | None, priced: bool, forecast: bool
) -> dict[str, Strategy]:
    status_quo, lifetimes = assets.status_quo(), assets.lifetimes()
    mean_rate = min(float(status_quo.renewal_rate.mean()), 0.2)
    strategies = {
        "fixed_lifetime": Strategy(lifetime="median"),
        "fixed_rate": Strategy(rate=mean_rate),
    }
    if priced:
        budget = status_quo.investment.mean() if annual_budget is None else annual_budget
        strategies["fixed_budget"] = Strategy(budget=float(budget))
    if min(curve.median() for curve in lifetimes.curves) > 2 * _SHIFT:
        strategies["shorter_lives"] = Strategy(shift=-_SHIFT)
    strategies["longer_lives"] = Strategy(shift=_SHIFT)
    if forecast:
        strategies["riskiest_first"] = Strategy(first="riskiest")
    return strategies


def _check(assets: AssetBase, key: str, strategy: Strategy) -> None:
    assets.strata.check(f"{key}.lifetimes", list(strategy.lifetimes))
    assets.strata.check(f"{key}.shifts", list(strategy.shifts))
    for name in assets.strata.names:
        life = _lifetime(assets.life.adopted[name].curve, name, strategy).median()
        if life + strategy.shifts.get(name, strategy.shift) < 1:
            raise CaseError(
                tr(
                    '{key} shifts "{name}" by its whole life, {life:.0f} years. Shift less.',
                    key=key,
                    name=name,
                    life=life,
                )
            )


def project(
    assets: AssetBase, name: str, strategy: Strategy, load: FailureLoad | None
) -> Projection:
    key, lifetimes = f"outlook.strategies.{name}", assets.lifetimes(strategy.replacement_material)
    curves = [
        Shifted(_lifetime(curve, stratum, strategy), strategy.shifts.get(stratum, strategy.shift))
        for curve, stratum in zip(lifetimes.curves, assets.strata.names, strict=True)
    ]
    lifetimes = replace(lifetimes, curves=curves)
    cost = assets.stock.renewal_cost * strategy.price_factor
    stock = replace(assets.stock, renewal_cost=cost, load=load)
    if strategy.is_ranked:
        return _ranked(assets, key, strategy, stock, lifetimes)
    deadline = None
    if strategy.phase_out:
        material = strategy.replacement_material or assets.strata.material
        deadline = _deadlines(assets, f"{key}.phase_out", strategy.phase_out, material)
    return follow_curves(stock, lifetimes, assets.years, growth=strategy.growth, deadline=deadline)


def _lifetime(curve: Curve, stratum: str, strategy: Strategy) -> Curve:
    age = strategy.lifetimes.get(stratum, strategy.lifetime)
    if age is None:
        return curve
    return FixedLife(curve.median() if age == "median" else age)


def _ranked(
    assets: AssetBase, key: str, strategy: Strategy, stock: Stock, lifetimes: Lifetimes
) -> Projection:
    ranking = most_overdue(lifetimes)
    if strategy.first == "riskiest":
        if (load := stock.load) is None:
            raise CaseError(
                tr(
                    "{key} needs a forecast of failures, to find the riskiest pipes. Run pipeplan "
                    "forecast to see what it lacks.",
                    key=key,
                )
            )
        priced = load if load.damage.any() else replace(load, damage=np.ones(len(stock.age)))
        ranking = riskiest(priced, stock.length, lifetimes)
    if strategy.budget is not None:
        amounts = np.full(assets.years, strategy.budget)
        return follow_ranking(stock, ranking, stock.renewal_cost, amounts)
    if strategy.rate is not None:
        amounts = np.full(assets.years, strategy.rate * stock.length.sum())
    else:
        amounts = assets.status_quo().length_renewed
    return follow_ranking(stock, ranking, stock.length, amounts)


def _deadlines(assets: AssetBase, key: str, phase_out: PhaseOut, replacement: str | None) -> Ints:
    inventory = assets.inventory
    if "material" not in inventory.active:
        raise CaseError(
            tr("{key} needs each pipe's material. Set pipes.columns.material.", key=key)
        )
    materials = inventory.active["material"]
    if absent := sorted(set(phase_out.materials) - set(materials)):
        hint = suggest(absent[0], materials.unique())
        raise CaseError(
            tr(
                '{key}: no pipe in service is made of "{material}". {hint}',
                key=key,
                material=absent[0],
                hint=hint,
            )
        )
    if replacement in phase_out.materials:
        raise CaseError(
            tr(
                '{key}: new pipes are "{material}" too. Set replacement_material.',
                key=key,
                material=replacement,
            )
        )
    if phase_out.by < inventory.start_year:
        raise CaseError(
            tr(
                "{key}.by ({year}) is before {start_year}. Raise it.",
                key=key,
                year=phase_out.by,
                start_year=inventory.start_year,
            )
        )
    return np.where(materials.isin(phase_out.materials), phase_out.by - inventory.start_year, NEVER)


def describe(strategy: Strategy) -> str:
    """In a planner's words."""
    parts = []
    if strategy.lifetime == "median":
        parts.append(tr("each pipe at its median life"))
    elif strategy.lifetime is not None:
        parts.append(tr("each pipe at {age:g} years", age=strategy.lifetime))
    parts += [
        tr("{name} at {age:g} years", name=name, age=age)
        for name, age in strategy.lifetimes.items()
    ]
    if strategy.shift:
        parts.append(tr("lives {years:+g} years", years=strategy.shift))
    parts += [
        tr("{name} {years:+g} years", name=name, years=years)
        for name, years in strategy.shifts.items()
        if years
    ]
    if strategy.is_ranked:
        amount = tr("the status quo's length")
        if strategy.rate is not None:
            amount = tr("{rate:.2%} a year", rate=strategy.rate)
        if strategy.budget is not None:
            amount = tr("{budget:,.0f} a year", budget=strategy.budget)
        order = tr("riskiest first") if strategy.first == "riskiest" else tr("most overdue first")
        parts.append(f"{amount}, {order}")
    if phase_out := strategy.phase_out:
        parts.append(
            tr(
                "no {materials} after {year}",
                materials=either(phase_out.materials),
                year=phase_out.by,
            )
        )
    if strategy.replacement_material:
        parts.append(tr("new pipes of {material}", material=strategy.replacement_material))
    if strategy.price_factor != 1:
        parts.append(tr("prices times {price_factor:g}", price_factor=strategy.price_factor))
    if strategy.growth:
        parts.append(tr("{growth:.2%} growth a year", growth=strategy.growth))
    return "; ".join(parts) or tr("pipes leave along their curves")
