"""A portfolio's experience from a row for each member: birth, entry, exit and its cause.

Time runs in days, in years of 365: a 29 February counts as 1 March. So every birthday falls on a
whole age.
"""

from __future__ import annotations

import datetime
from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import SEXES, Bools, Floats, Ints, runs
from longevity.core.counts import Experience, MortalityCounts
from longevity.core.errors import InputError
from longevity.readers import limits
from longevity.readers.sheets import labels, quantities
from longevity.readers.sheets.cells import without_totals
from longevity.readers.sheets.header import Kind
from longevity.readers.sheets.opening import open_sheet
from longevity.readers.sheets.sheet import Sheet
from longevity.readers.sheets.vocabulary import key
from longevity.readers.source import File

YEAR = 365.0
_INSTANT = 1e-6
_DATES = ("birth_date", "entry_date", "exit_date", "death_date")
_KIND = Kind(
    "Records need the columns sex, birth_date, entry_date, exit_date and exit_cause.",
    ("sex", *_DATES, "exit_cause", "died", "entry_age", "exit_age", "amount", "group", "id"),
    fewest=3,
    incidental=("id",),
)
_DEATH = "death dead died deceased overlijden overleden sterfte død dødsfald tod verstorben décès"
_OTHER = (
    "other alive active in_force in_payment censored end lapse lapsed surrender surrendered"
    " withdrawal withdrawn transfer transferred transfer_out commuted commutation expiry expired"
    " retirement retired deferred emigration emigrated overig actief afkoop waardeoverdracht"
    " uitdienst pensionering anden aktiv genkøb overførsel udtrådt storno kündigung"
)
_CAUSES = {key(word): n for n, words in enumerate((_OTHER, _DEATH)) for word in words.split()}
_MOST_UNSEEN = 20.0
"""Deaths that may be expected in years without any, before the file counts as incomplete."""


def read_records(
    file: File, *, start: datetime.date | None = None, end: datetime.date | None = None
) -> Experience:
    """Read a row for each member, and count deaths and exposures by lives and by amounts.

    `start` and `end` are the first and the last day for which the file holds every death. A member
    without an exit stays until `end`.
    """
    if any(date is not None and not isinstance(date, datetime.date) for date in (start, end)):
        raise InputError("start and end must be dates, such as datetime.date(2024, 12, 31).")
    if start and end and start > end:
        raise InputError(f"The records cannot start on {start}, after their end on {end}.")
    with open_sheet(file, _KIND) as opened:
        opened.require("entry_date", "entry_age" if _by_age(opened) else "birth_date")
        opened.require(next(filter(opened.has, ("death_date", "died")), "exit_cause"))
        sheet = labels.of_given_sex(without_totals(opened, ("id", "sex", "entry_date")))
        spells = _spells(sheet, start, end)
        experience = spells.experience()
        _check_years(sheet, experience.lives)
        sheet.note(
            f"The records give {experience.lives.deaths.sum():,.0f} deaths in "
            f"{experience.lives.exposure.sum():,.1f} years of exposure."
        )
        return experience


def _by_age(sheet: Sheet) -> bool:
    return sheet.has("entry_age") and not sheet.has("birth_date")


