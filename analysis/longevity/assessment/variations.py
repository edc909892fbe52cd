"""One model under other dynamics, and with each way of taking parameter risk."""

from __future__ import annotations

from dataclasses import dataclass, replace

from longevity.core import seeds
from longevity.core.errors import LongevityError
from longevity.projection.description import Processes
from longevity.projection.dynamics import DynamicsKind
from longevity.projection.protocol import Fit, ParameterRisk, Paths
from longevity.projection.recipe import Recipe

PARAMETER_RISKS: tuple[ParameterRisk, ...] = ("semiparametric", "residual", "standard-errors")


@dataclass(frozen=True, eq=False)
class Variation:
    """The `paths` under the dynamics or the method that `name` gives, or the `failure`."""

    name: str
    paths: Paths | None
    failure: str = ""
    processes: Processes | None = None


def variations(recipe: Recipe, fit: Fit, *, replicates: int, seed: int) -> tuple[Variation, ...]:
    """Each other kind of dynamics, then each parameter risk under the model's own dynamics."""
    described = recipe.describe(fit)
    several = described.processes is not None and described.processes.indices > 1
    reverts = described.specification is None or described.specification.age_term
    other: DynamicsKind = "random-walk" if reverts else "plat"
    kinds: list[DynamicsKind] = [other, "arima"] if several else ["arima"]
    trials: list[tuple[str, Recipe, int, ParameterRisk]] = [
        (kind, replace(recipe, dynamics=kind), 0, "residual") for kind in kinds
    ]
    trials += [(method, recipe, replicates, method) for method in PARAMETER_RISKS if replicates]
    found = []
    for name, own, number, method in trials:
        try:
            paths = own.simulator(fit, number, seeds.derive(seed, name), method)
            found.append(Variation(name, paths, processes=own.describe(fit, paths).processes))
        except LongevityError as error:
            found.append(Variation(name, None, str(error)))
    return tuple(found)
