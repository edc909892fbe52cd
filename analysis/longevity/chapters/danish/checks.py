"""What can be told of the Danish benchmark and stress ahead of a run."""

from longevity.chapters.ahead import Ahead
from longevity.chapters.danish import readings, steps, unsystematic
from longevity.core.quantiles import thin_tail_warning

_UPDATES = 16
_INPUTS = ("sector", "experience", "portfolio", "benchmark_level", "benchmark_trend")


def check(chapter: Ahead) -> None:
    """Build the benchmark, test the company against it, and try a few updates."""
    settings, valuation = chapter.setting("danish"), chapter.setting("valuation")
    level = valuation.confidence
    stress = chapter.library.danish_stress(
        chapter.input("population"),
        **{name: chapter.input(name) for name in _INPUTS},
        year=chapter.year,
        confidence=level,
        seed=chapter.setting("seed"),
        **dict(settings) | {"updates": _UPDATES},
    )
    steps.report_benchmark(chapter, stress)
    steps.report_company(chapter, stress)
    chapter.report(unsystematic.by_size(stress.by_size, stress.rule, settings.unsystematic))
    chapter.warn(thin_tail_warning(settings.updates, level, "the Danish benchmark's update"))
    chapter.warn(readings.bias_warning(settings.sector_rates))
    if stress.company:
        chapter.warn(thin_tail_warning(settings.company_updates, level, unsystematic.NEXT_TEST))
    if (portfolio := chapter.input("portfolio")) and (curve := chapter.input("curve")):
        stress.value(portfolio, curve, terms=valuation.terms())
