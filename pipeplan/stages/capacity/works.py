"""The linings and sizes that hold the pressure, and the year by which each is needed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hydraulics.network import Floats, Ints
from hydraulics.sizing.response import Flows
from hydraulics.sizing.search import SizeChoice, SizeOptions, cheapest_design
from optim.model.actions import RENEW
from optim.model.rules.dates import RenewWithin
from pipeplan.errors import InfeasibleError
from pipeplan.language import tr
from pipeplan.stages.capacity.checks import Checker

RULE = "capacity.minimum_pressure"
_NODES_SHOWN = 10
_MARGIN = 0.002  # metres, for EPANET's rounding
_NUDGE = 1e-6  # of a price: so that of two designs that cost the same, the lesser is taken


class Sizing(NamedTuple):
    """`size` and `premium` are by pipe: its diameter if renewed, and what that costs more."""

    rule: RenewWithin
    size: Floats
    premium: Floats


class SizingPrices(NamedTuple):
    """works: by (action, pipe), what requiring it costs the programme; infinite where barred.
    cash: what a unit more of a renewal's price does.
    """

    works: Floats
    cash: float


@dataclass(frozen=True)
class Designer:
    """`margin`, by (demand, node), is held above the pressure required."""

    checker: Checker
    years: int
    first_year: int
    margin: Floats

    def sizing(self, prices: SizingPrices) -> Sizing:
        """The design is for the last year, which asks most. Earlier ones do with less of it."""
        model, (options, actions, sizes) = self.checker.model, self._options(prices)
        design = cheapest_design(
            options,
            model.network.ends,
            model.friction,
            lambda choice: self._judged(options, choice, self.years - 1),
        )
        if design.shortfall:
            raise InfeasibleError(self._failure(design))
        due = self._deadlines(options, design.choice)
        row = np.searchsorted(options.links, model.pipe_link)
        pipes = np.flatnonzero(np.isin(model.pipe_link, options.links[design.choice > 0]))
        option, size = design.choice[row[pipes]], model.size.copy()
        size[pipes] = np.maximum(size[pipes], sizes[option])
        larger, premium = np.flatnonzero(size > model.size), np.zeros(len(size))
        premium[larger] = model.premium[larger, np.searchsorted(model.sizes, size[larger])]
        rule = RenewWithin(pipes, 0, due[row[pipes]], actions[option], name=RULE)
        return Sizing(rule, size, premium)

    def _options(self, prices: SizingPrices) -> tuple[SizeOptions, Ints, Floats]:
        """With each option's action and size: nothing, each lining, like for like, larger sizes."""
        model, pipes = self.checker.model, np.flatnonzero(self.checker.model.pipe_link >= 0)
        links, row = np.unique(model.pipe_link[pipes], return_inverse=True)
        widest = np.zeros(len(links))
        np.maximum.at(widest, row, model.size[pipes])

        def cost(by_pipe: Floats) -> Floats:
            return np.bincount(row, by_pipe[pipes]).clip(0) + _NUDGE

        today, roughness = model.diameter[links], model.roughness_in(self.years - 1)[links]
        offers: list[tuple[int, float, Floats, Floats, Floats]]
        offers = [(RENEW, 0.0, today, roughness, np.zeros(len(links)))]
        for number, one in enumerate(self.checker.priced_actions, start=1):
            if one.section.roughness is not None and one.section.lasts >= self.years:
                smooth = np.full(len(links), one.section.roughness)
                offers.append((number, 0.0, today, smooth, cost(prices.works[number])))
        new = np.full(len(links), model.new_roughness)
        offers.append((RENEW, 0.0, model.bore[links], new, cost(prices.works[RENEW])))
        for size, premium in zip(model.sizes, model.premium.T, strict=True):
            price = cost(prices.works[RENEW] + premium * prices.cash + _NUDGE * size)
            price = np.where(size > widest, price, np.inf)
            offers.append((RENEW, size, np.full(len(links), size), new, price))
        actions, sizes, *by_link = zip(*offers, strict=True)
        return (
            SizeOptions(links, *map(np.column_stack, by_link)),
            np.array(actions),
            np.array(sizes),
        )

    def _judged(
        self, options: SizeOptions, choice: Ints, year: int
    ) -> tuple[Floats, Sequence[Flows]]:
        model, rows = self.checker.model, np.flatnonzero(choice)
        diameter, roughness = model.diameter.copy(), model.roughness_in(year)
        diameter[options.links[rows]] = options.diameter[rows, choice[rows]]
        roughness[options.links[rows]] = options.roughness[rows, choice[rows]]
        pressure, flows = self.checker.solve(year, diameter, roughness)
        return self.checker.spare(pressure) - self.margin - _MARGIN, flows

    def _deadlines(self, options: SizeOptions, choice: Ints) -> Ints:
        """By link. Going back a year at a time, the dearest works that can wait are dropped."""
        due, choice = np.zeros(len(choice), dtype=np.int64), choice.copy()
        cost = options.cost[np.arange(len(choice)), choice]
        for year in reversed(range(self.years - 1)):
            rows = np.flatnonzero(choice)
            for dropped in [rows, *rows[np.argsort(-cost[rows], kind="stable"), None]]:
                without = choice.copy()
                without[dropped] = 0
                if choice[dropped].any() and self._judged(options, without, year)[0].min() >= 0:
                    choice, due[dropped] = without, year + 1
        return due

    def _failure(self, design: SizeChoice) -> str:
        year = self.first_year + self.years - 1
        if np.isneginf(design.spare).any():
            return tr(
                "No plan is feasible: EPANET finds no solution for the demand of {year}, so {key} "
                "cannot be checked. Look for cut-off nodes with pipeplan check.",
                year=year,
                key=RULE,
            )
        return tr(
            "No plan is feasible: no lining or size on offer holds {key} in {year}. At best, "
            "{nodes}. Add larger capacity.diameters, lift any rule that bars works, or list the "
            "nodes in capacity.exempt: they may lie too high for their source.",
            key=RULE,
            year=year,
            nodes=short_nodes(self.checker, design.spare + self.margin),
        )


def short_nodes(checker: Checker, spare: Floats) -> str:
    """In words, the worst first. `spare` is by (demand, node)."""
    ids, worst, demand = checker.model.network.node_ids, spare.min(axis=0), spare.argmin(axis=0)
    nodes = np.argsort(worst, kind="stable")[: max(np.sum(worst < 0), 1)]
    fires = [one.fire_node for one in checker.model.demands]
    named = [
        tr("{node} (by {metres:.2f} m)", node=ids[node], metres=-worst[node])
        if (fire := fires[demand[node]]) is None
        else tr(
            "{node} (by {metres:.2f} m, with a fire at {fire})",
            node=ids[node],
            metres=-worst[node],
            fire=ids[fire],
        )
        for node in nodes[:_NODES_SHOWN]
    ]
    first = ", ".join(named)
    if more := len(nodes) - len(named):
        return tr(
            "{count:,} node(s) fall short: {nodes} and {more:,} more",
            count=len(nodes),
            nodes=first,
            more=more,
        )
    return tr("{count:,} node(s) fall short: {nodes}", count=len(nodes), nodes=first)
