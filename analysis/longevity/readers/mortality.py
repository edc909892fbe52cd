"""Deaths and exposures of a population or a portfolio, and life tables."""

from dataclasses import replace

import numpy as np

from longevity.core.arrays import SEXES, Floats, Ints, Sex
from longevity.core.counts import Experience, MortalityCounts
from longevity.core.errors import InputError
from longevity.core.table import LifeTable
from longevity.readers.sheet import Sheet
from longevity.readers.source import File, Source


def read_population(
    data: File | None = None, *, deaths: File | None = None, exposures: File | None = None
) -> MortalityCounts:
    """Read one long table `data`, or the `deaths` and `exposures` files of the HMD."""
    if data is not None and deaths is None and exposures is None:
        return _counts(Sheet.read(Source.of(data)), "deaths", "exposure")
    if data is not None or deaths is None or exposures is None:
        raise InputError("Give either one long table, or both deaths and exposures.")
    sheets = [Sheet.read(Source.of(file)) for file in (deaths, exposures)]
    sheets = [Sheet(s.source, s.cells[~s.text("year").str.endswith("-")]) for s in sheets]
    grids = [
        np.concatenate([_grid(sheet, np.zeros(len(sheet.cells), int), sex)[3] for sex in SEXES])
        for sheet in sheets
    ]
    _, ages, years, _ = _grid(sheets[0], np.zeros(len(sheets[0].cells), int), "male")
    return MortalityCounts(SEXES, ages, years, grids[0], grids[1], _open_age(sheets[0]))


def read_experience(file: File) -> Experience:
    """Read a portfolio's deaths and exposures."""
    sheet = Sheet.read(Source.of(file))
    if sheet.has("group"):
        return _grouped(sheet)
    amounts = (
        _counts(sheet, "deaths_amount", "exposure_amount") if sheet.has("deaths_amount") else None
    )
    return Experience(_counts(sheet, "deaths", "exposure"), amounts)


def read_groups(
    data: File | None = None, *, deaths: File | None = None, exposures: File | None = None
) -> Experience:
    """Read deaths and exposures by group: one long table, or a file of each."""
    if data is not None:
        return _grouped(Sheet.read(Source.of(data)))
    if deaths is None or exposures is None:
        raise InputError("Give either one long table, or both deaths and exposures.")
    died = Sheet.read(Source.of(deaths)).long("age", "deaths")
    lived = Sheet.read(Source.of(exposures)).long("age", "exposure")
    return _grouped(Sheet(died.source, died.cells.merge(lived.cells)))


def _grouped(sheet: Sheet) -> Experience:
    group, names = sheet.groups()

    def total(deaths: str, exposure: str) -> MortalityCounts:
        parts = [_counts(sheet.part(group == g), deaths, exposure) for g in range(len(names))]
        return replace(
            parts[0],
            deaths=np.nansum([part.deaths for part in parts], axis=0),
            exposure=np.nansum([part.exposure for part in parts], axis=0),
        )

    return Experience(
        total("deaths", "exposure"),
        total("deaths_amount", "exposure_amount") if sheet.has("deaths_amount") else None,
        {n: _counts(sheet.part(group == g), "deaths", "exposure") for g, n in enumerate(names)},
    )


def read_table(
    file: File | None = None, *, male: File | None = None, female: File | None = None
) -> LifeTable:
    """Read death probabilities or survivors: one file, or a file for each sex."""
    if file is None:
        parts = [
            read_table(replace(Source.of(part), sex=sex))
            for sex, part in zip(SEXES, (male, female), strict=True)
            if part
        ]
        sexes = tuple(part.sexes[0] for part in parts)
        return replace(parts[0], sexes=sexes, q=np.concatenate([part.q for part in parts]))
    sheet = Sheet.read(Source.of(file)).long("year", "q")
    if not sheet.has("q"):
        names = [next(name for name in sheet.cells if str(name).endswith(s[0])) for s in SEXES]
        alive = np.nan_to_num([sheet.numbers(str(name)) for name in names])
        q = 1 - np.divide(
            alive[:, 1:], alive[:, :-1], out=np.zeros_like(alive[:, 1:]), where=alive[:, :-1] > 0
        )
        q = np.pad(q, ((0, 0), (0, 1)), constant_values=1.0)[:, :, None]
        return LifeTable(SEXES, sheet.whole("age"), np.zeros(1, np.int64), q, period=True)
    return LifeTable(*_grid(sheet, sheet.sexes(), "q"), period=not sheet.has("year"))


def _counts(sheet: Sheet, deaths: str, exposure: str) -> MortalityCounts:
    sex = sheet.sexes()
    return MortalityCounts(
        *_grid(sheet, sex, deaths), _grid(sheet, sex, exposure)[3], _open_age(sheet)
    )


def _open_age(sheet: Sheet) -> int | None:
    open_ages = sheet.whole("age")[sheet.text("age").str.endswith("+").to_numpy()]
    return int(open_ages.min()) if open_ages.size else None


def _grid(sheet: Sheet, sex: Ints, column: str) -> tuple[tuple[Sex, ...], Ints, Ints, Floats]:
    age = sheet.whole("age")
    year = sheet.whole("year") if sheet.has("year") else np.zeros_like(age)
    codes, sex = np.unique(sex, return_inverse=True)
    ages, years = np.arange(age.min(), age.max() + 1), np.arange(year.min(), year.max() + 1)
    grid = np.full((len(codes), len(ages), len(years)), np.nan)
    cell = np.ravel_multi_index((sex, age - ages[0], year - years[0]), grid.shape)
    twice = np.bincount(cell)[cell] > 1
    if twice.any():
        sheet.refuse(twice, "this sex, age and year occur twice.")
    grid.flat[cell] = sheet.numbers(column)
    single = ages < (_open_age(sheet) or ages[-1] + 1)
    return tuple(SEXES[code] for code in codes), ages[single], years, grid[:, single]
