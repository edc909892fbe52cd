"""The editions of the Dutch and the Belgian table, as sets of settings."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from longevity.core.arrays import Sex, Span

ClosureKind: TypeAlias = Literal["yearly", "parameters"]

AGES: Span = (0, 90)
CLOSURE_AGES: Span = (80, 90)
EXCESS_AGES: Span = (55, 90)


@dataclass(frozen=True)
class Edition:
    """The years of the reference and of the own country, and the model's options.

    `constant` is whether kappa's process has one. `excess` is X by sex and year; after its last
    year, X loses the share `excess_fade` each year.
    """

    title: str
    reference_years: Span
    own_years: Span
    constant: bool = True
    closure: ClosureKind = "yearly"
    excess: dict[Sex, dict[int, float]] = field(default_factory=dict)
    excess_fade: float | None = None


# X is read from the published tables: the log of their force over the trend's, summed over the
# `EXCESS_AGES`.
EDITIONS = {
    "ag2016": Edition("AG2016", (1970, 2014), (1970, 2015), constant=False),
    "ag2018": Edition("AG2018", (1970, 2016), (1970, 2017), constant=False),
    "ag2020": Edition("AG2020", (1970, 2018), (1983, 2019)),
    "ag2022": Edition(
        "AG2022",
        (1970, 2019),
        (1983, 2019),
        closure="parameters",
        excess={"male": {2020: 2.86, 2021: 2.77}, "female": {2020: 2.86, 2021: 3.01}},
        excess_fade=0.5,
    ),
    "ag2024": Edition(
        "AG2024",
        (1970, 2019),
        (1983, 2019),
        closure="parameters",
        excess={"male": {2022: 1.5462, 2023: 1.3079}, "female": {2022: 3.4565, 2023: 3.3622}},
        excess_fade=0.25,
    ),
    "iabe2020": Edition("IA|BE 2020", (1988, 2018), (1988, 2018)),
}
