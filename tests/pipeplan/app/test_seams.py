"""The page keeps the planner's work where one step meets the next."""

import random
import shutil

import openpyxl
from playwright.sync_api import expect

import pipeplan
from pipeplan.writing.report.run.lead import run_lead
from tests.pipeplan.app.page import SCRIPTS, enter, keys, part, planned, saved
from tests.pipeplan.app.test_folder import contents, log


def drop(page, *paths):
    """As from a file manager, which can drop folders too."""
    page.wait_for_selector("#main")
    session = page.context.new_cdp_session(page)
    data = {"items": [], "files": [str(path) for path in paths], "dragOperationsMask": 1}
    for kind in ("dragEnter", "dragOver", "drop"):
        session.send("Input.dispatchDragEvent", {"type": kind, "x": 5, "y": 5, "data": data})


def guessed(page):
    expect(page.locator('#guessed[aria-busy="false"]')).to_be_visible()
    return part(page, "guessed")


def test_from_a_dropped_folder_to_a_newer_export(serve, visit, small_case, tmp_path):
    (small_case / "case.toml").unlink()
    (small_case / "failures.csv").write_text(log(2019))
    (small_case / "minutes.pdf").write_text("")
    page = visit(serve(case := tmp_path / "new"))
    drop(page, small_case)
    expect(page.locator(".notice")).to_contain_text("minutes.pdf")
    expect(page.locator('#tables[aria-busy="false"] [id="failures.observed_to"]')).to_be_visible()

    enter_date(page, "failures.observed_from", "2015-01-01")
    enter_date(page, "failures.observed_to", "2012-12-31")
    page.reload()
    expect(page.locator(".problems")).to_contain_text("“Records end on”")
    enter_date(page, "failures.observed_to", "2019-12-31")
    (second := tmp_path / "more.csv").write_text("pipe,date\nA,2016-05-05\n")
    drop(page, second)
    part(page, "role:more.csv:0").select_option("Failure log")
    expect(page.locator('#tables[aria-busy="false"] [id="failures.observed_to"]')).to_have_value(
        "2019-12-31"
    )
    part(page, "failures.observed_from").fill("2011-01-01")
    part(page, "accept").dispatch_event("click")  # a tap, which does not leave the field
    expect(part(page, "check")).to_be_visible()
    assert str(keys(case)["failures"]["observed_from"]) == "2011-01-01"

    (newer := small_case / "failures.csv").write_text("nothing,here\n1,2\n")
    drop(page, newer)
    expect(guessed(page).locator(".problems")).to_be_visible()
    part(page, "undo").click()
    expect(part(page, "redo")).to_have_attribute("aria-disabled", "false")
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    (other := tmp_path / "other.csv").write_text("a\n1\n")
    drop(page, other)
    part(page, "remove:other.csv").click()
    expect(part(page, "file:other.csv")).to_have_count(0)
    assert not [address for address in asked if "reguess" in address]

    newer.write_text(log(2021))
    drop(page, newer)
    expect(guessed(page)).to_contain_text("The log now runs to 2021-12-31")
    part(page, "guessed:end").click()
    saved(page)
    assert keys(case)["start_year"] == 2022


def enter_date(page, name, day):
    part(page, name).fill(day)
    part(page, name).blur()  # Enter may open the browser's calendar
    saved(page)


def test_the_home_page_waits_for_its_case_and_back_leads_to_the_list(
    serve, visit, small_case, tmp_path, monkeypatch
):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_DOCUMENTS_DIR", str(tmp_path / "Documents"))
    page = visit(serve(None))

    def late(route):
        page.wait_for_timeout(1700)  # longer than the page rests between two looks at its case
        route.continue_()

    page.route("**/cases/case", late, times=1)
    expect(part(page, "drop")).to_be_visible()
    drop(page, small_case)
    expect(part(page, "check")).to_contain_text("pipes in service")
    page.go_back()
    part(page, "rename:case").click()
    enter(page, "case:name", "North")
    part(page, "delete:North").click()
    part(page, "case:confirm").click()
    expect(page.locator(".notice")).to_contain_text("deleted cases")
    assert (tmp_path / "Documents/pipeplan/deleted cases/North/pipes.csv").exists()


