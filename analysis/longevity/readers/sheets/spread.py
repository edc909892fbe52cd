"""Tables with a column for each sex, age or year: what heads each column, and which to read."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import cycle, pairwise

from longevity.core.arrays import SEXES, Sex
from longevity.readers.sheets import meaning, naming, vocabulary
from longevity.readers.sheets.axis_labels import (
    OPEN,
    UNKNOWN,
    age_label,
    is_age,
    paired_sexes,
    sex_label,
    year_label,
)
from longevity.readers.source import Measure, Source

TABLE_COLUMNS: dict[Measure, str] = {"probabilities": "q", "rates": "mx", "survivors": "lx"}
_COUNTS = ("deaths", "exposure")


@dataclass(frozen=True)
class Spread:
    """The `labels` of the columns along an `axis`, by position.

    `sexes` has every column that is of one sex, also where the axis is another. `measures` says
    which of our columns each holds, where its header does.
    """

    axis: str = ""
    labels: dict[int, str] = field(default_factory=dict)
    sexes: dict[int, Sex] = field(default_factory=dict)
    measures: dict[int, str] = field(default_factory=dict)


def find_spread(
    parts: Mapping[int, list[str]],
    named: Mapping[str, list[int]],
    columns: tuple[str, ...],
    source: Source,
) -> Spread:
    """The spread among columns that are no sex, age or year themselves.

    Each has its `parts`: the texts above it, from the top. `columns` are those of the kind.
    """
    measures = {j: _measure(texts, columns) for j, texts in parts.items()}
    sexes = {} if "sex" in named else _sexes(parts)
    if chosen := {named[sex][0]: sex for sex in SEXES if sex in named}:
        return Spread("sex", {j: str(sex) for j, sex in chosen.items()}, sexes | chosen, measures)
    free = {j: texts for j, texts in parts.items() if not any(j in each for each in named.values())}
    order = _preference(source) if "q" in columns else ()
    axis, labels = "year", _years(free, named, measures, order)
    if not labels:
        axis, labels = "age", _ages(free, named)
    if labels:
        # Beside those of men and women, columns of both sexes together are not needed.
        sexed = {j: label for j, label in labels.items() if j in sexes}
        return Spread(axis, sexed or labels, sexes, measures)
    labels = dict(_best({j: str(sex) for j, sex in sexes.items()}, measures, order))
    if order and labels and set(labels.values()) != set(sexes.values()):
        labels = _recentred(labels, sexes, measures)
        sexes |= {j: sex for j, label in labels.items() for sex in SEXES if sex == label}
    figures = [name for name in (*TABLE_COLUMNS.values(), *_COUNTS, "rate") if name in named]
    overruled = any(name in source.columns for name in figures) or (
        figures and not any(measures[j] in (*TABLE_COLUMNS.values(), *_COUNTS) for j in labels)
    )
    keyed = "age" in named or (min(labels, default=0) > 0 and len(set(labels.values())) == 2)
    if overruled or not (labels and keyed):
        return Spread(sexes=sexes, measures=measures)
    wanted = {j: str(sex) for j, sex in labels.items() if sex == source.sex}
    return Spread("sex", wanted or labels, sexes, measures)


def _recentred(
    labels: dict[int, str], sexes: dict[int, Sex], measures: dict[int, str]
) -> dict[int, str]:
    """A sex that is written over the middle of its columns leaves the first of them without one.

    Two such columns are then those of the two sexes, in order. More are left to the user.
    """
    alike = [j for j, measure in measures.items() if measure == measures[min(labels)]]
    if alike[0] in labels:
        return labels
    order = list(dict.fromkeys(sexes.values()))
    return dict(zip(alike, order if len(alike) == 2 else cycle(order), strict=False))


def _measure(texts: list[str], columns: tuple[str, ...]) -> str:
    texts = [text for text in texts if re.search(r"[^\W\de]", text)]
    if "q" in columns:
        found = [meaning.measure_in(text) for text in reversed(texts)]
        return "other" if "other" in found[:2] else next(filter(None, found), "")
    counts = tuple(name for name in _COUNTS if name in columns)
    for text in reversed(texts) if counts else ():
        words = re.findall(r"[^\W\d_]+", meaning.plain(text))
        if found_names := [
            name for word in words if len(word) > 2 for name in naming.fits(word, counts)
        ]:
            return found_names[0]
    return ""


def _preference(source: Source) -> tuple[str, ...]:
    first = [TABLE_COLUMNS[source.holds]] if source.holds else []
    return (*first, *TABLE_COLUMNS.values(), "Lx", "", "other", "unused")


def _best(
    labels: dict[int, str], measures: dict[int, str], order: tuple[str, ...]
) -> dict[int, str]:
    """Of a life table's columns, those that hold the measure we would rather read."""
    if not (order and labels):
        return labels
    best = min((measures[j] for j in labels), key=order.index)
    return {j: label for j, label in labels.items() if measures[j] == best}


