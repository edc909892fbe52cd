"""The models that bring their own exhibits and their own passage of the chapter.

The key is the `kind` of the model's description. The flag `population.kind.KIND` is set for it,
and `population.qmd` then prints the model's passage in place of the family's method and fit.
"""

from collections.abc import Callable
from typing import Any

from longevity.chapters.models import stack
from longevity.chapters.population import ag, state_space
from longevity.exhibits.findings import Findings
from longevity.projection.start_years import StartYears

OWN_EXHIBITS: dict[str, Callable[[StartYears[Any]], Findings]] = {
    "ag": ag.exhibits,
    "stacked": stack.exhibits,
    "state-space": state_space.exhibits,
}
