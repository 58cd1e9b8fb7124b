"""The outlook's tables of service life."""

from collections.abc import Iterator
from dataclasses import asdict, is_dataclass
from itertools import product
from typing import Any, get_args

import numpy as np
import pandas as pd

from pipeplan.analysis.materials import material_names
from pipeplan.language import tr, tr_n
from pipeplan.stages.outlook.assets import AssetBase
from pipeplan.stages.outlook.curves import StratumCurve, life_tables
from pipeplan.stages.outlook.strata import ALL
from survival.errors import FitError
from survival.service_life.curves import Curve
from survival.service_life.estimators import Estimate, kaplan_meier, removed_only, turnbull
from survival.service_life.fits import Kind, Method, fit_curve
from survival.service_life.lives import LifeTable

_AGES_SHOWN = 200
_SERVICE_LIFE = [
    *("stratum", "age", "survival", "lower", "upper", "fitted"),
    *("greenwood_lower", "greenwood_upper", "conditional", "turnbull", "removed_only"),
    *("survival_by_count", "lower_by_count", "upper_by_count"),
    *("pipes_at_risk", "length_at_risk", "removals", "length_removed"),
]
_CURVES = [
    *("stratum", "kind", "method", "used", "length", "removals", "median_life", "mean_life"),
    *("shape", "scale", "a", "b", "c", "age"),
    *("shape_error", "scale_error", "a_error", "b_error"),
    *("log_likelihood", "aic", "ageing_p", "fit_p", "largest_gap"),
]


def service_life_table(assets: AssetBase) -> tuple[pd.DataFrame, list[str]]:
    """Estimates stop at the oldest age seen. Also gives notes on the ages never seen."""
    life, parts, names = assets.life, [], material_names(assets.inventory)
    notes: list[str] = []
    ones = np.ones(len(assets.register.length))
    counted = {} if assets.sample is None else life_tables(assets.sample, assets.strata, ones)
    for name in dict.fromkeys([*life.tables, *life.adopted]):
        seen = pd.DataFrame()
        if name in life.tables:
            seen = _estimates(name, life.tables, counted)
            notes += _unseen(name, names.of(name), life.tables)
        part = seen.reindex(range(max(len(seen), _AGES_SHOWN + 1)))
        age = np.arange(len(part))
        curve = life.adopted[name].curve if name in life.adopted else _overall(assets)
        fitted = np.nan if curve is None else curve.survival(age * 1.0)
        parts.append(
            part.assign(stratum=name, age=age, fitted=fitted).reindex(columns=_SERVICE_LIFE)
        )
    return pd.concat(parts, ignore_index=True), notes


def _overall(assets: AssetBase) -> Curve | None:
    """The fit to all pipes, beside the strata's own."""
    settings = assets.settings
    try:
        kind: Kind = "herz" if settings.curve.kind == "herz" else "weibull"
        return fit_curve(assets.life.tables[ALL], kind, settings.fit).curve
    except FitError:
        return None


def _estimates(
    name: str, tables: dict[str, LifeTable], counted: dict[str, LifeTable]
) -> pd.DataFrame:
    table, by_length, by_count = tables[name], _whole(name, tables), _whole(name, counted)
    columns = {"survival": by_length.survival, "survival_by_count": by_count.survival}
    columns["lower"], columns["upper"] = by_length.rothman()
    columns["greenwood_lower"], columns["greenwood_upper"] = by_length.greenwood()
    columns["lower_by_count"], columns["upper_by_count"] = by_count.rothman()
    return pd.DataFrame(columns).assign(
        conditional=kaplan_meier(table).survival,
        turnbull=turnbull(table),
        removed_only=removed_only(table),
        pipes_at_risk=table.pipes,
        length_at_risk=table.at_risk,
        removals=table.removals,
        length_removed=table.removed,
    )


def _whole(name: str, tables: dict[str, LifeTable]) -> Estimate:
    estimate, youngest = kaplan_meier(tables[name]), tables[name].youngest
    if youngest > tables[ALL].youngest:
        return estimate.deconditioned(youngest, kaplan_meier(tables[ALL]))
    return estimate


def _unseen(name: str, label: str, tables: dict[str, LifeTable]) -> Iterator[str]:
    table = tables[name]
    if name == ALL and table.youngest > 1:
        yield tr(
            "No pipe was seen younger than {age} years, so Kaplan-Meier's curve is of "
            "pipes that reached that age. Fitted curves allow for this.",
            age=table.youngest,
        )
    elif table.youngest > max(tables[ALL].youngest, 1):
        yield tr(
            'No pipe of "{group}" was seen younger than {age} years. Until then its '
            "Kaplan-Meier curve borrows that of all pipes.",
            group=label,
            age=table.youngest,
        )
    gaps = int(np.sum(~table.watched[table.youngest :]))
    if gaps and name == ALL:
        yield tr_n(
            "No pipe was at risk at {n} age, where Kaplan-Meier stays flat.",
            "No pipe was at risk at {n} ages, where Kaplan-Meier stays flat.",
            gaps,
        )
    elif gaps:
        yield tr_n(
            'No pipe of "{group}" was at risk at {n} age, where Kaplan-Meier stays flat.',
            'No pipe of "{group}" was at risk at {n} ages, where Kaplan-Meier stays flat.',
            gaps,
            group=label,
        )


def curve_table(assets: AssetBase) -> pd.DataFrame:
    """Every fit that converges, and each stratum's curve where it is none of them."""
    life, own, rows = assets.life, assets.strata.own[assets.register.active], []
    for name in dict.fromkeys([*life.tables, *life.adopted]):
        table, adopted = life.tables.get(name), life.adopted.get(name)
        facts = {
            "stratum": name,
            "length": assets.stock.length[(own == name) | (name == ALL)].sum(),
            "removals": 0 if table is None else int(table.removals.sum()),
        }
        if adopted is not None and adopted.source != "fitted":
            source = {"kind": adopted.kind, "method": adopted.source, "used": True}
            rows.append(facts | source | _described(adopted.curve))
        if table is not None:
            rows += [facts | fit for fit in _fits(table, adopted, assets.settings.fit)]
    return pd.DataFrame(rows).reindex(columns=_CURVES)


def _fits(
    table: LifeTable, adopted: StratumCurve | None, chosen: Method
) -> Iterator[dict[str, Any]]:
    used = (adopted.kind, chosen) if adopted and adopted.source == "fitted" else None
    for kind, method in product(get_args(Kind), get_args(Method)):
        try:
            fit = fit_curve(table, kind, method)
        except FitError:
            continue
        errors = {f"{name}_error": error for name, error in fit.standard_errors.items()}
        labels = {"kind": kind, "method": method, "used": (kind, method) == used}
        yield labels | _described(fit.curve) | errors | asdict(fit)


def _described(curve: Curve) -> dict[str, Any]:
    assert is_dataclass(curve)
    return asdict(curve) | {"median_life": curve.median(), "mean_life": curve.mean()}
