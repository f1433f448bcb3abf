"""The reasons to doubt a fit that are quick to find, so that `alt.fit` can warn of them."""

import numpy as np

from ..base import units
from ..base.arrays import Array
from ..base.plain import Worded, joined
from ..base.summary import from_to, listed
from ..base.verdict import Doubt
from ..inference.maximum import INTERVAL_FALL
from ..inference.results import weak_maximum
from ..models.life_model import LifeModel
from ..models.predictor import LinearPredictor
from ..models.relations import Arrhenius, doubtful_use
from ..models.specification import SCALE
from ..models.wording import StressUnit, unit_of
from .likelihood import LifeLikelihood
from .problem import LifeMaximum

FEW_FAILURES = 15  # with fewer, a 95% Wald interval misses far more often than 5% of the time
_USE_WHAT_IS_KNOWN = Worded(
    "If a slope is known, hold it with fixed=, keep it in a range with bounds=, or give it a prior "
    "in alt.posterior.",
    "If the effect of stress is known, hold it at that value, keep it in a range, or give it a "
    "likely range.",
)

# A maximum is weak beyond these standard errors.
_VAGUE_SLOPE = 2  # along its axis, unless the slope is over twice as large
_VAGUE_LOG_SIGMA = 0.5
_Z, _VAGUE_FACTOR = 1.96, 10  # an acceleration is vague if its 95% bounds lie so many times off

_SAME_PLACE = 0.01  # along the slopes' axes: two climbs that end so close found one peak
_SAME_HEIGHT = 1e-6  # in log-likelihood

# A time looks like a readout if so many failures share it, and it is far from the time before or
# one of few times. It takes a fair part of all failures to matter.
_SHARED_BY, _FAR_IN_Z, _FEW_TIMES = 3, 0.5, 12
_LEAST_AT_READOUTS, _PART_AT_READOUTS = 6, 0.25
_CHECK_THE_SLOPE = Worded(
    "Check the stresses, the relation, and the sign of any slope that you gave: under "
    "alt.Power it is minus the power. If the slope's interval includes 0, test more "
    "units before you extrapolate, or give it its physical sign with bounds=.",
    "Check the stresses, the relation, and the sign of any value that was assumed. If "
    "the interval for the effect of stress includes 0, test more units before "
    "extrapolating, or keep that effect in a range with its physical sign.",
)


def of_the_data(
    likelihood: LifeLikelihood, model: LifeModel, stress_unit: StressUnit
) -> list[Doubt]:
    """The reasons to doubt a model of some data, however it was estimated."""
    predictor = model.spec.predictor
    each = [
        *predictor.doubtful_units(likelihood.standardise.integral.levels),
        *other_units(predictor, stress_unit),
        *growth(predictor, model.batch[:, model.spec.mu_slopes], likelihood.standardise.tested),
        _readouts(likelihood, model),
    ]
    return [doubt for doubt in each if doubt is not None]


def of_the_maximum(found: LifeMaximum) -> list[Doubt]:
    """The reasons to doubt a maximum of the likelihood."""
    each = _edge(found), _several_peaks(found), too_little_data(found)
    return [doubt for doubt in each if doubt is not None]


def other_units(predictor: LinearPredictor, stress_unit: StressUnit) -> list[Doubt]:
    """A doubt for each relation in temperature whose stress is labelled as something else."""
    doubts = []
    for name, relation in predictor.named:
        if not isinstance(root := relation.root, Arrhenius):
            continue
        label = units.usual(unit_of(stress_unit, name))
        if label and units.temperature_scale(label) != root.unit:
            taker = Worded(repr(root), f"the {root.title} relation")
            reason = f"The stress is in {label}, but " + taker + f" takes it to be in {root.unit}."
            remedy = Worded(
                "Correct the relation, or the data's stress_unit.",
                "Correct the relation's temperature scale, or the unit of the stress.",
            )
            doubts.append(Doubt("unit", reason, remedy))
    return doubts


def units_in_use(predictor: LinearPredictor, tested: Array, use: Array) -> list[Doubt]:
    """A doubt for each stress whose range in `use` seems in another unit than the `tested` one."""
    ranges = zip(predictor.relations, tested, use, strict=True)
    asked = [doubtful_use(relation, low, high, levels) for relation, levels, (low, high) in ranges]
    return [doubt for doubt in asked if doubt]


