"""The published general models, and their correction by short local records."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.forecasts.short_records import compare
from optim.trees.process import expected_failures
from survival.models.general import General, published
from survival.models.general_fit import fit_general, semi_local
from survival.records.terms import sum_of_effects
from tests.simulation import START, history_of, split_at_start, weibull_failures

COLUMNS = ["length", "diameter", "laid", "corrosive_soil", "heavy_traffic"]
BORDEAUX = [(0, 1.67, 0.03), (1, 1.06, 0.15), (4, 1.0, 0.15)]


def reference_pipes(count):
    return pd.DataFrame([[500.0, 60.0, 1950, 0.0, 0.0]] * count, columns=COLUMNS)


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("bordeaux", [0.0048, 0.1419, 0.15]),
        ("ceb", [0.0106, 0.1013, 0.2]),
        ("bas_rhin", [0.0148, 0.07]),
    ],
)
def test_hazards_at_one_year_are_those_that_eisenbeis_prints(name, printed):
    hazards = [
        s.shape * s.rate**s.shape * np.exp(sum_of_effects(s.effects, reference_pipes(1))[0])
        for s in published(name, COLUMNS)
    ]
    assert hazards == pytest.approx(printed, rel=0.01)


@pytest.mark.parametrize("age", [5, 40, 230])
def test_an_unrecorded_past_is_averaged_as_simulation_does(age):
    rng, count = np.random.default_rng(5), 40_000
    _, at = weibull_failures(BORDEAUX, np.full(count, 2**0.57), np.full(count, age + 10.0), rng)
    history = history_of(reference_pipes(1).assign(length=1000.0), [age], 5).unwatched()
    process = General(published("bordeaux", COLUMNS)).process(history, START)
    assert expected_failures(process, 10).sum() == pytest.approx(np.sum(at > age) / count, rel=0.02)


def test_the_semi_local_model_moves_towards_the_truth_as_records_lengthen():
    rng, age = np.random.default_rng(6), np.full(2000, 40.0)
    failures = list(weibull_failures(BORDEAUX, np.ones(2000), age, rng))
    shapes = []
    for window in (2, 25, 40):
        history, _ = split_at_start(reference_pipes(2000), age, window, *failures)
        shapes.append(semi_local(history, published("ceb", COLUMNS), rng)[0].shape)
    assert 1.21 < shapes[0] < shapes[1]  # from the CEB's shape to Bordeaux's
    assert shapes[2] == pytest.approx(1.67, abs=0.1)


def test_two_years_of_records_set_the_level():
    rng = np.random.default_rng(7)
    age = rng.uniform(20, 60, 3000)
    failures = weibull_failures(BORDEAUX, np.ones(3000), age + 5, rng)
    history, later = split_at_start(reference_pipes(3000), age, 2, *failures)
    strata = published("ceb", COLUMNS)
    as_published, corrected = (
        expected_failures(fit_general(known, [], strata).model.process(known, START), 5).sum()
        for known in (history.unwatched(), history)
    )
    assert as_published < 0.7 * later.sum()
    assert corrected == pytest.approx(later.sum(), rel=0.15)


def test_it_beats_purely_local_fits_on_short_records():
    errors = compare(towns=6, pipes=400, years=2).mean()
    assert errors["general, corrected"] < errors.drop("general, corrected").min()
