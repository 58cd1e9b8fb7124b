"""From dropped files to a downloaded workbook in Chromium, with no console error."""

import re
from pathlib import Path

import pandas as pd
from playwright.sync_api import expect

import pipeplan
from tests.pipeplan.app.page import SCRIPTS, enter, keys, part, planned, saved

ROOT = Path(__file__).parents[3]
FRENCH = ROOT / "tests/pipeplan/reading/faults/french-utility"
QUICK = '\n[tree]  # my own note\nhorizon = 30\n[plan]\ngap = 0.03\n[model]\nkind = "leyp"\n'
MARKUP = '<img src=x onerror="alert(1)">'


def make_quick(page):
    page.locator('[id="text:section"] summary').click()
    part(page, "case-file").fill(part(page, "case-file").input_value() + QUICK)
    page.locator('[id="text:section"] button.main').click()
    enter(page, "years", "3")


def workbook_matches_the_command_line(page, label, case, cli, tmp_path):
    part(page, "step:handover").click()
    with page.expect_download() as download:
        page.get_by_role("link", name=label).click()
    download.value.save_as(workbook := tmp_path / download.value.suggested_filename)
    expect(page.frame_locator("iframe").locator("body[data-ready]")).to_be_visible()
    assert cli("run", case, "--workers", 1).code == 0
    ours, theirs = (
        pd.read_excel(path, sheet_name=None, engine="calamine")
        for path in (workbook, tmp_path / "results/programme.xlsx")
    )
    assert list(ours) == list(theirs)
    for name in ours:
        pd.testing.assert_frame_equal(ours[name], theirs[name])
    assert "# my own note" in (case / "case.toml").read_text(encoding="utf-8")
    return pd.read_csv(tmp_path / "results/programme.csv")


def test_the_french_utility_in_french(serve, visit, cli, tmp_path):
    page = visit(serve(case := tmp_path / "régie"), "fr-FR")
    part(page, "files").set_input_files(sorted(FRENCH.iterdir()))
    expect(part(page, "pipes.columns.laid")).to_have_value("anfinpose")
    expect(page.get_by_label("Fuite branchement")).not_to_be_checked()
    part(page, "pipes.columns.zone").select_option("–")
    saved(page)
    part(page, "accept").click()
    expect(page.locator("#check .figures")).to_contain_text("1\u202f101")
    expect(page.locator("#check .legend")).to_contain_text("Modifié ou écarté")
    assert "zone" not in keys(case)["pipes"]["columns"]

    part(page, "step:price").click()
    enter(page, "costs.repair", "4.500")
    expect(part(page, "costs.repair:error")).to_contain_text("12\u202f500,5")
    expect(part(page, "costs.repair:field").locator(".mark")).to_contain_text("Supposé")
    enter(page, "costs.repair", "4 500,5")
    expect(part(page, "costs.repair:field").locator(".mark")).to_have_count(0)
    part(page, "costs.social").fill("4000")
    part(page, "costs.social:field").get_by_role("button", name="Confirmer").click()
    enter(page, "works.roadworks[1].discount", "20")
    assert [keys(case)["costs"][name] for name in ("repair", "social")] == [4500.5, 4000]
    assert keys(case)["works"]["roadworks"] == [{"file": "voirie mairie.xlsx", "discount": 0.2}]
    make_quick(page)

    part(page, "step:plan").click()
    assert re.match(r"Renouveler \d+,\d\skm", planned(page))
    expect(part(page, "plan:jobs")).to_contain_text("Fonte grise")
    expect(page.locator(".warning.assumed")).to_contain_text("prix supposés")
    assert len(workbook_matches_the_command_line(page, "le classeur", case, cli, tmp_path))


