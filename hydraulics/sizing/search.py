"""The cheapest choice of sizes that holds the pressure, as far as a local search can tell.

It mends a design by the step that cuts the shortfall most for its cost, and trims one by the step
that saves most for the pressure it uses up. It then disturbs the result, and does both again.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydraulics.network import Bools, Floats, Ints
from hydraulics.sizing.friction import Friction
from hydraulics.sizing.response import Flows, Response

_WATCHED, _LINKS_TRIED = 40, 200
_DESCENT_UP_TO = 700  # links: with more, the search starts from today's network alone
_EFFORT, _STEPS = 2_000_000, (300, 6000)  # nodes solved; and the limits on the designs tried
_PATIENCE = 250  # rounds with no better design
_STRIDE = 0.3  # of the shortfall, or of the pressure to spare, that one batch of steps may take
_HOPEFUL = 1.3  # a step is tried if the estimate says that it uses this much of what is spare
_WANDER = 0.03  # a design this much dearer than the best is still built on


@dataclass(frozen=True)
class SizeOptions:
    """By (one of `links`, option). Option 0 leaves a link as it is; an infinite cost bars one."""

    links: Ints
    diameter: Floats
    roughness: Floats
    cost: Floats


@dataclass(frozen=True)
class SizeChoice:
    """choice: by link of the options.
    spare: by (loading, node), the pressure above that required; minus infinity if unsolved.
    """

    choice: Ints
    cost: float
    spare: Floats
    flows: Sequence[Flows]

    @cached_property
    def shortfall(self) -> float:
        return float(-self.spare.clip(max=0).sum())


Judge = Callable[[Ints], tuple[Floats, Sequence[Flows]]]
"""From a choice to a `SizeChoice`'s `spare` and `flows`."""


def cheapest_design(
    options: SizeOptions, ends: Ints, friction: Friction, judge: Judge
) -> SizeChoice:
    """Where none holds, the one that falls short least."""
    search = _SizeSearch(options, ends, friction, judge)
    none, today = np.zeros(len(options.links), dtype=bool), np.zeros(len(options.links), np.int64)
    if not (start := search.judged(today)).shortfall or not len(today):
        return start
    widest = search.mended(search.judged(search.widest), none)
    found = [search.trimmed(widest, none)] if len(today) <= _DESCENT_UP_TO else []
    found.append(search.trimmed(search.mended(start, none), none))
    if all(one.shortfall for one in found):
        found.append(search.trimmed(widest, none))
    best = min(found, key=lambda one: (one.shortfall, one.cost))
    return best if best.shortfall else search.improved(best)


