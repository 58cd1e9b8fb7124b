"""Published rates, against sums done by hand and against networks that fail at known rates."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from survival.arrays import new_year
from survival.models.published import FAMILY, Published, fit_published
from survival.records.history import History

FIRST, START = new_year(2014), new_year(2020)


def network(family, diameter, laid, failed=()):
    """Pipes of 1 km, watched for six years."""
    table = pd.DataFrame({FAMILY: family, "diameter": diameter, "length": 1000.0})
    laid = np.broadcast_to(laid, len(table))
    dates, failed = np.array([new_year(int(year)) for year in laid]), np.array(failed, dtype=int)
    return History.from_log(table, dates, FIRST, START, failed, np.full(len(failed), FIRST))


def first_year(model, history):
    return model.process(history, START).mean(1)[0]


@pytest.mark.parametrize(
    ("family", "diameter", "laid", "per_100_km"),
    [
        ("grey_iron", 203.2, 1945, 22.2),
        ("grey_iron", 304.8, 1945, 10.1),
        ("asbestos_cement", 900, 1965, 2.0),
        ("pe", 63, 2000, 2.0),
        ("unknown", 100, 1945, 22.2),
        ("unknown", 100, 1990, 3.6),
        ("grey_iron", 100, 1895, 22.2 * np.exp(0.5)),
    ],
)
def test_with_no_records_the_rate_is_the_surveys(family, diameter, laid, per_100_km):
    history = network([family], [diameter], laid).unwatched()
    rate = first_year(fit_published(history).model, history)[0]
    assert 100 * rate == pytest.approx(per_100_km, rel=0.01)


def test_the_first_failure_corrects_the_level_and_its_own_pipe():
    history = network(["grey_iron"] * 10, 100, 1942, failed=[0])
    each = 6 * 0.222  # the pipes are 75 years old in the middle of the records
    level = (2 + 1) / (2 + 10 * each)
    sound = level * 0.222 * np.exp(0.035) / (1 + level * each)
    rates = first_year(fit_published(history).model, history)
    assert rates == pytest.approx([2 * sound] + 9 * [sound], rel=2e-3)


@settings(max_examples=25)
@given(st.integers(0, 1000), st.floats(0.2, 5))
def test_the_forecast_follows_the_log_whatever_the_networks_level(seed, level):
    random = np.random.default_rng(seed)
    family = random.choice(["grey_iron", "pvc", "steel"], 600)
    pipes = family, random.choice([100, 300], 600), random.integers(1930, 2010, 600)
    truth = first_year(Published(level=level), network(*pipes).unwatched())
    counts = random.poisson(6 * truth * random.exponential(size=600))
    history = network(*pipes, failed=np.repeat(np.arange(600), counts))
    forecast = first_year(fit_published(history).model, history).sum()
    assert forecast == pytest.approx(counts.sum() / 6, rel=0.25)


def test_failures_from_before_the_log_rank_pipes_and_add_none():
    history = network(["steel"] * 100, 100, 1960, failed=range(30))
    older = history.knowing(np.arange(100) % 7 + history.logged, history.last_failure)
    model = fit_published(older).model
    rates = first_year(model, older)
    assert rates.sum() == pytest.approx(first_year(model, history).sum(), rel=0.01)
    assert rates[55] > 3 * rates[56]
