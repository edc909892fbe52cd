"""The exhibits and warnings on the record of the study's own projection."""

from types import SimpleNamespace

import numpy as np
import pytest

from longevity.assessment.revisions import Revision
from longevity.assessment.scores import Failure, Scored
from longevity.chapters.models import criteria, record

QUANTILES = (17.0, 17.6, 18.0, 18.4, 19.0, 19.3)


def made(model, outcomes=(), losses=(), failed=()):
    forecasts = [
        Scored("", "male", 1990 + n, 5, outcome, 18.0, QUANTILES, 0.1)
        for n, outcome in enumerate(outcomes)
    ]
    revisions = [Revision("", 2000 + n, 100.0, loss, 1.0, 2.6) for n, loss in enumerate(losses)]
    return SimpleNamespace(model=model, forecasts=forecasts, revisions=revisions, failed=failed)


def test_the_warning_is_about_the_studys_projection_and_no_other():
    good, bad = made("apc", [18.0, 18.5, 17.2]), made("lee-carter", [18.0, 19.5, 20.0])
    found = record.forecasts([good, bad], 500)
    assert not found.warnings
    assert found.results["score.thesis.above"].value == pytest.approx(2 / 3)
    (warning,) = record.forecasts([bad, good], 500).warnings
    assert "held 1 of the 3 outcomes tested, and 2 of the 3 lay above" in warning


def test_the_thesis_is_compared_only_on_the_same_forecasts():
    found = record.forecasts([made("apc", [18.0, 18.5]), made("lee-carter", [18.0])], 500)
    assert not found.flags["scored_thesis"]


def test_a_revision_beyond_the_quantile_is_counted_and_warned_of():
    assert not record.one_year([made("apc", losses=[-1, 0, 1])], portfolio=True).warnings
    found = record.one_year([made("apc", losses=[-3, 0, 3])], portfolio=True)
    assert [found.results[f"revisions.own.{n}"].value for n in ("spread", "exceeded")] == [3, 1]
    assert "in 1 of the 3 years" in found.warnings[0]


@pytest.mark.parametrize(
    ("low", "high", "coverage", "tail"),
    [(4, 0, True, True), (5, 0, False, True), (3, 1, True, True), (0, 2, True, False)],
)
def test_forty_forecasts_may_miss_four_times_and_once_on_the_costly_side(low, high, coverage, tail):
    found = record.forecasts(
        [made("apc", [16] * low + [20] * high + [18] * (40 - low - high))], 500
    )
    assert [found.tests[name].passed for name in ("coverage", "tail")] == [coverage, tail]
    assert bool(found.warnings) == (not (coverage and tail))


@pytest.mark.parametrize("cases", [2, 10, 20, 40])
def test_each_limit_is_the_tightest_that_a_true_model_breaks_once_in_twenty(cases):
    draws = np.random.default_rng(cases).standard_normal((40_000, cases))
    wide = draws.std(axis=1, ddof=1) > criteria.widest_spread(cases)
    assert wide.mean() == pytest.approx(0.05, abs=0.005)
    misses, most = (np.abs(draws) > 1.96).sum(axis=1), criteria.most_misses(cases, 0.05)
    assert (misses > most).mean() <= 0.05 < (misses >= most).mean()


def test_revisions_fail_by_their_spread_or_by_their_tail():
    def passed(losses):
        return (
            record.one_year([made("apc", losses=losses)], portfolio=True).tests["one_year"].passed
        )

    assert passed([-1.2, 1.2] * 10)
    assert not passed([-1.3, 1.3] * 10)
    assert passed([0] * 19 + [3])
    assert not passed([0] * 18 + [3, 3])


def test_an_origin_that_fails_is_no_secret():
    (warning,) = record.failures([made("apc", failed=[Failure("", 1994, "No data.")])]).warnings
    assert "APC could not be backtested from 1994. No data." in warning


def test_each_origin_that_fails_is_given_its_own_cause():
    stuck = "Refits do not converge, so this model gives no figure. Choose another model."
    reasons = {1989: "7 years are few.", 1990: "8 years are few.", 2008: stuck, 2009: stuck}
    failed = [Failure("", origin, reason) for origin, reason in reasons.items()]
    (warning,) = record.failures([made("apc", failed=failed)]).warnings
    assert warning.endswith(
        "from 1989–1990. 7 years are few. "
        "It also lacks a test from 2008–2009. Refits do not converge."
    )
