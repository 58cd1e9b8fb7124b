"""The report's map at scale: the synthetic town's plan, tiled to many times its size."""

import math
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

import pipeplan
from benchmarks.measure import Figure, timed
from pipeplan.writing.report.atlas import MappedPlan, map_section
from pipeplan.writing.report.render import write_page
from pipeplan.writing.report.run.page import run_page

_TOWN = Path(__file__).parents[2] / "cases" / "town"
_SMALL, _CITY, _LARGE, _HUGE = 1, 8, 25, 250  # copies of its 2,000 pipes
_APART = 7000  # metres
_QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
_PAN = """async () => {
    const canvas = document.querySelector("canvas"), times = [];
    for (let n = 0; n < 120; n++) {
        const key = n % 8 < 4 ? "ArrowLeft" : "ArrowRight";
        canvas.dispatchEvent(new KeyboardEvent("keydown", { key }));
        times.push(await new Promise(requestAnimationFrame));
    }
    return times;
}"""


def measure() -> Iterator[Figure]:
    result = pipeplan.run(_TOWN, overrides={"plan.gap": 0.05, "network.method": "connectivity"})
    page, plan = run_page(result._data), MappedPlan.of("base", result._data)

    def write(tiled: MappedPlan, path: Path) -> None:
        write_page(replace(page, sections=[map_section([tiled]), *page.sections[1:]]), path)

    with tempfile.TemporaryDirectory() as folder:
        paths = {
            copies: Path(folder, f"{copies}.html") for copies in (_SMALL, _CITY, _LARGE, _HUGE)
        }
        seconds = {n: timed(partial(write, _tiled(plan, n), path))[1] for n, path in paths.items()}
        detail = "; ".join(
            f"{n * len(plan.pipes):,} pipes: {seconds[n]:.1f} s, {path.stat().st_size / 1e6:.1f} MB"
            for n, path in paths.items()
        )
        ratio = f"{seconds[_HUGE] / seconds[_LARGE]:.1f}"
        yield Figure("Writing the map, 500,000 pipes over 50,000", ratio, "about 10", detail)
        if chromium := shutil.which("chromium"):
            yield _panning(chromium, paths, len(result.programme))


def _tiled(plan: MappedPlan, copies: int) -> MappedPlan:
    """Ids, streets and worksites differ from copy to copy, and each copy is turned its own way."""
    geometry, side = plan.facts.geometry, math.ceil(math.sqrt(copies))
    assert geometry
    places, facts = [], []
    for n in range(copies):
        turn = np.array([[np.cos(n), np.sin(n)], [-np.sin(n), np.cos(n)]])
        shift = _APART * np.array(divmod(n, side))
        lines = geometry.shapes
        moved = shapely.transform(lines, lambda xy, turn=turn, shift=shift: xy @ turn + shift)
        places.append(moved)
        names = {name: plan.pipes[name] + f" {n}" for name in ("id", "street", "worksite")}
        facts.append(plan.pipes.assign(**names))
    pipes = pd.concat(facts, ignore_index=True)
    larger = replace(geometry, shapes=np.concatenate(places), length=pipes["length"].to_numpy())
    return MappedPlan(plan.name, replace(plan.facts, pipes=pipes, geometry=larger), pipes)


def _panning(chromium: str, paths: dict[int, Path], renewed: int) -> Figure:
    from playwright.sync_api import sync_playwright

    frames, details = {}, []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=_QUIET)
        for copies in (_SMALL, _CITY, _HUGE):
            page = browser.new_page(offline=True)
            page.set_default_timeout(300_000)
            page.goto(paths[copies].as_uri())
            page.wait_for_selector("body[data-ready] canvas[aria-busy=false]")
            opened = page.evaluate("performance.now()") / 1000
            assert page.inner_text(".caption").startswith(f"{copies * renewed:,} pipes renewed")
            page.locator("canvas").scroll_into_view_if_needed()
            frames[copies] = np.median(np.diff(page.evaluate(_PAN)))
            details.append(
                f"{copies} towns: open in {opened:.1f} s, {frames[copies]:.0f} ms a frame"
            )
            page.close()
    ratio = f"{frames[_HUGE] / frames[_SMALL]:.1f}"
    return Figure("Frame while panning, 500,000 pipes over 2,000", ratio, "1", "; ".join(details))
