import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipeplan
from pipeplan import InputError
from pipeplan.case import load_case
from pipeplan.pipeline import Chain

NETWORK = {"network.sources": "S", "network.daily_demand": 240, "network.consumers": "users.csv"}
CONSUMERS = {"home": 10, "dentist": {"price": 300, "hours": 2}}


@pytest.fixture
def case(small_case):
    """Pipes A to E: 100, 120, 80, 90, 60 m; 100, 100, 150, 150, 80 mm; CI, CI, DI, PE, CI."""
    pd.read_csv(small_case / "pipes.csv").assign(
        surface=["asphalt", "grass", "asphalt", "grass", "grass"],
        connections=["10", "0", "", "2", "5"],
        traffic=[2400, 0, 0, 0, 120],
    ).to_csv(small_case / "pipes.csv", index=False)
    (small_case / "users.csv").write_text("pipe,kind,count\nA,home,10\nE,home,5\nE,dentist,1\n")
    return small_case


def priced(folder, overrides):
    return Chain(load_case(folder, overrides=overrides)).costs


BANDS = [
    {"price": 9},
    {"up_to_diameter": 100, "price": 1},
    {"where": {"surface": "asphalt"}, "price": 2},
    {"where": {"surface": "asphalt"}, "up_to_diameter": 100, "price": 3},
    {"where": {"surface": "grass", "material": ["PE", "DI"]}, "price": 4},
]


@given(bands=st.permutations(BANDS))
def test_the_most_specific_band_wins_in_any_order(case, bands):
    costs = priced(case, {"costs.repair": bands, "costs.renewal_per_m": bands})
    assert costs.repair.tolist() == [3, 1, 2, 4, 1]
    assert costs.renewal.tolist() == [300, 120, 160, 360, 60]


def test_connections_add_to_renewal_and_a_blank_count_is_listed(case):
    costs = priced(case, {"costs.connection": 500})
    assert costs.renewal.tolist() == [15_000, 12_000, 8000, 10_000, 8500]
    assert [issue.id for issue in costs.remarks.issues] == ["C"]


def test_a_failure_worked_by_hand(case):
    prices = {"consumers": CONSUMERS, "traffic_per_vehicle": 0.5, "traffic": 7, "social": 11}
    costs = priced(case, {**NETWORK, "costs": prices})
    assert costs.failure_parts.loc[0].to_dict() == pytest.approx(
        {"repair": 3000, "unserved_water": 0, "consumers": 1350, "traffic": 407, "other_social": 11}
    )
    assert costs.failure_parts["consumers"].tolist() == pytest.approx([1350, 0, 0, 0, 1250])
    assert costs.failure.tolist() == pytest.approx([4768, 3018, 3018, 3018, 4288])
    both = priced(case, {**NETWORK, "costs": prices | {"unserved_per_m3": 2}})
    assert both.failure[4] - costs.failure[4] == pytest.approx(2 * 80 * 30 / 450)


def test_with_no_network_a_failure_deprives_its_own_consumers(case):
    costs = priced(case, {"network.consumers": "users.csv", "costs.consumers": CONSUMERS})
    assert costs.failure_parts["consumers"].tolist() == [100, 0, 0, 0, 1250]


def test_a_pipes_own_figures_replace_the_priced_ones(case):
    pd.read_csv(case / "pipes.csv").assign(
        failure_cost=["100", "5000", "", "", ""], leakage_cost=["", "", "", "7", "0"]
    ).to_csv(case / "pipes.csv", index=False)
    costs = priced(case, {"costs.traffic": 50, "costs.leakage_per_m": 2})
    assert costs.failure.tolist() == [100, 5000, 3050, 3050, 3050]
    assert costs.repair.tolist() == [100, 3000, 3000, 3000, 3000]
    assert costs.failure_parts.sum(axis=1).tolist() == costs.failure.tolist()
    assert costs.running.tolist() == [200, 240, 160, 7, 0]


def test_leakage_alone_can_pay_for_a_renewal_which_ends_it(case):
    leaky = [{"where": {"id": "C"}, "price": 50}, {"price": 0}]
    result = pipeplan.run(case, overrides={"costs.repair": 1, "costs.leakage_per_m": leaky})
    assert result.programme[["id", "year"]].values.tolist() == [["C", 2020]]
    assert result.summary["leakage_cost"] == 0
    idle = pipeplan.run(case, overrides={"budget.annual": 0, "costs.leakage_per_m": leaky})
    assert idle.summary["leakage_cost"] == 3 * 80 * 50


def test_results_keep_cash_apart_from_social_cost(case):
    result = pipeplan.run(case, overrides={"costs.social": 400, "costs.traffic": 100})
    summary, failures = result.summary, result.summary["expected_failures"]
    assert summary["repair_cost"] == pytest.approx(3000 * failures)
    assert summary["social_cost"] == pytest.approx(500 * failures)
    assert result.pipes.filter(like="failure_cost_").sum(axis=1).tolist() == [3500] * 5


def test_a_misspelt_value_is_noted(case):
    bands = [{"where": {"surface": "asphlat"}, "price": 5}, {"price": 1}]
    assert 'Did you mean "asphalt"' in priced(case, {"costs.repair": bands}).remarks.notes[0]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"costs.repair": -1}, "costs.repair = -1"),
        ({"costs.repair": [{"prise": 1}]}, r'costs.repair\[1\].prise". Did you mean "price"'),
        ({"costs.repair": BANDS[2:3]}, 'row 3: id "B" has no price'),
        ({"costs.repair": [{"where": {"soil": "a"}, "price": 1}]}, 'no column "soil"'),
        ({"costs.repair": [BANDS[2], {"where": {"material": "CI"}, "price": 5}]}, 'pipe "A"'),
        ({"costs.connection": 1, "costs.columns.connections": "taps"}, 'no column "taps"'),
        ({"costs.consumers": CONSUMERS}, "network.consumers is missing"),
        ({**NETWORK, "costs.consumers.home": 1}, 'no price for "dentist"'),
    ],
)
def test_a_price_that_cannot_be_applied_is_an_error(case, overrides, message):
    with pytest.raises(InputError, match=message):
        priced(case, overrides)
