"""Which mortality the capital rests on."""

from longevity.exhibits.findings import Findings


def table_names(*, own_table: bool, experience: bool) -> tuple[str, str]:
    """Short names of the standard formula's best estimate, and of the simulations'."""
    projection = f"{'Portfolio' if experience else 'Population'} projection"
    return "Own table" if own_table else projection, projection


def mortality_basis(*, own_table: bool, experience: bool, projected: bool) -> Findings:
    """Name the best estimate of the standard formula, and that of the simulations."""
    found = Findings()
    projection = f"the projection for the {'portfolio' if experience else 'population'}"
    found.result("best_estimate", "the study's own life table" if own_table else projection)
    found.phrase("projection", projection)
    found.flag("simulated", projected)
    if projected and not experience:
        what = "The simulated capital uses" if own_table else "The best estimate and the SCR use"
        found.warn(
            f"The study has no experience data. {what} population mortality, which understates "
            "the liabilities if members outlive the population."
        )
    return found
