"""A base table carried through the years by given improvements."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from longevity.core.age_profile import Improvements
from longevity.core.arrays import Floats, Ints, Span
from longevity.core.errors import InputError
from longevity.core.table import LifeTable

_YEARS_BACK, _YEARS_AHEAD = 30, 200
_SHIFTED_YEARS = np.arange(1970, 2251)


@dataclass(frozen=True)
class Schedule:
    """How the improvements run over time; the fields are the settings of the same names."""

    base_year: int | None = None
    long_term_rate: float | None = None
    taper_ages: Span | None = None
    hold_years: int = 0
    convergence_years: int | None = None
    convergence: Literal["cubic", "linear"] = "cubic"
    damping: float | None = None


def improved(base: LifeTable, scale: Improvements, schedule: Schedule) -> LifeTable:
    """`base` in every year that the improvements reach. Where all die in it, all die still."""
    if len(base.years) > 1:
        raise InputError(
            f"The life table runs from {base.years[0]} to {base.years[-1]} already. Improvements "
            "need a base table of one year."
        )
    if lacking := [sex for sex in base.sexes if sex not in scale.sexes]:
        raise InputError(f"The base table has {lacking[0]} lives, but the improvements have none.")
    layers = [scale.sexes.index(sex) for sex in base.sexes]
    _require_use(scale, schedule)
    if scale.form == "shift":
        return _shifted(base, scale.rows, scale.values[layers, :, 0])
    year = _base_year(base, schedule)
    if scale.years is not None and not scale.years[0] - 1 <= year <= scale.years[-1]:
        raise InputError(
            f"The improvements cover {scale.years[0]}-{scale.years[-1]}, which does not join the "
            f"base year {year}."
        )
    rows = np.clip(base.ages, scale.rows[0], scale.rows[-1]) - scale.rows[0]
    values = scale.values[layers][:, rows]
    if scale.form == "cumulative":
        assert scale.years is not None
        years, logs = scale.years, np.log(values)
        if year < years[0]:
            years, logs = np.append(year, years), np.pad(logs, ((0, 0), (0, 0), (1, 0)))
    else:
        given = np.array([year]) if scale.years is None else scale.years
        first = year - _YEARS_BACK if scale.years is None else int(given[0]) - 1
        years = np.arange(first, given[-1] + _YEARS_AHEAD + 1)
        rates = values[:, :, np.clip(years - given[0], 0, len(given) - 1)]
        if schedule.convergence_years:
            limit = None if scale.long_term is None else scale.long_term[layers][:, rows]
            rates = _converged(rates, limit, base.ages, years - given[-1], schedule)
        steps = np.log1p(-rates) if scale.form == "yearly" else -rates
        if damping := schedule.damping:
            elapsed = damping * np.arctan((np.append(first - 1, years) - year) / damping)
            steps = steps * np.diff(elapsed)
        logs = np.cumsum(steps, axis=2)
    q = base.q * np.exp(logs - logs[:, :, year - years[0], None])
    return LifeTable(base.sexes, base.ages, years, np.where(base.q < 1, np.minimum(q, 1.0), 1.0))


def in_words(scale: Improvements, schedule: Schedule, base: LifeTable) -> str:
    """What `improved` does with these, for the report."""
    if scale.form == "shift":
        return "A life takes the base table's rate at its age plus the shift of its year of birth."
    step = {
        "yearly": "each year multiplies q by 1 less that year's rate",
        "exponential": "each year multiplies q by exp(-rate)",
        "cumulative": "q is multiplied by the factor of the year over that of the base year",
    }[scale.form]
    text = f"From the base table of {_base_year(base, schedule)}, {step}."
    if period := schedule.convergence_years:
        rate = schedule.long_term_rate
        limit = "the file's long-term rates" if rate is None else f"{100 * rate:.4g}% a year"
        start = (_base_year(base, schedule) if scale.years is None else scale.years[-1]) + (
            schedule.hold_years
        )
        path = "in a straight line" if schedule.convergence == "linear" else "along a cubic"
        text += f" From {start} to {start + period} the rates move {path} to {limit}."
    elif scale.years is not None:
        what = "factors" if scale.form == "cumulative" else "rates"
        text += f" The {what} of {scale.years[-1]} hold from then on."
    if ages := schedule.taper_ages:
        text += f" The long-term rate falls to zero between the ages {ages[0]} and {ages[1]}."
    if damping := schedule.damping:
        text += f" The n years since the base year count as {damping:g} arctan(n / {damping:g})."
    return text


def _require_use(scale: Improvements, schedule: Schedule) -> None:
    """Refuse a setting that would have no effect, and a convergence that is half given."""
    given = [name for name, value in vars(schedule).items() if value != getattr(Schedule, name)]
    usable = {"shift": [], "cumulative": ["base_year"]}.get(scale.form, given)
    if idle := [name for name in given if name not in usable]:
        raise InputError(f"{idle[0]} does not apply to improvements of the form {scale.form}.")
    limits = (scale.long_term is not None) + (schedule.long_term_rate is not None)
    if limits > 1:
        raise InputError("The file has long-term rates already: leave long_term_rate out.")
    if limits and not schedule.convergence_years:
        raise InputError("Long-term rates need convergence_years, the time taken to reach them.")
    if not limits and (idle := [name for name in given if name not in ("base_year", "damping")]):
        raise InputError(f"{idle[0]} needs long_term_rate, or a column long_term in the file.")


def _base_year(base: LifeTable, schedule: Schedule) -> int:
    own = None if base.period else int(base.years[0])
    if own and schedule.base_year not in (None, own):
        raise InputError(f"base_year is {schedule.base_year}, but the table is that of {own}.")
    if not (year := own or schedule.base_year):
        raise InputError("Give base_year, the calendar year in which the base table holds.")
    return year


def _converged(
    rates: Floats, limit: Floats | None, ages: Ints, since: Ints, schedule: Schedule
) -> Floats:
    """`rates` [sex, age, year] on their way to `limit`, so many years `since` the last given."""
    assert schedule.convergence_years
    if limit is None:
        limit = np.full(rates.shape[:2], schedule.long_term_rate, dtype=np.float64)
    if schedule.taper_ages:
        limit = limit * np.interp(ages, schedule.taper_ages, (1.0, 0.0))
    gone = np.clip((since - schedule.hold_years) / schedule.convergence_years, 0.0, 1.0)
    left = 1.0 - gone if schedule.convergence == "linear" else 1.0 - 3.0 * gone**2 + 2.0 * gone**3
    return np.asarray(limit[:, :, None] + (rates - limit[:, :, None]) * left)


def _shifted(base: LifeTable, births: Ints, shifts: Floats) -> LifeTable:
    """Those aged x in the year t count as born in t - x."""
    born = np.clip(_SHIFTED_YEARS - base.ages[:, None], births[0], births[-1]) - births[0]
    rows = np.arange(len(base.ages))[:, None] + shifts[:, born].astype(np.int64)
    q = np.take_along_axis(base.q, np.clip(rows, 0, len(base.ages) - 1), axis=1)
    return LifeTable(base.sexes, base.ages, _SHIFTED_YEARS, q)
