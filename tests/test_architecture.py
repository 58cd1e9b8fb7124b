import ast
from pathlib import Path

import pytest

PACKAGES = {"survival", "hydraulics", "optim", "pipeplan"}


@pytest.mark.parametrize("engine", ["survival", "hydraulics", "optim"])
def test_an_engine_imports_nothing_else_of_the_project(engine):
    imported = set()
    for path in (Path(__file__).parents[1] / engine).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add((node.module or engine).split(".")[0])
    assert imported & PACKAGES == {engine}
