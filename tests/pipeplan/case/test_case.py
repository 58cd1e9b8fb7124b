import pytest

from pipeplan import InputError
from pipeplan.case import load_case
from pipeplan.case.load import parse_overrides


def test_overrides_go_over_the_scenario_which_goes_over_the_file(small_case, edit):
    extra = "15_000\n[scenarios.lean]\nbudget.annual = 5\ncosts.repair = 6"
    edit(small_case / "case.toml", "15_000", extra)
    case = load_case(
        small_case, "lean", parse_overrides(["costs.repair=7", "plan.objective=failures"])
    )
    assert (case.budget.annual, case.costs.repair, case.costs.worksite) == (5, 7, 1000)
    assert case.plan.objective == "failures"
    assert case.pipes.file == small_case / "pipes.csv"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("annual", "anual", 'unknown key "budget.anual". Did you mean "annual"?'),
        ("[budget]", "[budgt]", 'Did you mean "budget"?'),
        ("rate = 0.5", "rte = 0.5", 'unknown key "model.given[2].rte". Did you mean "rate"?'),
        ("15_000", "15_000\nseed = 1", "It belongs at the top of the file"),
        ("15_000", "-1", "budget.annual = -1 should be greater than or equal to 0"),
        ("15_000", "nan", "budget.annual = nan should be a finite number"),
        ("0.04", "4", "discount_rate = 4 should be less than 1"),
        ("2019-12-31", "1990-01-01", "is before observed_from"),
        ("years = 3", "years 3", "is not valid TOML"),
        ("15_000", "1\n[scenarios.x]\ncosts.repiar = 1", 'scenario x: unknown key "costs.repiar"'),
    ],
)
def test_a_mistake_is_named(small_case, edit, old, new, message):
    edit(small_case / "case.toml", old, new)
    with pytest.raises(InputError) as error:
        load_case(small_case)
    assert message in str(error.value)


def test_every_mistake_is_reported_at_once(small_case):
    with pytest.raises(InputError) as error:
        load_case(small_case, overrides={"yeras": 1, "plan.gap": 2})
    assert len(error.value.problems) == 2


def test_an_unknown_scenario_is_an_error(small_case):
    with pytest.raises(InputError, match='no scenario "tight"'):
        load_case(small_case, "tight")


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("years", 101, "less than or equal to 100"),
        ("pipes.encoding", "western", "is no encoding"),
        ("pipes.crs", "Lambert", "is no reference system"),
        ("pipes.families.FT", "fonte", "'grey_iron'"),
    ],
)
def test_a_value_out_of_range_is_named(small_case, key, value, message):
    with pytest.raises(InputError, match=f"{key}.*{message}"):
        load_case(small_case, overrides={key: value})


def test_too_many_scenarios_are_refused(small_case, edit):
    many = "".join(f"\n[scenarios.s{number}]" for number in range(1001))
    edit(small_case / "case.toml", "15_000", "15_000" + many)
    with pytest.raises(InputError, match="past the limit of 1,000"):
        load_case(small_case)
