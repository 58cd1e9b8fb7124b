"""Another budget in the app on Kitchener, from the key press to the page, beside a first run."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.commands import today
from benchmarks.measure import SHARED_DATA, Figure, timed

_KITCHENER = SHARED_DATA / "kitchener"
_CASE = Path(__file__).parents[2] / "cases" / "kitchener" / "case.toml"
_BUDGETS = ("1000000", "2000000", "3000000", "8000000")
_QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
_SKETCHED = "() => planAtlas?.layer.caption === 'Best plan so far'"
_DONE = "() => document.querySelector('#meaning[aria-busy=false]')"


def measure() -> Iterator[Figure]:
    if not (_KITCHENER.is_dir() and (chromium := shutil.which("chromium"))):
        return
    for aim in ("cost", "failures"):
        with today() as version:
            case = shutil.copytree(
                _KITCHENER, version.folder / "case", copy_function=shutil.copyfile
            )
            case.chmod(0o755)
            text = _CASE.read_text(encoding="utf-8")
            (case / "case.toml").write_text(f'{text}\n[plan]\nobjective = "{aim}"\n', "utf-8")
            first = version.run("run", case).seconds
            cache = {"PIPEPLAN_CACHE": str(version.folder / "cache")}
            command = [sys.executable, "-m", "pipeplan", "app", case, "--no-browser"]
            quiet = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
            with subprocess.Popen(command, env=os.environ | cache, **quiet) as server:
                try:
                    sketched, done, headline = _in_browser(chromium, server.stdout.readline())
                finally:
                    server.terminate()
            assert headline in _report(version.run("run", case).out)
        yield Figure(
            f"Another budget in the app to a new map, speed over a first run, {aim}",
            f"{first / median(sketched):.0f} times",
            "About a second",
            f"{_listed(sketched)} s, and {_listed(done)} s to the whole plan; a run is "
            f"{first:.0f} s",
        )


def _in_browser(chromium: str, address: str) -> tuple[list[float], list[float], str]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page: Any = playwright.chromium.launch(executable_path=chromium, args=_QUIET).new_page()
        page.set_default_timeout(600_000)
        page.goto(f"{address.strip()}#plan")
        page.wait_for_function(_DONE)
        sketched, done = [], []
        for budget in _BUDGETS:
            time.sleep(1)
            (field := page.locator('[id="budget.annual"]')).fill(budget)
            field.press("Enter")
            sketched.append(timed(partial(page.wait_for_function, _SKETCHED, polling=20))[1])
            done.append(sketched[-1] + timed(partial(page.wait_for_function, _DONE, polling=20))[1])
        return sketched, done, page.inner_text("#headline")


def _report(results: Path) -> str:
    return (results / "report.html").read_text(encoding="utf-8")


def _listed(seconds: list[float]) -> str:
    return ", ".join(f"{one:.1f}" for one in seconds)
