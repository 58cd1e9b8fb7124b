"""Real summaries have the keys and the values that their types declare, and no others."""

import shutil
from pathlib import Path
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints, is_typeddict

import pytest

import pipeplan
from pipeplan.analysis.plan.summary_types import ReplayedLead, RunSummary
from pipeplan.analysis.replay.summary_types import ReplaySummary
from pipeplan.analysis.variants.tables import VariantsSummary
from tests.releases.surface import QUICK

TOWN = Path(__file__).parents[1] / "releases" / "f9c2a7a" / "town"


def misfits(value, kind, path=""):
    origin, arguments = get_origin(kind), get_args(kind)
    if is_typeddict(kind) and isinstance(value, dict):
        declared = get_type_hints(kind)
        yield from (f"{path}.{key} is missing" for key in kind.__required_keys__ - value.keys())
        yield from (f"{path}.{key} is not declared" for key in value.keys() - declared.keys())
        for key in declared.keys() & value.keys():
            yield from misfits(value[key], declared[key], f"{path}.{key}")
    elif origin in (Union, UnionType):
        found = [list(misfits(value, one, path)) for one in arguments]
        yield from found[0] if all(found) else ()
    elif origin in (list, dict) and isinstance(value, origin):
        for one in value.values() if origin is dict else value:
            yield from misfits(one, arguments[-1], f"{path}[]")
    elif not _is_a(value, kind):
        yield f"{path} is {value!r}"


def _is_a(value, kind):
    if get_origin(kind) is Literal:
        return value in get_args(kind)
    if is_typeddict(kind) or get_origin(kind):
        return False
    return kind is Any or isinstance(value, int | float if kind is float else kind)


def test_the_check_sees_each_kind_of_misfit():
    found = set(misfits({"rule": 1, "other": 2}, ReplayedLead))
    assert found == {".verdict is missing", ".other is not declared", ".rule is 1"}


@pytest.mark.parametrize(
    "keys",
    [
        {"budget.annual": 6000, "budget.includes_repairs": True},
        {"inspection": {"setup": 1, "results": [{"share": 0.5, "factor": m} for m in (0.5, 1.5)]}},
        {"works.force": [{"where": {"id": ["D"]}}], "worksites.min_job": 70},
        {"actions": [{"name": "lining", "per_m": 10, "failure_factor": 0.2, "lasts": 20}]},
    ],
)
def test_the_summary_of_a_small_run(small_case, keys):
    summary = pipeplan.run(small_case, overrides=keys, workers=1).summary
    assert list(misfits(summary, RunSummary)) == []


def test_the_summary_of_a_run_with_a_network_and_a_history(tmp_path):
    case = shutil.copytree(TOWN, tmp_path / "town")
    summary = pipeplan.run(case, overrides=QUICK, workers=1).summary
    assert list(misfits(summary, RunSummary)) == []


def test_the_summary_of_a_replay(small_case):
    assert list(misfits(pipeplan.replay(small_case, workers=1).summary, ReplaySummary)) == []


def test_the_summary_of_several_plans(small_case):
    result = pipeplan.frontier(small_case, overrides={"analysis.budgets": [1e4, 2e4]}, workers=1)
    assert list(misfits(result.summary, VariantsSummary)) == []
