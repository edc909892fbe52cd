"""What can be told of the portfolio's best estimate ahead of a run."""

from longevity.chapters.ahead import Ahead
from longevity.chapters.portfolio import steps


def check(chapter: Ahead) -> None:
    """Fit the factors, which takes no simulation, and centre the sketch on a given table."""
    population, experience = chapter.load("population", "projection"), chapter.input("experience")
    settings, library = dict(chapter.setting("experience")), chapter.library
    basis = None
    if table := steps.given_table(chapter):
        given = {"experience": experience, "factors": chapter.input("factors")}
        basis = library.portfolio_table(
            table, **given, projection=population, year=chapter.year, **settings
        )
        projection = population and library.centre_on(population, basis)
        steps.report_table(chapter, basis, population)
    elif population:
        projection = library.apply_experience(population, experience, year=chapter.year, **settings)
    else:
        return
    steps.report_factors(chapter, basis, projection)
    steps.hand_on(chapter, basis, projection)
