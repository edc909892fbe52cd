"""A stress that one chapter calibrates and another compares."""

from dataclasses import dataclass

from longevity.core.table import LifeTable

STANDARD_SHOCK = 0.2
"""The standard formula's fall in every death probability."""


@dataclass(frozen=True, eq=False)
class NamedStress:
    """A best-estimate `table` and its `stressed` form.

    `key` names the stress in results, `name` in the report, and `best_estimate` says in words what
    `table` is. A stress that was calibrated by simulation has in `perturbed` the stressed table
    one Monte Carlo standard error further on, from which the capital's error follows.
    """

    key: str
    name: str
    best_estimate: str
    table: LifeTable
    stressed: LifeTable
    perturbed: LifeTable | None = None
