"""The short cuts that long workbooks take give what the plain way gives."""

import datetime
import io
import re
import zipfile

import numpy as np
import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

from longevity.core.errors import InputError
from longevity.readers import limits
from longevity.readers.files import archive, single_pass, workbook
from longevity.readers.files.content import Content
from tests.readers.forms import xlsx, zipped

SHEET = "xl/worksheets/sheet1.xml"


def sample():
    with xlsxwriter.Workbook(data := io.BytesIO(), {"in_memory": True}) as book:
        sheet, as_date = book.add_worksheet("S"), book.add_format({"num_format": "dd/mm/yy"})
        sheet.merge_range("B1:E1", "Policies")
        for row in range(1, 400):
            sheet.write_row(row, 1, [f"P{row}", row / 8])
            sheet.write(row, 3, datetime.date(1950, 1, 1) + datetime.timedelta(row), as_date)
        sheet.merge_range("E3:E5", "x")
        sheet.merge_range("E390:E391", "y")
        sheet.write_formula("C300", "=1/0", None, "#DIV/0!")
        book.add_worksheet("Empty")
    return data.getvalue()


def edited(change):
    with zipfile.ZipFile(io.BytesIO(sample())) as book:
        members = {name: book.read(name) for name in book.namelist()}
    return zipped(members | {SHEET: change(members[SHEET])})


def outcome(data):
    """Every cell and mark, or the refusal; and whether the file was also opened as it came."""
    try:
        book = workbook.Workbook(Content(data, "xlsx"), "book")
        (body,) = (grid.body(0, 0) for grid in book.grids(None))
    except InputError as error:
        return str(error), True
    merged = {j: rows.tolist() for j, rows in body.merged.items()}
    return ([column.text.to_pylist() for column in body.columns], merged), "_book" in vars(book)


def count_as_long(monkeypatch):
    monkeypatch.setattr(single_pass, "_LONG_BYTES", 0)
    monkeypatch.setattr(archive, "_BLOCK", 11_000)


def test_the_quick_copy_is_a_sound_archive_whose_ranges_the_reader_does_not_reach(monkeypatch):
    assert single_pass.without_merged_ranges(sample()) is None
    count_as_long(monkeypatch)
    copy = single_pass.without_merged_ranges(sample())
    assert zipfile.ZipFile(io.BytesIO(copy)).testzip() is None
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(copy)).get_sheet_by_name("S")
    assert (sheet.end, sheet.merged_cell_ranges) == ((399, 4), [])
    (texts, merged), _ = outcome(sample())
    assert (texts[1][299], merged[3]) == ("#DIV/0!", [4, 5, 391])


CHANGES = {
    "none": (lambda xml: xml, False),
    "a byte-order mark": (lambda xml: b"\xef\xbb\xbf" + xml, False),
    "no declaration": (lambda xml: xml.partition(b"\n")[2], False),
    "prefixes": (
        lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
        False,
    ),
    "a range of one cell": (lambda xml: xml.replace(b'"B1:E1"', b'"B1"'), True),
    "a range that is none": (lambda xml: xml.replace(b'"E3:E5"', b'"E3:?"'), True),
    "a long end": (lambda xml: xml.replace(b"<pageM", b" " * 40_000 + b"<pageM"), True),
    "no last tag": (lambda xml: xml.removesuffix(b"</worksheet>"), True),
    "cut in the ranges": (lambda xml: xml[: xml.index(b"E390:")], True),
    "cut in the rows": (lambda xml: xml[:20_000], True),
    "a wrong cell": (lambda xml: xml.replace(b'r="C9"', b'r="?"'), True),
}


@pytest.mark.parametrize(("change", "plainly"), CHANGES.values(), ids=CHANGES)
def test_a_long_workbook_is_read_or_refused_as_a_short_one(monkeypatch, change, plainly):
    expected, _ = outcome(data := edited(change))
    count_as_long(monkeypatch)
    assert outcome(data) == (expected, plainly)


@pytest.mark.parametrize("place", [0, 6, 8, 10, 12, 14, 18, 22, 26, 28, 30, 1000])
def test_the_quick_copy_hides_no_damage_to_the_archive(monkeypatch, place):
    data = bytearray(sample())
    data[zipfile.ZipFile(io.BytesIO(data)).getinfo(SHEET).header_offset + place] ^= 1
    expected, _ = outcome(bytes(data))
    count_as_long(monkeypatch)
    assert outcome(bytes(data))[0] == expected


@pytest.mark.parametrize("cell", ["CW1999999", "AAA300000", "BZ2600000", "K19000000"])
def test_a_cell_just_too_far_is_refused_before_the_sheet_is_parsed(cell):
    data = edited(lambda xml: xml.replace(b'r="C350"', f'r="{cell}"'.encode()))
    with pytest.raises(InputError, match=f"cells; the limit is {limits.MOST_CELLS:,}"):
        archive.survey(data, "book", "S")


CELLS = {
    "12": 12.0,
    "-3": -3.0,
    "123456789012": 123456789012.0,
    "0.1": 0.1,
    "1234567890.25": 1234567890.25,
    "1e+20": 1e20,
    "1950-03-14": datetime.date(1950, 3, 14),
    "2001-12-31": datetime.datetime(2001, 12, 31, 23, 30),
    "12:30:00": datetime.time(12, 30),
    "True": True,
    "1.234": " 1.234\xa0",
    "": "",
}


def test_cells_of_several_types_keep_their_order_text_and_number(monkeypatch):
    monkeypatch.setattr(workbook, "_BATCH_CELLS", 6)
    texts = np.random.default_rng(1).choice(list(CELLS), 300).tolist()
    rows = [[n, CELLS[text]] for n, text in enumerate(texts)]
    (grid,) = workbook.Workbook(Content(xlsx({"S": rows}), "xlsx"), "book").grids(None)
    column = grid.body(0, 2).columns[1]
    assert column.text.to_pylist() == texts
    numbers = [value if type(value) is float else np.nan for _, value in rows]
    np.testing.assert_array_equal(column.stored, numbers)
