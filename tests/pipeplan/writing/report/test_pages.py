"""What the pages say, with no browser."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

import pipeplan
from pipeplan.analysis.plan.facts import Geometry
from pipeplan.writing.report import themes
from pipeplan.writing.report.compare_page import compare_page
from pipeplan.writing.report.outlines import trace
from pipeplan.writing.report.render import write_page
from pipeplan.writing.report.run.page import run_page
from pipeplan.writing.sentences import words


def compared(case):
    result = pipeplan.compare(case, workers=1)
    return compare_page(result._tables, {name: run._data for name, run in result.runs.items()})


def charts(page, section):
    return next(one for one in page.sections if one.id == section).blocks[0].charts


def geometry(shapes, crs=None):
    return Geometry(shapes, crs, np.ones(len(shapes)))


def decoded(outlines):
    return outlines.steps.to_numpy().reshape(-1, 2).cumsum(axis=0)


def test_the_lead_gives_the_summarys_figures_at_equal_spend(town):
    compared_baselines = [
        ("oldest_first", 2e6, 22.5e6, 620),
        ("most_past_failures", 3.9e6, 19.9e6, 390),
    ]
    figures = {
        "spend": 3_923_756,
        "length_renewed": 11_579.7,
        "expected_failures": 400.0,
        "deferral_failures": 900.0,
        "expected_cost": 20e6,
        "deferral_cost": 19e6,
        "baselines": {
            name: (whole := town.summary["baselines"][name])
            | {"at_equal_spend": whole | {"spend": s, "expected_cost": c, "expected_failures": f}}
            for name, s, c, f in compared_baselines
        },
    }
    lead = run_page(replace(town._data, summary=town.summary | figures)).lead
    spread = town.summary["simulation"]["failures_avoided"]
    assert lead.headline.startswith(
        "Renew 11.6\xa0km for 3.92 million EUR, to avoid about 500 failures by 2035 "
        f"({spread['low']:.0f} to {spread['high']:.0f}). "
    )
    assert lead.findings[1].startswith(
        "In the long run the plan costs 1 million EUR more than doing no works until 2036. "
        "Leads over rules of thumb are the model's own estimates. "
        "Against “most failed first” at the same spend, it costs 100,000 EUR more in the long run, "
        "with 10 more failures by 2035. Against “oldest first” given the same money, of which it "
        "can use 2 million EUR, it costs at least 2.5 million EUR less in the long run, with 220 "
        "fewer failures by 2035. Long-run costs assume that from 2036"
    )
    assert lead.figures[-1][:2] == ("1 million", "EUR dearer in the long run")
    assert not any("saved" in figure.label for figure in lead.figures)
    assert f"between {spread['low']:.0f} and {spread['high']:.0f}" in lead.confidence


def test_where_little_pays_the_lead_says_so_first(small_case):
    result = pipeplan.run(small_case, overrides={"budget.annual": 1e5}, workers=1)
    lead = run_page(result._data).lead
    assert lead.headline.startswith(
        "Little renewal pays at these prices: renew 220\xa0m for 24,000"
    )
    assert "At 3,000 a failure" in lead.findings[0]
    assert "outlook" in lead.findings[-1]
    assert lead.headline in str(result).replace("\n", " ")


def test_an_interrupted_run_warns_and_claims_no_saving_on_rules(town, tmp_path):
    stopped = {"status": "interrupted", "baselines": {}, "gap": 0.12}
    page = run_page(replace(town._data, summary=town.summary | stopped))
    assumed_prices, stopped_early = page.lead.warnings
    assert assumed_prices.startswith("For illustration only")
    assert "within 12.0%" in stopped_early
    assert page.lead.figures[-1].detail == "against no works until 2036"
    write_page(page, tmp_path / "report.html")
    assert "stopped before the usual rules" in (tmp_path / "report.html").read_text("utf-8")


def test_the_bars_and_the_money_available_differ_by_what_is_left(small_case):
    keys = {"budget.annual": 9000, "budget.carry_over": True, "budget.includes_repairs": True}
    result = pipeplan.run(small_case, overrides=keys, workers=1)
    series = charts(run_page(result._data), "years")[0].series
    bars = [one for one in series if one.mark == "bar"]
    budget, available = (one for one in series if one.mark == "cap")
    assert result.years["spend"].max() > budget.y.max()
    assert np.allclose(available.y - sum(bar.y for bar in bars), result.years["left"])


def test_changes_are_shown_and_do_not_outlive_their_run(small_case, tmp_path):
    first = pipeplan.run(small_case, workers=1)
    earlier = {"replan.previous": str(first.write(tmp_path / "first") / "programme.csv")}
    out = pipeplan.run(small_case, overrides=earlier, workers=1).write(tmp_path / "out")
    assert (out / "changes.csv").exists()
    assert "Since the last plan" in (out / "report.html").read_text("utf-8")
    assert not (first.write(out) / "changes.csv").exists()


def test_scenarios_are_ranked_only_on_the_same_assumptions(small_case):
    """Cheap repairs make for the lowest cost, which is no merit of the plan."""
    with (small_case / "case.toml").open("a") as file:
        file.write("[scenarios.rich]\nbudget.annual = 3e4\n[scenarios.cheap]\ncosts.repair = 1\n")
    lead = compared(small_case).lead
    assert lead.headline.endswith("fewest failures, on base's assumptions: “rich”")
    assert ["prices, risks or years differ" in text for text in lead.findings] == [0, 0, 1, 0]


def test_with_no_plan_for_base_the_others_are_told_against_the_rules(small_case, edit, tmp_path):
    with (small_case / "case.toml").open("a") as file:
        file.write("[works]\nmin_length = 50\n")
        file.writelines(f"[scenarios.s{n}]\nbudget.annual = {n}e4\n" for n in (3, 4))
    edit(small_case / "case.toml", "15_000", "0")
    page = compared(small_case)
    assert page.lead.warnings == ["No plan meets the rules for “base”."]
    assert ["Against “most failed first”" in text for text in page.lead.findings] == [1, 1, 0]
    costs = charts(page, "scenarios")[0]
    assert costs.unit.startswith("Difference from “s3”")
    assert costs.unit.endswith("may differ too")
    write_page(page, tmp_path / "report.html")


def test_scenarios_costs_are_charted_against_base_and_not_each_against_its_own_waiting(small_case):
    with (small_case / "case.toml").open("a") as file:
        file.write("[scenarios.poor]\nbudget.annual = 11e3\n[scenarios.cheap]\ncosts.repair = 1\n")
    result = pipeplan.compare(small_case, workers=1)
    runs = {name: run._data for name, run in result.runs.items()}
    chart = charts(compare_page(result._tables, runs), "scenarios")[0]
    base, poor, cheap = (run.summary["expected_cost"] for run in result.runs.values())
    assert cheap < base < poor
    assert list(chart.series[0].y) == pytest.approx([0, poor - base, cheap - base])
    assert list(chart.series[0].x) == ["base", "poor", "cheap *"]
    assert chart.unit.startswith("Difference from “base”")
    assert chart.unit.endswith("* Prices, risks or years differ too")


def test_a_comparison_names_the_rule_that_it_claims_nothing_against(small_case):
    with (small_case / "case.toml").open("a") as file:
        file.write('[[works.deadline]]\nwhere = { id = ["A", "B"] }\nby = 2021\n')
        file.write("[scenarios.more]\nbudget.annual = 16_000\n")
    assert "No saving is claimed against “oldest first”" in compared(small_case).lead.findings[0]


def test_a_fitted_outlook_carries_no_warning(town, tmp_path):
    keys = {"network.method": "connectivity", "model.kind": "nhpp", "outlook.until": 2040}
    result = pipeplan.outlook(town._study.case.origin.path, overrides=keys, workers=1)
    html = (result.write(tmp_path) / "report.html").read_text("utf-8")
    assert f"If pipes last as they have, {result.summary['mean_renewal_rate']:.2%} of" in html
    assert "ASSUMED" not in html


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (-0.2, "0"),
        (12_345, "12,300"),
        (999_600, "1 million"),
        (-2.506e9, "-2.51 billion"),
    ],
)
def test_amounts(value, text):
    assert words.amount(value) == text


def test_degrees_are_drawn_in_true_metres_with_north_up():
    lines = shapely.linestrings([[(10, 60), (10.02, 60)], [(10, 60), (10, 60.01)]])
    (outlines,), metres = trace([geometry(lines, "EPSG:4326")])
    start, east, _, north = decoded(outlines) * metres
    geod = Geod(ellps="WGS84")
    assert east - start == pytest.approx([geod.geometry_length(lines[0]), 0], abs=1)
    assert north - start == pytest.approx([0, geod.geometry_length(lines[1])], abs=1)


def test_every_kind_of_geometry_keeps_its_pipe():
    texts = [
        *("MULTILINESTRING ((0 0, 10 0), (0 5, 10 5))", None),
        *("POINT (3 3)", "POLYGON ((0 0, 4 0, 4 4, 0 0))"),
    ]
    (outlines, none), metres = trace([geometry(shapely.from_wkt(texts)), None])
    assert (list(outlines.pipe), list(outlines.points)) == ([0, 0, 2, 3], [2, 2, 1, 4])
    assert (none, metres) == (None, None)


@given(st.integers(1, 100), st.data())
def test_a_year_falls_in_the_class_that_names_it(years, data):
    year = 2030 + data.draw(st.integers(0, years - 1))
    theme = themes.by_year(pd.DataFrame({"year": [year, np.nan]}), 2030, years)
    label, other = (theme.shades[n].label for n in theme.classes)
    assert int(label[:4]) <= year <= int(label[-4:]) < 2030 + years
    assert other == "Not renewed"
    assert len({shade.colour for shade in theme.shades}) == len(theme.shades)


@given(st.lists(st.integers(0, 50), min_size=1, max_size=30))
def test_a_cost_falls_in_the_class_that_names_it(costs):
    pipes = pd.DataFrame({"failure_cost": np.array(costs, dtype=float)})
    theme = themes.by_criticality(pipes, pipes, "")
    assert (theme is None) == (len(set(costs)) == 1)
    for cost, n in zip(costs, theme.classes if theme else [], strict=False):
        label = theme.shades[n].label.replace("Under", "0 to").replace("or more", "to 51")
        low, high = map(int, label.split(" to "))
        assert low <= cost < high


def test_ordered_colours_are_ordered_in_grey_too():
    def lightness(shade):
        rgb = np.frombuffer(bytes.fromhex(shade.colour[1:]), np.uint8) / 255
        return rgb**2.2 @ [0.2126, 0.7152, 0.0722]

    pipes = pd.DataFrame({"year": [2030.0], "failures_per_km": [0.0]})
    for shades in (themes.by_year(pipes, 2030, 10).shades[:-1], themes.by_risk(pipes, 2030).shades):
        assert (np.diff([lightness(shade) for shade in shades]) > 0).all()
