"""The reasons for doubt that only a posterior has."""

import numpy as np
from scipy import special

from ...base.plain import Worded
from ...base.summary import rounded
from ...base.verdict import Doubt
from ...inference.posterior.density import LogPosterior
from ...inference.posterior.sampling import Draws
from ...models.specification import SCALE
from ..causes import NO_SCATTER
from ..problem import LifeMaximum
from ..ratio_tests import p_in_words

_FEW_DRAWS = 1000  # with so many, an interval's end is off by a tenth of a standard deviation
_CONFLICT = 0.01  # the p-value below which the data are said to conflict with the priors


def few_draws(draws: Draws) -> list[Doubt]:
    """The doubt of a small effective sample size."""
    if draws.effective_size >= _FEW_DRAWS:
        return []
    reason = (
        f"The effective sample size is low: the draws are worth only {draws.effective_size:.0f} "
        "independent ones, so the ends of the intervals are rough."
    )
    remedy = Worded(
        "Ask for more with draws=, or give tighter priors.",
        "Give narrower likely ranges, if what is known supports them.",
    )
    return [Doubt("few draws", reason, remedy)]


def conflict(density: LogPosterior, draws: Draws, alone: LifeMaximum | None) -> list[Doubt]:
    """The doubt of priors that the data speak against. `alone` is the search without the priors.

    The priors count as one more experiment, with log-likelihood -v² / 2 for each normal score v.
    This is the likelihood-ratio test that both experiments measured the same parameters.
    """
    if alone is None or not density.priors:
        return []
    if not alone.exists[0] and alone.top.theta[0, SCALE] < np.log(NO_SCATTER):
        return []
    scores = draws.u[:, density.scores]
    together = draws.log_likelihood - np.sum(scores**2, axis=1) / 2
    pvalue = special.chdtrc(len(density.priors), max(2 * (alone.llf - together.max()), 0))
    if pvalue >= _CONFLICT:
        return []
    best = scores[together.argmax()]
    j = int(np.abs(best).argmax())  # the prior that is stretched most
    name, prior = list(density.priors.items())[j]
    words = alone.problem.likelihood.words_for(name)
    wish = "a " + words.way(best[j] > 0, "higher", "lower") + " value"
    if alone.exists[0]:
        value = alone.params[density.columns[j]]
        wish = Worded(rounded(value), words.number(value, 3).plain)
    belief = Worded(
        f"The prior of {name} is {prior}",
        f"The likely range of {words.the.plain} is {words.between(*prior.likely_range, 3)}",
    )
    reason = (
        "The data conflict with the prior ("
        + p_in_words(pvalue)
        + "). "
        + belief
        + ", but the data alone ask for "
        + wish
        + "."
    )
    remedy = (
        "The posterior is a compromise that neither may support. Check the prior's units and "
        "source, and whether these units fail in the way that it describes."
    )
    return [Doubt("prior conflict", reason, remedy)]
