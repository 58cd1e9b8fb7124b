"""Synthetic towns for the benchmarks."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import pipeplan
from pipeplan.case import load_case
from pipeplan.executor import Processes
from pipeplan.pipeline import Groundwork, lay_groundwork
from pipeplan.progress import silent
from pipeplan.stages.programme.brief import Brief, write_brief
from pipeplan.stages.programme.terms import by_year


@contextmanager
def town(pipes: int) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield pipeplan.example("town", folder, pipes=pipes)


@cache
def groundwork(pipes: int) -> Groundwork:
    with town(pipes) as folder:
        return lay_groundwork(load_case(folder), silent, Processes())


def brief(pipes: int) -> Brief:
    ground = groundwork(pipes)
    assert isinstance(ground.case.budget.annual, float)
    budget = by_year(ground.case, "budget.annual", ground.case.budget.annual)
    stages = ground.inventory, ground.costs, ground.worksites, ground.trees.prospects
    return write_brief(ground.case, *stages, budget)
