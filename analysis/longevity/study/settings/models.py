"""Settings of one part of the report."""

from longevity.study.settings.base import Section


class ModelSettings(Section):
    """The comparison of mortality models."""
