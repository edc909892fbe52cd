"""The models that bring their own exhibits.

The key is the `kind` of the model's description. That also chooses the model's passages in
`report/population/`: `assumed-KIND.qmd`, `method-KIND.qmd` and `fit-KIND.qmd`.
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
