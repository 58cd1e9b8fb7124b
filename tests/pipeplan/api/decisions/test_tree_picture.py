"""A pipe's renewal tree: its chances by hand and by simulation, and its picture."""

from collections import Counter
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import pipeplan

SVG = "{http://www.w3.org/2000/svg}"
ANODES = {"name": "<a & b>", "per_m": 10, "setup": 100, "failure_factor": 0.2, "lasts": 10}


def run(case, **keys):
    keys = {key.replace("__", "."): value for key, value in keys.items()}
    return pipeplan.run(case, overrides={"analysis.simulations": 100, **keys}, workers=1)


def chances(tree):
    return tree.states.set_index(["year", "failures", "decision"])["probability"].to_dict()


def boxes(tree):
    groups = ElementTree.fromstring(tree.svg).iter(f"{SVG}g")
    return [(group[0].text, group[-1].text) for group in groups]


def words(tree):
    return " ".join(tree.text.split())


def test_the_chances_are_those_worked_out_by_hand(small_case):
    """E fails at the rate 0.01, and is renewed on the 1 January after it first does."""
    tree = run(small_case).tree("E")
    holds, now = np.exp(-0.01), tree.states.groupby(["year", "decision"])["probability"].sum()
    by_hand = {(2020 + n, "wait"): holds**n for n in range(10)}
    by_hand |= {(2021 + n, "renew"): holds**n * (1 - holds) for n in range(9)}
    assert now.to_dict() == pytest.approx(by_hand)
    assert f"call for works by 2029 is {1 - holds**9:.1%}" in words(tree)
    assert boxes(tree)[:2] == [("Wait", "100%"), ("Wait", "99%")]
    assert len(boxes(tree)) == (tree.states["probability"] >= 0.001).sum()


def test_under_weibull_the_chances_are_those_of_simulated_pipes(small_case):
    """Risk grows with the time since a failure, so one count can have two decisions. The
    simulation draws each year from the Weibull law itself, and looks up only the decision.
    """
    given = [{"shape": 1.0, "rate": 0.08}, {"from_failures": 1, "shape": 2.0, "rate": 0.2}]
    result = run(
        small_case,
        model__given=given,
        tree__convention="rencana",
        tree__horizon=12,
        costs__repair=2600,
    )
    tree, policy = result.tree("E"), result.policy("E").fillna({"last_failure": 0})
    decide = policy.set_index(["year", "failures", "last_failure"])["decision"].to_dict()
    top, lives, seen = policy["failures"].max(), 20_000, Counter()
    for draws in np.random.default_rng(0).random((lives, 10)):
        count, last = 0, 0
        for year, draw in enumerate(draws, start=2020):
            decision = decide[year, min(count, top), last]
            seen[year, min(count, tree.most_failures), decision] += 1
            if decision != "wait":
                break
            since = year - last - 0.5
            hazard = (0.2 * (since + 1)) ** 2 - (0.2 * since) ** 2 if count else 0.08
            if draw > np.exp(-hazard):
                count, last = count + 1, year
    assert tree.states.duplicated(["year", "failures"]).any()
    assert "depends on when the pipe last failed" in words(tree)
    assert seen.keys() <= chances(tree).keys()
    for state, chance in chances(tree).items():
        error = np.sqrt(chance * (1 - chance) / lives)
        assert seen[state] / lives == pytest.approx(chance, abs=4 * error + 1e-4), state


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({}, "at once, in 2020. The plan renews it in 2020. Here the plan and the tree agree."),
        ({"budget__annual": [0, 50_000, 0]}, "renews it in 2021. The two answer different"),
        ({"budget__annual": 100}, "The plan leaves the pipe out. The two answer different"),
        ({"actions": [ANODES]}, "The tree gives the pipe “<a & b>” at once, in 2020."),
        ({"language": "fr"}, "L’arbre renouvelle le tronçon tout de suite, en 2020."),
    ],
)
def test_the_tree_says_how_it_stands_to_the_plan(small_case, keys, said):
    explanation = run(small_case, **keys).explain("A")
    picture = ElementTree.fromstring(explanation.tree.svg)
    assert said in " ".join(str(explanation).split())
    assert said in picture.find(f"{SVG}desc").text
    assert (picture.get("role"), picture.get("lang")) == ("img", keys.get("language", "en"))
    assert explanation.tree._repr_svg_() in explanation._repr_html_()


def test_the_command_writes_the_tree_of_a_pipe_alone(cli, small_case, tmp_path):
    finished = cli("explain", small_case, "E", "--out", "tree")
    assert (finished.code, "its own best policy, with no budget" in finished.out) == (0, True)
    assert "pipe E" in ElementTree.parse(tmp_path / "tree/tree.svg").find(f"{SVG}title").text
    assert pd.read_csv(tmp_path / "tree/tree.csv").iloc[0].tolist() == [2020, 0, "wait", 1]

    refused = cli("explain", small_case, "south", "--out", "place")
    assert (refused.code, "only a pipe has a renewal tree" in refused.err) == (2, True)
    assert not (tmp_path / "place").exists()
