"""Plat (2009): the fits of tables 1 to 3 and of appendix A, under LifeMetrics' conventions."""

from functools import partial
from pathlib import Path

import numpy as np

from longevity.assessment.comparison import likelihood_ratio
from longevity.models.family import specification
from longevity.models.likelihood_fit import ModelFit
from longevity.models.maximum_likelihood import fit_model
from longevity.replication import lifemetrics
from longevity.replication.task import KnownDifference, Replication, hmd_files, read_hmd

WINDOWS = {
    "USA": ((20, 84), (1961, 2005)),
    "GBRTENW": ((20, 89), (1961, 2005)),
    "NLD": ((20, 90), (1951, 2005)),
}
"""The ages and years of his three data sets, all of men."""
_EVERYWHERE = ("plat", "poisson-lee-carter", "plat-to-1945", "renshaw-haberman")
# fmt: off
APPENDIX_A = (
    -0.1202, -0.1103, -0.1057, -0.0940, -0.0839, -0.0743, -0.0967, -0.0553, -0.0321, -0.0370,
    -0.0574, -0.0361, -0.0074, -0.0067, 0.0075, 0.0329, 0.0244, 0.0321, 0.0016, 0.0576,
    0.0834, 0.0396, 0.0703, 0.0711, 0.0702, 0.0690, 0.0705, 0.0809, 0.0615, 0.0749,
    0.0785, 0.0655, 0.0765, 0.0773, 0.0708, 0.0609, 0.0544, 0.0603, 0.0340, 0.0554,
    0.0366, 0.0400, 0.0313, 0.0376, 0.0402, 0.0361, 0.0297, 0.0203, -0.0057, -0.0050,
    -0.0184, -0.0152, -0.0128, -0.0360, -0.0347, -0.0477, -0.0651, -0.0717, -0.0751, -0.0709,
    -0.0697, -0.0914, -0.0632, -0.0831, -0.0702,
)
"""His cohort effects of American men born in 1881-1945."""
# fmt: on


def published_fits(folder: Path, country: str, *models: str) -> dict[str, ModelFit]:
    """`models` on the paper's ages and years, all on the same cells."""
    ages, years = WINDOWS[country]
    counts = read_hmd(folder, country).select(ages=ages, years=years, sex="male")
    return {
        model.name: fit_model(model, counts, clip_cohorts=lifemetrics.CLIPPED_COHORTS)
        for model in map(specification, models)
    }


def _figures(country: str, folder: Path) -> dict[str, float]:
    more = ("apc", "m7", "cbd") if country == "NLD" else ()
    fits = published_fits(folder, country, *_EVERYWHERE, *more)
    figures = {f"plat.bic.{model}.{country}": lifemetrics.bic(fit) for model, fit in fits.items()}
    if country == "NLD":
        figures["plat.lr.NLD"] = likelihood_ratio(fits["apc"], fits["plat"]).statistic
    if country == "USA":
        fit = fits["plat-to-1945"]
        for age in (20, 45, 65, 84):
            figures[f"plat.a.{age}"] = float(fit.a[0, age - fit.counts.ages[0]])
        for cohort in (1910, 1945):
            figures[f"plat.gamma.{cohort}"] = float(fit.gamma[0, cohort - fit.cohorts[0]])
        effects = fit.gamma[0, fit.has_gamma[0]]
        figures["plat.gamma.correlation"] = float(np.corrcoef(effects, APPENDIX_A)[0, 1])
    return figures


REPLICATIONS = tuple(
    Replication((f"plat.bic.*.{country}", *more), hmd_files(country), partial(_figures, country))
    for country, more in (
        ("USA", ("plat.a.*", "plat.gamma.*")),
        ("GBRTENW", ()),
        ("NLD", ("plat.lr.*",)),
    )
)
KNOWN_DIFFERENCES = (
    KnownDifference(
        "Plat 2009, table 1",
        "Lee-Carter for the USA",
        "The BIC is 1.2% higher than printed, on the same cells as every other model. For England "
        "and Wales and the Netherlands it comes back. The reason is not known.",
    ),
    KnownDifference(
        "Plat 2009, section 4.2",
        "Cells behind the BIC",
        "The text says that the fits take all birth years, yet appendix A lacks the four oldest. "
        "We follow LifeMetrics, with which he fitted: every model leaves out the cohorts with "
        "fewer than five cells, and CBD and M7 take a Poisson likelihood.",
    ),
    KnownDifference(
        "Plat 2009, tables 1 and 3",
        "APC, M7 and CBD for the USA and for England and Wales",
        "On today's data the BIC of APC is 5-8% lower than printed, and that of M7 and CBD 2-10%. "
        "The likelihood ratios against APC are larger to match. StMoMo agrees with our "
        "likelihoods, and the Dutch figures come back; revised data are the likely cause.",
    ),
    KnownDifference(
        "Plat 2009, equation (3.4) and table 3",
        "Constraints and degrees of freedom",
        "Three constraints do not identify the model: it needs six. The test against APC then has "
        "87, 87 and 107 degrees of freedom, two fewer than printed.",
    ),
)
