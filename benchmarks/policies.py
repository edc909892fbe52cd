"""`longevity value` on a million policies: time and memory, imports included."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np

from benchmarks.measure import ROOT, Measurement, Usage
from benchmarks.releases import EARLIER, Release, earlier, lasting, ours

COUNT = 1_000_000
MOST_SECONDS, MOST_MB = 10, 1000
BENEFITS = "CSV of real benefits, monthly at exact ages"
MONTHLY = ("frequency=12", "timing=advance", "age_basis=exact", "partner=dutch")
_compiled: set[tuple[Release, str]] = set()


def _drawn(count: int) -> tuple[np.ndarray, ...]:
    random = np.random.default_rng(1)
    sexes, ages = random.integers(0, 2, count), random.integers(25, 100, count)
    return np.arange(count), sexes, ages, random.lognormal(9, 0.8, count).round(2)


def policies(count: int) -> Iterator[tuple[int, int, int, float]]:
    """Synthetic policies: a number, a sex, an age and an amount."""
    return zip(*(column.tolist() for column in _drawn(count)), strict=True)


def write_plain(path: Path, count: int) -> None:
    """The clean form."""
    with path.open("w", encoding="utf-8") as file:
        file.write("id,sex,age,amount,partner_amount\n")
        for number, sex, age, amount in policies(count):
            file.write(f"{number},{('male', 'female')[sex]},{age},{amount},{0.7 * amount:.2f}\n")


def write_dutch(path: Path, count: int) -> None:
    """The slowest text form: a title, birth dates, euro signs, decimal commas and a ragged end."""
    marks = str.maketrans(",.", ".,")
    with path.open("w", encoding="cp1252", newline="\r\n") as file:
        file.write("Deelnemers\n\nPolis;Geslacht;Geboortedatum;Bedrag;Partnerpensioen\n")
        for number, sex, age, amount in policies(count):
            born = f"{number % 28 + 1:02}-{number % 11 + 2:02}-{2024 - age}"
            figures = f"€ {amount:,.2f};€ {0.7 * amount:,.2f}".translate(marks)
            file.write(f"P{number};{('man', 'vrouw')[sex]};{born};{figures}\n")
        file.write("Bron: synthetisch\n")


def write_benefits(path: Path, count: int) -> None:
    """Birth dates on every day, known partners, and several retirement ages and indexations."""
    random = np.random.default_rng(2)
    sex = random.integers(0, 2, count)
    born = np.datetime64("1925-06-01") + random.integers(0, 75 * 365, count)
    partner = born + (365 * random.normal(3 - 6 * sex, 4)).astype(int)
    columns = (
        np.array(["male", "female"])[sex],
        born.astype(str),
        random.lognormal(9, 0.8, count).round(2),
        np.where(random.random(count) < 0.6, partner.astype(str), ""),
        random.choice([65, 67, 68.25], count),
        random.choice([0.0, 0.02], count),
        random.choice([0, 0, 0, 5], count),
    )
    with path.open("w", encoding="utf-8") as file:
        file.write("sex,birth_date,amount,partner_birth_date,retirement_age,indexation,guarantee")
        file.write(",partner_share\n")
        for row in zip(*(column.tolist() for column in columns), strict=True):
            file.write(f"{','.join(map(str, row))},0.7\n")


def write_workbook(path: Path, count: int) -> None:
    """The clean form as xlsx. Its rows go in as XlsxWriter has them, in a tenth of the time."""
    import xlsxwriter

    with xlsxwriter.Workbook(empty := io.BytesIO(), {"constant_memory": True}) as book:
        book.add_worksheet().write_row(0, 0, ["id", "sex", "age", "amount", "partner_amount"])
    rows = (
        f'<row r="{row}"><c r="A{row}"><v>{number}</v></c>'
        f'<c r="B{row}" t="inlineStr"><is><t>{"MF"[sex]}</t></is></c>'
        f'<c r="C{row}"><v>{age}</v></c><c r="D{row}"><v>{amount}</v></c>'
        f'<c r="E{row}"><v>{0.7 * amount:.2f}</v></c></row>'
        for row, (number, sex, age, amount) in enumerate(policies(count), 2)
    )
    with ZipFile(empty) as parts, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=3) as made:
        for name in parts.namelist():
            text = parts.read(name).decode()
            if "</sheetData>" in text:
                text = text.replace('"A1:E1"', f'"A1:E{count + 1}"')
                text = text.replace("</sheetData>", "".join(rows) + "</sheetData>")
            made.writestr(name, text)


def write_parquet(path: Path, count: int) -> None:
    """The clean form as Parquet."""
    import pyarrow as pa
    from pyarrow import parquet

    number, sex, age, amount = _drawn(count)
    sexes = pa.array(["male", "female"]).take(sex)
    columns = {"id": number, "sex": sexes, "age": age, "amount": amount}
    parquet.write_table(pa.table(columns | {"partner_amount": (0.7 * amount).round(2)}), path)


def write_table(path: Path) -> None:
    """A synthetic Gompertz table that improves by 1% a year."""
    with path.open("w", encoding="utf-8") as file:
        file.write("sex,age,year,q\n")
        for sex, level in (("male", 3e-5), ("female", 2e-5)):
            for age in range(121):
                for year in range(2025, 2146):
                    q = min(level * 1.1**age * 0.99 ** (year - 2025), 1)
                    file.write(f"{sex},{age},{year},{q:.8f}\n")


FORMS: dict[str, Callable[[Path, int], None]] = {
    "plain CSV": write_plain,
    "Dutch CSV": write_dutch,
    BENEFITS: write_benefits,
    "Parquet": write_parquet,
    "xlsx": write_workbook,
}


def valued(release: Release, form: str, count: int) -> Usage:
    """What `value` takes from its start to its answer, once its loops are compiled."""
    changes = [f"--set=valuation.{change}" for change in MONTHLY if form == BENEFITS]
    table, curve = _file(write_table, "table"), ROOT / "data" / "curve.csv"
    command = ["value", "--year", "2025", "--table", table, "--curve", curve, *changes]
    if (release, form) not in _compiled:
        release.command(*command, "--portfolio", _policy_file(form, 1000))
        _compiled.add((release, form))
    return release.command(*command, "--portfolio", _policy_file(form, count))


def _policy_file(form: str, count: int) -> Path:
    return _file(partial(FORMS[form], count=count), f"{FORMS[form].__name__}-{count}")


def _file(write: Callable[[Path], None], name: str) -> Path:
    if not (path := lasting() / name).exists():
        write(part := path.with_suffix(".part"))
        part.replace(path)
    return path


def measure() -> Iterator[Measurement]:
    """Each form in a process of its own; the workbook also beside release 0.1."""
    for form in FORMS:
        used = valued(ours(), form, COUNT)
        then = (EARLIER, valued(earlier(), form, COUNT).seconds) if form == "xlsx" else ("", None)
        name, met = f"Reading and valuing {COUNT:,} policies, {form}", used.seconds <= MOST_SECONDS
        yield Measurement(name, used.seconds, "s", *then, "10 s", met)
        yield Measurement(
            "Its memory", used.memory, "MB", target="1 GB", met=used.memory <= MOST_MB
        )
