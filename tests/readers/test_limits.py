import io
import os
import zipfile

import pytest

from longevity.core.errors import InputError
from longevity.readers import limits
from longevity.readers.files import column
from longevity.readers.kinds.curves import read_curve
from longevity.readers.kinds.mortality import read_experience, read_population
from tests.readers.forms import TABLES, delimited, parquet, saved, xls, xlsx

ROWS = TABLES["population"]


def test_a_file_past_two_gigabytes_is_refused_unread(tmp_path):
    os.truncate(path := saved(tmp_path, ROWS), limits.MOST_BYTES + 1)
    with pytest.raises(InputError, match="the limit is 2,000,000,000"):
        read_population(path)


@pytest.mark.parametrize("read", [read_population, read_curve])
def test_a_workbook_counts_as_unpacked(tmp_path, monkeypatch, read):
    path = saved(tmp_path, xlsx({"S": ROWS}))
    monkeypatch.setattr(limits, "MOST_BYTES", path.stat().st_size)
    with pytest.raises(InputError, match="unpacked"):
        read(path)


@pytest.mark.parametrize("write", [delimited, xls, parquet, lambda rows: xlsx({"S": rows})])
@pytest.mark.parametrize("what", ["rows", "columns", "cells"])
def test_too_large_a_table_is_refused(tmp_path, monkeypatch, write, what):
    monkeypatch.setattr(limits, f"MOST_{what.upper()}", {"cells": 20}.get(what, 4))
    with pytest.raises(InputError, match=f"{what}; the limit is"):
        read_population(saved(tmp_path, write(ROWS)))


@pytest.mark.parametrize("moves", [{"B2": "XFD1048576"}, {"B1": "XFD1", "A2": "A900000"}])
def test_a_stray_cell_in_a_far_corner_does_not_exhaust_memory(tmp_path, moves):
    small, path = io.BytesIO(xlsx({"S": [[1, 2], [3, 4]]})), tmp_path / "book.xlsx"
    with zipfile.ZipFile(small) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            part = old.read(name).decode()
            for near, far in moves.items():
                part = part.replace(f'r="{near}"', f'r="{far}"')
            new.writestr(name, part)
    with pytest.raises(InputError, match="the limit is"):
        read_population(path)


def test_too_many_groups_are_refused(tmp_path):
    rows = [TABLES["groups"][0], *([*ROWS[1], n] for n in range(limits.MOST_GROUPS + 1))]
    with pytest.raises(InputError, match="101 groups; the limit is 100"):
        read_experience(saved(tmp_path, rows))


def test_what_is_no_table_is_named(tmp_path):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as packed:
        packed.writestr("a.csv", delimited(ROWS))
        packed.writestr("b.csv", delimited(ROWS))
    for content, message in [
        (b"", "is empty"),
        (b"%PDF-1.7", "is a PDF"),
        (archive.getvalue(), "Choose one with `member: NAME`"),
        (xlsx({"S": ROWS})[:-200], "damaged"),
        (xls(ROWS)[:-1500], "damaged"),
        (bytes(range(256)), "neither text"),
    ]:
        with pytest.raises(InputError, match=message):
            read_population(saved(tmp_path, content))
    with pytest.raises(InputError, match="folder"):
        read_population(tmp_path)
    with pytest.raises(InputError, match="does not exist"):
        read_population(tmp_path / "absent.csv")


def test_a_panic_of_the_xls_reader_prints_nothing(tmp_path, capfd):
    whole = xls(ROWS)
    length = whole.index(b"\x06\x00\x00female")
    with pytest.raises(InputError, match=r"damaged.*out of range"):
        read_population(saved(tmp_path, whole[:length] + b"\x02" + whole[length + 1 :]))
    assert capfd.readouterr().err == ""


def test_a_file_of_nul_bytes_is_refused_by_its_start(tmp_path):
    (path := tmp_path / "broken.csv").write_bytes(bytes(5000) + b"sex,age,amount\nm,70,1\n")
    with pytest.raises(InputError, match="nothing but NUL bytes"):
        read_population(path)


def test_a_file_too_large_for_the_memory_is_named(tmp_path, monkeypatch):
    def exhausted(*arguments):
        raise MemoryError

    (path := tmp_path / "huge.csv").write_text("sex,age,amount\nm,70,1\n")
    monkeypatch.setattr("longevity.readers.sheets.views.decode", exhausted)
    with pytest.raises(InputError, match=r"huge\.csv, of 22 bytes, does not fit"):
        read_population(path)


def test_a_long_column_is_searched_in_parts_without_losing_a_cell(monkeypatch):
    monkeypatch.setattr(column, "_CELLS_A_TASK", 7)
    cells = [f"€ {n}" if n % 3 else str(n) for n in range(40)]
    found = column.matches(column.strings(cells).slice(2), "^€")
    assert found.tolist() == [cell.startswith("€") for cell in cells[2:]]
