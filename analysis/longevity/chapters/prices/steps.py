"""Between the notebook on prices and its exhibits."""

from __future__ import annotations

from dataclasses import dataclass

from longevity.chapters.chapter import AtWork
from longevity.chapters.prices import bonds as bond_exhibits
from longevity.chapters.prices import market as exhibits
from longevity.core.errors import LongevityError
from longevity.core.reuse import cached
from longevity.pricing.bonds import price_classes, price_whole
from longevity.pricing.calibration import Calibration, calibrate, illustrative_quotes, plat_model
from longevity.pricing.risk_neutral import market_values
from longevity.projection.family.paths import ModelPaths


@dataclass(frozen=True, eq=False)
class Market:
    """Plat's model with its prices of risk, or the `failure` of its fit; neither without quotes."""

    priced: tuple[ModelPaths, Calibration] | None = None
    illustrative: bool = False
    failure: str | None = None


def report_bonds(chapter: AtWork) -> None:
    """Survivor bonds on each class and on all together, or else on the whole portfolio."""
    settings, valuation = chapter.setting("prices"), chapter.setting("valuation")
    projection, by_sex = chapter.projection(), chapter.load("groups", "projections") or {}
    sex, curve = settings.bond_sex(by_sex or projection.sexes), chapter.input("curve")
    classes, regime = by_sex.get(sex), valuation.rules_on(chapter.setting("valuation_date"))
    youngest = (classes or projection).ages[0]
    bonds = settings.bonds(sex, youngest, chapter.year, regime, valuation.confidence)
    source = ["population", "curve", chapter.load("groups", "source") if classes else "experience"]
    if classes:
        sizes = {"paths": settings.paths, "bootstrap_paths": settings.bootstrap_paths}
        priced = cached(price_classes, classes, bonds, **sizes).discounted(curve)
        chapter.report(bond_exhibits.by_class(priced), rests_on=source)
    else:
        priced = cached(price_whole, projection, bonds, paths=settings.paths).discounted(curve)
    chapter.report(bond_exhibits.whole(priced), rests_on=source)


def calibrate_market(chapter: AtWork) -> Market:
    """The prices of risk that reproduce the study's quotes, or illustrative ones."""
    settings, year = chapter.setting("prices"), chapter.year
    if not settings.has_market:
        return Market()
    recipe, counts = chapter.load("population", "recipe"), chapter.load("population", "counts")
    try:
        fit, model = cached(plat_model, recipe, counts, settings.last_cohort)
    except LongevityError as error:
        return Market(failure=str(error))
    draws, sharpe = (
        {"paths": settings.paths, "seed": chapter.seed("forwards")},
        settings.sharpe_ratio,
    )
    quotes = settings.given_quotes() or cached(
        illustrative_quotes,
        fit,
        model,
        year,
        settings.quoted_ages(model.ages),
        maturity=settings.forward_maturity,
        sharpe_ratio=sharpe,
        **draws,
    )
    calibration = cached(calibrate, model, quotes, year, **draws)
    illustrative = settings.illustrative or not settings.quotes
    found = exhibits.quotes(calibration, fit, sharpe, illustrative=illustrative)
    chapter.report(found, rests_on=["population"])
    return Market((model, calibration), illustrative)


def report_market_values(chapter: AtWork, market: Market) -> None:
    """The portfolio on risk-neutral scenarios, and what the chapter could not do."""
    factors, portfolio = chapter.load("portfolio", "factors"), chapter.input("portfolio")
    basis = chapter.load("portfolio", "basis")
    if market.priced and portfolio:
        values = market_values(
            portfolio,
            chapter.load("population", "projection"),
            *market.priced,
            chapter.input("curve"),
            chapter.year,
            chapter.setting("valuation").terms(),
            relations=factors.relations if factors and not basis else {},
            centre=basis and basis.best_estimate,
            near=chapter.projection().best_estimate,
            paths=chapter.setting("prices").annuity_paths,
        )
        currency = chapter.setting("currency")
        found = exhibits.annuities(values, currency, illustrative=market.illustrative)
        chapter.report(found, rests_on=["population", "experience", "portfolio", "curve"])
    done = {"calibrated": bool(market.priced), "valued": bool(market.priced and portfolio)}
    found = exhibits.scope(**done, failure=market.failure, experience=bool(factors or basis))
    found.flag("on_table", basis)
    chapter.report(found)
