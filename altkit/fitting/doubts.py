"""What a reader should know about a fit before trusting its estimates."""

import numpy as np

from ..inference.maximum import INTERVAL_FALL
from ..inference.results import weak_maximum
from ..models.specification import SCALE
from .problem import LifeMaximum

FEW_FAILURES = 15  # with fewer, a 95% Wald interval misses far more often than 5% of the time

# A maximum is weak beyond these standard errors.
_VAGUE_SLOPE = 2  # along its axis, unless the slope is over twice as large
_VAGUE_LOG_SIGMA = 0.5

_SAME_PLACE = 0.01  # along the slopes' axes: two climbs that end so close found one peak
_SAME_HEIGHT = 1e-6  # in log-likelihood


def doubts(found: LifeMaximum) -> list[str]:
    """The reasons to doubt a fit."""
    likelihood, spec = found.problem.likelihood, found.problem.likelihood.spec
    messages = spec.predictor.doubtful_units(likelihood.standardise.integral.levels)
    slopes = found.top.theta[0, spec.mu_slopes]
    for j in np.flatnonzero(spec.predictor.unusual(slopes)):
        messages.append(
            f"The fitted life grows with stress ({spec.predictor.slope_names[j]} is "
            f"{slopes[j]:.3g}), which is not what an accelerated test assumes. Check the "
            "stresses, and the slope's interval."
        )
    if other := lesser_peak(found):
        messages.append(f"These estimates are the highest of several peaks.{other}")
    if reason := _weakness(found):
        messages.append(weak_maximum(reason))
    elif advice := few_failures(likelihood.size[0]):
        messages.append(advice)
    return messages


def few_failures(failures: float) -> str:
    """Advice against Wald intervals, if there are too few failures to trust them."""
    if failures >= FEW_FAILURES:
        return ""
    return (
        f"With only {failures:g} failures, a Wald interval is likely to be too narrow. "
        'Ask for method="bootstrap", which keeps closest to its level in small tests.'
    )


def lesser_peak(found: LifeMaximum) -> str:
    """A sentence on the best other peak with slopes of the usual sign, if it is worth knowing of.

    It is if it is nearly as high as the top, or if the climb from the first guess ended there.
    """
    problem, ends, spec = found.problem, found.ends, found.problem.likelihood.spec
    distance = np.abs(problem.place(ends.theta - found.top.theta)).max(axis=1, initial=0)
    other = distance > _SAME_PLACE
    if not other.any():
        return ""
    notable = (ends.value > found.llf - INTERVAL_FALL) | (np.arange(len(other)) == 0)
    usual = ~spec.predictor.unusual(ends.theta[:, spec.mu_slopes]).any(axis=1)
    peaks = other & notable & usual & problem.is_peak(ends, np.zeros(len(other), int))
    if not peaks.any():
        return ""
    best = np.where(peaks, ends.value, -np.inf).argmax()
    params = dict(zip(spec.names, problem.params(ends.theta[[best]])[0], strict=True))
    where = ", ".join(f"{name} {params[name]:.3g}" for name in spec.names if name != "intercept")
    fall = found.llf - ends.value[best]
    if fall < _SAME_HEIGHT:
        return f" Another peak, just as high, lies at {where}."
    return f" A local peak, {fall:.2g} lower in log-likelihood, lies at {where}."


def _weakness(found: LifeMaximum) -> str | None:
    """Why the maximum is weak, if it is."""
    problem, likelihood = found.problem, found.problem.likelihood
    failures, parameters = likelihood.size[0], len(found.cov)
    if failures <= parameters + 1:
        return f"{failures:g} failures must carry {parameters} parameters"

    # Under changing stress, an interval does not tell the level at which its unit failed.
    points, levels = likelihood.points, likelihood.standardise.integral.levels[:, 0]
    if likelihood.standardise.constant or not points.has_intervals:
        at_failure = np.hstack([levels[:, points.failures], levels[:, points.interval_ends]])
        if (at_failure == at_failure[:, :1]).all(axis=1).any():
            return "all failures came at one level of a stress, so its slope rests on survivors"

    errors, slopes = np.sqrt(found.cov.diagonal()), problem.place(found.top.theta[0])
    vague = errors[: len(slopes)] > np.maximum(_VAGUE_SLOPE, np.abs(slopes) / 2)
    if vague.any() or found.open_ended:
        return "the data hardly pin down the effect of stress"
    if not problem.sigma_held and errors[SCALE] > _VAGUE_LOG_SIGMA:
        return "the data hardly pin down sigma"
    return None
