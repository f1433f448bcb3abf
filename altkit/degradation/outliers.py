"""Name a reading or a specimen that lies too far from the rest to be chance."""

import numpy as np
from scipy import special

from ..base.arrays import Array
from ..base.summary import rounded
from ..base.verdict import Doubt
from ..models.wording import describe_time
from .answers import log_exposures
from .checks import residuals
from .problem import PathMaximum
from .repeated import RepeatedLikelihood
from .specification import SIGMA
from .specimens import own_paths

_RARE = 1e-3  # the level of each test, for all the readings or specimens together
_LEAST_DF, _LEAST_SPECIMENS = 3, 5  # with fewer, nothing can stand out
_ROUNDING = 1e-9  # of a number near 1


def far_reading(found: PathMaximum) -> list[Doubt]:
    """The doubt of the reading that lies farthest from its path, if that is too far."""
    likelihood, params = found.problem.likelihood, found.params[None]
    spec, readings = likelihood.spec, likelihood.readings
    table = residuals(found)
    squares = table["residual"].to_numpy() ** 2 * ~readings.is_limit
    df = np.sum(~readings.is_limit) - found.problem.free[: spec.shape.stop].sum()
    if isinstance(likelihood, RepeatedLikelihood):  # a specimen's own line takes up some error
        own = own_paths(spec, params, readings).of(readings.owner)
        (taken,) = own.variance(spec.h(params, log_exposures(found)[None])) / params[0, SIGMA] ** 2
        squares, df = squares / np.maximum(1 - taken, _ROUNDING), int(df - taken.sum())

    if df < _LEAST_DF:
        return []

    # A reading's share of the sum of squares has a beta distribution. The sum is put on df degrees
    # of freedom, and never below what sigma leads one to expect.
    row, total = squares.argmax(), df * max(squares.mean(), 1)
    share = min(squares[row] / total, 1)
    if len(squares) * special.betaincc(0.5, (df - 1) / 2, share) > _RARE:
        return []
    whose = "" if readings.specimen is None else f" of specimen {readings.specimen[row]!r}"
    when = describe_time(readings.time[row], readings.time_unit)
    fitted = rounded(table["fitted"][row], 4)
    reason = (
        f"The reading {readings.value[row]:g}{whose} at {when} lies far from its path, which is at "
        f"{fitted} there. One such reading can move every answer."
    )
    remedy = "Check it in the records: it may be mistyped, or stand for no reading at all."
    return [Doubt("readouts", reason, remedy, check="outlier")]


def far_specimen(found: PathMaximum) -> list[Doubt]:
    """The same for a specimen's line. It may have drawn the fit to it, so it is first left out."""
    problem, likelihood = found.problem, found.problem.likelihood
    count = likelihood.readings.n_specimens
    if not isinstance(likelihood, RepeatedLikelihood) or count < _LEAST_SPECIMENS:
        return []
    worst = _distances(likelihood, found.top.theta).argmax()
    others = problem.over(likelihood.reweighted(1.0 * (np.arange(count) != worst)[None]))
    square = _distances(likelihood, others.climb(found.top.theta, np.zeros(1, int)).theta)[worst]

    # Hotelling's test for a new specimen, with a degree of freedom less for each slope.
    df = max(count - 3 - problem.slope_count, 1)
    if count * special.fdtrc(2, df, square * df / (2 * count)) > _RARE:
        return []
    name = likelihood.readings.names[worst]
    reason = (
        f"The path of specimen {name!r} lies far from those of the others. One such specimen can "
        "move every answer, even towards a longer life."
    )
    remedy = (
        "Check its stress in the records, and whether it wore in another way. Compare the answer "
        "with that of a fit without it."
    )
    return [Doubt("readouts", reason, remedy, check="outlier")]


@np.errstate(all="ignore")
def _distances(likelihood: RepeatedLikelihood, theta: Array) -> Array:
    """The squared distance of each specimen's line from the mean: pullᵀ weight⁻¹ pull."""
    own = likelihood.lines(theta, likelihood.aged(theta).u[:, likelihood.point])
    weight, (x, y) = own.weight, own.weight.adjugate.times(own.pull)
    has_line = weight.determinant > _ROUNDING * weight.first * weight.second  # it takes two times
    return np.where(has_line, (own.pull[0] * x + own.pull[1] * y) / weight.determinant, 0)[0]
