from pathlib import Path

import pytest

import pipeplan

TOWN = Path(__file__).parents[4] / "cases" / "town"


@pytest.fixture
def show(browser, tmp_path):
    """Opens a result's report offline. Any error, dialog or request fails the test."""
    context, faults = (
        browser.new_context(offline=True, viewport={"width": 1200, "height": 1300}),
        [],
    )
    context.set_default_timeout(30_000)

    def opened(result, name="report.html"):
        address = (result.write(tmp_path / "out") / name).as_uri()
        page = context.new_page()
        page.on("console", lambda m: m.type in ("error", "warning") and faults.append(m.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url != address and faults.append(request.url))
        page.goto(address)
        assert not faults
        page.wait_for_selector("body[data-ready]")
        return page

    yield opened
    context.close()
    assert not faults


@pytest.fixture(scope="session")
def town():
    quick = {"plan.gap": 0.05, "network.method": "connectivity", "analysis.simulations": 200}
    return pipeplan.run(TOWN, overrides=quick, workers=1)
