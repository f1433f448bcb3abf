"""Say why data cannot be fitted, in terms of the data."""

import numpy as np
from scipy.linalg import null_space

from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded, message_of
from ..base.summary import listed
from ..inference.diagnosis import Ridge, Runaway, diagnose
from ..models.predictor import LinearPredictor
from ..models.relations import Quadratic
from ..models.specification import SCALE, SLOPES, Specification
from . import causes
from .doubts import lesser_peak
from .likelihood import LifeLikelihood
from .problem import LifeMaximum, LifeProblem

_LEAST_PART = 1e-6  # of a direction that the data cannot see, for a slope to be a part of it
STILL_SHOWN = (
    "Such a test still gives a lower bound on life, if you assume the shape and the acceleration: "
    + Worded("see alt.demonstrated.", "enter it in the planner, under Demonstration.")
)


def no_failures() -> AltError:
    """The error for data in which every unit is still running."""
    return AltError(
        "There are no failures, so the likelihood has no maximum: it keeps rising as life "
        "grows. Run the test for longer, or at a higher stress. " + STILL_SHOWN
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
    slopes = [Worded(name, f"the {predictor.title_of(name)}") for name in predictor.slope_names]
    return AltError(
        "There are too few distinct stress levels to estimate "
        + listed(slopes)
        + f": the likelihood has no single maximum. {need}"
    )


def not_identified(problem: LifeProblem) -> AltError:
    """The error for slopes that the stresses in the data cannot tell apart, with what to do."""
    if cause := causes.level_without_failures(problem):
        return _no_life_at_level(cause)
    spec, names = problem.likelihood.spec, tangled(problem)
    predictor = spec.predictor
    if len(predictor.relations) == 1:
        message = message_of(too_few_levels(predictor))
        if len(predictor.terms) == 1:
            message += " For the life at this one level, leave the relation out."
    elif len(names) == 1:
        message = (
            "There are too few distinct stress levels to estimate "
            + spec.list_of(names)
            + ": the likelihood has no single maximum. "
            "Each stress needs two levels or more, and a quadratic three."
        )
    else:
        message = (
            "These data cannot separate "
            + spec.list_of(names)
            + ": there are too few distinct stress "
            "levels, or one stress moves in step with another. Test other mixes of the stresses, "
            "or drop a term."
        )
    return AltError(message + _if_known(spec, names[-1:], ranges_help=False))


def _no_life_at_level(cause: causes.Cause) -> AltError:
    return AltError(cause.fact + ", so its life cannot be estimated. " + cause.remedy + ".")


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


def _if_known(spec: Specification, slopes: list[str], *, ranges_help: bool = True) -> str:
    """A sentence on how to use what is known of slopes that the data cannot settle."""
    if not slopes:
        return ""
    hold = "hold it " + Worded("with fixed=", "at that value")
    in_range = ", keep it in a range" + Worded(" with bounds=,", ",") if ranges_help else ""
    prior = " or give it " + Worded("a prior in alt.posterior.", "a likely range.")
    known = " If " + spec.list_of(slopes[:1]) + " is known, as from a standard, "
    return known + hold + in_range + prior


def _hold_sigma(spec: Specification) -> str:
    """A clause on holding sigma, to end a list of remedies."""
    sigma = Worded("sigma", spec.words_for("sigma").the.plain)
    return ", or hold " + sigma + " at a known value" + Worded(" with sigma=", "")


def no_maximum(found: LifeMaximum) -> AltError:
    """The error for a search whose highest point is no peak."""
    points = found.problem.likelihood.points
    if cause := causes.level_without_failures(found.problem):
        return _no_life_at_level(cause)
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
        + Worded("alt.Quadratic(alt.Linear()).", "a quadratic in the stress itself.")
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
    spec = likelihood.spec
    hold = _hold_sigma(spec) if sigma and not problem.sigma_held else ""
    ends = [_destination(spec, name, way) for name, way in reason.directions.items()]
    symptom = ": it keeps rising as " + listed(ends)
    if sigma > 0 and causes.one_history(problem):
        symptom = ""  # a huge sigma would wrongly suggest widely scattered lives
    cause = causes.in_the_data(problem) or causes.of_a_runaway(found)
    slopes = [name for name in spec.predictor.slope_names if name in reason.directions]
    finding = cause.fact + ". So the likelihood has no finite maximum" + symptom + ". "
    remedy = cause.remedy + hold + "." + _if_known(spec, slopes)
    return AltError(finding + remedy + lesser_peak(found))


def _destination(spec: Specification, name: str, direction: int) -> str:
    if name in ("sigma", "sigma_intercept"):
        words = spec.words_for("sigma")
        return words.the + " runs to " + words.way(direction >= 0, "infinity", "zero")
    words = spec.words_for(name)
    return words.the + " runs to " + words.way(direction >= 0, "plus", "minus") + " infinity"


def _ridge(found: LifeMaximum, reason: Ridge) -> AltError:
    # The intercept moves with any ridge, so it is named only where one other parameter does.
    tied = [name for name in reason.names if name != "intercept"]
    tied = tied if len(tied) > 1 else ["intercept", *tied]
    cause = causes.in_the_data(found.problem)
    spec = found.problem.likelihood.spec
    slopes = [name for name in spec.predictor.slope_names if name in tied]
    opening = cause.fact + ". " if cause else ""
    hold = _hold_sigma(spec) if "sigma" in tied else ""
    return AltError(
        opening
        + "The likelihood has no single maximum: these data cannot separate "
        + spec.list_of(tied)
        + ", and many values fit equally well. Add units under another stress history or ramp "
        "rate, inspect at more times" + hold + "." + _if_known(spec, slopes, ranges_help=False)
    )
