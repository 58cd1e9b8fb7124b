import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from survival.service_life.curves import FixedLife, HerzLife, Shifted, WeibullLife


def test_the_herz_curve_of_renaud_has_a_median_of_109_years():
    curve = HerzLife(5314, 0.1, 23)
    assert round(curve.median()) == 109
    assert curve.survival(np.array([0.0, 23.0])).tolist() == [1, 1]
    assert curve.mean() == pytest.approx(23 + 5315 / 5314 * math.log(5315) / 0.1)


def test_the_weibull_curve_of_lyon_has_a_median_of_66_years():
    curve = WeibullLife(2.88, math.exp(12.44 / 2.88))
    assert round(curve.median()) == 66
    assert curve.mean() == pytest.approx(curve.scale * math.gamma(1 + 1 / 2.88))


@given(st.floats(0, 60), st.floats(5, 100), st.floats(1.02, 3.3))
def test_an_experts_curve_passes_through_the_three_ages(first, span, ratio):
    ages = np.array([first, first + span, first + span * ratio])
    assert HerzLife.through(*ages).survival(ages) == pytest.approx([1, 0.5, 0.1])


@pytest.mark.parametrize("ages", [(50, 40, 90), (20, 60, 60), (20, 30, 200)])
def test_ages_that_no_ageing_curve_meets_are_refused(ages):
    with pytest.raises(ValueError, match="must"):
        HerzLife.through(*ages)


@pytest.mark.parametrize("years", [-15, 15])
def test_a_shift_moves_the_median_and_starts_from_a_whole_cohort(years):
    for curve in (HerzLife(5314, 0.1, 23), FixedLife(75)):
        shifted = Shifted(curve, years)
        assert shifted.median() == pytest.approx(curve.median() + years)
        assert shifted.survival(np.zeros(1)) == 1
