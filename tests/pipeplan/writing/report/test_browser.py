"""The report in headless Chromium."""

import numpy as np
import pandas as pd
import pytest

import pipeplan
from pipeplan.writing.sentences import names

SCENARIOS = """
[scenarios.rich]
budget.annual = 30_000
[scenarios.poor]
budget.annual = 12_000
[scenarios.impossible]
budget.annual = 0
works.min_length = 50
"""
PIXEL = """(canvas, [x, y]) => {
    const ratio = canvas.width / canvas.clientWidth;
    const probe = new OffscreenCanvas(1, 1).getContext("2d");
    probe.drawImage(canvas, -Math.floor(x * ratio), -Math.floor(y * ratio));
    return [...probe.getImageData(0, 0, 1, 1).data].slice(0, 3);
}"""


def rest(page):
    page.wait_for_selector("canvas[aria-busy=false]")


def place(page, east, north):
    """Where the first view puts a point of the five-pipe map, which is 1500 by 1000."""
    width, height = page.eval_on_selector("canvas", "c => [c.clientWidth, c.clientHeight]")
    scale = 0.92 * min(width / 1500, height / 1000)
    return {"x": width / 2 + (east - 750) * scale, "y": height / 2 - (north - 500) * scale}


def colour_at(page, point):
    rest(page)
    return "rgb({}, {}, {})".format(*page.eval_on_selector("canvas", PIXEL, list(point.values())))


def legend_colour(page, label):
    swatch = page.locator(".legend li", has_text=label).locator("i")
    return swatch.evaluate("i => getComputedStyle(i).backgroundColor")


def column(page, section, heading):
    headings = page.locator(f"#{section} table").first.locator("th").all_text_contents()
    cells = f"td:nth-child({headings.index(heading) + 1})"
    return page.locator(f"#{section} table").first.locator(cells).all_text_contents()


def plotted(page, title):
    """By name, the values of the traces that answer to the pointer."""
    script = "c => c.data.filter(t => t.hoverinfo !== 'skip').map(t => [t.name, t.y])"
    return dict(page.locator(f'.chart[aria-label="{title}"]').first.evaluate(script))


def find(page, query):
    page.fill(".atlas input", query)
    page.wait_for_selector(".card:not([hidden])")
    return page.text_content(".card")


def test_the_town_shows_its_results_sorts_searches_and_prints(show, town):
    page, years = show(town), town.years
    spend = plotted(page, "Spend against the budget")
    works = pytest.approx(list(years["spend"]))
    assert spend == {"Works named today": works, "Budget": [500_000] * 10}
    failures = page.locator('.chart[aria-label^="Failures with"]').evaluate(
        "c => c.data.map(t => t.y)"
    )
    bare = "failures_if_nothing_renewed"
    bands = [f"{bare}_low", f"{bare}_high", bare, "failures_low", "failures_high"]
    assert np.allclose(failures, years[[*bands, "expected_failures"]].T)
    tested = town._study.forecast.backtest.query("model == 'auto'")
    assert plotted(page, "Did it get the number right?")["Happened"] == list(tested["observed"])
    assert page.locator(".chart .main-svg:first-child").count() == page.locator(".chart").count()

    jobs = town.programme.groupby(["worksite", "job"])  # a worksite may have several
    costs = jobs["cost"].sum().sort_values(ascending=False).droplevel("job")
    for _ in range(2):
        page.click("#worksites th >> text=Cost")
    assert column(page, "worksites", "Cost, EUR") == [f"{cost:,.0f}" for cost in costs[:15]]
    street = town.programme["street"].iloc[0]
    page.fill(".listing input", street.upper())
    on_it, up_to_it = (town.programme[name].str.contains(street) for name in ("street", "job"))
    found = set(town.programme["worksite"][on_it | up_to_it])
    assert set(column(page, "worksites", "Worksite")) == found
    page.fill(".listing input", "")
    page.click(f'#worksites button:text-is("{costs.index[0]}")')
    reasons = town.programme["reason"][town.programme["worksite"] == costs.index[0]]
    assert page.text_content(".card .reason") in set(reasons)

    page.evaluate("""addEventListener("beforeprint", () => window.printed = [
        document.querySelectorAll("#worksites tbody tr").length,
        document.querySelectorAll("details:not([open])").length])""")
    assert page.pdf().startswith(b"%PDF")
    assert page.evaluate("printed") == [len(costs), 0]
    assert len(column(page, "worksites", "Worksite")) == 15


