"""One table, written in many ways, reads back as the same values."""

import csv
import io
import zipfile
from datetime import date

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeplan import InputError
from pipeplan.case.sections.tables import Dialect
from pipeplan.reading.tables.files import limits
from pipeplan.reading.tables.table import read_table

ROWS = st.lists(
    st.tuples(
        st.from_regex(r"0{0,2}[1-9][0-9]{0,4}", fullmatch=True),
        st.dates(date(1901, 1, 1), date(2030, 12, 31)),
        st.integers(1, 10**9).map(lambda cents: cents / 100),
        st.sampled_from(["Allée des Prés", 'Rue "Haute", 3; bis', "Große Straße", "a|b", ""]),
    ),
    max_size=8,
).map(lambda rows: [("007", date(1987, 6, 30), 1234.5, "Quai"), *rows])
NUMBER_STYLES = [(".", ""), (",", ""), (".", ","), (",", "."), (",", "\u00a0"), (".", "'")]
DATE_STYLES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y/%m/%d 08:30:00+00", "%Y%m%d"]
DATE_STYLES += ["%d-%b-%Y", "%B %d, %Y", "%m/%d/%Y 12:00:00 AM", "serial"]


def written_date(day, style):
    return (day - date(1899, 12, 30)).days if style == "serial" else day.strftime(style)


def dressed(header, rows, titles, blanks, total):
    above = [["Mains of the town"], ["Exported:", "2024-01-31"], []][:titles]
    below = [[], ["Total", "", "12", ""]] * total
    return [*above, header, rows[0], *[[]] * blanks, *rows[1:], *below]


def assert_reads_as(table, rows):
    ids, days, lengths, streets = zip(*rows, strict=True)
    assert table.text("id").tolist() == list(ids)
    assert table.dates("laid").tolist() == list(days)
    assert table.numbers("length").tolist() == list(lengths)
    assert table.text("street").tolist() == list(streets)


@settings(max_examples=100)
@given(
    rows=ROWS,
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    separator=st.sampled_from(",;\t|"),
    marks=st.sampled_from(NUMBER_STYLES),
    style=st.sampled_from(DATE_STYLES),
    spell=st.sampled_from([str.lower, str.upper, " {} ".format]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    dress=st.tuples(st.integers(0, 3), st.integers(0, 2), st.booleans()),
)
def test_any_text_dialect_gives_the_same_values(
    tmp_path, rows, encoding, separator, marks, style, spell, quoting, ending, dress
):
    local = str.maketrans({".": marks[0], ",": marks[1]})
    cells = [[i, written_date(d, style), f"{n:,.2f}".translate(local), s] for i, d, n, s in rows]
    header = [spell(name) for name in ("id", "laid", "length", "street")]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=ending)
    writer.writerows(dressed(header, cells, *dress))
    (tmp_path / "t.csv").write_bytes(text.getvalue().encode(encoding))
    assert_reads_as(read_table(tmp_path / "t.csv"), rows)


@given(
    rows=ROWS,
    style=st.sampled_from([None, "serial", "%d/%m/%Y"]),
    dress=st.tuples(st.integers(0, 3), st.integers(0, 2), st.booleans()),
)
def test_a_workbook_gives_the_same_values(tmp_path, rows, style, dress):
    book = openpyxl.Workbook()
    book.active.append(["About this export"])
    sheet = book.create_sheet("Mains")
    cells = [[i, written_date(d, style) if style else d, n, s] for i, d, n, s in rows]
    for row in dressed(["ID", "Laid", "Length", "Street"], cells, *dress):
        sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    assert_reads_as(read_table(tmp_path / "t.xlsx"), rows)


@given(st.binary(max_size=60) | st.text('a1,;"\n\t. ', max_size=40).map(str.encode))
@settings(max_examples=200)
def test_no_content_gives_a_traceback(tmp_path, content):
    (tmp_path / "t.csv").write_bytes(content)
    try:
        table = read_table(tmp_path / "t.csv")
        for column in table.cells:
            assert len(table.numbers(column)) == len(table.dates(column)) == len(table)
    except InputError as error:
        assert "t.csv" in str(error)


@pytest.fixture
def column(tmp_path):
    def make(*cells, **keys):
        lines = ["id;x", *(f"p{number};{cell}" for number, cell in enumerate(cells))]
        (tmp_path / "t.csv").write_text("\n".join(lines), encoding="utf-8")
        return read_table(tmp_path / "t.csv", Dialect(**keys))

    return make


def test_a_number_that_reads_both_ways_asks_for_the_key(column):
    for cell in ("1,250", "1.250"):
        with pytest.raises(InputError, match=r"row 2.*decimals or thousands.*Set decimal"):
            column(cell, "800").numbers("x")
    assert column("1,250", "800", decimal=",").numbers("x").tolist() == [1.25, 800]
    assert column("1,250", "800", decimal=".").numbers("x").tolist() == [1250, 800]
    assert column("1.250", "0,5").numbers("x").tolist() == [1250, 0.5]


def test_a_first_stray_point_does_not_decide_the_column(column):
    with pytest.raises(InputError, match=r'row 2: x "3\.5" is not a number'):
        column("3.5", "1,5", "2,5", "1.250").numbers("x")


def test_another_column_settles_the_decimal_mark(tmp_path):
    (tmp_path / "t.csv").write_text("cost;length\n1.250;12,5\n800;3\n")
    assert read_table(tmp_path / "t.csv").numbers("cost").tolist() == [1250, 800]


@pytest.mark.parametrize("cells", [("1.5", "2.5", "3,5"), ("1,5", "2,5", "3.5"), ("1", "2", "1 2")])
def test_a_stray_number_is_pointed_at(column, cells):
    with pytest.raises(InputError, match=r"row 4.*is not a number"):
        column(*cells).numbers("x")


