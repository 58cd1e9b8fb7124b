"""How well a forecast matched the failures that followed."""

import numpy as np
import pandas as pd

from survival.arrays import Floats, Ints

RISK_CLASSES = (0.01, 0.05, 0.1, 0.25, 0.5, 1.0)
"""Each class ends at this share of the length, taken from the highest risk down."""
FAILURE_CLASSES = (0, 1, 2, 3, 5)
"""Each class begins at this count of past failures."""


def capture_curve(risk: Floats, length: Floats, amount: Floats | Ints) -> tuple[Floats, Floats]:
    """Shares of the length and of `amount`, from the highest risk down. Ties go in together."""
    _, rank = np.unique(-risk, return_inverse=True)
    lengths, amounts = (np.r_[0, np.bincount(rank, part).cumsum()] for part in (length, amount))
    return lengths / lengths[-1], amounts / max(amounts[-1], 1e-300)


def capture(risk: Floats, length: Floats, observed: Ints) -> tuple[float, float, float, float]:
    """The share of failures on the top 1, 5 and 10 % of length, and the area under that curve."""
    lengths, failures = capture_curve(risk, length, observed)
    top_1, top_5, top_10 = np.interp([0.01, 0.05, 0.1], lengths, failures).tolist()
    return top_1, top_5, top_10, float(np.trapezoid(failures, lengths))


def on_top(risk: Floats, length: Floats, amount: Floats | Ints, share: float) -> float:
    """How much of `amount` lies on the riskiest `share` of the length."""
    return float(np.interp(share, *capture_curve(risk, length, amount)) * amount.sum())


def calibration(risk: Floats, length: Floats, predicted: Floats, observed: Ints) -> pd.DataFrame:
    """Failures predicted and observed in each risk class. A pipe on a boundary is shared."""
    edges = np.r_[0, RISK_CLASSES]
    table = pd.DataFrame({"length_from": edges[:-1], "length_to": edges[1:]})
    for name, amount in (("predicted", predicted), ("observed", observed)):
        table[name] = np.diff(np.interp(edges, *capture_curve(risk, length, amount))) * amount.sum()
    return table


def by_past_failures(past: Ints, predicted: Floats, observed: Ints) -> pd.DataFrame:
    """The pipes, and their failures predicted and observed, in each of `FAILURE_CLASSES`."""
    group, classes = np.digitize(past, FAILURE_CLASSES) - 1, len(FAILURE_CLASSES)
    columns = {
        "past_failures_from": FAILURE_CLASSES,
        "past_failures_to": pd.array([*(np.array(FAILURE_CLASSES[1:]) - 1), None], dtype="Int64"),
        "pipes": np.bincount(group, minlength=classes),
        "predicted": np.bincount(group, predicted, classes),
        "observed": np.bincount(group, observed, classes).astype(np.int64),
    }
    return pd.DataFrame(columns)


def log_score(predicted: Floats, observed: Ints) -> Floats:
    """Each pipe's Poisson log-likelihood, less the part that no forecast changes."""
    return observed * np.log(np.maximum(predicted, 1e-12)) - predicted
