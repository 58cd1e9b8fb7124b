import copy
import pickle

import pytest

from pipeplan.case import load_case
from pipeplan.executor import Processes
from pipeplan.pipeline import Chain
from pipeplan.progress import silent
from pipeplan.sharing import SharedStages
from pipeplan.stage_cache import StageCache

STAGES = {"inventory", "forecast", "criticality", "costs", "worksites", "trees"}
GRAPH = {"network.sources": ["S"], "network.daily_demand": 100}


def test_a_result_serves_only_cases_that_agree_on_what_was_read(small_case):
    def stage(case):
        return [case.costs.repair if case.years > 3 else None]

    def result(**keys):
        return shared.run(load_case(small_case, None, keys), stage)

    shared = SharedStages()
    assert result() is result(seed=4, costs={"repair": 1})
    assert result(years=4) is result(years=4, costs={"social": 1})
    assert (result(years=4), result(years=4, costs={"repair": 1})) == ([3000], [1])


@pytest.mark.parametrize(
    "stage",
    [
        lambda case: case.model_dump()["costs"]["repair"],
        lambda case: case.costs.model_copy().repair,
        lambda case: pickle.loads(pickle.dumps(case)).costs.repair,
        lambda case: copy.deepcopy(case.costs).repair,
    ],
)
def test_a_key_read_in_a_roundabout_way_counts_too(small_case, stage):
    shared = SharedStages()
    for repair in (1, 2):
        assert shared.run(load_case(small_case, None, {"costs.repair": repair}), stage) == repair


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
