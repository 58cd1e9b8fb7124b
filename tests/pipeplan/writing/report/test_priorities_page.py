"""The report of `priorities`, and its part of a run's, in headless Chromium."""

import pipeplan
from tests.pipeplan.writing.report.test_browser import colour_at, legend_colour, place

OLDEST = {"priorities.criteria": [{"column": "age", "limits": [55, 80]}]}


def test_the_map_shows_each_pipe_s_class_and_why(mapped_case, show):
    page = show(pipeplan.priorities(mapped_case, overrides=OLDEST, workers=1))
    for label, point in {"high": (1250, 500), "medium": (500, 0), "low": (0, 500)}.items():
        assert colour_at(page, place(page, *point)) == legend_colour(page, label)
    page.click("canvas", position=place(page, 1250, 500))
    assert page.inner_text(".card .verdict") == "Class: high"
    assert 'the limit of "high" on: age' in page.inner_text(".card .reason")
    assert page.locator(".matrix td").count() == 25


def test_a_run_has_the_matrix_and_the_classes(mapped_case, show):
    page = show(pipeplan.run(mapped_case, overrides=OLDEST, workers=1))
    assert page.locator(".matrix td").count() == 25
    assert "planned" in page.inner_text(".matrix")
    page.click("canvas", position=place(page, 1250, 500))
    assert "high" in page.inner_text(".card dl")
