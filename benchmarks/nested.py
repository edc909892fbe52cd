"""The thesis's nested SCR: 5,000 paths from each of 105 dates, for both sexes."""

import sys
from pathlib import Path

import numpy as np

import longevity
from benchmarks.measure import Measurement, best_time, time_and_memory
from longevity.capital.run_off_model import run_off_capital
from longevity.capital.variants import variants
from longevity.pipeline.resources import EXAMPLE
from longevity.projection.scenarios import Projection

CELLS = 1.8e9
TERMS = longevity.Terms()


def example() -> tuple[Projection, longevity.Portfolio, longevity.Curve]:
    """The example's portfolio, whose youngest partner is 16, on a bootstrapped projection."""
    counts = longevity.read_population(EXAMPLE / "population.csv")
    projection = longevity.fit("lee-carter", counts).project(seed=1, bootstraps=1000)
    projection = projection.with_mean(projection.best_estimate)
    portfolio = longevity.read_portfolio(EXAMPLE / "thesis" / "portfolio.csv")
    return projection, portfolio, longevity.read_curve(EXAMPLE / "curve.csv")


def exp_alone() -> float:
    """Seconds that `numpy.exp` needs for as many cells, in blocks that fit the cache."""
    cells, repeats = -np.random.default_rng(0).random(16_384), 5000
    out = np.empty_like(cells)
    seconds = best_time(lambda: [np.exp(cells, out=out) for _ in range(repeats)])
    return seconds * CELLS / (cells.size * repeats)


def measure() -> list[Measurement]:
    """Time for one portfolio and for six, and memory as the paths grow."""
    projection, portfolio, curve = example()
    cases = variants(portfolio, (-10, 10), [projection.best_estimate], TERMS)

    def seconds(portfolios: list[longevity.Portfolio]) -> float:
        return best_time(
            lambda: run_off_capital(portfolios, projection, curve, 2013, TERMS, paths=5000), 2
        )

    one, six, exp = seconds([portfolio]), seconds([case.portfolio for case in cases]), exp_alone()
    command = [sys.executable, "-m", f"benchmarks.{Path(__file__).stem}"]
    few, many = (time_and_memory([*command, str(paths)])[1] for paths in (5000, 50_000))
    return [
        Measurement(
            "Nested SCR, 105 × 5,000 paths, scenarios included",
            one,
            peer="`numpy.exp` alone",
            theirs=exp,
            target="within 5×",
            met=one <= 5 * exp,
        ),
        Measurement(
            "The same for six portfolios",
            six,
            peer="one portfolio",
            theirs=one,
            target="within 1.5×",
            met=six <= 1.5 * one,
        ),
        Measurement(
            "Peak memory of the nested SCR, 50,000 paths",
            many,
            "MB",
            peer="5,000 paths",
            theirs=few,
            target="flat (within 10%)",
            met=many <= 1.1 * few,
        ),
    ]


if __name__ == "__main__":
    scenarios, pensions, discount = example()
    run_off_capital([pensions], scenarios, discount, 2013, TERMS, paths=int(sys.argv[1]))
