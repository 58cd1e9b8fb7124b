"""Cox regression against lifelines, and its check of proportional hazards against simulation."""

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter
from lifelines.statistics import proportional_hazard_test

from survival.errors import FitError
from survival.statistics.cox import fit_cox


def sample(size=500, drift=False):
    random = np.random.default_rng(1)
    x = np.c_[random.normal(5, 2, size), random.random(size) < 0.4]
    stratum = random.integers(0, 2, size)
    shape = np.where(x[:, 1] > 0, 3.0, 0.8) if drift else 1.0 + stratum
    time = (random.exponential(size=size) / np.exp(x @ [0.3, -0.6] - 1.5)) ** (1 / shape)
    end = random.uniform(0.5, 3, size)
    return pd.DataFrame(
        {"t": np.minimum(time, end), "e": time < end, "a": x[:, 0], "b": x[:, 1], "s": stratum}
    )


def fitted(rows, **more):
    return fit_cox(rows["t"].to_numpy(), rows["e"].to_numpy(), rows[["a", "b"]].to_numpy(), **more)


def test_strata_and_delayed_entry_agree_with_lifelines():
    rows = sample().assign(entry=np.random.default_rng(2).uniform(0, 0.4, 500)).query("entry < t")
    ours = fitted(rows, entry=rows["entry"].to_numpy(), strata=rows["s"].to_numpy())
    theirs = CoxPHFitter().fit(rows, "t", "e", entry_col="entry", strata="s")
    assert ours.estimates == pytest.approx(theirs.params_.to_numpy(), rel=1e-4)
    assert ours.standard_errors == pytest.approx(theirs.standard_errors_.to_numpy(), rel=1e-4)
    assert ours.residuals.sum(axis=0) == pytest.approx(0, abs=1e-6)


def test_the_proportional_hazards_test_agrees_with_lifelines():
    rows = sample().drop(columns="s")
    theirs = proportional_hazard_test(CoxPHFitter().fit(rows, "t", "e"), rows, "rank")
    assert fitted(rows).proportional_hazards_p == pytest.approx(theirs.p_value, rel=1e-3)


def test_only_the_drifting_effect_fails_the_check():
    steady, drifting = fitted(sample(drift=True)).proportional_hazards_p
    assert drifting < 1e-6 < 0.01 < steady


@pytest.mark.parametrize("column", ["a", "e"])
def test_a_repeated_or_all_telling_covariate_is_refused(column):
    rows = sample()
    with pytest.raises(FitError):
        fitted(rows.assign(b=rows[column].astype(float)))
