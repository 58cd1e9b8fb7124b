import pandas as pd
import pytest

import pipeplan
from hydraulics.epanet.inp import Inp
from hydraulics.epanet.toolkit import Code, opened
from pipeplan.api.example import CASES


def test_an_example_is_copied_once_and_runs(cli):
    assert cli("example", "meinau", "m").code == 0
    assert cli("run", "m").code == 0
    assert "already exists" in cli("example", "meinau", "m").err
    assert 'Did you mean "town"' in cli("example", "twon", "t").err


def test_the_shipped_town_is_the_generators(tmp_path):
    pipeplan.example("town", tmp_path, pipes=2000, seed=0)
    for name in (
        "case.toml",
        "pipes.csv",
        "failures.csv",
        "town.inp",
        "valves.csv",
        "consumers.csv",
        "surveys.csv",
    ):
        assert (tmp_path / name).read_text() == (CASES / "town" / name).read_text(), name


@pytest.mark.parametrize("size", [50, 2000, 9000])
def test_a_town_has_its_size_and_pressure_everywhere_all_day(tmp_path, size):
    pipeplan.example("town", tmp_path, pipes=size, seed=0)
    in_service = pd.read_csv(tmp_path / "pipes.csv")["removed"].isna().sum()
    assert in_service == pytest.approx(size, rel=0.05)
    with opened(Inp.of((tmp_path / "town.inp").read_bytes())) as toolkit:
        junctions = toolkit.getcount(Code.EN_NODECOUNT) - toolkit.getcount(Code.EN_TANKCOUNT)
        toolkit.openH()
        toolkit.initH(0)
        for _ in range(24):
            toolkit.runH()
            assert min(toolkit.getnodevalues(Code.EN_PRESSURE)[:junctions]) > 20
            toolkit.nextH()
        toolkit.closeH()
