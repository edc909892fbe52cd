"""What can be told of the analysis of change ahead of a run."""

from longevity.chapters.ahead import Ahead
from longevity.chapters.change.circumstances import earlier_run


def check(chapter: Ahead) -> None:
    """What the earlier run's own nature calls for."""
    chapter.report(earlier_run(chapter.input("previous_run")))