def test_the_map_colours_explains_pans_and_zooms(show, mapped_case):
    network = {"network.sources": ["S"], "network.daily_demand": 100, "costs.unserved_per_m3": 0}
    result = pipeplan.run(mapped_case, overrides=network | {"pipes.length_unit": "m"}, workers=1)
    page, plan = show(result), result.programme.set_index("id")
    on_a, on_b, nowhere = place(page, 500, 1000), place(page, 500, 0), place(page, 500, 500)
    assert colour_at(page, on_a) == legend_colour(page, str(plan["year"]["A"]))
    assert colour_at(page, on_b) == legend_colour(page, str(plan["year"]["B"]))
    assert colour_at(page, nowhere) == "rgb(255, 255, 255)"
    page.click(".themes >> text=Criticality")
    assert colour_at(page, on_a) == legend_colour(page, "5% or more")  # A is the only way in
    page.click(".themes >> text=Risk")
    assert colour_at(page, on_b) == legend_colour(page, "1 or more")

    page.click("canvas", position=on_b)
    assert page.text_content(".card h3") == "Pipe B, Rue de l'Église B"
    assert page.text_content(".card .reason") == plan["reason"]["B"]
    page.click("canvas", position=nowhere)
    assert page.is_hidden(".card")

    corner = page.locator("canvas").bounding_box()
    page.mouse.move(corner["x"] + on_a["x"], corner["y"] + on_a["y"])
    page.mouse.down()
    page.mouse.move(corner["x"] + nowhere["x"], corner["y"] + nowhere["y"], steps=4)
    page.mouse.up()
    assert colour_at(page, nowhere) == legend_colour(page, "1 or more")
    page.click(".zoom .whole")
    page.click(".zoom .out")
    page.click("canvas", position=place(page, 625, 750))  # A's middle, at half the scale
    assert page.text_content(".card h3").startswith("Pipe A")
    page.click(".card .close")
    assert "Not in the programme" in find(page, "eglise east")


def test_the_switch_redraws_the_map_for_each_scenario(show, mapped_case):
    with (mapped_case / "case.toml").open("a") as file:
        file.write(SCENARIOS)
    result = pipeplan.compare(mapped_case, overrides={"pipes.length_unit": "m"}, workers=1)
    page = show(result)
    lengths, no_plan = page.locator("#answer > .warning").all_text_contents()
    assert "0.1 times those of its lines" in lengths
    assert "No plan meets the rules for “impossible”" in no_plan
    assert column(page, "scenarios", "Works") == ["24,000", "24,000", "11,000", "–"]
    on_a, on_b = place(page, 500, 1000), place(page, 500, 0)
    page.select_option(".atlas select", "rich")
    assert colour_at(page, on_a) == colour_at(page, on_b) == legend_colour(page, "2020")
    page.click("canvas", position=on_b)
    page.select_option(".atlas select", "poor")
    assert page.text_content(".card .verdict") == "Not in the programme"
    page.click(".themes >> text=Change")
    assert colour_at(page, on_b) == legend_colour(page, "Dropped")


