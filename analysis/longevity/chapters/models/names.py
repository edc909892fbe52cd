"""Models in words."""

from __future__ import annotations

import re
from collections.abc import Sequence

from longevity.exhibits import formats
from longevity.models.specification import AgeFactor, Specification, index_name
from longevity.valuation.wording import in_prose

_TITLES = {
    "lee-carter": "Lee–Carter, least squares",
    "poisson-lee-carter": "Lee–Carter, Poisson",
    "li-lee": "Li–Lee",
    "renshaw-haberman": "Renshaw–Haberman",
    "renshaw-haberman-simple": "Simple RH",
    "renshaw-haberman-detrended": "RH, detrended",
    "renshaw-haberman-simple-detrended": "Simple RH, detrended",
    "apc": "APC",
    "cbd": "CBD",
    "m6": "M6",
    "m7": "M7",
    "m8": "M8",
    "plat": "Plat",
    "plat-reduced": "Plat, reduced",
}
_OUTSIDE = {
    "state-space": "State space",
    "stacked": "Stacked",
    "ag2020": "AG2020",
    "ag2022": "AG2022",
    "ag2024": "AG2024",
    "iabe2020": "IA|BE 2020",
}
_SHORT = {
    "RH": "RH: Renshaw–Haberman.",
    "APC": "APC: age, period and cohort.",
    "CBD": "CBD: Cairns–Blake–Dowd.",
    "M[678]": "M6 to M8: Cairns–Blake–Dowd with a cohort effect.",
    "(AG2010|PLT) method": "AG2010 and PLT: Dutch methods of 2010, without a statistical model.",
}


def title(name: str) -> str:
    """A model's name as the report prints it.

    >>> title("plat-to-1945")
    'Plat, cohorts to 1945'
    """
    stem, cut, year = name.rpartition("-to-")
    if cut and stem in _TITLES:
        return f"{_TITLES[stem]}, cohorts to {year}"
    return _TITLES.get(name) or _OUTSIDE.get(name, name)


def in_words(message: str) -> str:
    """An error's message with the report's names for the models and the sexes.

    >>> in_words("apc for females is not identified")
    'APC for women is not identified'
    """
    names = "|".join(sorted(_TITLES, key=len, reverse=True))
    message = re.sub(rf"(?<![\w-])({names})(-to-\d+)?(?![\w-])", lambda m: title(m[0]), message)
    return in_prose(re.sub(r"\bgamma\b", "γ", message))


def spelt_out(labels: Sequence[str]) -> str:
    """What the short names among these `labels` stand for.

    >>> spelt_out(["Simple RH", "Plat", "M7"])
    'RH: Renshaw–Haberman. M6 to M8: Cairns–Blake–Dowd with a cohort effect.'
    """
    text = " ".join(labels)
    return " ".join(words for short, words in _SHORT.items() if re.search(rf"\b{short}\b", text))


def some_of(part: int, whole: int) -> str:
    """A count in words.

    >>> some_of(2, 5), some_of(5, 5), some_of(0, 5)
    ('2 of the 5', 'all 5', 'none of the 5')
    """
    return f"all {whole}" if part == whole > 1 else f"{part or 'none'} of the {whole}"


def formula(model: Specification) -> str:
    """The model's equation as plain text, with x̄ for the mean age.

    >>> from longevity.models.family import MODELS
    >>> formula(MODELS["m6"])
    'logit q = κ₁ + (x − x̄) κ₂ + γ'
    """
    terms = ["a"] if model.age_term else []
    terms += [_factor(factor, k + 1) + index_name(k) for k, factor in enumerate(model.periods)]
    if model.cohort:
        terms.append(_factor(model.cohort, 0) + "γ")
    return f"{'ln m' if model.link == 'log' else 'logit q'} = {' + '.join(terms)}"


def _factor(factor: AgeFactor, number: int) -> str:
    p = (
        "x̄"
        if factor.pivot is None
        else formats.number(0 if factor.pivot % 1 == 0 else 1)(factor.pivot)
    )
    shapes = {
        "constant": "",
        "rising": f"(x − {p}) ",
        "falling": f"({p} − x) ",
        "young": f"max({p} − x, 0) ",
        "old": f"max(x − {p}, 0) ",
        "quadratic": f"((x − {p})² − σ²) ",
    }
    return shapes.get(factor.shape, f"b{formats.subscript(number)} ")
