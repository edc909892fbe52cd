"""Settings of the Dutch (AG) and Belgian (IA|BE) model."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import Field

from longevity.core.ag_parameters import AgFile
from longevity.core.arrays import Span
from longevity.core.errors import InputError
from longevity.projection.ag.editions import CLOSURE_AGES, EDITIONS
from longevity.projection.ag.model import AgModel
from longevity.study.settings.base import Range, Section

_Year = Annotated[int, Field(ge=1900, le=2200)]

_EDITIONS_DEFAULTS = {
    "jump_off": "fitted",
    "bootstraps": 0,
    "bootstrap": "semiparametric",
    "closure": "kannisto",
    "closure_ages": CLOSURE_AGES,
    "year_weights": {},
}


def edition_defaults(model: object) -> dict[str, Any]:
    """The defaults under `population` that `model` brings along, if it is an edition."""
    return dict(_EDITIONS_DEFAULTS) if isinstance(model, str) and model in EDITIONS else {}


class AgSettings(Section):
    """Changes to the edition that `population.model` names. What is not set is the edition's."""

    title: str | None = Field(None, pattern=r"^[A-Za-z][A-Za-z0-9 |-]{0,29}$")
    """What the report calls the table, such as `AG2026` for that edition's parameters."""
    reference_years: Range | None = None
    """The years of the European total that are fitted. The own country's are set by
    `population.start_years` and `population.last_year`."""
    constant: bool | None = None
    """Whether the process of the own country's index has a constant."""
    closure: Literal["yearly", "parameters"] | None = None
    """Whether each year's rates are extended to age 120, or the parameters once."""
    excess: dict[Literal["male", "female"], dict[_Year, float]] | None = None
    """The excess X by sex and year, as in `{male: {2022: 1.5, 2023: 1.3}, female: …}`; `{}` for
    none. Its age pattern comes from `inputs.ag_parameters`, or else is even from age 55."""
    excess_fade: float | None = Field(None, ge=0, le=1)
    """The share of the excess that goes each year after its last given one."""

    def applied(
        self, model: Any, file: AgFile | None, closure: str, closure_ages: Span | None
    ) -> Any:
        """The edition `model` with these changes and the `file`; any other model as it is."""
        changes = {name: value for name, value in self if value is not None}
        if not (isinstance(model, str) and model in EDITIONS):
            if changes or file:
                given = "population.ag" if changes else "inputs.ag_parameters"
                raise InputError(
                    f"{given} applies only if population.model is one of {', '.join(EDITIONS)}."
                )
            return model
        file, edition = file or AgFile(), EDITIONS[model]
        if file.trend:
            for name in {"reference_years", "constant"} & changes.keys():
                raise InputError(f"population.ag.{name} does not apply to published parameters.")
            # They may be those of any edition, so neither its title nor its excess is theirs.
            edition = replace(edition, title="", excess={})
        edition = replace(replace(edition, excess=file.excess or edition.excess), **changes)
        if not edition.excess and self.excess is None and (file.excess_pattern or self.excess_fade):
            raise InputError("There is no excess X to apply. Give it in population.ag.excess.")
        found = AgModel(model, edition, file, closure_ages)
        if found.closes_parameters and (closure != "kannisto" or self.closure == "yearly"):
            raise InputError(
                "The parameters reach age 120, so no other closure applies. For one, set "
                "population.ag.closure to yearly, and give no parameters above the fitted ages."
            )
        return found
