"""Say why data cannot be fitted, in terms of the data."""

import numpy as np
from scipy.linalg import null_space

from ..base.arrays import Array
from ..base.errors import AltError
from ..base.summary import listed
from ..inference.diagnosis import Ridge, Runaway, diagnose
from ..models.predictor import LinearPredictor
from ..models.relations import Quadratic
from ..models.specification import SCALE, SLOPES
from . import causes
from .doubts import lesser_peak
from .likelihood import LifeLikelihood
from .problem import LifeMaximum, LifeProblem

_HOLD_SIGMA = ", or hold sigma at a known value with sigma="
_LEAST_PART = 1e-6  # of a direction that the data cannot see, for a slope to be a part of it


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


def not_identified(problem: LifeProblem) -> AltError:
    """The error for slopes that the stresses in the data cannot tell apart, with what to do."""
    if cause := causes.level_without_failures(problem):
        return AltError(f"{cause.fact}, so its life cannot be estimated. {cause.remedy}.")
    predictor, names = problem.likelihood.spec.predictor, tangled(problem)
    if len(predictor.relations) == 1:
        message = str(too_few_levels(predictor))
        if len(predictor.terms) == 1:
            message += " For the life at this one level, leave the relation out."
    elif len(names) == 1:
        message = (
            f"There are too few distinct stress levels to estimate {names[0]}: the likelihood has "
            "no single maximum. Each stress needs two levels or more, and a quadratic three."
        )
    else:
        message = (
            f"These data cannot separate {listed(names)}: there are too few distinct stress "
            "levels, or one stress moves in step with another. Test other mixes of the stresses, "
            "or drop a term."
        )
    return AltError(message + _if_known(names[-1:], ranges_help=False))


def tangled(problem: LifeProblem) -> list[str]:
    """The slopes that can move, alone or together, with no change in any unit's life."""
    axes = problem.slope_axes[SLOPES][problem.free[SLOPES]]
    names = [name for name in problem.likelihood.names[SLOPES] if name not in problem.held]
    lengths = np.linalg.norm(axes, axis=1, keepdims=True)
    unseen = (
        null_space((axes / np.where(lengths > 0, lengths, 1)).T)
        if axes.size
        else np.eye(len(names))
    )
    return [
        name
        for name, parts in zip(names, unseen, strict=True)
        if np.linalg.norm(parts) > _LEAST_PART
    ]


def _if_known(slopes: list[str], *, ranges_help: bool = True) -> str:
    """A sentence on how to use what is known of slopes that the data cannot settle."""
    if not slopes:
        return ""
    in_range = ", keep it in a range with bounds=," if ranges_help else ""
    return (
        f" If {slopes[0]} is known, as from a standard, hold it with fixed={in_range} or give it "
        "a prior in alt.posterior."
    )


def no_maximum(found: LifeMaximum) -> AltError:
    """The error for a search whose highest point is no peak."""
    points = found.problem.likelihood.points
    if cause := causes.level_without_failures(found.problem):
        return AltError(f"{cause.fact}, so its life cannot be estimated. {cause.remedy}.")
    if not np.isfinite(found.llf):
        return AltError(
            "The data have probability zero under this model, to within rounding. Check the times "
            "and stresses, and any value that a parameter is held at."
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
    return any(
        term.name.startswith("curvature")
        and predictor.relations[term.stresses[0]].root.rests_at_zero
        and value < 0
        for term, value in zip(predictor.terms, theta[likelihood.spec.mu_slopes], strict=True)
    )


def _runaway(found: LifeMaximum, reason: Runaway) -> AltError:
    problem, likelihood = found.problem, found.problem.likelihood
    sigma = reason.directions.get(likelihood.names[SCALE], 0)
    hold = _HOLD_SIGMA if sigma and not problem.sigma_held else ""
    ends = [_destination(name, direction) for name, direction in reason.directions.items()]
    symptom = f": it keeps rising as {listed(ends)}"
    if sigma > 0 and causes.one_history(problem):
        symptom = ""  # a huge sigma would wrongly suggest widely scattered lives
    cause = causes.in_the_data(problem) or causes.of_a_runaway(found)
    slopes = [name for name in likelihood.spec.predictor.slope_names if name in reason.directions]
    return AltError(
        f"{cause.fact}. So the likelihood has no finite maximum{symptom}. "
        f"{cause.remedy}{hold}.{_if_known(slopes)}{lesser_peak(found)}"
    )


def _destination(name: str, direction: int) -> str:
    if name in ("sigma", "sigma_intercept"):
        return f"sigma runs to {'zero' if direction < 0 else 'infinity'}"
    return f"{name} runs to {'minus' if direction < 0 else 'plus'} infinity"


def _ridge(found: LifeMaximum, reason: Ridge) -> AltError:
    # The intercept moves with any ridge, so it is named only where one other parameter does.
    tied = [name for name in reason.names if name != "intercept"]
    tied = tied if len(tied) > 1 else ["intercept", *tied]
    cause = causes.in_the_data(found.problem)
    slopes = [name for name in found.problem.likelihood.spec.predictor.slope_names if name in tied]
    opening = f"{cause.fact}. " if cause else ""
    return AltError(
        f"{opening}The likelihood has no single maximum: these data cannot separate "
        f"{listed(tied)}, and many values fit equally well. Add units under another stress history "
        f"or ramp rate, inspect at more times{_HOLD_SIGMA if 'sigma' in tied else ''}."
        f"{_if_known(slopes, ranges_help=False)}"
    )
