"""The exhibits and warnings on the record of the study's own projection."""

from types import SimpleNamespace

import pytest

from longevity.assessment.revisions import Revision
from longevity.assessment.scores import Failure, Scored
from longevity.chapters.models import record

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


def test_an_origin_that_fails_is_no_secret():
    (warning,) = record.failures([made("apc", failed=[Failure("", 1994, "No data.")])]).warnings
    assert "APC could not be projected from 1994. No data." in warning
