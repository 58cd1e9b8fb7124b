import os
import shutil

import pytest

QUIET = [
    *("--disable-gpu", "--disable-quic", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]
LINES = {  # a square ring of A to D, 1 km a side, with E sticking out to the east
    "A": [(0, 1000), (1000, 1000)],
    "B": [(0, 0), (1000, 0)],
    "C": [(0, 0), (0, 1000)],
    "D": [(1000, 0), (1000, 1000)],
    "E": [(1000, 500), (1500, 500)],
}


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (found := next(filter(None, map(shutil.which, names)), None)):
        if os.environ.get("PIPEPLAN_NEED_CHROMIUM"):
            pytest.fail("PIPEPLAN_NEED_CHROMIUM is set, but no chromium is on the PATH")
        pytest.skip("needs Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found, args=QUIET)


@pytest.fixture
def mapped_case(small_case):
    """The five-pipe case, with lines and streets."""
    header, *rows = (small_case / "pipes.csv").read_text().splitlines()
    lines = [f"{header},street,geometry"]
    for row in rows:
        points = ", ".join(f"{x + 500_000} {y + 4_000_000}" for x, y in LINES[row[0]])
        lines.append(f'{row},Rue de l\'Église {row[0]},"LINESTRING ({points})"')
    (small_case / "pipes.csv").write_text("\n".join(lines), encoding="utf-8")
    return small_case
