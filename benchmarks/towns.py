"""Synthetic towns for the benchmarks."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import pipeplan
from pipeplan.case import load_case
from pipeplan.pipeline import Chain, PreparedCase
from pipeplan.stages.programme.instance import Instance


@contextmanager
def town(pipes: int) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield pipeplan.example("town", folder, pipes=pipes)


@cache
def prepared(pipes: int) -> PreparedCase:
    with town(pipes) as folder:
        return Chain(load_case(folder)).prepare()


def instance(pipes: int) -> Instance:
    return prepared(pipes).instance()