@pytest.mark.parametrize(
    ("cells", "keys", "expected"),
    [
        (["03/04/2010", "25/12/2011"], {}, ["2010-04-03", "2011-12-25"]),
        (["03/04/2010", "12/25/2011"], {}, ["2010-03-04", "2011-12-25"]),
        (["03/04/2010"], {"date_order": "month_first"}, ["2010-03-04"]),
        (["01/01/1950", "1962", "1970.0"], {}, ["1950-01-01", "1962-01-01", "1970-01-01"]),
        (["43831", "1950"], {}, ["2020-01-01", "1950-01-01"]),
        (["43831", "1828", "367"], {}, ["2020-01-01", "1905-01-01", "1901-01-01"]),
        (["3 août 1999", "1. März 2001"], {}, ["1999-08-03", "2001-03-01"]),
        (["25/12/29", "25/12/30"], {"century_from": 1930}, ["2029-12-25", "1930-12-25"]),
        (["1577836800000", "-315619200000"], {}, ["2020-01-01", "1960-01-01"]),
        (["0000-00-00", "<Null>", "inconnue", "1999"], {}, ["NaT", "NaT", "NaT", "1999-01-01"]),
        (["1900", "1999"], {"missing": {"x": [1900]}}, ["NaT", "1999-01-01"]),
    ],
)
def test_dates_are_settled_by_their_column(column, cells, keys, expected):
    assert column(*cells, **keys).dates("x").astype(str).tolist() == expected


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["03/04/2010", "05/06/2011"], "Set date_order"),
        (["25/12/2010", "26/12/2010", "12/27/2010"], r"row 4.*is not a date"),
        (["25/12/15"], "century_from"),
        ([*["1950", "1951", "1952", "1953", "1954"], "19550"], r"row 7.*is not a date"),
    ],
)
def test_a_doubtful_date_is_never_guessed(column, cells, message):
    with pytest.raises(InputError, match=message):
        column(*cells).dates("x")


def test_ids_keep_their_zeros_and_lose_only_a_spreadsheets_decimals(column):
    assert column("007", "123.0", '="010"').text("x").tolist() == ["007", "123", "010"]
    assert column("75.0", "75.10").text("x").tolist() == ["75.0", "75.10"]


def test_skipped_rows_are_listed_and_the_others_keep_their_numbers(tmp_path):
    lines = "Mains\n\nid,laid,length\nA,1950,10\nSubtotal,,10\nid,laid,length\nB,1960,5\n"
    (tmp_path / "t.csv").write_text(lines + "(2 rows affected)\n")
    table = read_table(tmp_path / "t.csv")
    assert table.text("id").to_dict() == {4: "A", 7: "B"}
    assert sorted(issue.row for issue in table.remarks.issues) == [1, 5, 6, 8]


@pytest.mark.parametrize("row", ["B,1960,12,5,", "B,12,", "B,1960,1"])
def test_a_row_whose_cells_may_have_shifted_is_refused(tmp_path, row):
    (tmp_path / "t.csv").write_text(f"id,laid,length,note\nA,1950,10,\nC,1950,10,\n{row}")
    with pytest.raises(InputError, match=r"row 4 has \d cells under 4 headers"):
        read_table(tmp_path / "t.csv")


def test_a_guessed_code_page_is_noted_and_can_be_set(tmp_path):
    (tmp_path / "t.csv").write_bytes("id,street\nA,Dvořákova\n".encode("cp1250"))
    assert "set encoding" in read_table(tmp_path / "t.csv").remarks.notes[0]
    table = read_table(tmp_path / "t.csv", Dialect(encoding="cp1250"))
    assert table.text("street").tolist() == ["Dvořákova"]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def test_two_tables_in_a_workbook_ask_for_the_sheet(tmp_path):
    path = tmp_path / "t.xlsx"
    workbook(path, Old=[["id", "x"], ["A", 1]], New=[["id", "x"], [123.0, 1.251], [7, "2,5"]])
    with pytest.raises(InputError, match=r"Old, New\. Name one in sheet"):
        read_table(path)
    table = read_table(path, Dialect(sheet="new"))
    assert table.text("id").tolist() == ["123", "7"]
    np.testing.assert_array_equal(table.numbers("x"), [1.251, 2.5])


def test_a_workbook_that_expands_hugely_is_refused(tmp_path):
    workbook(tmp_path / "t.xlsx", A=[["id", "x"], ["A", 1]])
    with zipfile.ZipFile(tmp_path / "t.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", b" " * 60_000_000)
    with pytest.raises(InputError, match="expands to 60,0"):
        read_table(tmp_path / "t.xlsx")


def test_a_cell_in_the_far_corner_is_refused(tmp_path):
    book = workbook(tmp_path / "t.xlsx", A=[["id", "x"], ["A", 1]])
    book["A"]["XFD1048576"] = 1
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(InputError, match="past the limit of 100,000,000 cells"):
        read_table(tmp_path / "t.xlsx")


@pytest.mark.parametrize("limit", ["FILE_BYTES", "ROWS", "COLUMNS", "CELLS", "CELL_CHARACTERS"])
def test_each_limit_refuses(column, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match="past the limit of 1 "):
        column("1", "2")


@pytest.mark.parametrize("name", ["t.xlsx", "t.xls", "t.gpkg", "t.geojson"])
def test_a_damaged_file_is_named(tmp_path, name):
    starts = {"xlsx": b"PK\x03\x04", "xls": b"\xd0\xcf\x11\xe0", "gpkg": b"SQLite format 3\x00"}
    (tmp_path / name).write_bytes(starts.get(name[2:], b"{") + b"damaged")
    with pytest.raises(InputError, match=f"{name} cannot be"):
        read_table(tmp_path / name)
