"""Firmness, against plans solved again in full."""

import numpy as np
import pytest

import pipeplan
from benchmarks.planning.firmness import both_ways


def test_a_clear_case_is_firm_and_a_close_call_is_not(small_case):
    """A pays many times over. B's renewal is priced to pay by only a little."""
    (small_case / "pipes.csv").write_text("id,laid,length\nA,1950,100\nB,1960,270\n")
    works = pipeplan.run(small_case, overrides={"budget.annual": 1e6}).programme
    firmness = works.set_index("id")["firmness"]
    assert firmness["A"] == 1
    assert 0.3 < firmness["B"] < 0.75


@pytest.mark.slow
def test_quick_plans_give_the_firmness_of_full_ones(tmp_path):
    town = pipeplan.example("town", tmp_path / "town", pipes=300)
    keys = {"years": 4, "model.kind": "leyp", "network.method": "connectivity", "tree.horizon": 30}
    study = pipeplan.run(
        town, overrides={**keys, "plan.gap": 0.02, "budget.annual": 250_000}, workers=1
    )._study
    quick, full = both_ways(study, 10)
    assert full.min() < 0.7 < full.max()
    assert np.abs(quick - full).mean() < 0.15
