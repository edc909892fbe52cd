"""Settings of one part of the report."""

from longevity.study.settings.base import Section


class GroupSettings(Section):
    """Mortality by socio-economic group."""
