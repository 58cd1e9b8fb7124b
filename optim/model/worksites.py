"""Forming worksites from adjacent pipes."""

import heapq
from collections import defaultdict

import numpy as np

from optim.arrays import Floats, Ints


def group_adjacent(ends: Ints, length: Floats, likeness: Floats, least: float, most: float) -> Ints:
    """Each pipe's worksite, named by one of its pipes. `ends` is by (pipe, 2); -1 is no node.

    A worksite takes in neighbours, the nearest in `likeness` first, until it is `least` long. One
    that cannot then joins its shortest neighbour. None exceeds `most`, unless one pipe does.
    """
    at_node = defaultdict(list)
    nodes, metres, like = ends.tolist(), length.tolist(), likeness.tolist()
    for pipe, pair in enumerate(nodes):
        for node in pair:
            if node >= 0:
                at_node[node].append(pipe)
    site = [-1] * len(nodes)
    total: dict[int, float] = {}
    members: dict[int, list[int]] = {}

    def neighbours(pipe: int) -> list[int]:
        return [other for node in nodes[pipe] for other in at_node.get(node, ())]

    for seed in np.argsort(likeness, kind="stable").tolist():
        if site[seed] >= 0:
            continue
        frontier, total[seed], members[seed] = [(0.0, seed)], 0.0, []
        while frontier and (total[seed] < least or not members[seed]):
            _, pipe = heapq.heappop(frontier)
            if site[pipe] < 0 and (pipe == seed or total[seed] + metres[pipe] <= most):
                site[pipe] = seed
                total[seed] += metres[pipe]
                members[seed].append(pipe)
                for other in neighbours(pipe):
                    heapq.heappush(frontier, (abs(like[other] - like[seed]), other))

    for seed in list(members):
        while total[seed] < least:
            beside = {site[other] for pipe in members[seed] for other in neighbours(pipe)} - {seed}
            other = min(beside, key=lambda other: (total[other], other), default=seed)
            if other == seed or total[other] + total[seed] > most:
                break
            for pipe in members[other]:
                site[pipe] = seed
            total[seed] += total[other]
            members[seed] += members[other]
            members[other] = []
    return np.array(site)
