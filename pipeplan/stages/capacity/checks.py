"""Pressures by EPANET, in each year and under each demand."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from hydraulics.network import Floats
from hydraulics.sizing.response import Flows
from optim.model.actions import RENEW
from optim.model.problem import DEFERRED
from optim.model.solution import Solution
from pipeplan.stages.actions import PricedAction
from pipeplan.stages.capacity.model import PressureModel

if TYPE_CHECKING:
    from hydraulics.epanet.loading import Loaded


@dataclass(frozen=True)
class Checker:
    """Pressures are minus infinity where EPANET finds no solution."""

    model: PressureModel
    priced_actions: Sequence[PricedAction]
    network: "Loaded"

    @property
    def required(self) -> Floats:
        """By (demand, node)."""
        return np.array([demand.required for demand in self.model.demands])

    def spare(self, pressure: Floats) -> Floats:
        """Above what is required, with the same last axes; infinite where nothing is."""
        required = self.required
        return np.where(np.isfinite(required), pressure - np.nan_to_num(required), np.inf)

    def solve(self, year: int, diameter: Floats, roughness: Floats) -> tuple[Floats, list[Flows]]:
        """Pressure by (demand, node), for links as given."""
        from hydraulics.epanet.loading import Loading

        self.network.lay(diameter, roughness)
        growth = (1 + self.model.growth) ** year
        solved = [self.network.solve(Loading(growth, *one[1:])) for one in self.model.demands]
        unsolved = np.full(len(self.model.network.node_ids), -np.inf)
        pressure = np.array([unsolved if one is None else one.pressure for one in solved])
        return pressure, [one for one in solved if one]

    def pressures(self, solution: Solution, size: Floats) -> Floats:
        """By (year, demand, node), with renewals at `size`. Works count from 1 January."""
        years = range(solution.problem.years)
        return np.array([self.solve(year, *self._links(solution, size, year))[0] for year in years])

    def _links(self, solution: Solution, size: Floats, year: int) -> tuple[Floats, Floats]:
        """A link of several pipes is as its most resistant one."""
        model, pipes = self.model, np.flatnonzero(self.model.pipe_link >= 0)
        link, action, since = (
            model.pipe_link[pipes],
            solution.action[pipes],
            year - solution.plan[pipes],
        )
        done = (solution.plan[pipes] != DEFERRED) & (since >= 0)
        by_link = model.diameter.copy(), model.roughness_in(year)
        laid = np.where(size[pipes] > model.size[pipes], size[pipes], model.bore[link])
        is_new = done & (action == RENEW)
        diameter = np.where(is_new, laid, by_link[0][link])
        roughness = np.where(is_new, model.new_roughness, by_link[1][link])
        for number, one in enumerate(self.priced_actions, start=1):
            if one.section.roughness is not None:
                lined = done & (action == number) & (since < one.section.lasts)
                roughness[lined] = one.section.roughness
        order = np.argsort(-model.friction.resistance(diameter, roughness), kind="stable")
        worst = order[np.unique(link[order], return_index=True)[1]]
        by_link[0][link[worst]], by_link[1][link[worst]] = diameter[worst], roughness[worst]
        return by_link


@contextmanager
def checking(model: PressureModel, priced_actions: Sequence[PricedAction]) -> Iterator[Checker]:
    from hydraulics.epanet.loading import loaded

    fires = [one.fire_node for one in model.demands if one.fire_node is not None]
    with loaded(model.snapshot, fires) as network:
        yield Checker(model, priced_actions, network)
