"""The named models."""

import difflib
import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from longevity.core.errors import InputError
from longevity.models.own_model import own_model
from longevity.models.specification import AgeFactor, Constraint, Link, Specification

ModelChoice: TypeAlias = str | Specification | Mapping[str, Any]
"""A name, a specification, or the plain data of one."""

LEAST_SQUARES, LI_LEE = "lee-carter", "li-lee"
NOT_SPECIFICATIONS = (LEAST_SQUARES, LI_LEE)
"""The models that have a fitter of their own."""

M8_PIVOT = 110.0
"""The age at which the cohort effect of M8 has worn off."""

_FREE, _ONE = AgeFactor("free"), AgeFactor("constant")
_CBD = (_ONE, AgeFactor("rising"))
_PLAT = (_ONE, AgeFactor("falling"), AgeFactor("young"))


def _named(
    name: str,
    link: Link,
    periods: tuple[AgeFactor, ...],
    cohort: AgeFactor | None = None,
    cohort_sums: int = 0,
) -> Specification:
    """Free factors sum to 1, indices beside a to 0, and gamma lacks its first few powers."""
    age_term = link == "log"
    free = [i for i, factor in enumerate((cohort, *periods)) if factor == _FREE]
    constraints = (
        *(Constraint(f"b{i}", value=1.0) for i in free),
        *(Constraint(f"kappa{i + 1}") for i in range(len(periods)) if age_term),
        *(Constraint("gamma", power) for power in range(cohort_sums)),
    )
    return Specification(name, link, age_term, periods, cohort, constraints)


MODELS: dict[str, Specification] = {
    model.name: model
    for model in (
        _named("poisson-lee-carter", "log", (_FREE,)),
        _named("renshaw-haberman", "log", (_FREE,), _FREE, 1),
        _named("renshaw-haberman-simple", "log", (_FREE,), _ONE, 1),
        _named("renshaw-haberman-detrended", "log", (_FREE,), _FREE, 2),
        _named("renshaw-haberman-simple-detrended", "log", (_FREE,), _ONE, 2),
        _named("apc", "log", (_ONE,), _ONE, 2),
        _named("cbd", "logit", _CBD),
        _named("m6", "logit", _CBD, _ONE, 2),
        _named("m7", "logit", (*_CBD, AgeFactor("quadratic")), _ONE, 3),
        _named("m8", "logit", _CBD, AgeFactor("falling", M8_PIVOT), 1),
        _named("plat", "log", _PLAT, _ONE, 3),
        _named("plat-reduced", "log", _PLAT[:2], _ONE, 3),
    )
}
"""Any of these with a cohort effect also takes a last cohort, as in `plat-to-1945`.

The detrended forms add the restriction of Hunt and Villegas (2015): no linear trend in gamma.
"""


def specification(model: ModelChoice, also: Sequence[str] = ()) -> Specification:
    """The specification that `model` stands for. An error lists the names in `also` as well.

    >>> specification("plat-to-1945").last_cohort
    1945
    >>> own = {"periods": ["constant"], "constraints": ["kappa1"]}
    >>> specification(own).estimated
    ('a', 'kappa1')
    """
    if isinstance(model, Specification):
        return model
    if not isinstance(model, str):
        return own_model(model)
    if model in MODELS:
        return MODELS[model]
    cut = re.fullmatch(r"(.+)-to-(\d{4})", model)
    if cut and cut[1] in MODELS:
        return MODELS[cut[1]].to_cohort(int(cut[2]))
    names = [*also, *MODELS, "plat-to-1945"]
    close = difflib.get_close_matches(model.lower(), names, n=1)
    hint = f" Did you mean {close[0]}?" if close else ""
    raise InputError(f"There is no model {model!r}.{hint} The models are: {', '.join(names)}.")
