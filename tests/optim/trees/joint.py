"""Exact dynamic programmes on the joint state of a few pipes, by plain tensor algebra."""

from itertools import product

import numpy as np


def transition(risk, pipe):
    """From count to count, with a last state for a pipe that has been renewed."""
    top = len(risk.probability) - 1
    matrix = np.eye(top + 2)
    for count in range(top + 1):
        chance = risk.probability[count, 0, pipe]
        matrix[count, count] -= chance
        for more, jump in enumerate(risk.jumps[:, count, pipe], start=1):
            matrix[count, min(count + more, top)] += chance * jump
    return matrix


def joint_cost(process, costs, horizon, top, setup=0.0, budget=np.inf):
    """The least expected cost of pipes on one worksite. A new pipe is flawless. At the horizon,
    each is renewed or fails for ever at its last rate.
    """
    risks, pipes, d = process.risks(horizon, top), range(len(process)), costs.discount

    def upkeep(risk):
        yearly = risk.expected[:, 0] * costs.failure * d**0.5
        return sum(np.ix_(*(np.r_[yearly[:, pipe], 0] for pipe in pipes)))

    def best(keep, money):
        value = keep
        for chosen in product([False, True], repeat=len(pipes)):
            if any(chosen) and (price := setup + costs.renewal @ chosen) <= money:
                gone = tuple(slice(-1, None) if taken else slice(None) for taken in chosen)
                value = np.minimum(value, price + keep[gone])
        return value

    value = best(upkeep(risks[-1]) / (1 - d), budget)
    for risk in reversed(risks):
        for pipe in pipes:
            value = np.moveaxis(np.tensordot(transition(risk, pipe), value, (1, pipe)), 0, pipe)
        value = best(upkeep(risk) + d * value, budget)
    return value.flat[0]
