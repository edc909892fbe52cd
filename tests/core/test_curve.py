import datetime
from dataclasses import replace

import numpy as np
import pytest

from longevity import Curve, InputError
from longevity.valuation.margin import regime_on, risk_margin

CURVE = Curve.from_rates([1, 3], [0.01, 0.03])


def test_forward_rates_are_constant_between_maturities():
    assert CURVE.discount(2) == pytest.approx(np.sqrt(1.01**-1 * 1.03**-3))
    assert CURVE.discount(0) == 1


def test_the_last_spot_rate_holds_past_the_end():
    assert CURVE.discount(10) == pytest.approx(1.03**-10)


def test_future_prices_follow_the_forwards_or_todays_curve():
    assert CURVE.future_discount(4, "forward")[1, 2] == pytest.approx(1.03**-3 / 1.01**-1)
    assert CURVE.future_discount(4, "constant")[2].tolist() == pytest.approx(
        [0, 0, *CURVE.discount([1, 2])]
    )


@pytest.mark.parametrize(("maturities", "rates"), [([2, 1], [0, 0]), ([0], [0]), ([1], [-1])])
def test_an_impossible_curve_is_refused(maturities, rates):
    with pytest.raises(InputError):
        Curve.from_rates(maturities, rates)


@pytest.mark.parametrize(
    ("regime", "margin"), [("eu-2016", 84.426140), ("eu-2027", 47.681308), ("uk", 27.699673)]
)
def test_risk_margin_of_a_linear_run_off(regime, margin):
    scr = 100 * (1 - np.arange(40) / 40)
    assert risk_margin(scr, Curve.flat(0.03), regime) == pytest.approx(margin, abs=5e-7)


def test_the_margin_ignores_the_volatility_adjustment():
    adjusted = replace(Curve.flat(0.05), basic=Curve.flat(0.03))
    assert risk_margin(np.ones(1), adjusted, "eu-2016") == pytest.approx(0.06 / 1.03)


def test_the_new_regime_begins_on_30_january_2027():
    assert [regime_on(datetime.date(2027, 1, day)) for day in (29, 30)] == ["eu-2016", "eu-2027"]
