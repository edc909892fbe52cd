"""Pension portfolios and the terms under which they pay."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from longevity.core.arrays import LAST_AGE, SEXES, Floats, Ints, sex_index
from longevity.core.curve import FutureRates
from longevity.core.errors import InputError
from longevity.core.shown import Shown, frame

if TYPE_CHECKING:
    from pandas import DataFrame

PartnerConvention: TypeAlias = Literal["at-death", "joint-life"]

STANDARD_RETIREMENT = -1
"""In `Portfolio.retirement_age`: the row retires at the age that the terms give."""


@dataclass(frozen=True)
class Terms:
    """The conventions of a valuation.

    Payments fall at the end of each year, to those then alive whose age at its start was at
    least the retirement age. A man's partner is `partner_age_gap` years younger, a woman's as
    much older. Under `at-death` a partner is there whenever the member dies; under `joint-life`
    the partner may die first. All amounts grow by `indexation` a year after the first year.
    """

    retirement_age: int = 65
    partner: PartnerConvention = "at-death"
    partner_age_gap: int = 3
    indexation: float = 0.0
    future_rates: FutureRates = "forward"

    def __post_init__(self) -> None:
        if self.partner not in ("at-death", "joint-life"):
            raise InputError(f"partner is 'at-death' or 'joint-life', not {self.partner!r}.")
        if self.future_rates not in ("forward", "constant"):
            raise InputError(f"future_rates is 'forward' or 'constant', not {self.future_rates!r}.")
        if not 0 <= self.partner_age_gap <= 20:
            raise InputError("partner_age_gap must lie between 0 and 20 years.")


@dataclass(frozen=True, eq=False, repr=False)
class Portfolio(Shown):
    """Rows of policies or age groups; amounts are yearly, and the total of the row.

    `sex` holds positions in `SEXES`, and `age` whole years at the valuation date. A pension in
    payment before the retirement age, such as a widow's, is a row with `retirement_age` 0.
    `group` holds positions in `group_names`.
    """

    sex: Ints
    age: Ints
    amount: Floats
    partner_amount: Floats
    retirement_age: Ints
    lives: Floats | None = None
    group: Ints | None = None
    group_names: tuple[str, ...] = ()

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
    ) -> Portfolio:
        """A portfolio from columns or single values, with sexes as 'male' and 'female'.

        >>> Portfolio.of("male", [60, 70], 1000).amount.tolist()
        [1000.0, 1000.0]
        """
        names, positions = np.unique(np.atleast_1d(sex), return_inverse=True)
        codes = np.array([sex_index(SEXES, str(name), "A portfolio") for name in names])
        given = (codes[positions], age, amount, partner_amount, retirement_age, lives)
        columns = np.broadcast_arrays(*(np.asarray(c, dtype=np.float64) for c in given))
        if np.any(columns[1] % 1 != 0) or np.any(columns[4] % 1 != 0):
            raise InputError("A portfolio's ages and retirement ages must be whole years.")
        return cls(
            sex=columns[0].astype(np.int64),
            age=columns[1].astype(np.int64),
            amount=columns[2].copy(),
            partner_amount=columns[3].copy(),
            retirement_age=columns[4].astype(np.int64),
            lives=None if lives is None else columns[5].copy(),
        )

    @property
    def has_partners(self) -> bool:
        """Whether any row insures a partner's pension."""
        return bool(self.partner_amount.any())

    def retirement_ages(self, terms: Terms) -> Ints:
        """The age from which each row is paid."""
        standard = self.retirement_age == STANDARD_RETIREMENT
        return np.where(standard, terms.retirement_age, self.retirement_age)

    def without_partners(self) -> Portfolio:
        """The old-age pensions alone."""
        return replace(self, partner_amount=np.zeros_like(self.partner_amount))

    def shifted(self, years: int, *, youngest: int = 0, oldest: int = LAST_AGE) -> Portfolio:
        """Everyone `years` older, though not younger than `youngest` or older than `oldest`."""
        return replace(self, age=np.clip(self.age + years, youngest, oldest))

    def to_frame(self) -> DataFrame:
        """The rows; `retirement_age` is missing where the terms give it."""
        own = np.where(self.retirement_age == STANDARD_RETIREMENT, np.nan, self.retirement_age)
        columns = vars(self) | {"sex": np.array(SEXES)[self.sex], "retirement_age": own}
        if self.group is not None:
            columns["group"] = np.array(self.group_names)[self.group]
        return frame(**{k: v for k, v in columns.items() if isinstance(v, np.ndarray)})

    @property
    def rows(self) -> int:
        """The number of rows."""
        return len(self.age)
