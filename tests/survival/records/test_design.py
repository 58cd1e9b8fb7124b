import numpy as np
import pandas as pd
import pytest

from survival.models.weibull_fit import fit_weibull
from survival.records.design import build_design
from survival.records.terms import Term
from tests.simulation import history_of


@pytest.mark.parametrize("text", ["soil", "log(length)", "log(age+1)", "material=CI"])
def test_a_term_keeps_its_name(text):
    assert Term.parse(text).name == text


def test_rare_and_unseen_categories_share_one_effect():
    material = ["CI"] * 500 + ["PE"] * 490 + ["lead"] * 4 + ["steel"] * 6
    failures = np.r_[np.ones(100), np.zeros(850), np.ones(20), np.zeros(30)]
    design = build_design([Term("material")], pd.DataFrame({"material": material}), failures)
    assert [term.name for term in design.terms] == ["material=PE", "material=(other)"]
    later = pd.DataFrame({"material": ["CI", "PE", "lead", "glass"]})
    assert design.terms[1].values(later).tolist() == [0, 0, 1, 1]


def test_constant_and_collinear_terms_are_left_out_with_a_note():
    table = pd.DataFrame({"a": [1.0, 2, 4], "twice": [2.0, 4, 8], "flat": 7.0})
    design = build_design([Term(name) for name in table], table, np.ones(3))
    assert design.terms == (Term("a"),)
    assert [str(note).split()[0] for note in design.notes] == ["twice", "flat"]


def test_a_material_with_no_failures_gets_a_low_finite_risk():
    rng = np.random.default_rng(0)
    pipes = pd.DataFrame({"material": ["CI"] * 1000 + ["PE"] * 1000})
    history = history_of(pipes, [40] * 2000, 10, range(100), rng.uniform(0, 10, 100))
    fit = fit_weibull(history, [Term("material")], strata=(0,))
    assert np.exp(fit.parameters["estimate"].iloc[-1]) == pytest.approx(1 / 100, rel=0.1)
    assert "material=PE has 0 recorded failure" in str(fit.notes[0])
