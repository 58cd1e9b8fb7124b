"""The launchers, `start.py`, and the versions that they install. Nothing is downloaded."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import start

ROOT = Path(__file__).parents[1]
LAUNCHER = "start.bat" if sys.platform == "win32" else "start.command"


def pins():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    return [Requirement(line) for line in lines if not line.startswith("#")]


def test_the_constraints_are_exact_versions_and_name_no_index():
    assert not re.search(r"://|^-", (ROOT / "constraints.txt").read_text(), re.MULTILINE)
    assert {clause.operator for pin in pins() for clause in pin.specifier} == {"=="}
    assert all(len(pin.specifier) == 1 and not pin.extras for pin in pins())


def test_every_dependency_is_pinned_within_its_bounds():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    for needed in (Requirement(line) for group in groups for line in group):
        own = [pin for pin in pins() if pin.name == canonicalize_name(needed.name)]
        versions = [clause.version for pin in own for clause in pin.specifier]
        assert versions and all(version in needed.specifier for version in versions), (
            f"{needed}: run make constraints"
        )


def test_no_private_member_of_pyomo_is_used():
    """Where Pyomo is imported, only an object's own private members may be named."""
    sources = [*ROOT.glob("optim/**/*.py"), *ROOT.glob("pipeplan/**/*.py")]
    texts = {path: path.read_text(encoding="utf-8") for path in sources}
    users = {path: text for path, text in texts.items() if re.search(r"(import|from) pyomo", text)}
    assert len(users) >= 2
    classes = "".join(texts.values())
    for path, text in users.items():
        assert not re.search(r"pyomo[\w.]*(\._| import .*\b_)", text), path
        names = {node.attr for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Attribute)}
        for name in (name for name in names if re.match("_[a-z]", name)):
            is_ours = re.search(rf"self\.{name}\b|def {name}\(|    {name}:", classes)
            assert is_ours, f"{path.name} uses {name}"


@pytest.fixture
def download(tmp_path, monkeypatch):
    """`start.py` in a folder of its own, with an environment whose pip only records its calls."""
    for name in ("pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)
    places = {"HERE": "", "CONSTRAINTS": "constraints.txt", "INSTALLED": "installed", "VENV": "v"}
    for name, place in places.items():
        monkeypatch.setattr(start, name, tmp_path / place)
    monkeypatch.setattr(start, "has_environment", lambda: True)
    calls = []
    monkeypatch.setattr(start.subprocess, "call", lambda command: calls.append(command) or 0)
    return calls


def test_it_installs_the_tested_versions_once_and_again_when_they_change(download, tmp_path):
    start.install()
    start.install()
    [command] = download
    assert command[command.index("--constraint") + 1] == str(tmp_path / "constraints.txt")
    (tmp_path / "constraints.txt").write_text("numpy==9")
    os.utime(tmp_path / "constraints.txt", (1e9, 1e9))  # as it would come out of an archive
    start.install()
    assert len(download) == 2


def test_a_failed_install_says_what_to_do_and_is_tried_again(download, monkeypatch):
    monkeypatch.setattr(start.subprocess, "call", lambda _: 1)
    for _ in range(2):
        with pytest.raises(SystemExit, match="Check the connection"):
            start.install()


@pytest.mark.parametrize(
    ("version", "bits", "told"),
    [((3, 10), 64, "3.10"), ((3, 15), 64, "3.15"), ((3, 12), 32, "3.12 (32 bits)")],
)
def test_a_python_that_will_not_do_is_named(download, monkeypatch, version, bits, told):
    python = {"version_info": version, "maxsize": 2 ** (bits - 1) - 1, "exit": sys.exit}
    monkeypatch.setattr(start, "sys", type("OtherPython", (), python))
    with pytest.raises(SystemExit, match=re.escape(f"this is {told}.\nInstall Python 3.14")):
        start.make_environment()


def launch(folder, path, *arguments):
    command = [shutil.copy(ROOT / LAUNCHER, folder), *arguments]
    variables = os.environ | {"PATH": os.pathsep.join(map(str, path))}
    done = subprocess.run(command, env=variables, input=b"\n", capture_output=True, timeout=120)
    return done.returncode, (done.stdout + done.stderr).decode(errors="replace")


def test_the_launcher_runs_start_py_from_a_folder_with_an_awkward_name(tmp_path):
    (folder := tmp_path / "Mes études (2)").mkdir()
    (folder / "start.py").write_text("import sys; print('started with', sys.argv[1:])")
    code, said = launch(folder, [Path(sys.executable).parent, os.defpath], "my case")
    assert (code, said.strip()) == (0, "started with ['my case']")


def test_the_launcher_says_what_to_do_without_python(tmp_path):
    (tmp_path / "start.py").touch()
    code, said = launch(tmp_path, [tmp_path])
    assert code == 1
    assert "Install Python 3.14 from" in said and "Installez Python 3.14" in said
