"""Say why data cannot be fitted, in terms of the data."""

import numpy as np

from ..base.arrays import Array
from ..base.errors import AltError
from ..base.summary import listed
from ..inference.diagnosis import Ridge, Runaway, diagnose
from ..models.predictor import LinearPredictor
from ..models.relations import Quadratic
from ..models.specification import SCALE
from . import causes
from .doubts import lesser_peak
from .likelihood import LifeLikelihood
from .problem import LifeMaximum

_HOLD_SIGMA = ", or hold sigma at a known value with sigma="


def no_failures() -> AltError:
    """The error for data in which every unit is still running."""
    return AltError(
        "There are no failures, so the likelihood has no maximum: it keeps rising as life "
        "grows. Run the test for longer, or at a higher stress."
    )


def too_few_levels(predictor: LinearPredictor) -> AltError:
    """The error for stresses that do not vary enough."""
    if any(isinstance(relation, Quadratic) for relation in predictor.relations):
        need = "A quadratic needs three levels or more, and any other relation two."
    elif len(predictor.relations) > 1:
        need = "Each stress needs two levels or more, and must not move in step with another."
    else:
        return AltError(
            "All units saw one stress level, so the slope cannot be estimated: the likelihood has "
            "no single maximum. Add units at a second level."
        )
    return AltError(
        f"There are too few distinct stress levels to estimate {listed(predictor.slope_names)}: "
        f"the likelihood has no single maximum. {need}"
    )


def no_maximum(found: LifeMaximum) -> AltError:
    """The error for a search whose highest point is no peak."""
    points = found.problem.likelihood.points
    if not np.isfinite(found.llf):
        return AltError(
            "The data have probability zero under this model, to within rounding. Check the times "
            "and stresses, and any value that sigma is held at."
        )
    if np.count_nonzero(points.from_zero) == len(points.order):
        return AltError(
            "Every unit had failed by its first inspection, so the likelihood has no finite "
            "maximum: it keeps rising as life shrinks. Inspect sooner, or lower the stress."
        )
    if bends_down_at_zero_stress(found.problem.likelihood, found.top.theta[0]):
        return infinite_exposure()
    reason = diagnose(found)
    return _runaway(found, reason) if isinstance(reason, Runaway) else _ridge(found, reason)


def infinite_exposure() -> AltError:
    """The error for a climb that is stopped because the curve bends down at zero stress."""
    return AltError(
        "The likelihood has no maximum: the data ask for a negative curvature in ln "
        "stress, under which the exposure near zero stress is infinite. Try "
        "alt.Quadratic(alt.Linear())."
    )


def bends_down_at_zero_stress(likelihood: LifeLikelihood, theta: Array) -> bool:
    """True if some stress touches 0, where theta has life fall as the stress does."""
    predictor, pieces = likelihood.spec.predictor, likelihood.standardise.integral.pieces
    if pieces is None or (pieces.first.all() and pieces.last.all()):
        return False
    values = theta[likelihood.spec.mu_slopes]
    slopes = zip(predictor.slope_names, predictor.slope_relations, values, strict=True)
    return any(
        name.startswith("curvature") and relation.root.rests_at_zero and value < 0
        for name, relation, value in slopes
    )


def _runaway(found: LifeMaximum, reason: Runaway) -> AltError:
    problem, likelihood = found.problem, found.problem.likelihood
    sigma = reason.directions.get(likelihood.names[SCALE], 0)
    hold = _HOLD_SIGMA if sigma and not problem.sigma_held else ""
    ends = [_destination(name, direction) for name, direction in reason.directions.items()]
    symptom = f": it keeps rising as {listed(ends)}"
    if sigma > 0 and causes.one_history(likelihood):
        symptom = ""  # a huge sigma would wrongly suggest widely scattered lives
    cause = causes.in_the_data(likelihood) or causes.of_a_runaway(found)
    return AltError(
        f"{cause.fact}. So the likelihood has no finite maximum{symptom}. "
        f"{cause.remedy}{hold}.{lesser_peak(found)}"
    )


def _destination(name: str, direction: int) -> str:
    if name in ("sigma", "sigma_intercept"):
        return f"sigma runs to {'zero' if direction < 0 else 'infinity'}"
    return f"{name} runs to {'minus' if direction < 0 else 'plus'} infinity"


def _ridge(found: LifeMaximum, reason: Ridge) -> AltError:
    # The intercept moves with any ridge, so it is named only where one other parameter does.
    tied = [name for name in reason.names if name != "intercept"]
    tied = tied if len(tied) > 1 else ["intercept", *tied]
    cause = causes.in_the_data(found.problem.likelihood)
    opening = f"{cause.fact}. " if cause else ""
    return AltError(
        f"{opening}The likelihood has no single maximum: these data cannot separate "
        f"{listed(tied)}, and many values fit equally well. Add units under another stress history "
        f"or ramp rate, inspect at more times{_HOLD_SIGMA if 'sigma' in tied else ''}."
    )
