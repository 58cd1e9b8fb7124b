"""Claims and ranges on synthetic towns that fail as no fitted model says."""

import pytest

from benchmarks.forecasts.claims import trials


@pytest.mark.slow
def test_claims_are_true_and_ranges_hold_on_rough_towns():
    mean = trials(25, 1000, "blend").mean()
    assert 0.85 <= mean["avoided"] / mean["claimed"] <= 1.15
    assert mean[["years_held", "total_held", "claim_held"]].min() >= 0.8
    assert mean["years_held"] < 0.99
