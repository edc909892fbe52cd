"""Settings of one part of the report."""

from longevity.study.settings.base import Section


class LearningSettings(Section):
    """Capital that learns from experience."""
