"""Parameters of the Dutch (AG) and Belgian (IA|BE) model."""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass

import numpy as np

from longevity.core.ag_parameters import AgFile, AgParameters, Series, Terms, innovations
from longevity.core.arrays import LAST_AGE, SEXES, Floats, Sex, runs
from longevity.readers import limits
from longevity.readers.sheets import labels, quantities
from longevity.readers.sheets.header import Kind
from longevity.readers.sheets.opening import open_sheet
from longevity.readers.sheets.sheet import Sheet
from longevity.readers.source import File

_KIND = Kind(
    "A file of the AG's parameters has the columns parameter, sex, age, year and value; or sex, "
    "age and Bc for the excess's age pattern alone.",
    ("parameter", "sex", "age", "year", "value", "bc"),
    fewest=3,
)
_AXES = {
    **dict.fromkeys(("A", "B", "alpha", "beta", "Bc"), "age"),
    **dict.fromkeys(("K", "kappa", "X"), "year"),
    **dict.fromkeys(("theta", "c", "a"), ""),
}
_BOUNDS = {"age": (0, LAST_AGE), "year": limits.YEARS}
_COVARIANCE = re.compile(r"cov_((?:eps|delta)_(?:fe)?male)_((?:eps|delta)_(?:fe)?male)")
_FEWEST_YEARS = 12


def read_ag_parameters(file: File) -> AgFile:
    """Read all of the model's parameters, its excess term, or both.

    A row holds one value. Capitals count in its name: A is the age pattern, and a the AR term.
    """
    with open_sheet(file, _KIND) as sheet:
        if not sheet.has("parameter") and sheet.has("bc"):
            sheet.note("Only the excess's age pattern is taken from this file.")
            given = _Given.of(sheet, ["Bc"] * len(sheet), "bc")
        else:
            sheet.require("parameter", "value")
            positions, words = labels.words(sheet, "parameter")
            given = _Given.of(sheet, [words[position] for position in positions], "value")
        has_trend = given.covariances or given.values.keys() - {"Bc", "X"}
        return AgFile(given.trend() if has_trend else None, given.excess("Bc"), given.excess("X"))


@dataclass(frozen=True, eq=False)
class _Given:
    """`values` by name, sex, and age or year (0 for neither); `covariances` by pair."""

    sheet: Sheet
    values: dict[str, dict[Sex, dict[int, float]]]
    covariances: dict[frozenset[str], float]

    @classmethod
    def of(cls, sheet: Sheet, names: list[str], column: str) -> _Given:
        figures = quantities.numbers(sheet, column, "small", required=True)
        pairs = [_COVARIANCE.fullmatch(name) for name in names]
        plain = np.array([name in _AXES for name in names])
        sheet.flag(
            ~plain & np.array([pair is None for pair in pairs]),
            f"the parameter is {{}}. The names are {', '.join(_AXES)}, and for the covariance "
            "such as cov_eps_male_delta_female.",
            "parameter" if sheet.has("parameter") else None,
        )
        sexes, places = np.zeros((2, len(sheet)), np.int64)
        sexes[plain] = labels.sexes(sheet.take(np.flatnonzero(plain)))
        for axis, (low, high) in _BOUNDS.items():
            if (rows := np.flatnonzero([_AXES.get(name) == axis for name in names])).size:
                part = sheet.take(rows)
                at = quantities.years(part) if axis == "year" else quantities.whole_ages(part)[0]
                part.flag((at < low) | (at > high), f"{axis} is {{}}, not in {low}-{high}.", axis)
                places[rows] = at
        sheet.settle()
        given, clash = cls(sheet, {}, {}), np.zeros(len(sheet), bool)
        for row, (name, pair, figure) in enumerate(
            zip(names, pairs, figures.tolist(), strict=True)
        ):
            if pair:
                known = given.covariances.setdefault(frozenset(pair.groups()), figure)
            else:
                own = given.values.setdefault(name, {}).setdefault(SEXES[sexes[row]], {})
                known = own.setdefault(int(places[row]), figure)
            clash[row] = known != figure
        sheet.flag(clash, "an earlier row gives this parameter another value.")
        sheet.settle()
        return given

    def excess(self, name: str) -> dict[Sex, dict[int, float]]:
        """A part of the excess term."""
        found = self.values.get(name, {})
        for sex, values in found.items():
            self._row(name, sex, range(min(values), max(values) + 1))
        return found

    def trend(self) -> AgParameters:
        """All other terms, of which none may be missing."""
        if lacking := [name for name in _AXES if name not in (*self.values, "Bc", "X")]:
            self.sheet.refuse(f"it has some of the parameters, but not {', '.join(lacking)}.")
        sexes = tuple(sex for sex in SEXES if sex in self.values["A"])
        ages, last = self._span("A", "B", "alpha", "beta"), self._span("K", "kappa")[-1]
        own = range(self._span("kappa")[0], last + 1)
        common = range(min(self._span("K")[0], own[0]), last + 1)
        if len(own) < _FEWEST_YEARS:
            self.sheet.refuse(
                f"kappa covers {len(own)} years. Give the history of K and kappa, {_FEWEST_YEARS} "
                "years at least: the one-year value-at-risk estimates their trend anew."
            )

        def array(name: str, places: range = range(1)) -> Floats:
            return np.array([[self._row(name, sex, places) for sex in sexes]])

        theta, c, a = (array(name)[..., 0] for name in ("theta", "c", "a"))
        return AgParameters(
            sexes,
            np.array(ages),
            last,
            Terms(array("A", ages), array("B", ages), array("K", common)),
            Terms(array("alpha", ages), array("beta", ages), array("kappa", own)),
            Series(theta, c, a, self._covariance(sexes)[None]),
        )

    def _span(self, *names: str) -> range:
        places = [place for name in names for own in self.values[name].values() for place in own]
        return range(min(places), max(places) + 1)

    def _row(self, name: str, sex: Sex, places: range) -> list[float]:
        own, axis = self.values[name].get(sex, {}), _AXES[name]
        if lacking := [place for place in places if place not in own]:
            where = f" for the {axis} {runs(np.array(lacking))}" if axis else ""
            self.sheet.refuse(f"it has no {name} of the {sex}s{where}.")
        return [own[place] for place in places]

    def _covariance(self, sexes: tuple[Sex, ...]) -> Floats:
        names = innovations(sexes)
        for first, second in itertools.combinations_with_replacement(names, 2):
            if frozenset((first, second)) not in self.covariances:
                self.sheet.refuse(f"it has no cov_{first}_{second}.")
        matrix = np.array([[self.covariances[frozenset((i, j))] for j in names] for i in names])
        if np.linalg.eigvalsh(matrix)[0] <= 0:
            self.sheet.refuse(
                "its covariance is not positive definite. Check the order of the innovations, and "
                "that it is not the Cholesky factor."
            )
        return matrix