def growth(
    predictor: LinearPredictor, slopes: Array, levels: Array, remedy: str = _CHECK_THE_SLOPE
) -> list[Doubt]:
    """A doubt for each stress with which the fitted life grows, within the range of `levels`."""
    doubts = []
    for j, grid, (grows,) in predictor.growth(slopes, levels):
        if grows.any():
            low, high = grid[:-1][grows].min(), grid[1:][grows].max()
            stress = f"stress ({predictor.names[j]})" if predictor.names else "stress"
            span = from_to(low, high)
            reason = (
                f"The fitted life grows with {stress} from {span}, which is not "
                "what an accelerated test assumes."
            )
            doubts.append(Doubt("life grows", reason, remedy))
    return doubts


def too_little_data(found: LifeMaximum) -> Doubt | None:
    """One doubt for a weak maximum, too few failures, or both."""
    failures = found.problem.likelihood.size[0]
    if reason := _weakness(found):
        reason += f"; the test had {_only(failures)}" if failures < FEW_FAILURES else ""
        return weak_maximum(reason, " " + _USE_WHAT_IS_KNOWN if found.problem.slope_count else "")
    return few_failures(failures) if failures < FEW_FAILURES else None


def few_failures(failures: float) -> Doubt:
    """The doubt of a test that is too small for Wald's bounds."""
    return Doubt(
        "few failures",
        f"With {_only(failures)}, the estimates are rough and "
        + Worded("a Wald interval", "an interval that does not allow for that")
        + " is likely to be too narrow.",
        "Rely on the "
        + Worded('bounds of method="adjusted"', "adjusted bounds")
        + ", which miss far less often in small tests.",
    )


def _only(failures: float) -> str:
    return "only 1 failure" if failures == 1 else f"only {failures:g} failures"


def unsettled_slope(found: LifeMaximum, use: Array) -> list[Doubt]:
    """The doubt of a slope whose sign is open, if that matters at `use` (stresses, 1)."""
    problem, spec = found.problem, found.problem.likelihood.spec
    cov = found.params_cov()[spec.mu_slopes, spec.mu_slopes]
    margins, slopes = _Z * np.sqrt(cov.diagonal()), found.params[spec.mu_slopes]
    names = [
        term.name
        for term, slope, margin in zip(spec.predictor.terms, slopes, margins, strict=True)
        if abs(slope) < margin
        and term.name not in problem.ranges
        and set(term.stresses) <= set(problem.estimated_stresses)
    ]
    from_test, _ = problem.likelihood.standardise.predictor.features(use)  # from a typical failure
    doubt_of_mu = _Z * np.sqrt(from_test[:, 0] @ cov @ from_test[:, 0])
    if not names or doubt_of_mu < np.log(_VAGUE_FACTOR) or _weakness(found):
        return []
    reason = (
        "The data cannot settle "
        + spec.list_of(names)
        + ": not even the sign is clear, and the step to the "
        f"use stress is in doubt by over a factor of {_VAGUE_FACTOR} either way."
    )
    return [Doubt("weak maximum", reason, _USE_WHAT_IS_KNOWN)]


def _readouts(likelihood: LifeLikelihood, model: LifeModel) -> Doubt | None:
    """Failures that were found at inspections, but given as exact times, share a few times."""
    points = likelihood.points
    times, count = points.times[0, points.failures], points.count[0, points.failures]
    least = max(_LEAST_AT_READOUTS, _PART_AT_READOUTS * likelihood.size[0])
    tied = np.count_nonzero(np.diff(np.sort(times)) == 0)
    if 2 * tied + count[count > 1].sum() < least:
        return None  # that sum is the most that can share a time

    count = np.where(count % 1, 0, count)  # a weight is no number of units
    distinct, which = np.unique(times, return_inverse=True)
    sharing = np.bincount(which, count)
    rate = np.exp(likelihood.standardise(likelihood.theta_of(model.batch)).log_rate[0])  # dz/dt
    far = np.diff(distinct, prepend=0)[which] * rate >= _FAR_IN_Z
    suspect = (sharing[which] >= _SHARED_BY) & (far | (len(distinct) <= _FEW_TIMES))
    if count[suspect].sum() < least:
        return None
    shared = np.unique(times[suspect])
    examples = ", ".join(f"{time:g}" for time in shared[:3]) + ", …" * (len(shared) > 3)
    return Doubt(
        "readouts",
        f"{count[suspect].sum():.10g} of {likelihood.size[0]:.10g} failures share {len(shared)} "
        f"time{'s' * (len(shared) > 1)} ({examples}). Those are probably readouts: inspections at "
        "which units were found to have failed earlier. Taken as exact, they bias the answer.",
        "If so, give each failure as an interval from the readout before, in two columns of the "
        "file or "
        + Worded("with alt.LifeData.from_intervals.", "by saying that the times are readouts."),
    )


