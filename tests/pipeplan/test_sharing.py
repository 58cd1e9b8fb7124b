import copy

import pytest

from pipeplan.case import load_case
from pipeplan.examples import CASES
from pipeplan.executor import Processes
from pipeplan.pipeline import lay_groundwork
from pipeplan.progress import silent
from pipeplan.sharing import IGNORED_KEYS, SharedStages

STAGES = {"inventory", "forecast", "criticality", "costs", "worksites", "trees"}
GRAPH = {"network.sources": ["S"], "network.daily_demand": 100}


class Blindfolded(SharedStages):
    """Runs each stage on a case in which reading an ignored key raises AttributeError."""

    def __init__(self):
        self.seen = set()

    def run(self, case, stage, *inputs):
        self.seen.add(stage.__name__)
        blind = copy.deepcopy(case)
        for key in IGNORED_KEYS[stage.__name__]:
            section, _, name = key.rpartition(".")
            del vars(getattr(blind, section) if section else blind)[name]
        return stage(blind, *inputs)


@pytest.mark.parametrize("name", ["town", "meinau", "graph"])
def test_no_stage_reads_a_key_that_its_sharing_ignores(small_case, name):
    case = load_case(CASES / name, None, {"tree.horizon": 10}) if name != "graph" else None
    stages = Blindfolded()
    lay_groundwork(case or load_case(small_case, None, GRAPH), silent, Processes(), stages)
    assert stages.seen == set(IGNORED_KEYS)


@pytest.mark.parametrize(
    ("change", "run_again"),
    [
        ({"budget.annual": 1, "plan.objective": "failures", "works.min_length": 5}, set()),
        ({"discount_rate": 0.06}, {"costs", "worksites", "trees"}),
        ({"costs.repair": 9}, {"costs", "worksites", "trees"}),
        ({"tree.horizon": 30}, {"costs", "worksites", "trees"}),
        ({"network.daily_demand": 7}, {"criticality", "costs", "worksites", "trees"}),
        ({"tree.replacement_material": "DI"}, {"forecast", "costs", "worksites", "trees"}),
        ({"pipes.keep": {"material": ["CI"]}}, STAGES),
        ({"start_year": 2021}, STAGES),
    ],
)
def test_a_stage_is_shared_until_its_inputs_change(small_case, change, run_again):
    shared, executor = SharedStages(), Processes()
    first, second = (
        lay_groundwork(load_case(small_case, None, GRAPH | keys), silent, executor, shared)
        for keys in ({}, change)
    )
    assert {
        name for name in STAGES if getattr(first, name) is not getattr(second, name)
    } == run_again
