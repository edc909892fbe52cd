"""How well each model fits the past."""

from __future__ import annotations

from collections.abc import Sequence
from typing import cast

from longevity.assessment.candidates import Candidate
from longevity.assessment.comparison import Fit, LikelihoodRatio, rank, residuals_by_cohort
from longevity.assessment.plausibility import FASTEST_KNOWN, YEARS_AHEAD, Plausibility
from longevity.assessment.stand_ins import Design, StandIn
from longevity.chapters.models.names import formula, some_of, title
from longevity.chapters.models.pace import PACE
from longevity.core.arrays import Span
from longevity.core.counts import MortalityCounts
from longevity.exhibits import formats
from longevity.exhibits.charts import Chart
from longevity.exhibits.fans import AGE, BIRTH_YEAR, YEAR
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, P_VALUE, PEOPLE, TEXT, number
from longevity.exhibits.tables import Table, Value

_EQUATIONS = {"lee-carter": "ln m = a + b₁ κ₁", "li-lee": "ln m = a + b₁ κ₁ + b₂ κ₂"}
_OUTSIDE = "Not of this family"


def field(
    candidates: Sequence[Candidate],
    stand_ins: Sequence[StandIn],
    judged: Plausibility,
    counts: MortalityCounts,
    adult: Span,
    old: Span,
) -> Findings:
    """The models, their cells, and the pace that each projects."""
    found = Findings()
    found.phrase("years", formats.span(counts.years))
    found.phrase("adult_ages", formats.span(adult))
    found.phrase("old_ages", formats.span(old))
    found.phrase("clipped", str(candidates[0].recipe.clip_cohorts))
    found.flag("old_models", any(each.for_old_ages for each in candidates))
    found.flag("outsiders", any(not _in_family(each) for each in candidates))
    found.flag("li_lee", any(each.name == "li-lee" for each in candidates))
    found.flag("detrended", any(each.name.endswith("-detrended") for each in candidates))
    found.flag("weighted", (candidates[0].recipe.weights(counts) < 1).any())
    rows: list[list[Value]] = []
    for each, projected in zip(candidates, stand_ins, strict=True):
        model, ages = each.recipe.specification, projected.ages and formats.span(projected.ages)
        equation = formula(model) if model else _EQUATIONS.get(each.name, _OUTSIDE)
        paces = judged.paces.get(each.name, [None] * len(counts.sexes))
        rows.append([title(each.name), equation, ages, *paces])
    columns = [("Model", TEXT), ("Equation", TEXT), ("Ages", TEXT)]
    columns += [(f"Pace, {PEOPLE[sex]}", PACE) for sex in counts.sexes]
    note = (
        "x̄ and σ² are the mean and variance of the ages fitted, and each b is a response by age. "
        f"The pace is the projected yearly fall in mortality over {YEARS_AHEAD} years."
    )
    ranges = zip(counts.sexes, judged.bounds.slowest, judged.bounds.fastest, strict=True)
    spans = (f"{formats.interval(low, high, PACE)} for {PEOPLE[sex]}" for sex, low, high in ranges)
    found.phrase("plausible_paces", " and ".join(spans))
    found.phrase("stretch", str(judged.bounds.stretch))
    found.phrase("fastest_known", PACE(FASTEST_KNOWN))
    found.show(
        "field", Table("The models, and the ages each is projected from.", columns, rows, note)
    )
    return found


def design(own: Design) -> Findings:
    """What the models valued share with the study."""
    found = Findings()
    found.phrase("study_ages", formats.span(own.counts.ages))
    found.phrase("start_years", formats.listing(own.start_years))
    found.phrase("sets", COUNT(own.replicates * len(own.start_years)))
    found.flag("bootstrapped", own.replicates)
    return found


