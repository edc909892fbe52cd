"""The Danish FSA's benchmark tables."""

import numpy as np

from longevity.core.age_profile import AgeProfile
from longevity.core.arrays import SEXES
from longevity.readers.sheet import Sheet
from longevity.readers.source import File, Source


def read_benchmark(file: File) -> AgeProfile:
    """Read the benchmark's death rates or yearly improvements: `Alder; Kvinder; Mænd`."""
    sheet = Sheet.read(Source.of(file))
    return AgeProfile(SEXES, sheet.whole("age"), np.array([sheet.numbers(sex) for sex in SEXES]))
