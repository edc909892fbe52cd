"""Pension portfolios."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from longevity.core.arrays import LAST_AGE, SEXES, Bools, Floats, Ints, sex_index
from longevity.core.errors import InputError
from longevity.core.shown import Shown, frame
from longevity.core.terms import Terms as Terms

if TYPE_CHECKING:
    from pandas import DataFrame

STANDARD_RETIREMENT = -1
"""In `Portfolio.retirement_age`: the row retires at the age that the terms give."""
UNKNOWN_SEX = -1
"""In `Portfolio.partner_sex`: the partner is of the other sex."""

_RANGES = {
    "age_fraction": (0.0, 1.0),
    "end_age": (0.0, np.inf),
    "guarantee": (0.0, LAST_AGE),
    "indexation": (-0.2, 0.2),
    "deferred_indexation": (-0.2, 0.2),
    "partner_age": (0.0, LAST_AGE + 1.0),
    "timing": (0.0, 1.0),
}


@dataclass(frozen=True, eq=False, repr=False)
class Portfolio(Shown):
    """Rows of policies or age groups; amounts are yearly, and the total of the row.

    `sex` holds positions in `SEXES`, and `age` whole years at the valuation date, past which
    `age_fraction` is the part of a year. The terms' age basis rounds the two and `partner_age`,
    unless `exact_ages` is set. A pension in payment before the retirement age, such as a widow's,
    is a row with `retirement_age` 0. `group` and `segment` hold positions in their names.

    The member's pension stops at `end_age`. It is paid for `guarantee` more years, from its start
    if that is still to come, even if the member dies. `indexation` holds in payment and, without
    `deferred_indexation`, before it. A row with a `partner_age` or a `partner_sex` has a known
    partner. `frequency` counts the payments in a year, infinity if they are continuous, and
    `timing` is the part paid in advance. In these columns NaN means that the row has
    nothing of its own. `aged_on` is the day at whose start ages from birth dates hold.
    """

    sex: Ints
    age: Ints
    amount: Floats
    partner_amount: Floats
    retirement_age: Ints | Floats
    lives: Floats | None = None
    group: Ints | None = None
    group_names: tuple[str, ...] = ()
    age_fraction: Floats | None = None
    end_age: Floats | None = None
    guarantee: Floats | None = None
    indexation: Floats | None = None
    deferred_indexation: Floats | None = None
    partner_age: Floats | None = None
    partner_sex: Ints | None = None
    segment: Ints | None = None
    segment_names: tuple[str, ...] = ()
    exact_ages: bool = False
    frequency: Floats | None = None
    timing: Floats | None = None
    aged_on: datetime.date | None = None

    _shown = ("rows",)

    def __post_init__(self) -> None:
        if self.age.size == 0:
            raise InputError("The portfolio has no rows.")
        outside = self.age[(self.age < 0) | (self.age > LAST_AGE)]
        if outside.size:
            raise InputError(f"A member is aged {outside[0]}; ages run from 0 to {LAST_AGE}.")
        for amounts in (self.amount, self.partner_amount):
            if not np.all(np.isfinite(amounts) & (amounts >= 0)):
                raise InputError("A portfolio's amounts must be numbers, and not negative.")
        for name, (low, high) in _RANGES.items():
            given = getattr(self, name)
            if given is not None and (wrong := given[(given < low) | (given > high)]).size:
                raise InputError(f"A row's {name} is {wrong[0]:g}, outside {low:g} to {high:g}.")
        if not np.isin(self.column("frequency", 1.0), (1, 2, 4, 12, np.inf)).all():
            raise InputError("A row's frequency is 1, 2, 4, 12 or continuous.")

    @classmethod
    def of(
        cls,
        sex: ArrayLike,
        age: ArrayLike,
        amount: ArrayLike,
        *,
        partner_amount: ArrayLike = 0.0,
        retirement_age: ArrayLike = STANDARD_RETIREMENT,
        lives: ArrayLike | None = None,
        partner_share: ArrayLike | None = None,
        end_age: ArrayLike | None = None,
        guarantee: ArrayLike | None = None,
        indexation: ArrayLike | None = None,
        deferred_indexation: ArrayLike | None = None,
        partner_age: ArrayLike | None = None,
        partner_sex: ArrayLike | None = None,
        segment: ArrayLike | None = None,
    ) -> Portfolio:
        """A portfolio from columns or single values, with sexes as 'male' and 'female'.

        Ages are valued as they are given, whole or not. A partner's sex may be ''.

        >>> Portfolio.of("male", [60, 70], 1000).amount.tolist()
        [1000.0, 1000.0]
        """
        given = {"sex": _sexes(sex), "age": age, "amount": amount, "lives": lives}
        given |= {"partner_amount": partner_amount, "partner_share": partner_share}
        given |= {"retirement_age": retirement_age, "end_age": end_age, "guarantee": guarantee}
        given |= {"indexation": indexation, "deferred_indexation": deferred_indexation}
        given["partner_age"] = partner_age
        if partner_sex is not None:
            given["partner_sex"] = _sexes(partner_sex, blank=True)
        names = np.empty(0)
        if segment is not None:
            names, given["segment"] = np.unique(np.atleast_1d(segment), return_inverse=True)
        arrays = {k: np.asarray(v, dtype=np.float64) for k, v in given.items() if v is not None}
        spread = np.broadcast_arrays(*arrays.values())
        columns: dict[str, Any] = {k: v.copy() for k, v in zip(arrays, spread, strict=True)}
        if not np.all(np.isfinite(columns["age"]) & np.isfinite(columns["retirement_age"])):
            raise InputError("A portfolio's ages and retirement ages must be numbers.")
        if partner_share is not None:
            shared = np.nan_to_num(columns.pop("partner_share")) * columns["amount"]
            if np.any((shared != 0) & (columns["partner_amount"] != 0)):
                raise InputError("Give a row a partner_amount or a partner_share, not both.")
            columns["partner_amount"] += shared
        if (fraction := columns["age"] % 1).any():
            columns["age_fraction"] = fraction
        whole = ["sex", "age", "partner_sex", "segment"]
        whole += [] if (columns["retirement_age"] % 1).any() else ["retirement_age"]
        columns |= {k: np.floor(columns[k]).astype(np.int64) for k in whole if k in columns}
        return cls(**columns, segment_names=tuple(map(str, names)), exact_ages=True)

    @property
    def has_partners(self) -> bool:
        """Whether any row insures a partner's pension."""
        return bool(self.partner_amount.any())

    def column(self, name: str, default: float | Floats = np.nan) -> Floats:
        """An optional column, with `default` where a row has nothing of its own."""
        given = getattr(self, name)
        given = np.full(self.rows, np.nan) if given is None else given
        return np.where(np.isnan(given), default, given)

    def ages(self, terms: Terms) -> Floats:
        """The age at which each member is valued."""
        return self._on_basis(self.age + self.column("age_fraction", 0.0), terms)

    def partners(self, terms: Terms) -> tuple[Ints, Floats, Bools]:
        """Each row's partner: the sex, the age, and whether the partner is a known person."""
        given = self.column("partner_sex", UNKNOWN_SEX).astype(np.int64)
        own = self._on_basis(self.column("partner_age"), terms)
        usual = self.ages(terms) + (2 * self.sex - 1) * terms.partner_age_gap
        return (
            np.where(given == UNKNOWN_SEX, 1 - self.sex, given),
            np.where(np.isnan(own), usual, own),
            (given != UNKNOWN_SEX) | ~np.isnan(own),
        )

    def youngest(self, terms: Terms) -> int:
        """The lowest whole age among the members and their insured partners."""
        partners = self.partners(terms)[1][self.partner_amount > 0]
        return int(np.floor(partners.min(initial=self.ages(terms).min())))

    def _on_basis(self, ages: Floats, terms: Terms) -> Floats:
        if self.exact_ages or terms.age_basis == "exact":
            return ages
        return np.minimum(np.floor(ages + 0.5 * (terms.age_basis == "nearest")), LAST_AGE)

    def retirement_ages(self, terms: Terms) -> Ints | Floats:
        """The age from which each row is paid."""
        standard = self.retirement_age == STANDARD_RETIREMENT
        ages = np.where(standard, terms.retirement_age, self.retirement_age)
        return ages if (ages % 1).any() else ages.astype(np.int64)

    def without_partners(self) -> Portfolio:
        """The old-age pensions alone."""
        return replace(self, partner_amount=np.zeros_like(self.partner_amount))

    def shifted(self, years: int, *, youngest: int = 0, oldest: int = LAST_AGE) -> Portfolio:
        """Everyone `years` older, though not younger than `youngest` or older than `oldest`.

        A temporary pension keeps its end age, so it gets shorter or longer.
        """
        moved = replace(self, age=np.clip(self.age + years, youngest, oldest))
        if self.partner_age is None:
            return moved
        return replace(moved, partner_age=np.clip(self.partner_age + years, youngest, oldest))

    def subset(self, rows: Bools | Ints) -> Portfolio:
        """Some of the rows."""
        columns: dict[str, Any] = {name: column[rows] for name, column in self._columns().items()}
        return replace(self, **columns)

    def segments(self) -> dict[str, Portfolio]:
        """The rows of each segment; empty for a portfolio without segments."""
        if self.segment is None:
            return {}
        present = np.unique(self.segment)
        return {self.segment_names[code]: self.subset(self.segment == code) for code in present}

    def _columns(self) -> dict[str, Any]:
        return {name: each for name, each in vars(self).items() if isinstance(each, np.ndarray)}

    def to_frame(self) -> DataFrame:
        """The rows; `retirement_age` is missing where the terms give it."""
        own = np.where(self.retirement_age == STANDARD_RETIREMENT, np.nan, self.retirement_age)
        columns = self._columns() | {"retirement_age": own}
        labels = {"sex": SEXES, "partner_sex": (*SEXES, "")}
        for name, names in (
            labels | {"group": self.group_names, "segment": self.segment_names}
        ).items():
            if name in columns:
                columns[name] = np.array(names)[columns[name]]
        return frame(**columns)

    @property
    def rows(self) -> int:
        """The number of rows."""
        return len(self.age)


def _sexes(given: ArrayLike, *, blank: bool = False) -> Ints:
    names, positions = np.unique(np.atleast_1d(given), return_inverse=True)
    codes = [
        UNKNOWN_SEX if blank and not name else sex_index(SEXES, str(name), "A portfolio")
        for name in names
    ]
    return np.array(codes, dtype=np.int64)[positions]
