"""The text on population and portfolio is whole and true under each method, without a notebook."""

import re
from dataclasses import dataclass, field

import numpy as np
import pytest

import longevity
from longevity.chapters.ahead import Ahead
from longevity.chapters.population import steps as population
from longevity.chapters.portfolio import steps as portfolio
from longevity.core.counts import Experience, MortalityCounts
from longevity.exhibits.charts import Chart
from longevity.pipeline import resources
from longevity.publish.resolving import Resolver
from longevity.study.schema import Study
from tests.support.pensioners import pensioners

SMALL = {"paths": 32, "bootstraps": 3, "start_years": [2000]}
LABEL = r"((?:fig|tbl|eq)-[\w-]*\w)"


@dataclass(frozen=True, eq=False)
class Collecting(Ahead):
    found: list = field(default_factory=list)

    def report(self, findings, *, rests_on=None):
        self.found.append((self.name, findings))


def findings(settings, inputs):
    """What the two chapters' notebooks report, for a valuation at the end of 2024."""
    given = {"format": 2, "valuation_date": "2024-12-31", "inputs": {"population": "unread.csv"}}
    given |= settings | {"population": SMALL | settings.get("population", {})}
    study, shared = Study.model_validate(given), {"kept": {}, "found": []}
    national = None
    if counts := inputs.get("population"):
        chapter = Collecting("population", longevity, study, inputs, **shared)
        arguments = population.settings(chapter) | {"references": inputs.get("references")}
        projection = longevity.project(counts, **arguments)
        population.report_fits(chapter, projection)
        outlook = population.report_outlook(chapter, projection)
        population.report_sources_of_risk(chapter, projection, outlook)
        population.hand_on(chapter, projection, outlook)
        national = chapter.load("population", "projection")
    if experience := inputs.get("experience"):
        chapter = Collecting("portfolio", longevity, study, inputs, **shared)
        own, basis = dict(study.experience) | {"year": study.year}, None
        if table := inputs.get("table"):
            own |= {"experience": experience, "projection": national}
            basis = longevity.portfolio_table(table, **own)
            projection = national and longevity.centre_on(national, basis)
            portfolio.report_table(chapter, basis, national)
        else:
            projection = longevity.apply_experience(national, experience, **own)
        portfolio.report_factors(chapter, basis, projection)
        projection = portfolio.report_outlook(chapter, basis, projection)
        portfolio.report_uncertainty(chapter, basis, projection)
    return shared["found"]


def text_of(found):
    """The chapters and their appendices. Every chart is shown once, and every citation holds."""
    words, flags, exhibits, charts = {"study.year": "2025"}, {"chapters.capital": True}, {}, set()
    for chapter, each in found:
        texts = {name: result.text for name, result in each.results.items()} | each.phrases
        words |= {f"{chapter}.{name}": text for name, text in texts.items()}
        words |= {f"sheets.{chapter}-{name}": name for name in (*each.exhibits, *each.exports)}
        flags |= {f"{chapter}.{name}": value for name, value in each.flags.items()}
        for name, exhibit in each.exhibits.items():
            label = f"{'fig' if isinstance(exhibit, Chart) else 'tbl'}-{chapter}-{name}"
            exhibits[f"exhibits/{chapter}-{name}.md"] = f"#{label}"
            charts |= {label} if isinstance(exhibit, Chart) else set()

    def read(name):
        path = resources.REPORT / name
        return path.read_text(encoding="utf-8") if path.is_file() else None

    resolver, chapters = Resolver(read, exhibits, words.get, flags), dict(found)
    text = "".join(resolver.resolve(f"{c}{end}.qmd") for c in chapters for end in ("", "-details"))
    shown = re.findall(f"#{LABEL}", text)
    assert len(shown) == len(set(shown))
    assert set(re.findall(f"@{LABEL}", text)) | charts <= set(shown)
    return " ".join(text.split())


def nation(last=2024, **choice):
    return pensioners(years=(2000, last)).select(**choice)


def with_holes(counts):
    counts.deaths[0, 0, 3], counts.deaths[0, 5, 7] = 0.0, np.nan
    return counts


