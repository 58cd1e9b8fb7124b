"""Using the app's page as a planner would."""

import tomllib

from playwright.sync_api import expect

SCRIPTS = "/scripts/app/static"


def part(page, name):
    return page.locator(f'[id="{name}"]')


def enter(page, name, text):
    """Key by key, as `fill` would hide a field that swallows them."""
    part(page, name).clear()
    part(page, name).press_sequentially(text)
    part(page, name).press("Enter")
    saved(page)


def saved(page):
    page.evaluate(f"async () => (await import('{SCRIPTS}/state/edits.js')).saved()")


def keys(case):
    return tomllib.loads((case / "case.toml").read_text(encoding="utf-8"))


def planned(page):
    saved(page)
    expect(page.locator('#meaning[aria-busy="false"]')).to_be_visible()
    return part(page, "headline").inner_text()
