"""Installed outside the checkout, from a wheel or a git URL, the first two commands work.

Nothing is downloaded: the build tool and the dependencies are those of the test environment.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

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


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_copy_plans_the_town(source, repository, tmp_path):
    site = tmp_path / "site"
    call(*PIP, "install", *OFFLINE, "--target", site, source(repository, tmp_path), cwd=tmp_path)
    there = {"cwd": tmp_path, "PYTHONPATH": str(site)}

    homes = f"for name in {PACKAGES}: print(__import__(name).__path__[0])"
    found = call(sys.executable, "-c", homes, **there).splitlines()
    assert found == [str(site / name) for name in PACKAGES]

    command = next(site.glob("*/pipeplan.exe"), site / "bin" / "pipeplan")
    call(command, "example", "town", "t", **there)
    assert "Synthetic town" in call(command, "run", "t", **there)
    summary = json.loads((tmp_path / "results" / "summary.json").read_text(encoding="utf-8"))
    assert (summary["status"], summary["pipes"]) == ("optimal", 2000)
    written = {path.name for path in (tmp_path / "results").iterdir()}
    assert written >= {"programme.csv", "programme.xlsx", "plan.gpkg", "report.html"}