def _spells(sheet: Sheet, start: datetime.date | None, end: datetime.date | None) -> Spells:
    sex, entry = labels.sexes(sheet), _days(sheet, "entry_date", required=True)
    if _by_age(sheet):
        birth = entry - YEAR * _exact_ages(sheet, "entry_age", required=True)
    else:
        birth = _days(sheet, "birth_date", required=True)
    leaving, died = _exits(sheet, birth)
    amount = None
    if sheet.filled("amount"):
        amount = quantities.numbers(sheet, "amount", "money", required=True)
        sheet.flag(amount < 0, "amount is {}, but it cannot be negative.", "amount")
        sheet.flag(
            died & (amount == 0) & (not np.any(amount[died] > 0)) & np.any(amount > 0),
            "amount is 0 for all who died. Give the pension that they had, or pass the column "
            "over with `columns: {amount: null}`.",
        )
    group, names = None, tuple[str, ...]()
    if sheet.filled("group"):
        group, names = labels.groups(sheet, limits.MOST_GROUPS)
    sheet.flag(entry < birth, "the entry lies before the birth. Correct the dates.")
    sheet.flag(leaving < entry, "the exit lies before the entry. Correct the dates.")
    if end is None:
        sheet.flag(
            np.isnan(leaving) & ~died,
            "there is no exit, so the member stays until the records end. Say when that is, as "
            "in `end: 2024-12-31`.",
        )
    sheet.settle()

    first, last = day_of(start) if start else -np.inf, day_of(end) if end else np.inf
    died = died & (leaving >= first) & (leaving <= last)
    # The last day counts in full for all who outlive it.
    entry, leaving = np.maximum(entry, first), np.where(died | (leaving < last), leaving, last + 1)
    seen = (leaving > entry) | died
    sheet.flag(
        seen & (leaving - birth > YEAR * limits.OLDEST_AGE),
        f"the member would be older than {limits.OLDEST_AGE}. Correct the dates; an exit such as "
        "9999-12-31 needs `end`.",
    )
    sheet.settle()
    kept = sheet.without(~seen, "no time under observation")
    if not died.any():
        sheet.refuse("nobody in it died. Check `start`, `end` and the cause of exit.")
    if kept.has("id") and len(set(ids := kept["id"].numbered()[0][died[seen]])) < len(ids):
        sheet.warn("Some members die in several rows, and each row counts as a life of its own.")
    columns = (sex[seen], birth[seen], entry[seen], leaving[seen], died[seen])
    if group is not None:
        present, group = np.unique(group[seen], return_inverse=True)
        names = tuple(names[n] for n in present)
    return Spells(*columns, None if amount is None else amount[seen], group, names)


def _exits(sheet: Sheet, birth: Floats) -> tuple[Floats, Bools]:
    """The day of each exit, NaN if there is none, and whether it was a death."""
    leaving, death = _days(sheet, "exit_date"), _days(sheet, "death_date")
    if sheet.has("exit_age") and not sheet.has("exit_date"):
        leaving = birth + YEAR * _exact_ages(sheet, "exit_age", required=False)
    # A death after the member had left is not the portfolio's.
    died = np.isfinite(death) & ~(death > leaving)
    if sheet.has("died"):
        died |= labels.truths(sheet, "died", required=False)
    if sheet.has("exit_cause"):
        cause, blank = labels.meanings(sheet, "exit_cause", _CAUSES), sheet["exit_cause"].missing
        sheet.flag(
            (cause == labels.UNKNOWN) & ~blank,
            "exit_cause is {}, which we do not know. Say what each word means, as in "
            "`codes: {exit_cause: {D: death, S: other}}`.",
            "exit_cause",
        )
        died |= cause == 1
        unsaid = blank & (leaving < np.nanmax(leaving, initial=-np.inf))
        if unsaid.any() and not (sheet.has("death_date") or sheet.has("died")):
            sheet.warn(f"An exit has no cause in {sheet.where(unsaid)}; it counts as no death.")
    undated = died & np.isnan(leaving) & np.isnan(death)
    sheet.flag(undated, "the member died, but there is no date. Fill in exit_date.")
    return np.fmin(leaving, death), died


def _days(sheet: Sheet, name: str, *, required: bool = False) -> Floats:
    if not (required or sheet.filled(name)):
        return np.full(len(sheet), np.nan)
    positions, dates = labels.calendar_dates(sheet, name, required=required)
    return np.array([day_of(date) if date else np.nan for date in dates])[positions]


def _exact_ages(sheet: Sheet, name: str, *, required: bool) -> Floats:
    ages = quantities.ages(sheet, name, required=required)[0]
    if len(ages) > 1 and not np.any(ages % 1 > 0):
        sheet.warn(f"Every {name} is a whole number, and is taken as exact. Dates would be better.")
    return ages


