"""Settings of one part of the report."""

from longevity.study.settings.base import Section


class ReviewSettings(Section):
    """The analysis of change and the validation appendix."""
