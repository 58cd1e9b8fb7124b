"""What the case asks of the pressure, and the sizes on offer."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np
import pandas as pd

from hydraulics.network import Bools, Floats, Ints, Network
from hydraulics.sizing.friction import Friction
from pipeplan.case.sections.capacity import Capacity
from pipeplan.case.sections.costs import Price
from pipeplan.case.sections.network import NetworkSection as Settings
from pipeplan.errors import CaseError, InputError, need, suggest
from pipeplan.language import tr
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import Remarks
from pipeplan.stages.criticality.model import blaming, read_model
from pipeplan.stages.criticality.places import Places
from pipeplan.stages.prices import priced
from pipeplan.stages.selection import Selector

if TYPE_CHECKING:
    from hydraulics.epanet.snapshot import Snapshot

_NEW_ROUGHNESS = {"H-W": 130.0, "D-W": 0.1, "C-M": 0.011}
_PLAUSIBLE = {"H-W": (40, 160), "D-W": (0, 20), "C-M": (0.005, 0.05)}
_PLACEHOLDER = 1.0  # mm: models made for design give such diameters to the pipes to be sized
_SAME_SIZE = 1.3  # a bore and a nominal size differ by less than this factor


class Demand(NamedTuple):
    """One case to hold: the usual demand, or that and a fire. `required` is by node."""

    required: Floats
    fire_node: int | None = None
    fire_flow: float = 0.0


@dataclass(frozen=True)
class PressureModel:
    """pipe_link, size: by pipe in service, its link or -1, and its diameter in the inventory.
    diameter, roughness, roughening: by link, in the start year. `bore` is that of a like pipe.
    premium: by (pipe, one of `sizes`), what renewal costs more at that size.
    demands: the usual one first.
    """

    snapshot: "Snapshot"
    friction: Friction
    pipe_link: Ints
    size: Floats
    diameter: Floats
    bore: Floats
    roughness: Floats
    roughening: Floats
    new_roughness: float
    growth: float
    sizes: Floats
    premium: Floats
    demands: tuple[Demand, ...]
    remarks: Remarks

    @property
    def network(self) -> Network:
        return self.snapshot.network

    def roughness_in(self, year: int) -> Floats:
        """By link, with no works."""
        pipes, aged = self.network.pipes, self.roughness.copy()
        own = self.diameter[pipes], self.roughness[pipes], self.roughening[pipes] * year
        aged[pipes] = self.friction.roughened(*own)
        return aged

    def dearer(self, factor: float) -> Self:
        return replace(self, premium=self.premium * factor)


def model_pressure(
    settings: Capacity, network: Settings, per_metre: Price | None, inventory: Inventory
) -> PressureModel | None:
    """None if the case has no [capacity]."""
    if not settings.model_fields_set:
        return None
    from hydraulics.epanet.loading import loaded
    from hydraulics.epanet.simulation import Conditions
    from hydraulics.epanet.snapshot import steadied, take_snapshot

    least = need(
        settings.minimum_pressure, "capacity.minimum_pressure", tr("the pressure to hold, in m")
    )
    need(network.file, "network.file", tr("an EPANET model, which [capacity] needs"))
    inventory.table.require({"pipes.columns.diameter": inventory.columns.diameter})
    model, select = read_model(network, inventory), Selector(inventory)
    assert model.inp
    with blaming(model.path):
        snapshot = steadied(take_snapshot(model.inp, model.network, Conditions(model.hour or 0.0)))
        with loaded(snapshot) as today:
            friction, diameter, roughness = today.friction, today.diameter, today.roughness
    places = Places.of_inventory(network, inventory, model.network)
    link = np.where(places.matched & model.network.pipes[places.pipe_link], places.pipe_link, -1)
    size, rate = inventory.active["diameter"].to_numpy(), np.zeros(len(link))
    for number, one in enumerate(settings.roughening, start=1):
        rate[select(f"capacity.roughening[{number}]", one.where)] = one.mm_per_year
    nominal, roughening = diameter.copy(), np.zeros(len(diameter))
    nominal[link[link >= 0]] = size[link >= 0]
    np.maximum.at(roughening, link[link >= 0], rate[link >= 0])
    diameter = np.where(diameter < _PLACEHOLDER, nominal, diameter)
    differs = (diameter > nominal * _SAME_SIZE) | (nominal > diameter * _SAME_SIZE)
    if differs.any():
        select.notes.append(
            tr(
                "{count:,} link(s), such as {link}, have another diameter in {file} than in the "
                "inventory. The pressure goes by the model's until they are renewed.",
                count=differs.sum(),
                link=places.links[differs.argmax()],
                file=model.path.name,
            )
        )
    if not settings.roughening:
        select.notes.append(
            tr("Pipes are taken to grow no rougher. If they do, set capacity.roughening.")
        )
    sizes = np.unique(np.array(settings.diameters, dtype=float))
    return PressureModel(
        snapshot=snapshot,
        friction=friction,
        pipe_link=link,
        size=size,
        diameter=diameter,
        bore=np.where(differs, nominal, diameter),
        roughness=roughness,
        roughening=roughening,
        new_roughness=_new_roughness(settings.new_roughness, friction),
        growth=settings.demand_growth,
        sizes=sizes,
        premium=_premiums(per_metre, sizes, select),
        demands=_demands(settings, least, model.network, places.nodes),
        remarks=select.remarks,
    )


def _new_roughness(given: float | None, friction: Friction) -> float:
    low, high = _PLAUSIBLE[friction.formula]
    usual = _NEW_ROUGHNESS[friction.formula]
    usual /= friction.millimetres if friction.formula == "D-W" else 1
    if given is not None and not low <= given <= high:
        raise CaseError(
            tr(
                "capacity.new_roughness = {given} does not suit the model's formula of head "
                "loss, {formula}. A new pipe has about {usual}.",
                given=format(given, "g"),
                formula=friction.formula,
                usual=format(usual, ".3g"),
            )
        )
    return given or usual


def _premiums(per_metre: Price | None, sizes: Floats, select: Selector) -> Floats:
    inventory, key = select.inventory, "costs.renewal_per_m"
    premium = np.zeros((len(inventory.active), len(sizes)))
    if not len(sizes):
        return premium
    if not isinstance(bands := need(per_metre, key, tr("the price of each size")), tuple):
        select.alerts.append(
            tr("{key} is one price, so a larger pipe costs no more. Give it bands.", key=key)
        )
        return premium
    today = priced(inventory, key, bands)[0]
    for column, size in enumerate(sizes):
        larger = replace(inventory, pipes=inventory.pipes.assign(diameter=size))
        try:
            price = priced(
                larger, key, bands, among=inventory.active["diameter"].to_numpy() < size
            )[0]
        except InputError:
            raise CaseError(
                tr(
                    "capacity.diameters has {size:g}, which {key} does not price.",
                    size=size,
                    key=key,
                )
            ) from None
        premium[:, column] = np.nan_to_num(price - today) * inventory.active["length"]
    return premium


def _demands(
    settings: Capacity, least: float, network: Network, ids: pd.Index
) -> tuple[Demand, ...]:
    def found(key: str, names: tuple[str, ...]) -> Ints:
        nodes = ids.get_indexer(list(names))
        for name, node in zip(names, nodes, strict=True):
            if node < 0 or network.is_source[node]:
                hint = suggest(name, ids[~network.is_source])
                raise CaseError(
                    tr(
                        '{key}: the model has no junction "{name}". {hint}',
                        key=key,
                        name=name,
                        hint=hint,
                    )
                )
        return np.asarray(nodes)

    served: Bools = (network.demand > 0) & ~network.is_source
    served[found("capacity.exempt", settings.exempt)] = False
    demands = [Demand(np.where(served, least, -np.inf))]
    for number, fire in enumerate(settings.fire, start=1):
        for node in found(f"capacity.fire[{number}].nodes", fire.nodes).tolist():
            must = served | (np.arange(len(ids)) == node)
            demands.append(Demand(np.where(must, fire.minimum_pressure, -np.inf), node, fire.flow))
    return tuple(demands)