def _check_years(sheet: Sheet, lives: MortalityCounts) -> None:
    """Refuse exposure from years whose deaths the file cannot hold."""
    deaths, exposure = lives.deaths.sum(axis=0), lives.exposure.sum(axis=0)
    seen = deaths.sum(axis=0) > 0
    lived = exposure[:, seen].sum(axis=1)
    expected = deaths.sum(axis=1) / np.maximum(lived, 1.0) @ exposure
    for empty, setting, day in (
        (np.cumsum(seen) == 0, "start", "first"),
        (np.cumsum(seen[::-1])[::-1] == 0, "end", "last"),
    ):
        if (unseen := expected[empty].sum()) > _MOST_UNSEEN:
            sheet.refuse(
                f"nobody dies in {runs(lives.years[empty])}, where the other years suggest "
                f"{unseen:,.0f} deaths. Set `{setting}` to the {day} day for which the file holds "
                "every death."
            )


def day_of(date: datetime.date) -> float:
    """The start of `date`.

    >>> day_of(datetime.date(2024, 3, 1)) - day_of(datetime.date(2023, 3, 1))
    365.0
    """
    before = datetime.date(2001, date.month, 1) - datetime.date(2001, 1, 1)
    return YEAR * date.year + before.days + date.day - 1


@dataclass(frozen=True, eq=False)
class Spells:
    """For each member the days of `birth`, `entry` and `exit`, and whether that exit was a death.

    `sex` is the position in `SEXES`, and `group` that in `group_names`.
    """

    sex: Ints
    birth: Floats
    entry: Floats
    exit: Floats
    died: Bools
    amount: Floats | None = None
    group: Ints | None = None
    group_names: tuple[str, ...] = ()

    def experience(self) -> Experience:
        """Central exposures, and each death at the age and in the year of its day."""
        codes, sex = np.unique(self.sex, return_inverse=True)
        # Only a death needs the cell that begins at the moment of exit.
        end = self.exit + np.where(self.died, _INSTANT, -_INSTANT)
        ages = np.arange(_whole(self.entry - self.birth).min(), _floor(end - self.birth).max() + 1)
        years = np.arange(_whole(self.entry).min(), _floor(end).max() + 1)
        shape = (max(len(self.group_names), 1), len(codes), len(ages), len(years))
        first_row = ((0 if self.group is None else self.group) * len(codes) + sex) * len(ages)
        weights = [np.ones(len(sex))]
        weights += [] if self.amount is None else [self.amount, self.amount**2]

        def totals(rows: Ints, age: Ints, year: Ints | int, size: Floats | float) -> Floats:
            cell = (first_row[rows] + age - ages[0]) * len(years) + year - years[0]
            sums = [np.bincount(cell, each[rows] * size, np.prod(shape)) for each in weights]
            return np.reshape(sums, (len(weights), *shape)).astype(np.float64)

        exposure = np.zeros((len(weights), *shape))
        for year in years.tolist():
            rows = np.flatnonzero((self.entry < YEAR * (year + 1)) & (self.exit > YEAR * year))
            birth = self.birth[rows]
            start = np.maximum(self.entry[rows], YEAR * year)
            stop = np.minimum(self.exit[rows], YEAR * (year + 1))
            age = _whole(start - birth)
            birthday = np.minimum(birth + YEAR * (age + 1), stop)
            for at, days in ((age, birthday - start), (age + 1, stop - birthday)):
                seen = days > 2 * _INSTANT
                exposure += totals(rows[seen], at[seen], year, days[seen] / YEAR)
        dead = np.flatnonzero(self.died)
        deaths = totals(dead, _floor((end - self.birth)[dead]), _floor(end[dead]), 1.0)
        # A cell without exposure would count as not observed, and lose its death.
        exposure = np.where(exposure > 0, exposure, deaths * 0.5 / YEAR)

        def counts(died: Floats, lived: Floats) -> MortalityCounts:
            return MortalityCounts(tuple(SEXES[code] for code in codes), ages, years, died, lived)

        lives, *weighted = map(counts, deaths.sum(axis=1), exposure.sum(axis=1))
        groups = {n: counts(deaths[0, g], exposure[0, g]) for g, n in enumerate(self.group_names)}
        amounts, squares = weighted or (None, None)
        return Experience(lives, amounts, groups, squares)


def _floor(days: Floats) -> Ints:
    return np.floor(days / YEAR).astype(np.int64)


def _whole(days: Floats) -> Ints:
    return _floor(days + _INSTANT)
