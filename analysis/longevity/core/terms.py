"""The terms under which pensions are paid and valued."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from longevity.core.arrays import LAST_AGE, SEXES, Floats, Ints
from longevity.core.curve import Curve, FutureRates
from longevity.core.errors import InputError

PartnerConvention: TypeAlias = Literal["at-death", "joint-life", "dutch"]
Frequency: TypeAlias = Literal[1, 2, 4, 12, "continuous"]
Timing: TypeAlias = Literal["advance", "arrears", "average"]
AgeBasis: TypeAlias = Literal["exact", "nearest", "last"]
ByAge: TypeAlias = float | Mapping[int, float]

IN_ADVANCE: dict[Timing, float] = {"advance": 1.0, "arrears": 0.0, "average": 0.5}
"""The part of a period's pension that is paid at its start."""


@dataclass(frozen=True)
class Terms:
    """The conventions of a valuation. By default pensions are yearly, in arrears, at whole ages.

    Pensions are paid `frequency` times a year, in `advance`, in `arrears` or half in each.
    `age_basis` says what a birth date becomes, and `elapsed` is the part of the calendar year
    that has passed at the valuation date.

    A partner who is not known is of the other sex, the woman `partner_age_gap` years the younger.
    Under `at-death` a partner is there whenever the member dies, under `joint-life` the partner
    may die first, and `dutch` changes from one to the other at retirement. `partner_frequency`
    is the chance of having one: a number, numbers by the member's age, or either for each sex.

    Amounts grow at each anniversary of the valuation date by `indexation`, or before retirement
    by `deferred_indexation` if that is given. Each is a rate, or a `Curve` of inflation rates.
    Expenses are `expense_share` of the pensions paid, and `expense_per_policy` a year for each
    life, which grows by `expense_inflation`.
    """

    retirement_age: float = 65
    partner: PartnerConvention = "at-death"
    partner_age_gap: int = 3
    indexation: float | Curve = 0.0
    future_rates: FutureRates = "forward"
    frequency: Frequency = 1
    timing: Timing = "arrears"
    age_basis: AgeBasis = "last"
    elapsed: float = 0.0
    deferred_indexation: float | Curve | None = None
    partner_frequency: ByAge | Mapping[str, ByAge] = 1.0
    expense_per_policy: float = 0.0
    expense_share: float = 0.0
    expense_inflation: float = 0.0

    def __post_init__(self) -> None:
        for name, kind in (
            ("partner", PartnerConvention),
            ("future_rates", FutureRates),
            ("frequency", Frequency),
            ("timing", Timing),
            ("age_basis", AgeBasis),
        ):
            if (value := getattr(self, name)) not in get_args(kind):
                *others, last = map(repr, get_args(kind))
                raise InputError(f"{name} is {', '.join(others)} or {last}, not {value!r}.")
        if not 0 <= self.partner_age_gap <= 20:
            raise InputError("partner_age_gap must lie between 0 and 20 years.")
        if not 0 <= self.retirement_age <= LAST_AGE:
            raise InputError(f"retirement_age must lie between 0 and {LAST_AGE}.")
        if not 0 <= self.elapsed < 1:
            raise InputError(f"elapsed is a part of a year, from 0 up to 1, not {self.elapsed}.")
        for name in ("indexation", "deferred_indexation", "expense_inflation"):
            rate = getattr(self, name)
            if isinstance(rate, Mapping) and name != "expense_inflation":
                raise InputError(f"For {name} by maturity, give Curve.from_rates(years, rates).")
            if not (rate is None or isinstance(rate, Curve) or -1 < rate < np.inf):
                raise InputError(f"{name} must be a rate above -100%, not {rate}.")
        if not (0 <= self.expense_per_policy < np.inf and 0 <= self.expense_share < np.inf):
            raise InputError("Expenses must be numbers, and not negative.")
        self.partner_frequencies()

    @property
    def has_expenses(self) -> bool:
        """Whether any expenses are valued."""
        return bool(self.expense_per_policy or self.expense_share)

    def partner_frequencies(self) -> Floats:
        """The chance of a partner [member's sex, whole age], in straight lines between ages."""
        given = self.partner_frequency
        by_sex = dict.fromkeys(SEXES, given)
        if isinstance(given, Mapping) and any(isinstance(key, str) for key in given):
            if set(given) != set(SEXES):
                raise InputError("partner_frequency by sex needs both male and female.")
            by_sex = dict(given)  # type: ignore[arg-type]
        return np.stack([_by_age(by_sex[sex], np.arange(LAST_AGE + 1)) for sex in SEXES])


def _by_age(given: object, ages: Ints) -> Floats:
    points = np.array(sorted(given.items()) if isinstance(given, Mapping) else [(0, given)], float)
    if not points.size or not np.all((points[:, 1] >= 0) & (points[:, 1] <= 1)):
        raise InputError("partner_frequency needs chances between 0 and 1.")
    return np.asarray(np.interp(ages, points[:, 0], points[:, 1]))
