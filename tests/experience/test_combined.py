import pickle
from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np
import pytest

from longevity import read_portfolio
from longevity.capital.run_off_model import run_off_capital
from longevity.capital.sensitivity_cases import Mortality
from longevity.core.blocks import Block
from longevity.core.curve import Curve
from longevity.core.portfolio import Terms
from longevity.experience.combined import Related, for_portfolio
from longevity.experience.factor_process import FactorProcess
from longevity.experience.factors import fit_factors
from longevity.experience.population_index import Index
from longevity.experience.relations import Relation
from longevity.experience.selection import Innovations
from longevity.experience.uncertainty import relation_risks
from longevity.pipeline import store
from longevity.projection.given_table import Certain
from longevity.projection.outlook import outlook
from tests.support.experience import AGES, experience, population, projection

BLOCK = Block(9, 0, 4000)
STOCHASTIC = {"male": Relation("stochastic", (30, 100), np.array([-0.3]), np.zeros((1, 1)), 9)}


@dataclass(frozen=True)
class Bumpy:
    """A simulator that is not Lee-Carter: two walks, a curved trend, a volatility that grows."""

    last_year: int = 2020
    sexes = ("male",)
    ages = AGES[:2]

    def log_rates(self, block, horizon):
        time = np.arange(1, horizon + 1)[:, None, None]
        noise = block.generator().standard_normal((horizon, block.size, 2))
        walks = np.cumsum(0.01 * noise * time**0.25 - 0.02 / time, axis=0)
        return np.ascontiguousarray(walks.transpose(2, 0, 1))[None] - 5.0


def process(persistence=0.5, deviation=0.05, correlation=0.6, last=-0.2):
    across = correlation * deviation
    return FactorProcess(
        ("male",),
        np.arange(2012, 2021),
        np.full((1, 9), last),
        np.array([-0.3]),
        np.zeros(1),
        np.array([persistence]),
        np.zeros(1),
        Innovations.of(np.array([[deviation**2, across], [across, 1.0]])),
        Index(("male",), AGES[:2], np.array([[0.5, 0.5]])),
    )


def betas(related, horizon=6, block=BLOCK):
    """The factor [year, path], read back from the rates at the first age."""
    own, national = (each.log_rates(block, horizon)[0, 0] for each in (related, related.population))
    return np.expm1(-np.exp(own)) / np.expm1(-np.exp(national)) - 1.0


def test_the_portfolio_runs_on_the_populations_paths_and_a_sex_without_relation_is_left():
    national, block = projection(), Block(3, 0, 8)
    own = for_portfolio(national, {"male": Relation.log_linear(-0.2, 1.1)})
    before, after = (each.simulator.log_rates(block, 5) for each in (national, own))
    assert after[0] == pytest.approx(-0.2 + 1.1 * before[0])
    assert np.array_equal(after[1], before[1])


def test_factors_follow_their_process_and_the_steps_of_any_simulator():
    related = Related(Bumpy(), STOCHASTIC, process=process())
    beta = betas(related)
    assert beta.mean(axis=1) == pytest.approx(-0.3 + 0.1 * 0.5 ** np.arange(1, 7), abs=0.005)
    innovations = beta[1:] + 0.3 - 0.5 * (beta[:-1] + 0.3)
    steps = np.diff(Bumpy().log_rates(BLOCK, 6)[0].mean(axis=0), axis=0)
    assert innovations.std(axis=1) == pytest.approx(0.05, rel=0.05)
    correlations = [np.corrcoef(pair)[0, 1] for pair in zip(innovations, steps, strict=True)]
    assert correlations == pytest.approx([0.6] * 5, abs=0.04)
    assert betas(related, 3) == pytest.approx(beta[:3])


def test_a_certain_population_leaves_the_factors_their_whole_variance():
    alone = Related(Certain(projection(64).best_estimate, AGES), STOCHASTIC, process=process(0.0))
    assert betas(alone, 2).std(axis=1) == pytest.approx(0.05, rel=0.05)


