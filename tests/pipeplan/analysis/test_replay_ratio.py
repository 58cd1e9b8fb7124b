"""The intervals of a replay, against exact ones and against simulated histories."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chi2

from pipeplan.analysis.replay.ratio import observed_over_baseline, observed_over_claimed, verdict
from pipeplan.analysis.replay.windows import choose_windows
from pipeplan.case.sections.replay import Replay
from pipeplan.reading.inventory.failures import Records


def history(random, pipes=60, years=10):
    """Proneness lasts, winters are shared, and three windows of six years overlap."""
    rate = 0.2 * random.gamma(2, 1 / 2, (pipes, 1)) * random.lognormal(-0.02, 0.2, years)
    pipe, year = np.indices(rate.shape).reshape(2, -1)
    cells = pd.DataFrame({"id": pipe, "year": year, "observed": random.poisson(rate).ravel()})
    windows = [cells[cells["year"].between(start, start + 5)] for start in (0, 2, 4)]
    return pd.concat(windows, ignore_index=True).assign(claimed=0.2)


def test_intervals_hold_the_truth_despite_overlap_and_winters():
    random, held, naive, tied = np.random.default_rng(1), [], [], []
    for _ in range(120):
        cells = history(random)
        ratio = observed_over_claimed(cells)
        held.append(ratio.low <= 1 <= ratio.high)
        naive.append(abs(ratio.value - 1) < 1.645 / np.sqrt(cells["claimed"].sum()))
        lead = observed_over_baseline(cells[cells["id"] < 40], cells[cells["id"] >= 20])
        tied.append(lead.low <= 1 <= lead.high)
    assert 0.85 <= np.mean(held) <= 0.98
    assert 0.85 <= np.mean(tied) <= 0.99
    assert np.mean(naive) < 0.7


def test_counting_a_window_twice_adds_no_certainty():
    cells = history(np.random.default_rng(2))
    once, twice = map(observed_over_claimed, (cells, pd.concat([cells, cells], ignore_index=True)))
    assert (twice.low, twice.high) == pytest.approx((once.low, once.high))


@pytest.mark.parametrize(("failures", "said"), [(0, "too_short"), (3, "too_short")])
def test_a_few_failures_have_the_exact_poisson_interval(failures, said):
    observed = np.arange(200) < failures
    cells = pd.DataFrame({"id": range(200), "year": 0, "claimed": 0.01, "observed": observed * 1})
    ratio = observed_over_claimed(cells)
    assert ratio.high == pytest.approx(chi2.ppf(0.95, 2 * failures + 2) / 2 / 2)
    assert verdict(ratio, failures) == said


@given(st.integers(1, 60), st.integers(1, 30))
def test_default_windows_lie_within_the_records(recorded, programme):
    records = Records(np.datetime64("1960-01-01"), np.datetime64(f"{1960 + recorded}-01-01"))
    windows = choose_windows(Replay(), programme, records)
    assert bool(windows.starts) == (recorded > 3)
    assert windows.years <= programme
    assert all(1963 <= start <= 1960 + recorded - windows.years for start in windows.starts)