def test_the_town_by_keyboard(serve, visit, cli, tmp_path):
    page = visit(serve(case := tmp_path / "town"))
    files = ("pipes.csv", "failures.csv", "valves.csv", "town.inp")
    part(page, "files").set_input_files([ROOT / "cases/town" / name for name in files])
    expect(page.locator(".figures")).to_contain_text("2,000")
    part(page, "accept").click()
    part(page, "step:price").and_(page.locator("[href]")).press("Enter")
    enter(page, "costs.worksite", "-5")
    expect(part(page, "costs.worksite:error")).to_contain_text("-5")
    part(page, "costs.worksite").press("Escape")
    for name in ("worksites.min_job", "worksites.street_moratorium"):
        enter(page, name, "0")
    make_quick(page)

    part(page, "step:plan").press("Enter")
    first, budget = planned(page), keys(case)["budget"]["annual"]
    part(page, "slider").press("PageDown")
    expect(part(page, "headline")).not_to_have_text(first)
    lower = planned(page)
    assert keys(case)["budget"]["annual"] < budget

    page.locator('[id="plan:jobs"] tbody button').first.press("Enter")
    pipe, street = page.locator(".card h3").first.inner_text().removeprefix("Pipe ").split(", ")
    part(page, "decide:exclude").press("Enter")
    expect(part(page, "decision-costs")).to_contain_text("more in the long run")
    expect(page.locator(".card .verdict")).to_have_text("Not in the programme")
    expect(part(page, "decide:exclude")).to_be_focused()
    page.keyboard.press("Control+z")
    expect(part(page, "headline")).to_have_text(lower)
    part(page, "decide:pipe").press("Space")
    part(page, "decide:year").select_option("2028")
    part(page, "decide:force").press("Enter")
    expect(page.locator(".card .verdict")).to_have_text("Renew in 2028")

    programme = workbook_matches_the_command_line(page, "the workbook", case, cli, tmp_path)
    assert programme.set_index("id").loc[pipe, ["year", "street"]].tolist() == [2028, street]


def test_forms_tabs_scenarios_and_markup(serve, visit, mapped_case, edit):
    edit(mapped_case / "pipes.csv", "Rue de l'Église A", MARKUP.replace('"', "'"))
    page = visit(server := serve(mapped_case))
    part(page, "step:price").click()
    part(page, "currency").fill("CHF")
    page.reload()  # before the field is left
    expect(part(page, "currency")).to_have_value("CHF")
    part(page, "currency").press("Enter")

    part(page, "actions:add").click()
    for name, text in {"name": MARKUP, "per_m": "1,000", "failure_factor": "30"}.items():
        enter(page, f"actions:new:{name}", text)
    expect(part(page, "actions:new:lasts:error")).to_have_text("Fill this in.")
    part(page, "step:handover").click()
    expect(page.locator(".warning.unsaved")).to_be_visible()
    page.go_back()
    enter(page, "actions:new:lasts", "20")
    expect(part(page, "actions[1].lasts")).to_have_value("20")
    action = {"name": MARKUP, "per_m": 1000, "failure_factor": 0.3, "lasts": 20}
    assert (keys(mapped_case)["currency"], keys(mapped_case)["actions"]) == ("CHF", [action])

    other = page.context.new_page()
    other.goto(f"{server.origin}/#compare")
    enter(other, "scenario", MARKUP)
    part(page, "costs.worksite").fill("111")
    server.set("costs.worksite", 777)
    page.evaluate(f"async () => (await import('{SCRIPTS}/state/edits.js')).refreshCase()")
    part(page, "costs.worksite").press("Enter")
    expect(part(page, "costs.worksite:error")).to_contain_text("has become 777")
    part(page, "costs.worksite").press("Escape")
    expect(part(page, "costs.worksite")).to_have_value("777")
    part(page, "budget.annual:form").select_option("By year")
    enter(page, "budget.annual[1]", "0")
    assert keys(mapped_case)["budget"]["annual"] == [0, 15_000, 15_000]
    expect(part(other, "scenario:null")).to_contain_text("10,000")
    other.get_by_role("button", name="Work it out").click()
    expect(other.frame_locator("iframe").locator("body[data-ready]")).to_contain_text(MARKUP)
    enter(page, "costs.repair", "3100")
    expect(part(other, "study")).to_contain_text("made before your latest changes")

    part(page, "step:plan").click()
    planned(page)
    page.get_by_label("Find a pipe").fill("img")
    expect(page.locator(".card h3")).to_contain_text("<img src=x")
    part(page, "tree:open").click()
    expect(page.get_by_role("img", name="Renewal tree of pipe A")).to_be_visible()
    with page.expect_download() as saved:
        part(page, "tree:save").click()
    assert "its own best policy" in saved.value.path().read_text(encoding="utf-8")
    page.keyboard.press("Escape")
    expect(part(page, "tree:open")).to_be_focused()
    part(page, "language-choice").select_option("Français")
    expect(part(other, "step:price")).to_contain_text("Chiffrer")
    assert pipeplan.check(mapped_case).language == "fr"


