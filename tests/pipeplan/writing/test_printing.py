"""How the workbook's sheets are set up for print, as another library reads them."""

import io
import re
import zipfile
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

import pipeplan
from pipeplan.writing.workbook.programme import workbook_bytes
from pipeplan.writing.workbook.sheet import SheetWriter


def footer_of(name):
    """The text on its left, with Excel's codes for "&" and for bold worked out."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        SheetWriter(book, "2027", [10], name)
    with zipfile.ZipFile(content) as archive:
        sheet = ElementTree.fromstring(archive.read("xl/worksheets/sheet1.xml"))
    codes = sheet.findtext(".//{*}oddFooter")
    left = re.fullmatch("&L(.*)&R&A, &P / &N", codes)[1]
    return re.sub("&(.)", lambda code: {"&": "&", "B": ""}[code[1]], left)


@pytest.mark.parametrize("name", ["B&G Water", "R&&G &P &[Picture]", "Ends in &"])
def test_a_footer_bears_any_name(name):
    assert footer_of(name) == name


@pytest.mark.parametrize("name", ["&G" * 50, "&💧" * 50, "x" * 300])
def test_a_footer_past_excels_limit_is_cut(name):
    assert name.startswith(kept := footer_of(name)) and len(kept) > 60


def printed_pages(sheet):
    """The size of the type in points, and the headings on each page across an A4 sheet."""
    widths = {
        number: 7 * 0.75 * group.width
        for group in sheet.column_dimensions.values()
        for number in range(group.min, group.max + 1)
    }
    room = 842 - 72 * (sheet.page_margins.left + sheet.page_margins.right)
    fitted = sheet.sheet_properties.pageSetUpPr and sheet.sheet_properties.pageSetUpPr.fitToPage
    scale = min(1, room / sum(widths.values())) if fitted else sheet.page_setup.scale / 100
    repeated = range(0)
    if sheet.print_title_cols:
        first, _, last, _ = openpyxl.utils.range_boundaries(sheet.print_title_cols)
        repeated = range(first, last + 1)
    pages = [[]]
    for number in sorted(widths):
        if scale * sum(widths[n] for n in [*pages[-1], number]) > room + 0.01:
            pages.append(list(repeated))
        pages[-1].append(number)
    headings = [[sheet.cell(2, number).value for number in page] for page in pages]
    return scale * sheet["A3"].font.size, headings


@pytest.mark.parametrize("street", ["Elm St", "Boulevard du Maréchal de Lattre de Tassigny"])
def test_the_lists_print_in_legible_type_with_the_cost_on_the_first_page(small_case, street):
    pipes = pd.read_csv(small_case / "pipes.csv")
    pipes.assign(street=street, zone=street, worksite=street + pipes["worksite"]).to_csv(
        small_case / "pipes.csv", index=False
    )
    result = pipeplan.run(small_case, workers=1)
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(result._data)))
    for name, naming in (("2020", "Pipe"), ("Worksites", "Job")):
        points, pages = printed_pages(book[name])
        assert points >= 8 and len(pages) <= 2
        assert "Cost" in pages[0]
        assert all(naming in page for page in pages)
