"""Failures drawn event by event from each model's definition, without the product's code."""

import numpy as np
import pandas as pd

from survival.records.history import History

START = np.datetime64("2020-01-01")


def date_before_start(years):
    return START - np.ceil(np.asarray(years) * 365.25).astype("timedelta64[D]")


def next_leyp_age(age, count, alpha, shape, scale, rng):
    """The intensity is (1 + αN)·Λ'(t), with Λ = scale·t^shape."""
    wait = rng.exponential(size=np.shape(age)) / (1 + alpha * count)
    return (age**shape + wait / scale) ** (1 / shape)


def leyp_failures(until, alpha, shape, scale, rng):
    """(pipe, age) of every failure from laying to the age `until`."""
    pipe, age, events = np.arange(len(until)), np.zeros(len(until)), []
    while len(pipe):
        age = next_leyp_age(age, len(events), alpha, shape, scale[pipe], rng)
        pipe, age = pipe[age < until[pipe]], age[age < until[pipe]]
        events.append((pipe, age))
    return map(np.concatenate, zip(*events, strict=True))


def random_pipes(count, rng):
    return pd.DataFrame(
        {
            "length": rng.lognormal(4.5, 0.7, count),
            "material": rng.choice(["CI", "PVC"], count),
        }
    )


def history_of(attributes, age, window, pipe=(), years_ago=()):
    """Pipes of these ages at START, watched for `window` years before it."""
    pipe, years_ago = np.asarray(pipe, dtype=int), np.asarray(years_ago, dtype=float)
    seen = years_ago < window
    return History.from_log(
        attributes,
        date_before_start(age),
        date_before_start(window),
        START,
        pipe[seen],
        date_before_start(years_ago[seen]),
    )


def weibull_failures(laws, risk, until, rng, after_failure=None):
    """(pipe, age) of every failure from laying. `laws` is (from failures, shape, rate) in order.

    `after_failure(age)` is the log of a further factor, from the age at the last failure.
    """
    pipe, age, events = np.arange(len(until)), np.zeros(len(until)), []
    while len(pipe):
        _, shape, rate = [law for law in laws if law[0] <= len(events)][-1]
        factor = risk[pipe] * np.exp(after_failure(age) if after_failure and events else 0)
        age = age + (rng.exponential(size=len(pipe)) / factor) ** (1 / shape) / rate
        pipe, age = pipe[age < until[pipe]], age[age < until[pipe]]
        events.append((pipe, age))
    return map(np.concatenate, zip(*events, strict=True))


def split_at_start(attributes, age, window, pipe, at):
    """From failures at the ages `at`: the history up to START, and each pipe's count after it."""
    past = at < age[pipe]
    history = history_of(attributes, age, window, pipe[past], (age[pipe] - at)[past])
    return history, np.bincount(pipe[~past], minlength=len(age))
