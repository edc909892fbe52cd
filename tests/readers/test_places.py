"""Where a table is, what a workbook's cells hide, and the options that a `Source` takes."""

import gzip
import io
from dataclasses import fields

import openpyxl
import pytest
import xlwt

from longevity import InputError, InputWarning, Source, read_curve, read_portfolio
from longevity.readers import limits
from longevity.study.settings.files import InputFile
from tests.readers.forms import delimited, ods, saved, told, xlsx, zipped

HEADER = ["sex", "age", "amount"]
ROWS = [HEADER, ["m", 70, 1000], ["f", 60, 500]]


def old_excel(rows):
    book, data = xlwt.Workbook(), io.BytesIO()
    book.add_sheet("Cover")
    sheet = book.add_sheet("Policies")
    for n, row in enumerate(rows):
        for j, value in enumerate(row):
            if isinstance(value, tuple):
                sheet.write_merge(n, n + value[1] - 1, j, j, value[0])
            elif value == "#REF!":
                sheet.row(n).set_cell_error(j, value)
            elif value is not None:
                sheet.write(n, j, value)
    book.save(data)
    return data.getvalue()


def excel(rows):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for n, row in enumerate(rows, 3):
        for j, value in enumerate(row, 2):
            if isinstance(value, tuple):
                book.active.merge_cells(None, n, j, n + value[1] - 1, j)
            if value is not None:
                book.active.cell(n, j, value[0] if isinstance(value, tuple) else value)
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize(("write", "top"), [(excel, 2), (old_excel, 0), (ods, 0), (delimited, 0)])
def test_rows_of_errors_are_refused_wherever_they_stand(tmp_path, write, top):
    broken = ["#REF!"] * 3
    with pytest.raises(InputError, match=f"rows {top + 2}, {top + 5}: the error #REF!"):
        read_portfolio(saved(tmp_path, write([HEADER, broken, *ROWS[1:], broken])))
    aside = [[*HEADER, "name"], ["m", 70, 1000, "#REF!"]]
    assert read_portfolio(saved(tmp_path, write(aside))).amount == 1000


def test_a_formula_without_its_value_is_no_empty_cell(tmp_path):
    with pytest.raises(InputError, match=r"row 5: .*never computed"):
        read_portfolio(saved(tmp_path, excel([*ROWS[:2], ["=B4", "=C4", "=D4"]])))


@pytest.mark.parametrize("write", [excel, old_excel, ods])
def test_a_merged_cell_serves_its_rows(tmp_path, write):
    rows = [HEADER, [("f", 2), 70, (1000, 2)], [None, 60, None]]
    with pytest.warns(InputWarning, match="merged cell of amount counts again"):
        portfolio = read_portfolio(saved(tmp_path, write(rows)))
    assert (portfolio.sex.tolist(), portfolio.amount.tolist()) == ([1, 1], [1000, 1000])


@pytest.mark.parametrize("write", [delimited, lambda rows: xlsx({"S": rows})])
def test_a_range_or_a_header_row_says_where_the_table_is(tmp_path, write):
    rows = [
        *[["note"]] * 70,
        *([1, *row, "x", *row] for row in ROWS),
        ["", "m", 50, 7, "", "m", 50, 7],
    ]
    path = saved(tmp_path, write(rows))
    assert read_portfolio(Source(path, cells="B71:D73")).amount.tolist() == [1000, 500]
    portfolio, account = told(read_portfolio, Source(path, header_rows=71, columns={"amount": 8}))
    assert (portfolio.amount.tolist(), account.header_row) == ([1000, 500, 7], 71)


def test_the_title_above_a_range_still_counts(tmp_path):
    path = saved(tmp_path, "Forward rates\nmaturity,rate\n1,0.02\n2,0.03\n")
    assert read_curve(Source(path, cells="A2:B")).factors[1] == pytest.approx(1 / 1.02 / 1.03)


def test_a_header_on_two_rows(tmp_path):
    path = saved(tmp_path, "Member,,,Partner,\nsex,age,pension,sex,pension\nm,70,100,m,50\n")
    for source in (path, Source(path, header_rows="1-2")):
        portfolio = read_portfolio(source)
        assert (portfolio.amount, portfolio.partner_amount, portfolio.partner_sex) == (100, 50, 0)


def test_figures_above_the_header_are_not_lost_in_silence(tmp_path):
    with pytest.warns(InputWarning, match="above the header, in row 1"):
        read_portfolio(saved(tmp_path, [["m", 80, 5], *ROWS]))


def test_a_member_of_an_archive_is_chosen_by_name(tmp_path):
    path = saved(tmp_path, zipped({"in/a.csv": delimited(ROWS), "b.xlsx": xlsx({"S": ROWS[:2]})}))
    assert [read_portfolio(Source(path, member=name)).rows for name in ("a.csv", "b.xlsx")] == [
        2,
        1,
    ]


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.csv": data})])
def test_a_packed_file_counts_as_unpacked(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(limits, "MOST_BYTES", 1000)
    with pytest.raises(InputError, match="unpacked"):
        read_portfolio(saved(tmp_path, pack(delimited(ROWS * 100).encode())))


def test_a_source_and_a_study_have_the_same_options():
    assert {each.name for each in fields(Source)} == InputFile.model_fields.keys() - {
        "source",
        "synthetic",
    }
    options = {"decimal": ",", "separator": ";", "codes": {"sex": {1: "male"}}, "cells": "b5:$F$9"}
    assert Source("a.csv", **options) == InputFile(path="a.csv", **options).reader_source()
    assert Source("a.csv", **options).decimal == "comma"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"decimal": "dot"}, "decimal is 'dot': it must be 'point' or 'comma'"),
        ({"encoding": "klingon"}, "give an encoding"),
        ({"cells": "F5:B9"}, "give a range"),
        ({"header_rows": "4-3"}, "give a row"),
        ({"columns": ["age"]}, "columns is"),
        ({"closure": "last-age"}, "no meaning for this input"),
        ({"where": {"sex": "x"}}, "has only 'm', 'f'"),
    ],
)
def test_a_wrong_option_is_named(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        read_portfolio(Source(saved(tmp_path, ROWS), **options))