@pytest.mark.parametrize("moving", [None, process()])
def test_the_risks_in_one_year_equal_those_of_the_whole_projection(moving):
    relations = {"male": replace(STOCHASTIC["male"], covariance=np.array([[1e-3]]))}
    national, when = projection(128), {"age": 65, "year": 2030}
    whole = for_portfolio(national, relations, uncertain=True, process=moving)
    plain = outlook(whole, ages=[65], years=[2030]).life_expectancy("male", **when)
    risks = relation_risks(national, relations, moving, **when)
    _, alone, both = (each.life_expectancy("male", **when) for each in risks)
    assert (both.lower, both.best, both.upper) == pytest.approx(
        (plain.lower, plain.best, plain.upper)
    )
    assert 0 < alone.upper - alone.lower < both.upper - both.lower


def test_the_central_factor_decays_to_its_mean():
    beta = betas(Related(Bumpy(), STOCHASTIC, True, process()).central(), 3, Block(1, 0, 2))
    assert beta == pytest.approx(np.repeat([[-0.25], [-0.275], [-0.2875]], 2, axis=1))


def test_years_between_the_experience_and_the_projection_pass_unseen():
    related = Related(Bumpy(2022), STOCHASTIC, process=process())
    beta = betas(related, 1)
    assert beta.mean() == pytest.approx(-0.3 + 0.1 * 0.5**3, abs=0.005)
    assert beta.std() == pytest.approx(0.05 * np.sqrt(1 + 0.25 + 0.0625), rel=0.05)


def test_one_year_revises_the_mean_by_a_tenth_after_nine_years():
    related = Related(Bumpy(), STOCHASTIC, process=process(0.0))
    beta = betas(related.over_one_year(), 3)
    assert beta[0] == pytest.approx(betas(related, 1)[0])
    assert beta[2] + 0.3 == pytest.approx((beta[0] + 0.3) / 10)


def test_one_year_reveals_a_tenth_of_the_coefficients_variance_after_nine_years():
    relation = Relation("log-linear", (0, 0), np.array([0.0, 1.0]), np.diag([0.01, 1e-12]), 9)
    related = Related(Bumpy(), {"male": relation}, uncertain=True)
    spreads = [
        (each.log_rates(BLOCK, 1) - Bumpy().log_rates(BLOCK, 1)).std()
        for each in (related, related.over_one_year(), related.central())
    ]
    assert spreads == pytest.approx([0.1, 0.1 / np.sqrt(10), 0.0], rel=0.05)


def test_the_simulator_survives_storage_and_the_way_to_a_worker(tmp_path):
    related = for_portfolio(projection(), STOCHASTIC, process=process()).simulator
    store.save(related, tmp_path / "kept")
    block = Block(2, 0, 4)
    for copy in (store.load(tmp_path / "kept"), pickle.loads(pickle.dumps(related))):
        assert np.array_equal(copy.log_rates(block, 3), related.log_rates(block, 3))


def test_basis_risk_reaches_the_capital(tmp_path):
    (tmp_path / "one.csv").write_text("sex,age,amount\nmale,65,1000\n")
    members, national = read_portfolio(tmp_path / "one.csv"), replace(projection(1024), horizon=92)
    moving = replace(
        process(0.9, 0.12, 0.8), index=Index.of(population(), {"male": (30, 98)}, (2020, 2020))
    )
    constant, stochastic = (
        run_off_capital(
            [members],
            for_portfolio(national, STOCHASTIC, process=each),
            Curve.flat(0.03),
            2021,
            Terms(),
            paths=1024,
            dates=1,
        )[0].scr
        for each in (None, moving)
    )
    assert stochastic.value > constant.value + 2 * (stochastic.error + constant.error)


@pytest.mark.parametrize("uncertain", [False, True])
def test_the_sensitivity_to_the_relation_changes_nothing_else(uncertain):
    rng, national = np.random.default_rng(2), population()
    factors = fit_factors(
        experience(0.8 * national.rates, rng=rng),
        national,
        form="log-linear",
        basis="lives",
        threshold=10,
        period=(2016, 2020),
        sub_periods=(),
        degrees={"male": 1, "female": 1},
    )
    base = projection()
    own = for_portfolio(base, factors.relations, uncertain=uncertain)
    mortality = Mortality(own, base, SimpleNamespace(years=(1990,)), base.paths, factors)
    cases = [case for case in mortality.cases() if "relation" in case.name]
    assert [case.projection.simulator.uncertain for case in cases] == [uncertain] * 2