def test_rows_decisions_the_slider_and_a_workbook_handed_back(
    serve, visit, small_case, edit, tmp_path
):
    edit(small_case / "case.toml", "repair = 3000", "repair = 3000  # assumed")
    page = visit(server := serve(small_case))
    server.set("works.deadline", [{"where": {"id": "A"}, "by": by} for by in (2021, 2040)])
    part(page, "step:price").click()
    enter(page, "works.deadline[1].by", "soon")
    part(page, "works.deadline[1]").get_by_role("button", name="Remove").click()
    expect(part(page, "works.deadline[1].by")).to_have_value("2040")
    expect(part(page, "works.deadline[1]")).to_contain_text("outside the programme")
    expect(page.locator(".error")).to_have_count(0)

    server.set("works.force", [{"label": "Elm Street", "where": {"id": ["A", "B"]}}])
    part(page, "step:plan").click()
    expect(part(page, "decisions")).to_contain_text("Elm Street")
    planned(page)
    page.locator('[id="plan:jobs"] tbody button').first.click()
    part(page, "decide:pipe").check()
    part(page, "decide:exclude").click()
    part(page, "decisions").locator("li", has_text="excluded").get_by_role("button").click()
    expect(part(page, "decisions").locator("li")).to_have_text(
        ["Elm Street (in part): must be renewed Remove"]
    )
    part(page, "decisions").get_by_role("button", name="Remove").click()

    enter(page, "budget.annual", "15000")
    part(page, "slider").scroll_into_view_if_needed()
    box = part(page, "slider").bounding_box()
    middle, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(middle, y)
    page.mouse.down()
    page.mouse.move(middle + 80, y)
    page.wait_for_timeout(300)  # long enough for that budget to be saved
    page.mouse.move(middle, y)
    page.mouse.up()
    enter(page, "budget.annual", "12000")
    expect(part(page, "budget.annual")).to_have_value("12,000")
    part(page, "undo").click()
    expect(part(page, "budget.annual")).to_have_value("15,000")
    assert "force" not in keys(small_case)["works"]

    part(page, "step:handover").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="the workbook").click()
    assert download.value.suggested_filename == "case - programme.xlsx"
    expect(page.frame_locator("iframe").locator("#answer")).to_contain_text("illustration only")
    book = openpyxl.load_workbook(
        shutil.copy(download.value.path(), file := tmp_path / "back.xlsx")
    )
    assert any(
        "illustration only" in str(cell) for row in book.worksheets[0].values for cell in row
    )
    (pipe,) = (cell for row in book["2020"].rows for cell in row if cell.value == "A")
    pipe.font = openpyxl.styles.Font(strike=True)
    book.save(file)
    drop(page, file)
    expect(part(page, "edits:edits")).to_contain_text("Struck from 2020")
    part(page, "edits:plan").click()
    expect(part(page, "decisions")).to_contain_text("The edits in back.xlsx")

    told = {
        "case.toml: works.force[2].year is late.": "“Must be in the programme, row 2” is late.",
        "Raise plan.time_limit. Try --workers 1.": "Raise “Time allowed for the search”.",
        "The command pipeplan replay tests start_year.": "“Replay of the past” tests “First year”.",
        "pipes.csv, row 3: see actions.xlsx": "pipes.csv, row 3: see actions.xlsx",
    }
    script = f"async (all) => all.map((await import('{SCRIPTS}/controls/messages.js')).inPageWords)"
    assert page.evaluate(script, list(told)) == list(told.values())


def test_random_edits_drops_undos_and_reloads_leave_all_in_agreement(
    serve, visit, small_case, edit, tmp_path
):
    """The test keeps its own history of the budget, the repair's price and the price in a file."""
    prices, rng = tmp_path / "prices.csv", random.Random(1)
    (small_case / prices.name).write_text("diameter,price\n200,100\n")
    edit(small_case / "case.toml", "renewal_per_m = 100", 'renewal_per_m = "prices.csv"')
    page = visit(serve(small_case))
    part(page, "step:price").click()
    past, undone = [{"budget.annual": 15_000, "costs.repair": 3000, "file": 100}], []
    for number in range(1, 25):
        move = rng.choice(
            ["budget.annual", "costs.repair", "file", "undo", "undo", "redo", "reload"]
        )
        if move in past[-1]:
            value = past[0][move] + number * past[0][move] // 50
            past, undone = [*past, past[-1] | {move: value}], []
        if move == "file":
            prices.write_text(f"diameter,price\n200,{value}\n")
            with page.expect_response("**/files/prices.csv*"):
                part(page, "costs.renewal_per_m:file").set_input_files(prices)
        elif move in past[-1]:
            part(page, move).fill(str(value))  # whatever comes next leaves the field
            page.keyboard.press("Tab")
        elif move == "reload":
            saved(page)
            page.reload()
        else:
            part(page, move).click(force=True)
            source, target = (past, undone) if move == "undo" else (undone, past)
            target += [source.pop()] if len(source) > (move == "undo") else []
        if number % 6:
            continue
        saved(page)
        now, written = past[-1], keys(small_case)
        assert (written["budget"]["annual"], written["costs"]["repair"]) == (
            now["budget.annual"],
            now["costs.repair"],
        )
        assert contents(small_case)["prices.csv"].split()[-1] == f"200,{now['file']}".encode()
        for name in ("budget.annual", "costs.repair"):
            expect(part(page, name)).to_have_value(f"{now[name]:,}")
        part(page, "step:plan").click()
        headline = run_lead(pipeplan.run(small_case, workers=1)._data).headline
        expect(page.locator('.lead[aria-busy="false"] #headline')).to_have_text(headline)
        page.go_back()
