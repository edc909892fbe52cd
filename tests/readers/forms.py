"""Small tables, and the ways in which people save them."""

import csv
import dataclasses
import datetime
import io
import re
import zipfile
from xml.sax.saxutils import escape

import numpy as np
import pyarrow as pa
import pyarrow.parquet
import pytest
import xlsxwriter
import xlwt

from longevity.core.errors import InputError
from longevity.readers.account import recording
from longevity.readers.kinds.benchmark import read_benchmark
from longevity.readers.kinds.curves import read_curve, read_quotes, read_vector
from longevity.readers.kinds.mortality import (
    read_experience,
    read_groups,
    read_population,
    read_table,
)
from longevity.readers.kinds.panel import read_panel
from longevity.readers.kinds.portfolio import read_portfolio
from longevity.readers.source import Source
from longevity.study.yaml_text import from_yaml

SEXES = ("male", "female")
CELLS = [(t, x, s) for t in (2019, 2020) for x in (64, 65, 66) for s in SEXES]
COUNTS = [[t, x, s, 1200 + n, 95_000.25 + 7 * n] for n, (t, x, s) in enumerate(CELLS)]
TABLES = {
    "population": [["year", "age", "sex", "deaths", "exposure"], *COUNTS],
    "experience": [
        ["year", "age", "sex", "deaths", "exposure", "deaths_amount", "exposure_amount"],
        *([*row, 1500.5 * row[3], 2000.5 * row[4]] for row in COUNTS),
    ],
    "groups": [
        ["year", "age", "sex", "deaths", "exposure", "group"],
        *([*row, group] for row in COUNTS for group in ("Ærø", "Curaçao; zuid")),
    ],
    "portfolio": [
        ["sex", "birth_date", "amount", "partner_amount", "retirement_age", "group"],
        ["male", datetime.date(1959, 3, 21), 12_345.5, 8641.85, 67, "Privé"],
        ["female", datetime.date(1984, 11, 2), 1_250_000, 0, 65, "Privé"],
        ["female", datetime.date(1940, 2, 29), 950.25, 0, 0, "B, 2"],
    ],
    "panel": [
        ["id", "year", "age", "sex", "died", "group"],
        ["a1", 2019, 70, "male", 0, 1],
        ["b2", 2019, 80, "female", 1, 10],
        ["a1", 2020, 71, "male", 1, 2],
    ],
    "table": [
        ["sex", "age", "year", "q"],
        *([s, x, t, 1 if x == 66 else (n + 1) / 1000] for n, (t, x, s) in enumerate(CELLS)),
    ],
    "benchmark": [["Alder", "Kvinder", "Mænd"], [0, 0.003, 0.004], [1, 0.0002, 0.0003]],
    "curve": [["maturity", "rate"], [0.5, -0.00125], [1, 0.0125], [30, 0.025]],
    "quotes": [["maturity", "rate"], [1, 0.02176], [2, 0.022621]],
    "vector": [["maturity", "qb"], [1, -1.234], [2, 0.5]],
}
READERS = {
    "population": read_population,
    "experience": read_experience,
    "groups": read_groups,
    "portfolio": lambda file: read_portfolio(file, 2025),
    "panel": read_panel,
    "table": read_table,
    "benchmark": read_benchmark,
    "curve": read_curve,
    "quotes": read_quotes,
    "vector": read_vector,
}


def delimited(
    rows, separator=",", mark=".", thousands="", end="\n", dates="%Y-%m-%d", quoting=0, pad=""
):
    def cell(value):
        if isinstance(value, datetime.date):
            return value.strftime(dates)
        if isinstance(value, str):
            return value
        digits = f"{value:,}" if value > 3000 else f"{value}"
        return digits.translate({ord(","): thousands, ord("."): mark})

    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=end, quoting=quoting)
    writer.writerows([pad + cell(value) + pad for value in row] for row in rows)
    return text.getvalue()


def xlsx(sheets, top=0, left=0):
    data = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "dd/mm/yy", "strings_to_formulas": False}
    with xlsxwriter.Workbook(data, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for n, row in enumerate(rows):
                sheet.write_row(top + n, left, row)
    return data.getvalue()


def xls(rows):
    book, data = xlwt.Workbook(), io.BytesIO()
    sheet, as_date = book.add_sheet("Blad1"), xlwt.easyxf(num_format_str="DD-MM-YYYY")
    for n, row in enumerate(rows):
        for j, value in enumerate(row):
            sheet.write(n, j, value, *[as_date] * isinstance(value, datetime.date))
    book.save(data)
    return data.getvalue()


def parquet(rows):
    data = io.BytesIO()
    columns = {name: list(cells) for name, *cells in zip(*rows, strict=True)}
    pyarrow.parquet.write_table(pa.table(columns), data)
    return data.getvalue()


def saved(folder, content, name="file.csv"):
    """`content`, which is bytes, text or rows, as a file."""
    content = delimited(content) if isinstance(content, list) else content
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def told(read, *files, **named):
    """What a reader gives, and the account of its first file."""
    with recording() as accounts:
        return read(*files, **named), accounts[0]


def assert_same(one, other):
    if dataclasses.is_dataclass(one):
        one, other = vars(one), vars(other)
    if isinstance(one, dict):
        assert list(one) == list(other)
        one, other = tuple(one.values()), tuple(other.values())
    if isinstance(one, tuple):
        for mine, theirs in zip(one, other, strict=True):
            assert_same(mine, theirs)
    elif isinstance(one, np.ndarray):
        np.testing.assert_allclose(one, other, rtol=1e-14, strict=True)
    else:
        assert one == other


def ods(rows):
    """An error cell is written as LibreOffice does, and (value, n) is merged over n rows."""

    def cell(value):
        value, span = value if isinstance(value, tuple) else (value, 1)
        if value is None:
            return "<table:covered-table-cell/>"
        if isinstance(value, datetime.date):
            kind = f'"date" office:date-value="{value}"'
        elif not isinstance(value, str):
            kind = f'"float" office:value="{value}"'
        else:
            error = ' office:string-value="" calcext:value-type="error"' * value.startswith("#")
            kind = f'"string"{error}'
        return (
            f'<table:table-cell table:number-rows-spanned="{span}" office:value-type={kind}>'
            f"<text:p>{escape(str(value))}</text:p></table:table-cell>"
        )

    spaces = " ".join(f'xmlns:{n}="urn:{n}"' for n in ("office", "table", "text", "calcext"))
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="S">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    mime = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": mime, "META-INF/manifest.xml": "<m/>", "content.xml": content})


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def advice(message):
    """The settings that a message spells out, each as a study would load it."""
    return [from_yaml(text, "advice") for text in re.findall(r"`(\w+: [^`]+)`", str(message))]


def followed(read, source, choice=0):
    """What `read` gives once the user has typed in the advice of its refusal."""
    with recording(), pytest.raises(InputError) as refusal:
        read(source)
    with recording():
        return read(dataclasses.replace(Source.of(source), **advice(refusal.value)[choice]))
