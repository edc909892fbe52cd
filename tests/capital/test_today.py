from dataclasses import replace

import numpy as np
import pytest

import longevity
from longevity import Curve, Portfolio, Terms
from longevity.capital import today
from longevity.capital.aiming import Target
from longevity.capital.run_off_model import run_off_scenarios
from longevity.capital.simulated import Request, simulated_capital
from longevity.core import reuse
from longevity.core.sampling.tilt import Tilt
from longevity.pipeline import store
from longevity.valuation.scenario_weights import holds_later_payments
from tests.support import monthly, plain

FIT = longevity.fit("lee-carter", plain.lee_carter_counts()[0])
PROJECTION = FIT.project(seed=1, paths=64, horizon=75)
SCENARIOS = run_off_scenarios(PROJECTION, 2020, 64, Tilt())
STEEP = Curve.from_rates([1, 10, 30], [-0.005, 0.025, 0.04])
MONTHLY = Terms(frequency=12, timing="advance", age_basis="exact")
COUPLES = Portfolio.of(["male", "female"], [58.3, 71.6], 1000, partner_amount=600)


def both_ways(policies, curve, terms, scenarios=SCENARIOS):
    (direct,) = simulated_capital(scenarios, [Request([policies], curve, dates=1)], terms)
    return today.capital_today(scenarios, policies, curve, terms, 0.995), direct


def random_book(seed, **without):
    rng = np.random.default_rng(seed)
    terms, policies = monthly.random_terms(rng), monthly.random_policies(rng, 300)
    partners = policies.partners(terms)[1]
    policies = policies.subset((policies.age >= 56) & (partners >= 51))
    if without:
        terms = replace(terms, deferred_indexation=None)
    return replace(policies, **without), terms


@pytest.mark.parametrize("seed", range(8))
def test_discounted_cash_flows_give_the_losses_of_a_valuation_on_the_curve(seed):
    policies, terms = random_book(seed, guarantee=None, deferred_indexation=None)
    assert not holds_later_payments(policies, terms)
    mapped, direct = both_ways(policies, STEEP, terms)
    assert mapped.bel == pytest.approx(direct.bel, rel=1e-12)
    assert mapped.losses == pytest.approx(direct.losses, abs=2e-4 * direct.scr.value)


@pytest.mark.parametrize(("age", "bound"), [(60, 0.001), (65, 0.001), (97, 0.002)])
@pytest.mark.parametrize("curve", [STEEP, Curve.flat(0.0299), Curve.flat(0.0301)])
def test_one_lifes_errors_do_not_cancel(age, bound, curve):
    mapped, direct = both_ways(Portfolio.of("male", age, 1000), curve, MONTHLY)
    assert mapped.scr.value == pytest.approx(direct.scr.value, rel=bound)


@pytest.mark.parametrize(
    ("policies", "terms"),
    [
        (Portfolio.of("male", [60, 70], 1000, partner_amount=600), Terms()),
        (replace(COUPLES, guarantee=np.array([10.0, 0.0])), MONTHLY),
        (COUPLES, replace(MONTHLY, partner="joint-life", deferred_indexation=0.03)),
        random_book(0),
    ],
)
def test_payments_at_anniversaries_and_deferred_promises_are_exact(policies, terms):
    mapped, direct = both_ways(policies, STEEP, terms)
    assert mapped.losses == pytest.approx(direct.losses, abs=1e-10 * direct.scr.value)


def test_paths_that_are_not_held_at_once_give_the_same_capital(monkeypatch):
    scenarios = run_off_scenarios(PROJECTION, 2020, 300, Target(COUPLES, MONTHLY))
    at_once = today.capital_today(scenarios, COUPLES, STEEP, MONTHLY, 0.995)
    monkeypatch.setattr(today, "_HELD_PATHS", 128)
    in_parts = today.capital_today(scenarios, COUPLES, STEEP, MONTHLY, 0.995)
    assert in_parts.losses == pytest.approx(at_once.losses, rel=1e-9)
    assert in_parts.scr.error == pytest.approx(at_once.scr.error)


def test_a_new_curve_asks_for_the_same_cash_flows(monkeypatch):
    keys = []

    def noting(step, *arguments):
        keys.append(store.digest((step, arguments)))
        return step(*arguments)

    monkeypatch.setattr(reuse, "_cache", noting)
    curves = [Curve.flat(0.017), Curve.from_rates([1, 20], [0.01, 0.028]), Curve.flat(0.035)]
    capitals = [today.capital_today(SCENARIOS, COUPLES, c, MONTHLY, 0.995) for c in curves]
    assert keys[0] == keys[1] != keys[2]
    assert capitals[0].scr.value > capitals[1].scr.value > capitals[2].scr.value
