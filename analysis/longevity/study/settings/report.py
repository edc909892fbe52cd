"""Settings of one part of the report."""

from longevity.study.settings.base import Section


class ReportSettings(Section):
    """What only the firm can write."""
