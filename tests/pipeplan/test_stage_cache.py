import pytest

from pipeplan.case import load_case
from pipeplan.executor import Processes
from pipeplan.pipeline import Chain
from pipeplan.progress import silent
from pipeplan.stage_cache import StageCache

STAGES = {"inventory", "forecast", "criticality", "costs", "worksites", "trees"}
GRAPH = {"network.sources": ["S"], "network.daily_demand": 100}


@pytest.mark.parametrize(
    ("change", "run_again"),
    [
        ({"budget.annual": 1, "plan.objective": "failures", "works.min_length": 5}, set()),
        ({"discount_rate": 0.06}, {"trees"}),
        ({"costs.repair": 9}, {"costs", "trees"}),
        ({"tree.horizon": 30}, {"trees"}),
        ({"network.daily_demand": 7}, {"criticality", "costs", "trees"}),
        ({"tree.replacement_material": "DI"}, {"forecast", "trees"}),
        ({"pipes.keep": {"material": ["CI"]}}, STAGES),
        ({"start_year": 2021}, STAGES),
    ],
)
def test_a_stage_is_shared_until_its_inputs_change(small_case, change, run_again):
    shared, executor = StageCache(), Processes()
    first, second = (
        Chain(load_case(small_case, None, GRAPH | keys), silent, executor, shared).prepare()
        for keys in ({}, change)
    )
    assert {
        name for name in STAGES if getattr(first, name) is not getattr(second, name)
    } == run_again


def test_a_stored_result_refers_to_the_parts_of_an_earlier_one(small_case):
    case = load_case(small_case, None, {"outlook.curve": {"kind": "fixed", "age": 75}})
    made, read = Chain(case), Chain(case)
    for chain in (made, read):
        assert chain.assets.register.sources[0].table is chain.inventory.table
    assert made.assets is not read.assets
