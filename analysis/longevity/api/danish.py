"""The Danish benchmark and the stress that one yearly update of it can bring."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from typing import Any, Literal

from longevity.api.arguments import level, require, section, whole
from longevity.core import seeds
from longevity.core.age_profile import AgeProfile
from longevity.core.counts import Experience, MortalityCounts
from longevity.core.curve import Curve
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import CONFIDENCE
from longevity.core.reuse import cached
from longevity.core.shown import Shown
from longevity.core.stress import NamedStress
from longevity.core.table import LifeTable
from longevity.danish.benchmark import with_published
from longevity.danish.calibration import calibrate
from longevity.danish.company import compare_company
from longevity.danish.construction import build_benchmark
from longevity.danish.national import fit_national
from longevity.danish.stresses import Derivation, StressCost, stress_costs
from longevity.danish.unsystematic import Rule, unsystematic_stress
from longevity.danish.updates import simulate_gains
from longevity.readers.kinds.benchmark import read_benchmark
from longevity.study.settings.danish import DanishSettings
from longevity.valuation.margin import Regime, RegimeName, regime_on


@dataclass(frozen=True, eq=False, repr=False)
class DanishStress(Shown, Derivation):
    """The stress of Jarner and Møller (2013), with every step that led to it."""

    _shown = ("level", "trend", "unsystematic")

    @property
    def level(self) -> float:
        """The fall in the benchmark's level, as the mean of the sexes."""
        return float(self.calibration.unisex[0])

    @property
    def trend(self) -> float:
        """The rise in the benchmark's yearly improvement, as the mean of the sexes."""
        return float(self.calibration.unisex[1])

    @property
    def unsystematic(self) -> float | None:
        """The further fall for the company's size; None if nothing gave that size."""
        return self.by_size.ratio.stress if self.by_size else None

    @property
    def best_estimate(self) -> LifeTable:
        """The company's model mortality, or without experience the benchmark."""
        return self._own.table

    @property
    def stressed(self) -> LifeTable:
        """The best estimate under the whole stress."""
        return self._own.stressed

    def value(
        self,
        portfolio: Portfolio,
        curve: Curve,
        *,
        terms: Terms | None = None,
        regime: Regime | RegimeName | None = None,
    ) -> StressCost:
        """The `bel`, `scr`, its Monte Carlo `error` and the `risk_margin` under this stress."""
        regime = regime or regime_on(datetime.date(self.year, 1, 1))
        return stress_costs([self._own], portfolio, curve, self.year, terms or Terms(), regime)[0]

    @property
    def _own(self) -> NamedStress:
        return self.stresses()[0]


def danish_stress(
    counts: MortalityCounts,
    *,
    seed: int,
    sector: MortalityCounts | None = None,
    experience: Experience | None = None,
    portfolio: Portfolio | None = None,
    benchmark_level: Any = None,
    benchmark_trend: Any = None,
    year: int | None = None,
    confidence: float = CONFIDENCE,
    **settings: Any,
) -> DanishStress:
    """Rebuild the benchmark from national `counts` and the `sector`'s, and calibrate its stress.

    `experience` is tested against the benchmark and gives the company's size; without it the
    lives of `portfolio` do. The files `benchmark_level` and `benchmark_trend` are the supervisor's
    tables. `settings` are those under `danish`. `year` is by default the first after `counts`.
    """
    require("counts", counts, MortalityCounts, "read_population")
    require("sector", sector or counts, MortalityCounts, "read_population")
    chosen = section(DanishSettings, settings)
    year = int(counts.years[-1]) + 1 if year is None else whole("year", year)
    built = build_benchmark(
        counts,
        sector,
        trend_years=chosen.trend_span(counts, year),
        level_years=chosen.level_span(sector or counts, year),
    )
    published = _profile(benchmark_level, "level"), _profile(benchmark_trend, "trend")
    benchmark = with_published(built.benchmark, *published, chosen.published_year(year))
    company = None
    if experience is not None:
        require("experience", experience, Experience, "read_experience")
        company = compare_company(
            experience.lives,
            benchmark,
            chosen.experience_span(experience.lives, year),
            window=chosen.experience_years,
            significance=chosen.significance,
        )
    national = fit_national(counts, built.trend.years)
    gains = cached(
        simulate_gains,
        built,
        national,
        updates=chosen.updates,
        confidence=level(confidence),
        seed=seeds.derive(whole("seed", seed), "danish", "updates"),
        sector_rates=chosen.sector_rates,
    )
    rule = Rule(confidence, chosen.experience_years, chosen.cap)
    return DanishStress(
        year=year,
        built=built,
        benchmark=benchmark,
        company=company,
        national=national,
        gains=gains,
        calibration=calibrate(
            built.benchmark, gains, chosen.calibrated_ages(int(benchmark.ages[0]))
        ),
        rule=rule,
        by_size=unsystematic_stress(company, portfolio, benchmark, rule, chosen.unsystematic),
        unisex=chosen.unisex,
    )


def _profile(file: Any, part: Literal["level", "trend"]) -> AgeProfile | None:
    return file if file is None or isinstance(file, AgeProfile) else read_benchmark(file, part)