def goodness(candidates: Sequence[Candidate], adult: Span, old: Span) -> Findings:
    """BIC and rank on each range of ages."""
    found, ranges = Findings(), list(dict.fromkeys([adult, old]))
    cells: dict[str, list[Value]] = {each.name: [] for each in candidates}
    winners, columns = [], [("Model", TEXT)]
    for key, ages in zip(("adult", "old"), ranges, strict=False):
        fits = {each.name: cast(Fit | None, each.fit_to(ages)) for each in candidates}
        maxima = [own for each in candidates if (own := each.maximum_at(ages))]
        ranked = [fit.model.name for fit in rank(maxima)]
        for each in candidates:
            fit = fits[each.name]
            if fit is None or each.name == "lee-carter" or not _in_family(each):
                failed = each.failure and each.ages == ages and _in_family(each)
                cells[each.name] += [None, "failed" if failed else None, None]
                continue
            place = ranked.index(each.name) + 1 if each.name in ranked else None
            found.result(f"bic.{key}.{each.name}", fit.statistics.bic, COUNT)
            cells[each.name] += [fit.statistics.parameters, fit.statistics.bic, place]
        span = formats.span(ages)
        columns += [("Parameters", COUNT), (f"BIC, {span}", COUNT), ("Rank", COUNT)]
        if ranked:
            found.result(f"best_bic.{key}", ranked[0])
            winners.append(f"{title(ranked[0])} at the ages {span}")
    found.flag("ranked", winners)
    found.phrase("best_fits", ", and ".join(winners))
    rows = [[title(name), *row] for name, row in cells.items() if any(row)]
    note = (
        "Higher is better, and only figures in one column can be compared. Only the family's "
        "likelihood fits have one."
    )
    if any(each.name == "li-lee" for each in candidates):
        note += " Li–Lee, which uses other populations' deaths too, has no rank."
    if winners:
        found.show("bic", Table("The fit of each model, all sexes together.", columns, rows, note))
    return found


def nested(tests: Sequence[tuple[Span, LikelihoodRatio]]) -> Findings:
    """The likelihood-ratio tests."""
    found = Findings()
    found.flag("nested", tests)
    found.phrase("rejected", some_of(sum(test.p_value < 0.05 for _, test in tests), len(tests)))
    rows: list[list[Value]] = [
        [
            title(test.general),
            title(test.nested),
            formats.span(ages),
            test.statistic,
            test.degrees_of_freedom,
            test.p_value,
        ]
        for ages, test in tests
    ]
    columns = [
        ("General model", TEXT),
        ("Special case", TEXT),
        ("Ages", TEXT),
        ("Statistic", number(0)),
        ("Degrees of freedom", COUNT),
        ("p", P_VALUE),
    ]
    if rows:
        found.show("ratios", Table("Likelihood-ratio tests.", columns, rows, grouped=1))
    return found


def residuals(candidates: Sequence[Candidate], examined: str) -> Findings:
    """Heat maps by age and year, and by age and cohort, of Lee-Carter and the model examined."""
    found = Findings()
    fits = [fit for each in candidates if (fit := each.maximum_at(each.ages))]
    shown = [f for f in fits if f.model.name in ("poisson-lee-carter", examined)] or fits[:1]
    found.flag("residuals", shown)
    if not shown:
        return found
    columns = len(shown[0].counts.sexes)
    by_year, by_cohort = (
        Chart(
            f"Scaled deviance residuals by age and {what}.",
            f"Heat maps of residuals by {what} and age, a panel for each model and sex.",
            axis,
            AGE,
            columns=columns,
            height=1.75,
        )
        for what, axis in (("calendar year", YEAR), ("year of birth", BIRTH_YEAR))
    )
    for fit in shown:
        counts, sheared = fit.counts, residuals_by_cohort(fit)
        for s, sex in enumerate(counts.sexes):
            heading = f"{title(fit.model.name)}: {PEOPLE[sex]}"
            by_year.panel(heading).heat(counts.years, counts.ages, fit.residuals[s], "Residual")
            by_cohort.panel(heading).heat(fit.cohorts, counts.ages, sheared[s], "Residual")
    found.show("by-year", by_year)
    found.show("by-cohort", by_cohort)
    return found


def _in_family(candidate: Candidate) -> bool:
    return candidate.recipe.specification is not None or candidate.name in _EQUATIONS
