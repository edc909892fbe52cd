"""A projection made from earlier years alone, held against what followed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np

from longevity.api.arguments import require, whole
from longevity.api.projection import Projected, prepared, project
from longevity.assessment import revisions, scores
from longevity.assessment.revisions import Revision
from longevity.assessment.scores import Failure, Scorecard, Scored
from longevity.capital.aiming import Target
from longevity.capital.one_year import learnt, one_year_scenarios
from longevity.capital.today import capital_today
from longevity.core import seeds
from longevity.core.arrays import LAST_AGE, Span
from longevity.core.blocks import map_steps
from longevity.core.counts import MortalityCounts
from longevity.core.curve import Curve
from longevity.core.errors import ComputationError, InputError, LongevityError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import CONFIDENCE
from longevity.core.reuse import cached
from longevity.core.sampling.tilt import Tilt
from longevity.core.shown import Shown, frame
from longevity.projection.stack.years_lived import AGES, FEWEST_FITTED_YEARS, has_outcome, up_to
from longevity.valuation.cash_flows import best_estimate

if TYPE_CHECKING:
    from pandas import DataFrame

_ANNUITANT_AGE, _ANNUITY_RATE = 65, 0.02
_SAME_AIM = 5
"""So many years in a row share the aim of their one-year scenarios."""


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Shown, Scorecard):
    """A model's scored `forecasts`, its one-year `revisions`, and the origins that `failed`."""

    model: str
    revisions: tuple[Revision, ...]
    failed: tuple[Failure, ...]

    _shown = ("model", "crps", "bias", "inside_50", "inside_95", "above")

    @property
    def spreads(self) -> dict[str, float]:
        """For each population, the real spread of the one-year losses over the modelled one."""
        labels = dict.fromkeys(each.population for each in self.revisions)
        return {
            label: revisions.spread([each for each in self.revisions if each.population == label])
            for label in labels
        }

    def to_frame(self) -> DataFrame:
        """A row for each forecast, with its quantiles."""
        rows = [asdict(each) for each in self.forecasts]
        for row in rows:
            row |= zip((f"{q:.1%}" for q in scores.LEVELS), row.pop("quantiles"), strict=True)
        return frame(**{name: [row[name] for row in rows] for name in (rows[0] if rows else ())})


def backtest(
    counts: MortalityCounts | Mapping[str, MortalityCounts],
    *,
    seed: int,
    origins: Sequence[int] | None = None,
    horizons: Sequence[int] = scores.HORIZONS,
    until: int = scores.LAST_ORDINARY_YEAR,
    paths: int = 1000,
    one_year: int = 0,
    scenarios: int = 256,
    portfolio: Portfolio | None = None,
    curve: Curve | None = None,
    terms: Terms | None = None,
    references: Mapping[str, MortalityCounts] | None = None,
    strict: bool = True,
    **settings: Any,
) -> Backtest:
    """Project from each of the years in `origins`, on the data up to it alone, and score that.

    `counts` is one population, or several by label. Each projection is that of `project` with
    these `settings`; `start_years` move back with the origin. Outcomes are taken up to the year
    `until`, in years with full weight. By default there are six origins, five years apart.

    With `one_year`, the revisions of the best estimate in so many years up to `until` are held
    against `scenarios` draws of the one-year loss. They are those of `portfolio` on `curve`, by
    default a man and a woman of 65 at 2%. If nothing can be tested that is an error, unless
    `strict` is off.
    """
    if portfolio is not None:
        require("portfolio", portfolio, Portfolio, "read_portfolio or Portfolio.of")
    if curve is not None:
        require("curve", curve, Curve, "read_curve or Curve.flat")
    populations = counts if isinstance(counts, Mapping) else {"": counts}
    if not populations:
        raise InputError("There is no population to test on.")
    if not one_year and (portfolio or curve or terms):
        raise InputError("portfolio, curve and terms serve the one-year test: give one_year too.")
    steps = sorted({whole("A horizon", h, 1) for h in np.ravel(horizons).tolist()})
    size, draws = whole("paths", paths, 2), whole("scenarios", scenarios, 2)
    found: list[Scored | Revision | Failure] = []
    for label, own in populations.items():
        past = _Past.of(label, own, references, settings, whole("seed", seed), size, until)
        found += past.forecasts(origins, steps)
        if whole("one_year", one_year):
            book = portfolio or Portfolio.of(list(own.sexes), _ANNUITANT_AGE, 1.0)
            on = curve or Curve.flat(_ANNUITY_RATE)
            found += past.revisions(one_year, book, on, terms, draws)
    forecasts = [each for each in found if isinstance(each, Scored)]
    revised = [each for each in found if isinstance(each, Revision)]
    failed = [each for each in found if isinstance(each, Failure)]
    if strict and failed and not (forecasts or revised):
        raise ComputationError(f"{past.model} gave no forecast to test. {failed[0].reason}")
    if strict and not (forecasts or revised):
        raise InputError(
            "No year can be tested. An origin plus a horizon must give a year with full weight, "
            f"no later than {past.until}, that has data at every age from 65 to 89."
        )
    return Backtest(tuple(forecasts), past.model, tuple(revised), tuple(dict.fromkeys(failed)))