def test_a_number_is_read_one_way_or_not_at_all(serve, visit, tmp_path):
    server = serve(tmp_path / "empty")
    read = """async texts => {
        const { typedNumber } = await import("/scripts/app/static/controls/numbers.js");
        return texts.map(text => { try { return typedNumber(text) } catch { return null } });
    }"""
    texts = ["1 500", "1,500", "1.500", "1,5", "1.5", "0.125", "1,500.5", "1.500,5", "1e3", "5 €"]
    for locale, numbers in {
        "en-GB": [1500, 1500, None, None, 1.5, 0.125, 1500.5, None, None, None],
        "fr-FR": [1500, None, None, 1.5, 1.5, 0.125, None, None, None, None],
    }.items():
        assert visit(server, locale).evaluate(read, texts) == numbers


def test_surveys_are_described_in_the_form_and_the_plan_lists_them(serve, visit, mapped_case):
    (mapped_case / "wall.csv").write_text("pipe,date,result\nE,2019-05-20,bad\n")
    page = visit(serve(mapped_case))
    part(page, "step:price").click()
    part(page, "condition:table").select_option("wall.csv")
    enter(page, "condition.factors:new:grade", "bad")
    enter(page, "condition.factors:new:factor", "4")
    part(page, "condition.factors:add").click()
    expect(part(page, "condition.factors.bad")).to_have_value("4")

    page.get_by_text("Describe a survey").click()
    for name, text in {"per_m": "0.1", "share": "40", "factor": "3"}.items():
        enter(page, f"inspection:new:{name}", text)
    part(page, "inspection:add").click()
    expect(part(page, "inspection:error")).to_contain_text("below 100%")
    enter(page, "inspection:new:share", "25")
    part(page, "inspection:add").click()
    enter(page, "inspection.results:share", "20")
    assert keys(mapped_case)["condition"] == {"file": "wall.csv", "factors": {"bad": 4}}
    assert keys(mapped_case)["inspection"] == {
        "per_m": 0.1,
        "results": [
            {"name": "good", "share": 0.8, "factor": 0.5},
            {"name": "poor", "share": 0.2, "factor": 3},
        ],
    }
    part(page, "step:plan").click()
    planned(page)
    expect(part(page, "plan:surveys")).to_contain_text(re.compile(r"Surveying \d.*bad", re.DOTALL))
    page.get_by_role("button", name="To survey").click()
    expect(page.get_by_text("Worth surveying", exact=True)).to_be_visible()

    part(page, "step:price").click()
    for section in ("condition", "inspection"):
        part(page, f"{section}:remove").click()
        expect(part(page, f"{section}:remove")).to_have_count(0)
        assert section not in keys(mapped_case)


def test_a_limit_is_set_in_the_form_and_the_plan_shows_what_it_achieved(serve, visit, small_case):
    page = visit(serve(small_case))
    part(page, "step:price").click()
    part(page, "works.limit:add").click()
    part(page, "works.limit:new:column").select_option("Length, m")
    part(page, "works.limit:new:per").select_option("The whole programme")
    enter(page, "works.limit:new:max", "110")
    expect(part(page, "works.limit[1].max")).to_have_value("110")
    assert keys(small_case)["works"]["limit"] == [
        {"column": "length", "max": 110, "per": "programme"}
    ]
    part(page, "step:plan").click()
    planned(page)
    expect(part(page, "plan:limits")).to_contain_text(re.compile(r"100\s*110"))