def test_the_frontier_draws_its_table_and_opens_on_the_present_budget(show, mapped_case):
    keys = {"analysis.budgets": [5000, 12_000, 15_000, 30_000], "pipes.length_unit": "m"}
    result = pipeplan.frontier(mapped_case, overrides=keys, workers=1)
    page, savings = show(result), list(result.table["saving_against_never"])
    assert plotted(page, "Saving if the budget is kept up") == {
        "Budgets tried": pytest.approx(savings),
        "Present budget": pytest.approx(savings[2:3]),
    }
    assert page.input_value(".atlas select") == "15,000"
    page.click("canvas", position=place(page, 500, 0))
    assert "2 of 4 budgets, the lowest being 15,000" in page.text_content(".card .reason")
    page.select_option(".atlas select", "5,000")
    assert page.text_content(".caption").startswith("0 pipes renewed")


def test_an_outlook_on_assumed_lives_says_so_first(show, small_case):
    curve = {"outlook.curve": {"kind": "fixed", "age": 75}}
    result = pipeplan.outlook(small_case, overrides=curve, workers=1)
    page = show(result)
    assert "ASSUMED" in page.text_content("#answer > :first-child")
    rates = plotted(page, "Renewal rate")["Needed"]
    assert rates[2035 - 2020] == pytest.approx(
        100 * 120 / 450, abs=1e-4
    )  # in percent; B is of 1960
    assert column(page, "strategies", "Strategy") == list(
        map(names.strategy, result.strategies["strategy"])
    )


def test_with_no_geometry_and_no_plan_a_pipe_is_still_explained(show, small_case):
    page = show(pipeplan.run(small_case, overrides={"budget.annual": 0}, workers=1))
    assert page.text_content("#answer h2") == (
        "Renew nothing in 2020–2022: the budget leaves no money for works"
    )
    assert page.is_hidden("canvas")
    assert column(page, "map", "Pipe")[:2] == ["A", "B"]
    assert "costs more than any year's budget" in find(page, "north")


def test_the_users_text_stays_text(show, mapped_case, edit):
    texts = ["</script><script>alert(1)</script>", "<img src=x onerror=alert(2)>", "<b>&lt;{{7}}"]
    pipes = pd.read_csv(mapped_case / "pipes.csv")
    pipes.assign(street=texts[0], worksite=pipes["id"] + texts[1]).to_csv(
        mapped_case / "pipes.csv", index=False
    )
    with (mapped_case / "case.toml").open("a") as file:
        file.write(f'[scenarios."{texts[2]}"]\nbudget.annual = 12_000\n')
    keys = {"name": texts[0], "currency": texts[1], "pipes.length_unit": "m"}
    page = show(pipeplan.compare(mapped_case, overrides=keys, workers=1))
    assert page.text_content("h1") == texts[0]
    assert column(page, "worksites", "Streets") == [texts[0]] * 2
    page.click("#worksites tbody button")
    assert page.text_content(".card h3") == f"Pipe A, {texts[0]}"
    for labels in (".legendtext", ".ytick text", ".atlas option", "#worksites th"):
        assert texts[2] in page.locator(labels).all_text_contents()
    assert page.locator("img, b, main script").count() == 0


def test_kitchener_is_small_and_lists_the_pipes_of_a_street(show, shared_data, tmp_path):
    source = shared_data / "kitchener"
    streets = {"file": str(source / "streets.csv"), "on": "ROADSEGMENTID", "crs": "EPSG:26917"}
    keys = {"pipes.join": [streets], "model.kind": "nhpp", "plan.gap": 0.05}
    result = pipeplan.run(source, scenario="fewest_failures", overrides=keys, workers=1)
    page = show(result)
    assert (tmp_path / "out" / "report.html").stat().st_size < 10_000_000
    pipes = result._study.inventory.active.dropna(subset="geometry")
    lines = pipes["geometry"].map(str)
    sharing = pipes[lines == lines.mode()[0]]
    find(page, sharing["id"].iloc[0])
    rest(page)
    page.click("canvas")  # the search has put that street in the middle
    assert set(page.locator(".card li button").all_text_contents()) == set(sharing["id"])