@dataclass(frozen=True, eq=False)
class _Past:
    """One population as it was known in earlier years. Today's fit has `ages`, to `last`."""

    label: str
    model: str
    counts: MortalityCounts
    references: Mapping[str, MortalityCounts]
    settings: Mapping[str, Any]
    seed: int
    paths: int
    last: int
    until: int
    exceptional: frozenset[int]
    ages: Span

    @classmethod
    def of(
        cls,
        label: str,
        counts: MortalityCounts,
        references: Mapping[str, MortalityCounts] | None,
        settings: Mapping[str, Any],
        seed: int,
        paths: int,
        until: int,
    ) -> _Past:
        require(label or "counts", counts, MortalityCounts, "read_population")
        _, recipe, fitted, _ = prepared(counts, references, settings)
        last, others = int(fitted.years[-1]), references or {}
        light = frozenset(year for year, weight in recipe.year_weights.items() if weight < 1)
        end = min(whole("until", until), last)
        data = label, recipe.name, counts, others, settings
        return cls(
            *data, seed, paths, last, end, light, (int(fitted.ages[0]), int(fitted.ages[-1]))
        )

    def projection(self, origin: int, horizon: int) -> Projected:
        """What `project` gave when `origin` was the last year of every population."""
        first = int(self.counts.years[0])
        settings = {name: value for name, value in self.settings.items() if name != "last_year"}
        if starts := settings.get("start_years"):
            settings["start_years"] = [max(first, year + origin - self.last) for year in starts]
        if self.last in self.exceptional and origin not in self.exceptional:
            settings.pop("excess_fade", None)
        references = {label: up_to(each, origin) for label, each in self.references.items()}
        return project(
            up_to(self.counts, origin),
            seed=self.seed,
            paths=self.paths,
            horizon=horizon,
            references=references,
            **settings,
        )

    def forecasts(
        self, origins: Sequence[int] | None, horizons: Sequence[int]
    ) -> Iterator[Scored | Failure]:
        first, name = int(self.counts.years[0]), self.label or "The data"
        if origins is None:
            origins = scores.usual_origins(first, self.until)
            if not origins:
                raise InputError(
                    f"{name} has {first}-{self.until} to test on, which leaves no origin with "
                    f"{FEWEST_FITTED_YEARS} years to fit. Give origins of your own."
                )
        (low, high), ages = AGES, self.counts.ages
        if np.size(origins) and not (self.ages[0] <= low and ages[-1] >= high):
            raise InputError(
                f"The score needs the ages {low}-{high}. {name} ends at {ages[-1]}, and the fit "
                f"starts at {self.ages[0]}."
            )
        chosen = sorted({whole("An origin", year) for year in np.ravel(origins).tolist()})
        if not all(first < origin < self.until for origin in chosen):
            raise InputError(
                f"{name} has {first}-{self.until} to test on: give origins between those years."
            )
        return chain.from_iterable(map_steps(partial(self._scored, horizons), chosen))

    def _scored(self, horizons: Sequence[int], origin: int) -> Sequence[Scored | Failure]:
        if not (years := [origin + h for h in horizons if self._tested(origin + h)]):
            return []
        try:
            projection = self.projection(origin, years[-1] - origin)
            # Seeds by origin keep the Monte Carlo errors of the scores apart.
            bare = projection.with_simulator(projection.simulator)
            own = replace(bare, seed=seeds.derive(bare.seed, self.label, origin))
            return cached(scores.score, own, self.counts, years, self.label)
        except LongevityError as error:
            return [Failure(self.label, origin, str(error))]

    def revisions(
        self, years: int, portfolio: Portfolio, curve: Curve, terms: Terms | None, scenarios: int
    ) -> Iterator[Revision | Failure]:
        """The best estimates share their draws, so a revision has little Monte Carlo error."""
        terms = replace(terms or Terms(), elapsed=0.0)
        portfolio = replace(portfolio, aged_on=None)  # It keeps its ages at every origin.
        earliest = int(self.counts.years[0]) + FEWEST_FITTED_YEARS - 1
        origins = range(max(self.until - years, earliest), self.until)
        tested = [origin for origin in origins if origin + 1 not in self.exceptional]
        runs = [tested[n : n + _SAME_AIM] for n in range(0, len(tested), _SAME_AIM)]
        work = partial(self._revised, portfolio, curve, terms, scenarios)
        return chain.from_iterable(map_steps(work, runs))

    def _revised(
        self, portfolio: Portfolio, curve: Curve, terms: Terms, size: int, origins: Sequence[int]
    ) -> list[Revision | Failure]:
        """The scenarios are those of `one_year_var`, but all take the aim of the first origin.

        That is at annuitants, so a new portfolio needs no new refits.
        """
        youngest, known = portfolio.youngest(terms), dict[int, Projected]()
        annuitants = Portfolio.of(list(self.counts.sexes), max(_ANNUITANT_AGE, youngest), 1.0)
        aim: Target | Tilt = Target(annuitants, Terms())
        found: list[Revision | Failure] = []
        for origin in origins:
            try:
                known = {
                    year: known.get(year) or self._valued(year, LAST_AGE + 2 - youngest)
                    for year in (origin, origin + 1)
                }
                before, after = known.values()
                assert before.windows is not None
                year, seed = origin + 1, seeds.derive(self.seed, self.label, origin)
                refits = learnt(before.windows, before, year, size, seed, aim)
                aim, scenarios = refits.tilt, one_year_scenarios(refits, before, year)
                risk = capital_today(scenarios, portfolio, curve, terms, CONFIDENCE)
                real = revisions.in_hindsight(
                    before.best_estimate, after.best_estimate, self.counts, self.ages
                )
                loss = best_estimate(portfolio, real, curve, year, terms) - risk.bel
                modelled = risk.standard_deviation, risk.scr.value
                found.append(Revision(self.label, origin, risk.bel, loss, *modelled))
            except LongevityError as error:
                found.append(Failure(self.label, origin, str(error)))
        return found

    def _valued(self, origin: int, horizon: int) -> Projected:
        projection = self.projection(origin, horizon)
        bare = projection.with_simulator(projection.simulator)
        return projection.with_mean(cached(revisions.best_estimate, bare))

    def _tested(self, year: int) -> bool:
        usable = year <= self.until and year not in self.exceptional
        return usable and has_outcome(self.counts, year)
