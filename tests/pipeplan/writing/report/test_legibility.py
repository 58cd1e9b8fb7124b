"""The report on a phone and on paper."""

import pipeplan

SCENARIOS = """
[scenarios."Un budget bien plus large, voté dès la première année"]
budget.annual = 60_000
[scenarios.poor]
budget.annual = 0
"""
CUT_CELLS = """() => [...document.querySelectorAll("th, td")].filter((cell) => {
    const text = document.createRange();
    text.selectNodeContents(cell);
    const { left, right } = text.getBoundingClientRect();
    return left < 0 || right > innerWidth;
}).map((cell) => cell.textContent)"""
RANKING = """(chart) => {
    const boxes = (selector) => [...chart.querySelectorAll(selector)].map(
        (one) => ({ text: one.textContent, ...one.getBoundingClientRect().toJSON() }));
    const edge = chart.getBoundingClientRect();
    return [edge.left, boxes(".ytick text"), boxes(".annotation-text"), edge.right];
}"""
WATCH_PRINT = """addEventListener("beforeprint", () => window.widths = [
    ...document.querySelectorAll(".chart .main-svg:first-child")].map(
        (svg) => Number(svg.getAttribute("width"))))"""


def on_a_phone(page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.reload()
    page.wait_for_selector("body[data-ready]")
    page.evaluate("document.querySelectorAll('details').forEach((one) => one.open = true)")
    return page


def test_the_town_is_cut_nowhere_on_a_phone_and_prints_in_legible_type(show, town):
    page = on_a_phone(show(town))
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert page.evaluate(CUT_CELLS) == []
    cost = page.locator('#worksites td[data-heading="Cost, EUR"]').first
    assert cost.evaluate("cell => getComputedStyle(cell, '::before').content") == '"Cost, EUR"'

    page.evaluate(WATCH_PRINT)
    page.pdf(format="A4")
    page.set_viewport_size({"width": 703, "height": 1000})  # A4, less its margins
    page.emulate_media(media="print")
    zoom = float(page.evaluate("getComputedStyle(document.documentElement).zoom"))
    sizes = "all => all.map((one) => parseFloat(getComputedStyle(one).fontSize))"
    assert 0.75 * zoom * min(page.eval_on_selector_all("p, th, td, small", sizes)) >= 7
    room = page.eval_on_selector_all(".chart", "all => all.map((one) => one.clientWidth)")
    shrinking = [has / drawn for has, drawn in zip(room, page.evaluate("widths"), strict=True)]
    assert min(shrinking) > 0.98 and max(shrinking) < 1.02


def test_a_negative_figure_keeps_its_sign_beside_a_long_name(show, small_case, edit):
    edit(small_case / "case.toml", "15_000", "15_000" + SCENARIOS)
    page = on_a_phone(show(pipeplan.compare(small_case, workers=1)))
    chart = page.locator('.chart[aria-label="Extra long-run cost"]')
    left, names, figures, right = chart.evaluate(RANKING)
    assert len(names) == len(figures) == 3
    assert figures[1]["text"][0] in "-−"
    assert all(name["left"] >= left for name in names)
    assert all(max(n["right"] for n in names) < f["left"] < f["right"] <= right for f in figures)
