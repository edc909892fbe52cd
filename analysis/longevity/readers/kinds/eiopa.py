"""EIOPA's monthly workbooks of risk-free rates, as downloaded.

A workbook is known by its sheets, so its file name is free. Countries come, go and are renamed,
so columns are found by name or code. The shock sheets hold stale formulas and are never read.
"""

from __future__ import annotations

import datetime
import difflib
import re
from dataclasses import replace
from typing import Any

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.readers.files.workbook import Workbook

_SPOT_SHEETS = {False: "RFR_spot_no_VA", True: "RFR_spot_with_VA"}
_VECTOR_SHEETS = {False: "SW_Qb_no_VA", True: "SW_Qb_with_VA"}
_HIGHEST_RATE = 1.0
_AS_IT_CAME = "Give the workbook as EIOPA publishes it, or the rates as a plain table."
_IDENTIFIER = re.compile(r"([A-Z]{2,3})_(?:(\d{1,2})_(\d{1,2})_(\d{4})_|(?=\w*LLP_))")
# The rows under the identifier, and what turns each into years or a decimal.
_PARAMETERS = {
    "coupon_frequency": 1.0,
    "last_liquid_point": 1.0,
    "convergence_period": 1.0,
    "ufr": 100.0,
    "alpha": 1.0,
    "credit_risk_adjustment": 10_000.0,
    "volatility_adjustment": 10_000.0,
}


def is_term_structures(book: Workbook) -> bool:
    """Whether this is the workbook of term structures."""
    return _SPOT_SHEETS[False] in book.titles


def is_vectors(book: Workbook) -> bool:
    """Whether this is the workbook of Smith-Wilson vectors."""
    return _VECTOR_SHEETS[False] in book.titles


def is_sheet(rows: list[list[Any]]) -> bool:
    """Whether these are the first rows of one sheet of term structures, saved by itself."""
    return any(_identifier(cell) and "LLP" in cell for row in rows for cell in row)


def read_term_structure(book: Workbook, name: str | None, adjusted: bool) -> Curve:
    """One country's spot rates. With the volatility adjustment, the basic curve comes along."""
    curve = _term_structure(book.name, book.rows(_SPOT_SHEETS[adjusted]), name, adjusted)
    return replace(curve, basic=read_term_structure(book, name, False) if adjusted else None)


def read_sheet(file_name: str, rows: list[list[str]], name: str | None) -> Curve:
    """One country's spot rates from the text of a single sheet, with either decimal mark."""

    def value(cell: str) -> str | float:
        match = re.fullmatch(r"(-?[0-9]*[.,]?[0-9]+(?:[eE][-+]?[0-9]{1,2})?) ?(%?)", cell)
        return float(match[1].replace(",", ".")) / (100 if match[2] else 1) if match else cell

    return _term_structure(file_name, [list(map(value, row)) for row in rows], name, None)


def _term_structure(
    file: str, rows: list[list[Any]], name: str | None, adjusted: bool | None
) -> Curve:
    top = next((n for n, row in enumerate(rows) if any(map(_identifier, row))), 0)
    if top == 0:
        raise InputError(f"{file} has no row of identifiers such as EUR_31_12_2025_SWP.")
    found = {j: match for j, cell in enumerate(rows[top]) if (match := _identifier(cell))}
    names = {j: str(rows[top - 1][j]).strip() for j in found}
    column = _pick(file, name, names, {j: match[1] for j, match in found.items()})

    below = [(n, row) for n, row in enumerate(rows[top + 1 :], top + 2) if set(row) != {""}]
    parameters = {
        key: round(row[column] / unit, 12)
        for (key, unit), (_, row) in zip(_PARAMETERS.items(), below, strict=False)
        if _is_number(row[column])
    }
    maturities, rates = [], []
    for line, row in below[len(_PARAMETERS) :]:
        maturity = next((cell for cell in row[: min(found)][::-1] if cell != ""), "")
        if not (_is_number(maturity) or _is_number(row[column])):
            continue
        if not _is_number(maturity):
            raise InputError(f"{file}, row {line}: the maturity is no number. {_AS_IT_CAME}")
        if not _is_number(row[column]):
            raise InputError(f"{file}, row {line}: {names[column]} has no rate. {_AS_IT_CAME}")
        maturities.append(maturity)
        rates.append(row[column])
    if not maturities or maturities != list(range(1, len(maturities) + 1)):
        raise InputError(f"{file}: the maturities do not run 1, 2, 3 and on. {_AS_IT_CAME}")
    if max(map(abs, rates)) > _HIGHEST_RATE:
        raise InputError(f"{file}: the rates of {names[column]} are no decimals. {_AS_IT_CAME}")
    _, day, month, year = found[column].groups()
    try:
        date = datetime.date(int(year), int(month), int(day)) if year else None
    except ValueError:
        raise InputError(f"{file}: {rows[top][column]} holds no valid date.") from None
    if adjusted is None:
        adjusted = bool(parameters.get("volatility_adjustment"))
    title = f"EIOPA {names[column]}, {'with' if adjusted else 'without'} volatility adjustment"
    return replace(Curve.from_rates(maturities, rates, title), date=date, parameters=parameters)


def read_vector(book: Workbook, name: str | None, adjusted: bool) -> tuple[Floats, Floats]:
    """One currency's cash-flow dates and vector Qb."""
    rows = book.rows(_VECTOR_SHEETS[adjusted])
    top = next((n for n, row in enumerate(rows) if any(map(_is_number, row))), 0)
    if top == 0:
        raise InputError(f"{book.name} holds no Smith-Wilson vectors.")
    codes = {j: str(cell).strip() for j, cell in enumerate(rows[top - 1]) if j and cell != ""}
    column = _pick(
        book.name, name, codes, {j: "Euro" for j, code in codes.items() if code == "EUR"}
    )
    pairs = [row[column - 1 : column + 1] for row in rows[top:]]
    pairs = [pair for pair in pairs if all(map(_is_number, pair))]
    if not pairs:
        raise InputError(f"{book.name} has no vector under {codes[column]}.")
    dates, vector = np.array(pairs, dtype=np.float64).T
    return dates, vector


def _pick(file: str, name: str | None, names: dict[int, str], aliases: dict[int, str]) -> int:
    listing = ", ".join(names.values())
    if name is None:
        raise InputError(
            f"{file} holds {len(names)} curves, so one must be named: --curve-name Euro on "
            f"the command line, or --set inputs.curve.name=Euro for a study. It holds: {listing}."
        )
    for known in (names, aliases):
        for column, label in known.items():
            if label.casefold() == name.strip().casefold():
                return column
    near = [label for label in names.values() if name.strip().casefold() in label.casefold()]
    near = near or difflib.get_close_matches(name, names.values(), n=1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    raise InputError(f"{file} has no curve {name!r}.{hint} It holds: {listing}.")


def _identifier(cell: object) -> re.Match[str] | None:
    return _IDENTIFIER.match(cell) if isinstance(cell, str) else None


def _is_number(cell: object) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool)
