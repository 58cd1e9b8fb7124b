"""How the workbook's sheets are set up for print, as another library reads them."""

import io
import re
import zipfile
from xml.etree import ElementTree

import pytest
import xlsxwriter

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