def _edge(found: LifeMaximum) -> Doubt | None:
    if not (names := found.on_edge):
        return None
    params = dict(zip(found.problem.likelihood.names, found.params, strict=True))
    words = map(found.problem.likelihood.words_for, names)
    where = listed([each.bare + " = " + each.number(params[each.name]) for each in words])
    return Doubt(
        "edge",
        "The estimate is on the edge of its bounds, at "
        + where
        + ": the data alone would go beyond.",
        "So that limit sets the answer, and must be one that you can defend. Standard errors are "
        "rough there, and every answer has likelihood-ratio bounds.",
    )


def _several_peaks(found: LifeMaximum) -> Doubt | None:
    if not (other := lesser_peak(found)):
        return None
    return Doubt(
        "several peaks",
        "These estimates are the highest of several peaks." + other,
        "Test more units, or use what is known of the product. " + _USE_WHAT_IS_KNOWN,
    )


def lesser_peak(found: LifeMaximum) -> str:
    """A sentence on the best other peak at which stress shortens life, if it is worth knowing.

    It is if it is nearly as high as the top, or if the climb from the first guess ended there.
    """
    problem, ends, spec = found.problem, found.ends, found.problem.likelihood.spec
    distance = np.abs(problem.place(ends.theta - found.top.theta)).max(axis=1, initial=0)
    other = distance > _SAME_PLACE
    if not other.any():
        return ""
    from_first_guess = np.arange(len(other)) == 0
    notable = (ends.value > found.llf - INTERVAL_FALL) | from_first_guess
    tested = problem.likelihood.standardise.tested
    usual = ~spec.predictor.life_grows(ends.theta[:, spec.mu_slopes], tested)
    peaks = other & notable & usual & problem.is_peak(ends, np.zeros(len(other), int))
    if not peaks.any():
        return ""
    best = np.where(peaks, ends.value, -np.inf).argmax()
    params = dict(zip(spec.names, problem.params(ends.theta[[best]])[0], strict=True))
    words = [spec.words_for(name) for name in spec.names if name != "intercept"]
    where = joined(", ", [each.bare + " " + each.number(params[each.name], 3) for each in words])
    fall = found.llf - ends.value[best]
    if fall < _SAME_HEIGHT:
        return " Another peak, just as high, lies at " + where + "."
    return f" A local peak, {fall:.2g} lower in log-likelihood, lies at " + where + "."


def _weakness(found: LifeMaximum) -> str | None:
    """Why the maximum is weak, if it is."""
    problem, likelihood = found.problem, found.problem.likelihood
    failures, parameters = likelihood.size[0], len(found.cov)
    if failures <= parameters + 1:
        return f"very few failures must carry {parameters} parameter{'s' if parameters > 1 else ''}"

    # Under changing stress, an interval does not tell the level at which its unit failed.
    points = likelihood.points
    levels = likelihood.standardise.integral.levels[problem.estimated_stresses, 0]
    if likelihood.standardise.constant or not points.has_intervals:
        at_failure = np.hstack([levels[:, points.failures], levels[:, points.interval_ends]])
        if (at_failure == at_failure[:, :1]).all(axis=1).any():
            return "all failures came at one level of a stress, so its slope rests on survivors"

    errors, slopes = np.sqrt(found.cov.diagonal()), problem.place(found.top.theta[0])
    vague = errors[: len(slopes)] > np.maximum(_VAGUE_SLOPE, np.abs(slopes) / 2)
    if vague.any() or found.open_ended:
        return "the data hardly pin down the effect of stress"
    if not problem.sigma_held and errors[SCALE] > _VAGUE_LOG_SIGMA:
        return "the data hardly pin down " + likelihood.words_for("sigma").the
    return None
