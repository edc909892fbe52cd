"""What the choices within one model do: dynamics, parameter risk and closure."""

from __future__ import annotations

import math
from collections.abc import Sequence

from longevity.assessment.stand_ins import NO_PARAMETER_RISK, StandIn
from longevity.capital.by_model import ModelValuer, Outcome
from longevity.chapters.models import dynamics
from longevity.chapters.models.names import in_words, title
from longevity.chapters.models.result import outcome_table
from longevity.core.quantiles import Estimate
from longevity.exhibits import formats
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, PEOPLE, YEARS, percent
from longevity.models.specification import index_name
from longevity.projection.description import Processes

_LABELS = {
    "random-walk": "All indices random walks",
    "plat": "Later indices revert",
    "arima": "Orders by BIC",
    NO_PARAMETER_RISK: "No parameter risk",
    "semiparametric": "Semiparametric bootstrap",
    "residual": "Residual bootstrap",
    "standard-errors": "Draws from standard errors",
    "denuit-goderniaux": "Denuit–Goderniaux",
    "kannisto": "Kannisto",
}


def examined_model(candidate: StandIn) -> Findings:
    """Which model is looked into, and its processes."""
    found = Findings()
    found.phrase("examined", title(candidate.name))
    found.flag("examined", candidate.paths)
    found.flag("processes", processes := candidate.processes)
    if processes:
        caption = f"The processes of {title(candidate.name)}, on the longest window."
        found.show("processes", dynamics.processes(processes, caption))
    return found


def within_model(
    base: Outcome,
    outcomes: Sequence[Outcome],
    variations: Sequence[StandIn],
    replicates: int,
    basis: ModelValuer,
    currency: str,
) -> Findings:
    """The model examined under each kind of dynamics and of parameter risk."""
    found = Findings()
    found.flag("parameter_risk", replicates)
    found.phrase("replicates", COUNT(replicates))
    rows = [("As compared", base), *((_LABELS[each.name], each) for each in outcomes)]
    for each in outcomes:
        if each.run_off_scr:
            found.amount(f"variation.{each.name}.run_off_scr", each.run_off_scr.value, currency)
        for sex, interval in (each.intervals or {}).items():
            found.result(
                f"variation.{each.name}.width.{sex}", interval.upper - interval.lower, YEARS
            )
    failures = [f"{label}: {in_words(each.failure)}" for label, each in rows if each.failure]
    found.flag("variation_failed", failures)
    found.phrase("variation_failures", " ".join(failures))
    chosen = next(each.processes for each in variations if each.name == "arima")
    found.flag("orders", chosen)
    if chosen:
        found.phrase("orders", _orders(chosen))
        found.flag("wandering", (chosen.period.differences > 1).any())
    caption = f"{title(base.name)} under other dynamics and other parameter risk."
    found.show("variations", outcome_table(caption, "Variation", rows, basis, currency))
    return found


def closures(outcomes: Sequence[Outcome], basis: ModelValuer, currency: str) -> Findings:
    """The study's model under each closure, its own first."""
    found = Findings()
    found.flag("closures", outcomes)
    if not outcomes:
        return found
    own, other = outcomes
    rows = [(_LABELS[each.name], each) for each in outcomes]
    gaps = [years - (own.expectancy or {})[sex] for sex, years in (other.expectancy or {}).items()]
    found.phrase("other_closure", _LABELS[other.name])
    found.phrase(
        "closure_years", formats.number(2)(math.ceil(100 * max(map(abs, gaps), default=0.0)) / 100)
    )
    found.flag("closure_valued", own.bel and other.bel)
    if own.bel and other.bel:
        error = math.hypot(own.bel_error or 0.0, other.bel_error or 0.0) / own.bel
        change = Estimate(other.bel / own.bel - 1.0, error)
        found.result("closure_bel", change, percent(2, signed=True))
    caption = "Our model under each closure."
    found.show("closures", outcome_table(caption, "Closure", rows, basis, currency))
    return found


def _orders(chosen: Processes) -> str:
    indices, sentences = chosen.indices, []
    for s, sex in enumerate(chosen.sexes):
        own = chosen.period.orders[s * indices : (s + 1) * indices]
        named = [f"{order} for {index_name(k)}" for k, order in enumerate(own)]
        if chosen.cohort:
            named.append(f"{chosen.cohort.orders[s]} for γ")
        sentences.append(f"for {PEOPLE[sex]} {formats.listing(named)}")
    return "; ".join(sentences)
