"""The layers of docs/reference/architecture.md hold, and the dependencies are all declared.

Every form of import counts: at the top, inside a function, for types only, relative, and by name
in a string.
"""

import ast
import sys
import tomllib
from collections import Counter
from functools import cache
from graphlib import CycleError, TopologicalSorter
from importlib.metadata import packages_distributions
from itertools import takewhile
from pathlib import Path

import networkx as nx
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
ENGINES = ["optim", "survival", "hydraulics"]
BASE = [
    "errors",
    "progress",
    "remarks",
    "executor",
    "forks",
    "frame_path",
    "cache",
    "csv_text",
    "language",
    "tuning",
    "version",
]
LAYERS = [
    ["pipeplan.__main__"],
    ["pipeplan.cli"],
    ["pipeplan.app"],
    ["pipeplan"],
    ["pipeplan.api"],
    ["pipeplan.synthetic"],
    ["pipeplan.writing"],
    ["pipeplan.analysis"],
    ["pipeplan.pipeline"],
    ["pipeplan.stage_cache"],
    ["pipeplan.stages"],
    ["pipeplan.reading"],
    ["pipeplan.case"],
    ["pipeplan.objectives"],
    [f"pipeplan.{name}" for name in BASE],
    ENGINES,
]
"""From the top. A part imports only from the rows below its own; the base, from itself too."""
ROW = {part: row for row, parts in enumerate(LAYERS) for part in parts}
MOST_FILES = 20
"""In one folder of code or tests, not counting its `__init__.py`."""
STILL_TANGLED = {"pipeplan.analysis", "pipeplan.analysis.plan"}
"""The folders whose parts may still import one another in a circle. Add none."""


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


MODULES = {
    module_name(path): path
    for package in ["pipeplan", *ENGINES]
    for path in sorted((ROOT / package).rglob("*.py"))
}


def imports(source, package):
    """The modules that `source` names, the project's by their full names."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parents = package.split(".")[: package.count(".") + 2 - node.level] * bool(node.level)
            home = ".".join([*parents, *filter(None, [node.module])])
            for alias in node.names:
                yield name if (name := f"{home}.{alias.name}") in MODULES else home
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(
            ("import_module", "__import__")
        ):
            yield from (arg.value for arg in node.args[:1] if isinstance(arg, ast.Constant))
        elif isinstance(node, ast.Constant) and node.value in MODULES and "." in node.value:
            yield node.value


@cache
def imported_by(module):
    path = MODULES[module]
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    return set(imports(path.read_text(encoding="utf-8"), package)) - {module}


def part_of(module):
    names = module.split(".")
    return ".".join(names[:2]) if names[0] == "pipeplan" else names[0]


def edges():
    return [(one, other) for one in MODULES for other in imported_by(one) if other in MODULES]


@pytest.mark.parametrize(
    "source",
    [
        "import pipeplan.api.run",
        "from pipeplan.api import run",
        "def late():\n    from pipeplan.api.run import RunResult",
        "if TYPE_CHECKING:\n    from pipeplan.api.run import RunResult",
        "from ..api.run import RunResult",
        "from ..api import run",
        "importlib.import_module('pipeplan.api.run')",
        "HOMES = {'run': 'pipeplan.api.run'}",
    ],
)
def test_every_form_of_import_is_seen(source):
    assert set(imports(source, "pipeplan.writing")) == {"pipeplan.api.run"}


def test_a_part_imports_only_from_below():
    def allowed(one, other):
        in_the_base = ROW[one] == ROW[other] == ROW["pipeplan.errors"]
        return one == other or ROW[one] < ROW[other] or in_the_base

    assert {part_of(module) for module in MODULES} <= set(ROW), "give each new part its row"
    assert [edge for edge in edges() if not allowed(*map(part_of, edge))] == []


def test_no_imports_run_in_a_circle():
    graph = {module: imported_by(module) & MODULES.keys() for module in MODULES}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        pytest.fail(" <- ".join(error.args[1]))


def circles_among_folders(imports):
    """Each group of folders that import one another, with an import for each step between them.

    Within any folder, a subfolder counts as one with all that lies below it. The folder's own files
    count one by one, so some may serve a subfolder while others build on it.
    """
    graph = nx.DiGraph()
    for one, other in imports:
        ours, theirs = one.split("."), other.split(".")
        for depth, (mine, yours) in enumerate(zip(ours, theirs, strict=False), start=1):
            if mine != yours:
                graph.add_edge(".".join(ours[:depth]), ".".join(theirs[:depth]), by=(one, other))
                break
    groups = (group for group in nx.strongly_connected_components(graph) if len(group) > 1)
    return [sorted(by for *_, by in graph.subgraph(group).edges(data="by")) for group in groups]


@pytest.mark.parametrize("home", ["", "a.", "a.b.c."])
def test_a_circle_among_folders_is_seen_at_any_depth(home):
    one_way = [(f"{home}x.one", f"{home}y.deep.one"), (f"{home}y.two", f"{home}z.one")]
    back = (f"{home}z.two", f"{home}x.two")
    assert circles_among_folders(one_way) == []
    assert circles_among_folders([*one_way, back]) == [[*one_way, back]]


def test_no_folders_import_one_another_in_a_circle():
    def home(circle):
        names = zip(*(module.split(".") for module in circle[0]), strict=False)
        return ".".join(name for name, _ in takewhile(lambda pair: pair[0] == pair[1], names))

    circles = circles_among_folders(edges())
    assert [circle for circle in circles if home(circle) not in STILL_TANGLED] == []


def test_no_folder_has_too_many_files():
    files = Counter(
        path.parent.relative_to(ROOT).as_posix()
        for top in ["pipeplan", *ENGINES, "benchmarks", "tests"]
        for path in (ROOT / top).rglob("*.*")
        if path.is_file() and path.suffix != ".pyc" and path.name != "__init__.py"
    )
    assert {folder: count for folder, count in files.items() if count > MOST_FILES} == {}


def test_writers_take_data_and_no_study():
    writers = [edge for edge in edges() if part_of(edge[0]) == "pipeplan.writing"]
    assert [edge for edge in writers if edge[1] == "pipeplan.pipeline"] == []


def test_no_stage_sees_the_whole_case():
    def names(path):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        return {node.name for node in nodes if isinstance(node, ast.alias)}

    stages = {name: path for name, path in MODULES.items() if part_of(name) == "pipeplan.stages"}
    assert [name for name, path in stages.items() if names(path) & {"Case", "load_case"}] == []


def test_only_one_folder_knows_the_epanet_toolkit():
    users = [m for m in MODULES if any(name.startswith("epanet") for name in imported_by(m))]
    assert users
    assert [module for module in users if not module.startswith("hydraulics.epanet.")] == []


def test_the_declared_dependencies_are_those_imported():
    """A library that only comes with another one, or with the test tools, must not be relied on."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = {canonicalize_name(Requirement(line).name) for line in project["dependencies"]}
    libraries = {name.partition(".")[0] for module in MODULES for name in imported_by(module)}
    libraries -= {*sys.stdlib_module_names, "pipeplan", *ENGINES}
    homes = packages_distributions()
    needed = {canonicalize_name(homes.get(library, [library])[0]) for library in libraries}
    optional, part_of_pydantic = {"distributed"}, {"pydantic-core"}
    used_without_import = {"plotly"}  # for its script file
    assert needed - optional - part_of_pydantic - declared == set()
    assert declared - used_without_import - needed == set()
