"""Settings of the SCR comparison."""

from typing import Annotated, Literal, TypeAlias

from pydantic import Field

from longevity.study.settings.base import Section, by_format, simulations

_Size = Annotated[int, Field(ge=1, le=2_000_000)]
Measure: TypeAlias = Literal[
    "standard-formula", "one-year", "run-off", "danish-own", "danish-published"
]


class CapitalSettings(Section):
    """The comparison of capital requirements."""

    reported: Measure = "standard-formula"
    """The measure whose SCR and risk margin the firm reports, and the summary leads with: the
    standard formula, the one-year value-at-risk, the run-off quantile, or the Danish stress in the
    study's own calibration or as published. The others are shown beside it."""
    paths: int = simulations({1: 5000, 2: 6400}, draft=256)
    """Scenarios of the run-off quantile, aimed at its tail. Future dates take half as many."""
    run_off_step: int = by_format({1: 1, 2: 5}, ge=1, le=50)
    """For its risk margin, the run-off quantile is simulated at dates at most this many years
    apart. Between them SCR / BEL follows a cubic; 1 simulates every date."""
    age_shifts: tuple[Annotated[int, Field(ge=-40, le=40)], ...] = Field((-10, 10), max_length=8)
    """The portfolio is also valued with everyone this many years older."""
    refits: int = simulations({1: 10_000, 2: 8000}, draft=256, fewest=0)
    """Scenarios of the one-year value-at-risk; in each the model learns one more year. Future
    dates take half as many. With fewer than 2 it is left out, and individual risk with it."""
    one_year_step: int = by_format({1: 10, 2: 5}, ge=1, le=50)
    """The same as `run_off_step`, for the one-year value-at-risk."""
    own_deaths: bool = by_format({1: False, 2: True})
    """Whether the one-year SCR and its risk margin include the chance in which members die,
    where the number of members is known. The report shows that risk either way."""
    sizes: tuple[_Size, ...] = Field((100, 1000, 10_000, 100_000, 1_000_000), max_length=12)
    """Numbers of members for which individual risk is shown, besides the portfolio's own."""
    amount_variation: float = Field(1.0, ge=0, le=5)
    """For rows of several lives: the standard deviation of their pensions over the mean. 0 gives
    them equal pensions. A file of single policies needs no such assumption."""
    rows_are_policies: bool | None = None
    """Whether each row of a portfolio without a `lives` column is one member. By default it is
    if some rows differ only in their amounts; otherwise individual risk is left out."""
    curve_shift: float = Field(0.005, gt=0, le=0.05)
    """How far the sensitivities move every spot rate down and up, as a decimal."""
    sensitivity_paths: int = simulations({1: 2000, 2: 640}, draft=64)
    """Scenarios for each sensitivity, over the run-off and over one year."""
