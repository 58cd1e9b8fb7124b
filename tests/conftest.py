import gc
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from loky import cpu_count

from pipeplan.cli import main
from pipeplan.language import ENGLISH, speaking

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

SHARED_DATA = Path(__file__).parents[2] / "shared" / "data"

SMALL_CASE = """
start_year = 2020
years = 3
discount_rate = 0.04

[pipes]
file = "pipes.csv"

[failures]
file = "failures.csv"
observed_from = 2000-01-01
observed_to = 2019-12-31

[[model.given]]
shape = 1.0
rate = 0.01

[[model.given]]
from_failures = 1
shape = 1.0
rate = 0.5

[costs]
renewal_per_m = 100
worksite = 1000
repair = 3000

[budget]
annual = 15_000
"""
SMALL_PIPES = """id,laid,length,diameter,material,worksite,from_node,to_node
A,1950,100,100,CI,north,S,n1
B,1960,120,100,CI,south,n1,n2
C,1970,80,150,DI,south,n2,n3
D,2005,90,150,PE,west,n3,n1
E,1930,60,80,CI,east,n3,n4
"""
SMALL_FAILURES = "pipe,date\nA,2010-03-04\nA,2015-06-07\nB,2018-01-02\n"


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, since some tests mostly wait for a browser or a server."""
    return cpu_count() + 1


def pytest_collection_finish():
    """Every library is loaded by now, and the collector need not search them again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """Empty at the start, and shared by pytest's workers, so that a shipped case is fitted once."""
    base = tmp_path_factory.getbasetemp()
    folder = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PIPEPLAN_CACHE", str(folder / "cache"))
        yield


@pytest.fixture(autouse=True)
def _own_language():
    with speaking(ENGLISH):
        yield


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("needs the public utility data in ../shared/data, which is not distributed")
    return SHARED_DATA


@pytest.fixture
def small_case(tmp_path):
    """A folder with a five-pipe synthetic case, for a test to alter."""
    folder = tmp_path / "case"
    folder.mkdir()
    (folder / "case.toml").write_text(SMALL_CASE)
    (folder / "pipes.csv").write_text(SMALL_PIPES)
    (folder / "failures.csv").write_text(SMALL_FAILURES)
    return folder


@pytest.fixture
def edit():
    def replace(path, old, new):
        text = path.read_text(encoding="utf-8")
        assert old in text
        path.write_text(text.replace(old, new), encoding="utf-8")

    return replace


@dataclass
class Finished:
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command line in `tmp_path`."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Finished(stop.value.code, *capsys.readouterr())

    return call
