"""From counts as statistical offices take them to deaths and person-years by age and year."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from longevity.core.arrays import Floats
from longevity.readers.sheets import meaning
from longevity.readers.sheets.cells import Axes
from longevity.readers.sheets.sheet import Sheet
from longevity.readers.source import Moment

_POPULATION = r"\bpop(ulation|ulatie)?\b|bevolk|befolk|folketal|folkmangd"
_EXPOSURE = r"expos|person[- ]years|risi[ck]o|eksponer|blootst|^(ex?|exp|etr)$"
_FEW_CELLS = 50
_DAYS = {"start": "1 January", "end": "31 December"}


def by_age_and_year(
    sheet: Sheet, axes: Axes, arrays: dict[str, Floats]
) -> tuple[Axes, dict[str, Floats]]:
    """The arrays [group, sex, age, year], by age at death and with populations as exposures."""
    if "deaths" in arrays and at_year_end(sheet):
        if "exposure" in arrays and _moment(sheet, arrays["exposure"]) == "middle":
            sheet.refuse(
                "its ages are those on 31 December, which leaves open what its exposure is. Give "
                "deaths and the populations on 1 January as two files, or set "
                "`age_at: last-birthday` if the ages are those at death."
            )
        axes, arrays = _by_age_at_death(sheet, axes, arrays)
    if "exposure" in arrays and meaning.says(r"\binitial\b", sheet.heading("exposure")):
        return axes, _central(sheet, arrays)
    if "exposure" not in arrays or (moment := _moment(sheet, arrays["exposure"])) == "middle":
        if "deaths" not in arrays:
            _require_ages_as_lived(sheet)
        return axes, arrays
    if len(axes.years) < 2:
        sheet.refuse(
            f"it holds populations on {_DAYS[moment]} of one year, but an exposure needs two years "
            "in a row. Download one more, or set `population_at: middle` to take them as they are."
        )
    kept = slice(None, -1) if moment == "start" else slice(1, None)
    lost, other = (axes.years[-1], "next") if moment == "start" else (axes.years[0], "previous")
    sheet.note(
        f"The exposure of an age and year is the mean of the populations of that age on "
        f"{_DAYS[moment]} of that year and of the {other}. So {lost} has none."
    )
    counted = arrays["exposure"]
    arrays = {name: array[..., kept] for name, array in arrays.items()}
    mean = (counted[..., :-1] + counted[..., 1:]) / 2
    return replace(axes, years=axes.years[kept]), arrays | {"exposure": mean}


def at_year_end(sheet: Sheet) -> bool:
    """Whether ages are those reached on 31 December, half a year above those at death."""
    if sheet.source.age_at:
        return sheet.source.age_at == "year-end"
    heading = sheet.heading("age")
    if meaning.says(r"nearest|\banb\b", heading):
        sheet.warn("Its ages are those at the nearest birthday, but are taken as they stand.")
    return meaning.sense(meaning.MOMENTS, heading) == "end" or any(
        meaning.says(meaning.YEAR_END_AGE, text)
        for text in (heading, sheet.title, sheet.source.name)
    )


def _require_ages_as_lived(sheet: Sheet) -> None:
    """A mean population by year of birth is half a year younger than its ages say."""
    words = " ".join([sheet.heading("age"), sheet.heading("exposure"), sheet.title])
    said = meaning.says(f"{meaning.YEAR_END_AGE}|{meaning.BIRTH_YEARS}", words)
    if said and sheet.source.age_at != "last-birthday":
        sheet.refuse(
            f"it says {said!r}, but an exposure goes by the age during the year. Download that, or "
            "the population on 1 January; or set `age_at: last-birthday` if these are such ages. "
            "For a count on 31 December, set `population_at: end`."
        )


def _by_age_at_death(
    sheet: Sheet, axes: Axes, arrays: dict[str, Floats]
) -> tuple[Axes, dict[str, Floats]]:
    """Of those who would be x on 31 December, half die aged x and half aged x - 1."""
    last = len(axes.ages) - 1 if axes.open_age is None else axes.open_age - axes.ages[0] - 1
    if last < 1:
        sheet.refuse("its ages are those on 31 December, so at least two single ages are needed.")
    sheet.note(
        "Its ages are those on 31 December. The deaths at age x are taken as half of those of x "
        "and half of those of x + 1; at age 0, as all of 0 and half of 1."
    )
    deaths = arrays["deaths"]
    moved = (deaths[:, :, :last] + deaths[:, :, 1 : last + 1]) / 2
    if axes.ages[0] == 0:
        moved[:, :, 0] += deaths[:, :, 0] / 2
    arrays = {name: array[:, :, :last] for name, array in arrays.items()} | {"deaths": moved}
    open_age = None if axes.open_age is None else int(axes.ages[last])
    return replace(axes, ages=axes.ages[:last], open_age=open_age), arrays


def _central(sheet: Sheet, arrays: dict[str, Floats]) -> dict[str, Floats]:
    """An initial exposure counts those who die for the whole of the year."""
    if "deaths" not in arrays:
        sheet.refuse("it holds initial exposures, which must stand in one table with the deaths.")
    sheet.note("Initial exposures are turned into person-years by taking off half of the deaths.")
    pairs = (("deaths", "exposure"), ("deaths_amount", "exposure_amount"))
    return arrays | {
        lived: arrays[lived] - arrays[died] / 2 for died, lived in pairs if died in arrays
    }


def _moment(sheet: Sheet, counted: Floats) -> Moment:
    if sheet.source.population_at:
        return sheet.source.population_at
    heading = sheet.heading("exposure")
    if meaning.says(_EXPOSURE, heading):
        return "middle"
    texts = [heading, meaning.plain(sheet.title), sheet.account.sheet, sheet.source.name]
    population = any(meaning.says(f"{_POPULATION}|pjan|d2jan", text) for text in texts)
    for text in texts if population else texts[: 1 + (not sheet.has("deaths"))]:
        # A whole date outside the column's header may be that of the download.
        dated = {} if text == heading else {"date": meaning.WHOLE_DATE}
        words = meaning.without(text, dated, {"age": meaning.YEAR_END_AGE})
        if len(found := meaning.senses(meaning.MOMENTS, words)) > 1:
            sheet.refuse(
                "it speaks of more than one way to count a population. Say which its figures are: "
                "`population_at: start` on 1 January, `population_at: middle` for a mean, or "
                "`population_at: end` on 31 December."
            )
        if found:
            return found[0]
    # Person-years are seldom all whole numbers.
    heads = population or (counted.size > _FEW_CELLS and not np.any(np.nan_to_num(counted) % 1))
    if heads and not any(meaning.says(_EXPOSURE, text) for text in texts):
        sheet.warn(
            "A population is taken as the exposure. That is right for a mean or mid-year count, "
            "which `population_at: middle` confirms. For one on 1 January, such as Eurostat's, set "
            "`population_at: start`; for one on 31 December, `population_at: end`."
        )
    return "middle"