def members():
    counts = nation(years=(2015, 2024))
    deaths = np.random.default_rng(1).poisson(0.008 * counts.deaths).astype(float)
    axes = counts.sexes, counts.ages, counts.years
    return Experience(MortalityCounts(*axes, deaths, 0.01 * counts.exposure))


def period_table():
    ages = np.arange(60, 121)
    q = -np.expm1(-np.exp(np.array([[-4.1], [-4.6]]) + 0.1 * (ages - 65)))
    return longevity.LifeTable(
        ("male", "female"), ages, np.array([2025]), q[..., None], period=True
    )


EUROPE = {"references": {"Europe": pensioners(1, years=(1970, 2019), exposure=1e6)}}
FADING = {"year_weights": {2020: 0, 2021: 0, 2022: 0.5}, "excess_fade": 0.25}


@pytest.mark.parametrize(
    ("settings", "inputs", "true", "false"),
    [
        (
            {},
            {"population": nation()},
            ["We leave 2020–2023 out", "years since the pandemic do count", "Men and women share"],
            ["The weight of a year in the fit", "last year that counts"],
        ),
        (
            {"bootstraps": 0},
            {"population": with_holes(nation(2019, sex="female", ages=(70, 94)))},
            ["the pandemic does not enter", "All of that is", "aged 70", "Missing cells"],
            ["men and women aged", "women stay ahead", "splits that width"],
        ),
        (
            {"model": "lee-carter", "start_years": [2000, 2005], "pandemic": "full-weight"},
            {"population": nation()},
            ["singular vectors", "We count 2020–2023 in full", "each of 2000 and 2005"],
            ["Kalman", "We leave 2020"],
        ),
        (
            {"model": "apc"} | FADING,
            {"population": nation(2022)},
            ["less than full weight", "0% for 2020 and 2021, and 50% for 2022", "loses 25%"],
            ["singular vectors", "any excess has passed"],
        ),
        (
            {"model": "li-lee"},
            {"population": nation(2021)} | EUROPE,
            ["its references (Europe)", "We leave 2020–2021 out", "any excess has passed"],
            ["keep their own trend"],
        ),
        (
            {"model": "ag2024", "ages": "60-90"},
            {"population": nation()} | EUROPE,
            ["This is not the table AG2024", "loses 25%", "every innovation is zero"],
            ["any excess has passed", "Our settings are those"],
        ),
        (
            {"model": "stacked", "start_years": [1980]},
            {"population": pensioners(years=(1980, 2019))},
            ["a mixture of models", "choice among the models"],
            ["Ours is a state-space model"],
        ),
    ],
)
def test_each_model_and_treatment_of_the_pandemic_has_its_passages(settings, inputs, true, false):
    text = text_of(findings({"population": settings}, inputs))
    assert [words for words in true if words not in text] == []
    assert [words for words in false if words in text] == []


@pytest.mark.parametrize(
    ("settings", "given", "true", "false"),
    [
        ({}, ["population"], ["**log-linear** relation of", "Over time"], ["the life table"]),
        ({"relation": "stochastic"}, ["population"], ["include basis risk"], ["Over time"]),
        (
            {"relation": "polynomial", "against": "population"},
            ["population", "table"],
            ["We do not value the pensions on this", "apply that difference to the life table"],
            ["The national population can expect", "close the table afterwards"],
        ),
        (
            {"relation": "age-effect", "weights": "deaths"},
            ["table"],
            ["differs from the table", "no scenarios around the table", "by least squares"],
            ["The brackets", "stochastic factors"],
        ),
        ({"relation": "none"}, ["table"], ["as it stands", "fails this test"], ["Credibility"]),
    ],
)
def test_each_basis_and_relation_has_its_passages(settings, given, true, false):
    inputs = {"population": nation(), "table": period_table()}
    inputs = {name: inputs[name] for name in given} | {"experience": members()}
    simple = {"model": "lee-carter", "bootstraps": 0}
    text = text_of(findings({"population": simple, "experience": settings}, inputs))
    assert [words for words in true if words not in text] == []
    assert [words for words in false if words in text] == []
