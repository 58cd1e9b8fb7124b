"""A change to a case's text changes the keys meant, no other, and keeps every comment."""

import copy
import re
import tomllib
from datetime import date
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeplan.app.storage import changes
from pipeplan.app.storage.assumed import assumed_rows
from pipeplan.app.storage.editing import edited, value_at
from pipeplan.case.assumed import illustration, still_assumed
from pipeplan.case.load import cases_in
from pipeplan.case.marks import marks_in
from pipeplan.errors import InputError
from pipeplan.language import speaking

AWKWARD = """\
# note 1
name = "A # that is no comment"  # note 2
budget.annual = 100  # note 3

[costs]
# note 4
renewal_per_m = [  # note 5
    { up_to_diameter = 100, price = 280 },  # note 6
    { price = 550 },
]
consumers = { shop = 1 }

[[works.force]]  # note 7
where = { id = ["P1"] }
# note 8
year = 2027

[pipes]
file = 'pipes.csv'

[[works.force]]
where.street = ["Rue d'Été"]  # note 9

[costs.columns]
traffic = "t"  # note 10"""
KEYS = [
    *("name", "language", "actions", "budget.annual", "budget.carry_over", "costs.repair"),
    *("costs.renewal_per_m", "costs.consumers.shop", "costs.consumers", "works.force"),
    *("works.exclude", "pipes.columns.id", "pipes.file", "scenarios.a b.budget.annual"),
]
TEXTS = st.text(st.characters(codec="utf-8"), max_size=6)
SCALARS = st.integers(0, 10**7) | st.floats(0, 1e6) | st.booleans() | TEXTS
ENTRIES = st.fixed_dictionaries(
    {"where": st.dictionaries(TEXTS, st.lists(TEXTS, max_size=2), min_size=1, max_size=2)},
    optional={"year": st.integers(2020, 2030), "label": TEXTS},
)
VALUES = st.none() | SCALARS | st.lists(SCALARS, max_size=3) | st.lists(ENTRIES, max_size=3)


def flat(keys, path=()):
    if not isinstance(keys, dict):
        return {path: keys}
    return {key: one for name in keys for key, one in flat(keys[name], (*path, name)).items()}


@settings(max_examples=60)
@given(st.lists(st.tuples(st.sampled_from(KEYS), VALUES), min_size=1, max_size=4))
def test_changes_do_just_what_they_say(steps):
    text, wanted = AWKWARD, flat(tomllib.loads(AWKWARD))
    for dotted, value in steps:
        key = tuple(dotted.split("."))
        if any(key[:n] in wanted for n in range(len(key))):
            continue  # an earlier step put a value where its section would be
        text = edited(text, key, copy.deepcopy(value))
        wanted = {old: one for old, one in wanted.items() if old[: len(key)] != key}
        wanted |= {} if value is None else {key: value}
    assert flat(tomllib.loads(text)) == wanted
    assert sorted(map(int, re.findall(r"# note (\d+)", text))) == list(range(1, 11))


def test_a_figure_changes_nothing_but_itself():
    assert edited(AWKWARD, ["budget", "annual"], 25000) == AWKWARD.replace(
        "= 100  #", "= 25_000  #"
    )
    bands = [{"up_to_diameter": 100, "price": 300}, {"price": 550}]
    assert edited(AWKWARD, ["costs", "renewal_per_m"], bands) == AWKWARD.replace("280", "300")


def change(key, value, seen=None):
    return changes.KeyChange(key=key.split("."), value=value, seen=seen)


def test_a_day_is_written_as_a_date():
    text = changes.with_changes([change("failures.observed_to", "2021-12-03")], "")
    assert tomllib.loads(text) == {"failures": {"observed_to": date(2021, 12, 3)}}


def test_a_change_to_a_value_that_has_since_changed_is_refused():
    with pytest.raises(InputError, match=r"budget\.annual has just been changed elsewhere"):
        changes.with_changes([change("budget.annual", 300, seen=200)], AWKWARD)


DRAFTED = """\
#   ASSUMED marks a figure that is not yours.

years = 3
discount_rate = 0.03  # SUPPOSÉ : réel
[pipes]
# GUESS: it agrees
# with the lines
length_unit = "m"
[costs]
# ASSUMED: by diameter
renewal_per_m = [
    { up_to_diameter = 110, price = 350 },
    { price = 1000 },
]
repair = 6000  # ASSUMED: ask accounts
social = 1  # not assumed
"""


def test_marks_are_read_in_any_language():
    assert {".".join(key): mark[:2] for key, mark in marks_in(DRAFTED).items()} == {
        "discount_rate": ("assumed", "réel"),
        "pipes.length_unit": ("guess", "it agrees with the lines"),
        "costs.renewal_per_m": ("assumed", "by diameter"),
        "costs.repair": ("assumed", "ask accounts"),
    }


def test_a_price_is_assumed_until_all_of_it_is_replaced_or_confirmed():
    def assumed(text):
        return still_assumed(cases_in(text, Path("case.toml"))[0].costs)

    bands = tomllib.loads(DRAFTED)["costs"]["renewal_per_m"]
    partly = [bands[0], {"price": 900}]
    text = changes.with_changes([change("costs.renewal_per_m", partly, bands)], DRAFTED)
    assert assumed(text) == ["costs.renewal_per_m", "costs.repair"]
    text = changes.with_changes([change("costs.repair", 6000, 6000)], text)
    assert assumed(text) == ["costs.renewal_per_m"]
    assert "repair = 6000  # was assumed: ask accounts" in text


@pytest.mark.parametrize("language", ["en", "fr"])
def test_one_figure_of_an_assumed_group_stops_being_assumed_alone(language):
    def changed(text, key, value):
        with speaking(language):
            seen = value_at(tomllib.loads(text), key.split("."))
            return changes.with_changes([change(key, value, seen)], text)

    def assumed(text):
        return illustration(cases_in(text, Path("case.toml"))[0]).keys

    text = (Path(__file__).parents[3] / "cases/town/case.toml").read_text(encoding="utf-8")
    costs, key = tomllib.loads(text)["costs"], "costs.renewal_per_m"
    bands = costs["renewal_per_m"]
    for row, left in enumerate([[1, 2], [2], []]):
        bands[row]["price"] += 1
        text = changed(text, key, copy.deepcopy(bands))
        assert assumed_rows(text, ("costs", "renewal_per_m")) == left
        assert (key in assumed(text)) == bool(left)
        assert tomllib.loads(text)["costs"]["renewal_per_m"] == bands

    text = changed(text, "costs.consumers", costs["consumers"] | {"shop": {"price": 9, "hours": 2}})
    kinds = [one.rpartition(".")[2] for one in assumed(text) if "consumers" in one]
    assert kinds == ["household", "industry", "hospital"]
    assert "for each employee" in text
