"""Installed outside the checkout, from a wheel or a git URL, the first commands and the app work.

Nothing is downloaded. The copy sees only those libraries of the test environment that its own
metadata asks for, so one that is missing from `pyproject.toml` is missing here too.
"""

import json
import os
import shutil
import subprocess
import sys
import time
from importlib import metadata
from importlib.util import cache_from_source
from pathlib import Path

import httpx
import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
PACKAGES = ["pipeplan", "survival", "hydraulics", "optim"]
PIP = [sys.executable, "-m", "pip"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir", "--quiet"]

pytestmark = pytest.mark.skipif(
    not (shutil.which("git") and (ROOT / ".git").exists()), reason="needs git, and a checkout"
)


def call(*command, cwd, **variables):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    done = subprocess.run(
        command, cwd=cwd, env=inherited | variables, capture_output=True, timeout=600, check=False
    )
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    return done.stdout.decode(errors="replace")


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """What a commit of the working tree would hold, so that an ignored file is missed here too."""
    folder = tmp_path_factory.mktemp("repository")
    listed = call("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listed.split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(ROOT / name, folder / name)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    call("git", "init", "--quiet", cwd=folder)
    call("git", "add", "--all", cwd=folder)
    call("git", *author, "commit", "--quiet", "--no-gpg-sign", "--message=Test", cwd=folder)
    return folder


def wheel(repository, folder):
    call(*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, repository, cwd=folder)
    return next(folder.glob("*.whl"))


def git_url(repository, folder):
    return f"git+{repository.as_uri()}"


def required_by(distribution, extras=("",)):
    """The installed distributions that installing this one would bring, by name."""
    found = {}
    for requirement in map(Requirement, distribution.requires or ()):
        marker = requirement.marker
        if marker is None or any(marker.evaluate({"extra": extra}) for extra in extras):
            one = metadata.distribution(requirement.name)
            found |= {one.name: one} | required_by(one, ("", *requirement.extras))
    return found


def lend(distributions, site):
    """Put each distribution's files in `site`, as pip would, with any that are compiled."""
    for distribution in distributions:
        files = [file for file in distribution.files if ".." not in file.parts]
        compiled = [cache_from_source(file) for file in files if file.suffix == ".py"]
        for file in {*map(str, files), *compiled}:
            source, target = distribution.locate_file(file), site / file
            if source.exists() and not target.exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                try:
                    target.hardlink_to(source)
                except OSError:
                    shutil.copy2(source, target)


def install(source, repository, folder):
    target = ["--no-compile", "--target", folder / "site"]
    call(*PIP, "install", *OFFLINE, *target, source(repository, folder), cwd=folder)
    return folder / "site"


@pytest.fixture(scope="module")
def site(repository, tmp_path_factory):
    return install(wheel, repository, tmp_path_factory.mktemp("wheel"))


def contents(site):
    """But for the two files that say where it came from, and what running it leaves."""
    paths = (path for path in site.rglob("*") if path.is_file() and path.suffix != ".pyc")
    own = (path for path in paths if path.name not in ("direct_url.json", "RECORD"))
    return {path.relative_to(site): path.read_bytes() for path in own}


def test_a_git_url_installs_the_same_files_as_a_wheel(site, repository, tmp_path):
    ours, theirs = contents(install(git_url, repository, tmp_path)), contents(site)
    assert Path("pipeplan", "cases", "town", "pipes.csv") in ours
    assert [name for name in {*ours, *theirs} if ours.get(name) != theirs.get(name)] == []


def test_an_installed_copy_plans_the_town_and_serves_the_app(site, tmp_path, edit):
    libraries = tmp_path / "libraries"
    [installed] = metadata.distributions(path=[str(site)])
    lend(required_by(installed).values(), libraries)
    call(sys.executable, "-m", "venv", "--without-pip", "bare", cwd=tmp_path)
    python = next(tmp_path.glob("bare/Scripts/python.exe"), tmp_path / "bare" / "bin" / "python")
    there = {"cwd": tmp_path, "PYTHONPATH": os.pathsep.join([str(site), str(libraries)])}

    homes = f"for name in {PACKAGES}: print(__import__(name).__path__[0])"
    assert call(python, "-c", homes, **there).splitlines() == [str(site / p) for p in PACKAGES]
    test_tool = "import importlib.util; print(importlib.util.find_spec('pytest'))"
    assert call(python, "-c", test_tool, **there).strip() == "None"

    command = [python, next(site.glob("*/pipeplan.exe"), site / "bin" / "pipeplan")]
    call(*command, "example", "town", "t", **there)
    assert "Synthetic town" in call(*command, "run", "t", **there)
    summary = json.loads((tmp_path / "results" / "summary.json").read_text(encoding="utf-8"))
    assert (summary["status"], summary["pipes"]) == ("optimal", 2000)
    written = {path.name for path in (tmp_path / "results").iterdir()}
    assert written >= {"programme.csv", "programme.xlsx", "plan.gpkg", "report.html"}

    edit(tmp_path / "t" / "case.toml", "currency", 'language = "fr"\ncurrency')
    serve, variables = [*command, "app", "t", "--no-browser"], {"PYTHONPATH": there["PYTHONPATH"]}
    with subprocess.Popen(
        serve, cwd=tmp_path, env=os.environ | variables, stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            checked = checked_in_the_app(server.stdout.readline().strip())
        finally:
            server.kill()
    assert checked["summary"]["pipes"] == 2000


def checked_in_the_app(address):
    with httpx.Client(base_url=address.partition("/?")[0], timeout=60, trust_env=False) as client:
        assert "Chiffrer" in client.get(address).text
        for name in ("scripts/app/static/state/store.js", "app.css", "plotly.js"):
            assert len(client.get(name).raise_for_status().text) > 1000
        order = {"wish": "start", "asked": {}}
        while "answer" not in (job := client.post("/cases/t/jobs/check", json=order).json()):
            assert job["state"] != "failed", job
            time.sleep(0.1)
        return client.get(f"/cases/t/answers/{job['answer']}/view.json").json()
