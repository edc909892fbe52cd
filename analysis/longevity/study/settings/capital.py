"""Settings of the SCR comparison."""

from typing import Annotated

from pydantic import Field

from longevity.study.settings.base import Section, simulations


class CapitalSettings(Section):
    """The comparison of capital requirements."""

    paths: int = simulations(5000, draft=400)
    """Scenarios at each date of the run-off model."""
    age_shifts: tuple[Annotated[int, Field(ge=-40, le=40)], ...] = Field((-10, 10), max_length=8)
    """The portfolio is also valued with everyone this many years older."""
