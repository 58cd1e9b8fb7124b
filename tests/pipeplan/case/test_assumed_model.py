"""Which cases rest on a failure model that no records bear out."""

from pathlib import Path

import pytest

from pipeplan.case.load import case_from, load_case

CASES = Path(__file__).parents[3] / "cases"
DRAFTED = [{"shape": 2, "rate": 0.0011, "alpha": 1, "effects": {"log(length)": 1}}]
OWN = [{"shape": 1.5, "rate": 0.02}]
LOG = {"failures.file": "leaks.csv"}


@pytest.mark.parametrize(
    ("keys", "is_assumed"),
    [
        ({}, True),
        ({"model.kind": "general"}, True),
        (LOG, False),
        ({"pipes.columns.past_failures": "breaks"}, False),
        ({"model.file": "model.json"}, False),
        ({"model.given": DRAFTED}, True),
        ({"model.given": DRAFTED, **LOG}, True),
        ({"model.given": DRAFTED, "model.assumed": False}, False),
        ({"model.given": OWN}, False),
        ({"model.given": OWN, "model.assumed": True, **LOG}, True),
        ({"model.assumed": True, **LOG}, False),
    ],
)
def test_a_model_is_assumed_where_no_records_are_behind_it(keys, is_assumed):
    assert case_from(keys).model_is_assumed is is_assumed


@pytest.mark.parametrize("name", ["meinau", "charente", "town"])
def test_the_published_cases_and_the_town_are_not_assumed(name):
    assert not load_case(CASES / name).model_is_assumed
