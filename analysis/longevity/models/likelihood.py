"""The law of the deaths in a cell: Poisson under the log link, binomial under the logit link.

`exposure` here is what `at_risk` gives. Deaths need not be whole numbers.
"""

import numpy as np

from longevity.core.arrays import Floats
from longevity.models.specification import Link


def at_risk(link: Link, deaths: Floats, central_exposure: Floats) -> Floats:
    """Person-years for Poisson deaths; lives at the start of the year for binomial ones."""
    return central_exposure if link == "log" else central_exposure + deaths / 2.0


def to_log_rates(link: Link, predictor: Floats) -> Floats:
    """ln m from the linear predictor. Under the logit link m = -ln(1 - q)."""
    return predictor if link == "log" else np.asarray(np.log(np.logaddexp(0.0, predictor)))


def from_log_rates(link: Link, log_rates: Floats) -> Floats:
    """The linear predictor that gives ln m."""
    return log_rates if link == "log" else np.asarray(np.log(np.expm1(np.exp(log_rates))))


def crude_predictor(link: Link, deaths: Floats, exposure: Floats) -> Floats:
    """The link of the observed rate, with half a death added so that it is finite."""
    others = exposure if link == "log" else exposure - deaths + 0.5
    return np.asarray(np.log((deaths + 0.5) / others))


def cumulant(link: Link, predictor: Floats) -> Floats:
    """The log-likelihood is deaths x predictor - exposure x this, and a constant."""
    return np.asarray(np.exp(predictor) if link == "log" else np.logaddexp(0.0, predictor))


def moments(link: Link, predictor: Floats, exposure: Floats) -> tuple[Floats, Floats]:
    """Mean and variance of the deaths."""
    odds = np.exp(predictor)
    if link == "log":
        return exposure * odds, exposure * odds
    mean = exposure * odds / (1.0 + odds)
    return mean, mean / (1.0 + odds)


def log_likelihoods(link: Link, deaths: Floats, exposure: Floats, predictor: Floats) -> Floats:
    """Each cell's log-likelihood. The binomial coefficient alone takes rounded counts."""
    from scipy.special import gammaln

    if link == "log":
        constant = deaths * np.log(exposure) - gammaln(deaths + 1.0)
    else:
        # Which way half a death rounds is a convention. Taking it as lives times the observed
        # rate gives StMoMo's constant; no estimate or likelihood ratio depends on it.
        lives, dead = np.round(exposure), np.round(exposure * (deaths / exposure))
        constant = gammaln(lives + 1.0) - gammaln(dead + 1.0) - gammaln(lives - dead + 1.0)
    return np.asarray(deaths * predictor - exposure * cumulant(link, predictor) + constant)


def deviances(link: Link, deaths: Floats, exposure: Floats, expected: Floats) -> Floats:
    """Each cell's deviance, also where nobody died."""
    from scipy.special import kl_div

    half = kl_div(deaths, expected)
    if link == "logit":
        half += kl_div(exposure - deaths, exposure - expected)
    return np.asarray(2.0 * np.maximum(half, 0.0))