def _sexes(parts: Mapping[int, list[str]]) -> dict[int, Sex]:
    worded = {
        j: sex
        for j, texts in parts.items()
        if (sex := next(filter(None, map(sex_label, reversed(texts))), None))
    }
    others = {j: texts[-1] for j, texts in parts.items() if j not in worded}
    # Actuaries write x for a man's age, and y for a woman's.
    hers: dict[int, Sex] = {
        j: "female"
        for j, text in others.items()
        if re.search(r"(?<![a-z])(q|l) ?\(?y(?![a-z])", text.lower())
    }
    return dict(sorted((paired_sexes(others) | hers | worded).items()))


def _years(
    parts: Mapping[int, list[str]],
    named: Mapping[str, list[int]],
    measures: dict[int, str],
    order: tuple[str, ...],
) -> dict[int, str]:
    if "year" in named and "age" in named:
        return {}
    dated = {
        j: label
        for j, texts in parts.items()
        if (label := next(filter(None, map(year_label, reversed(texts))), None))
    }
    years = _best({j: year for j, (year, _) in dated.items()}, measures, order)
    # The other words in the headers of one run are the same, but for the sex.
    words = {j: _sexless(dated[j][1]) for j in years}
    usual = {
        measure: Counter(words[j] for j in years if measures[j] == measure).most_common(1)[0][0]
        for measure in {measures[j] for j in years}
    }
    years = {j: year for j, year in years.items() if words[j] == usual[measures[j]]}
    starts = list(dict.fromkeys(int(year[:4]) for year in years.values()))
    bare = all(not dated[j][1] for j in years)
    if "age" in named:
        return years if bare or len(starts) > 1 else {}
    if any(re.fullmatch(r"[\d.,]+", texts[-1]) for j, texts in parts.items() if j not in dated):
        return {}
    in_steps = len(starts) > 1 and all(abs(b - a) == 1 for a, b in pairwise(starts))
    unlabelled = bare and min(years, default=0) > 0 and min(parts, default=0) in years and not named
    return years if in_steps or unlabelled else {}


def _sexless(words: str) -> str:
    kept = (word for word in words.split() if not vocabulary.sex_of(word))
    return re.sub(r"[xy]\b", "", " ".join(kept))


def _ages(parts: Mapping[int, list[str]], named: Mapping[str, list[int]]) -> dict[int, str]:
    if "age" in named:
        return {}
    found = {
        j: next(filter(None, map(age_label, reversed(texts))), None) for j, texts in parts.items()
    }
    ages = {j: label for j, label in found.items() if label and is_age(label)}
    singles = [int(label) for label in ages.values() if label.isdigit()]
    if len([label for label in ages.values() if label not in (OPEN, UNKNOWN)]) < 2:
        return {}
    in_steps = len(singles) > 2 and all(b - a == 1 for a, b in pairwise(singles))
    worded = all(re.search(r"[^\W\d]", " ".join(parts[j])) for j in ages)
    return ages if "year" in named or (in_steps and (worded or "sex" in named)) else {}