class _SizeSearch:
    def __init__(self, options: SizeOptions, ends: Ints, friction: Friction, judge: Judge) -> None:
        self._options, self._ends, self._judge = options, ends, judge
        self._exponent, self._rows = friction.exponent, np.arange(len(options.links))
        self._resistance = friction.resistance(options.diameter, options.roughness)
        self._possible = np.isfinite(options.cost)
        self.widest = np.where(self._possible, self._resistance, np.inf).argmin(axis=1)
        self._steps, self._troubled = 0, np.empty(0, dtype=np.int64)

    def judged(self, choice: Ints) -> SizeChoice:
        self._steps += 1
        cost = float(self._options.cost[self._rows, choice].sum())
        return SizeChoice(choice, cost, *self._judge(choice))

    def improved(self, best: SizeChoice) -> SizeChoice:
        random, current, stalled = np.random.default_rng(0), best, 0
        most = self._steps + np.clip(_EFFORT // best.spare.size, *_STEPS)
        while self._steps < most and stalled < _PATIENCE and best.cost > 0:
            choice, held = self._disturbed(current.choice, random)
            other = self.trimmed(self.mended(self.judged(choice), held), held)
            other, stalled = self.trimmed(other, np.zeros_like(held)), stalled + 1
            if not other.shortfall and other.cost <= best.cost * (1 + _WANDER):
                current = other
                if other.cost < best.cost * (1 - 1e-9):
                    best, stalled = other, 0
        return best

    def _disturbed(self, choice: Ints, random: np.random.Generator) -> tuple[Ints, Bools]:
        """A few links get another option, and are held to it. Dear ones are likelier to."""
        weight = np.sqrt(self._options.cost[self._rows, choice].clip(0))
        weight += weight.sum() / len(weight) / 5
        links = random.choice(self._rows, random.integers(1, 4), p=weight / weight.sum())
        choice = choice.copy()
        for link in links:
            choice[link] = random.choice(np.flatnonzero(self._possible[link]))
        return choice, np.isin(self._rows, links)

    def mended(self, design: SizeChoice, held: Bools) -> SizeChoice:
        allowed, stride = self._possible & ~held[:, None], _STRIDE
        while 0 < design.shortfall < np.inf:
            spare, links, rise = self._rises(design, np.flatnonzero(allowed.any(axis=1)))
            short = spare.clip(max=0)[:, None, None]
            relief = ((spare[:, None, None] + rise).clip(max=0) - short).sum(axis=0)
            relief *= allowed[links] & (relief > -1e-6 * short.sum())
            extra = self._extra_cost(design, links).clip(1e-9, 1e300)
            steps = self._batch(links, relief / extra, relief / -short.sum(), stride)
            if not len(steps[0]):
                break
            if (other := self._stepped(design, *steps)).shortfall < design.shortfall:
                design = other
            elif len(steps[0]) > 1:
                stride /= 2
            else:
                allowed[steps] = False
        return design

    def trimmed(self, design: SizeChoice, held: Bools) -> SizeChoice:
        allowed, stride = self._possible & ~held[:, None], _STRIDE
        while not design.shortfall:
            cheaper = allowed & (self._extra_cost(design, self._rows) < 0)
            if not cheaper.any():
                break
            links = np.flatnonzero(cheaper.any(axis=1))
            spare, links, rise = self._rises(design, links, every=True)
            used = (-rise / (spare[:, None, None] + 1e-9)).max(axis=0).clip(1e-6)
            saved = np.where(
                cheaper[links] & (used < _HOPEFUL), -self._extra_cost(design, links), 0
            )
            steps = self._batch(links, saved / used, used, stride)
            if not len(steps[0]):
                break
            if not (other := self._stepped(design, *steps)).shortfall:
                design = other
                continue
            self._troubled = np.r_[other.spare.argmin(), self._troubled][:_WATCHED]
            if len(steps[0]) > 1:
                stride = min(stride, used[np.searchsorted(links, steps[0]), steps[1]].sum()) / 2
            else:
                allowed[steps] = False
        return design

    def _extra_cost(self, design: SizeChoice, links: Ints) -> Floats:
        cost = self._options.cost[links]
        return cost - cost[np.arange(len(links)), design.choice[links], None]

    def _rises(
        self, design: SizeChoice, links: Ints, every: bool = False
    ) -> tuple[Floats, Ints, Floats]:
        """The pressure to spare at the nodes watched; the `links` that move it most, or `every`
        one; and the estimated rise by (node, link, option).
        """
        spare = design.spare.ravel()
        short = np.argsort(spare)[: max(np.sum(spare < 0), _WATCHED)]
        watched = np.union1d(short[:: -(-len(short) // _WATCHED)], self._troubled)
        watched = watched[np.isfinite(spare[watched])]
        loading, node = np.divmod(watched, design.spare.shape[1])
        responses = {
            one: Response(self._ends, design.flows[one], self._exponent)
            for one in np.unique(loading)
        }
        own = self._options.links[links]
        influence = {one: r.influence(node[loading == one])[:, own] for one, r in responses.items()}
        kept = np.arange(len(links))
        if not every and len(links) > _LINKS_TRIED:
            effect = sum(
                np.abs(part).sum(axis=0) * np.abs(design.flows[one].flow[own])
                for one, part in influence.items()
            )
            kept = np.sort(np.argsort(-np.asarray(effect))[:_LINKS_TRIED])
        links = links[kept]
        ratio = self._resistance[links] / self._resistance[links, design.choice[links], None]
        rises = [
            influence[one][:, kept, None] * response.current(own[kept], ratio)
            for one, response in responses.items()
        ]
        return spare[watched], links, np.concatenate(rises)

    @staticmethod
    def _batch(links: Ints, merit: Floats, size: Floats, stride: float) -> tuple[Ints, Ints]:
        """The best step, and the next best on other links while their sizes fit the `stride`."""
        rows, option = np.arange(len(links)), merit.argmax(axis=1)
        order = np.argsort(-merit[rows, option], kind="stable")
        order = order[merit[order, option[order]] > 0]
        order = order[: max(np.searchsorted(np.cumsum(size[order, option[order]]), stride), 1)]
        return links[order], option[order]

    def _stepped(self, design: SizeChoice, links: Ints, options: Ints) -> SizeChoice:
        choice = design.choice.copy()
        choice[links] = options
        return self.judged(choice)
