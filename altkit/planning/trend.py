"""What a plan's variance differentiates. Under a use stress that varies, it is life's trend.

There a life is a staircase: see `models/staircase.py`. A large-sample variance needs one slope for
it, so the average over many stairs is taken. If the stairs are too large to average, the variance
is doubtful, and says so.
"""

from functools import partial

import numpy as np

from ..base.arrays import Array
from ..base.errors import warn
from ..models.conditions import Condition
from ..models.specification import Specification
from ..models.staircase import Function, Staircase, smooth_log_mean
from ..models.targets import AccelerationFactor, MeanLife, Quantile, Target

_SHIFTS = np.linspace(-1, 1, 81)
_AVERAGED = 1.0  # in ln w: the slope is averaged this far on either side
_COMPARED = (0.2, 1.5)  # and compared with that over the errors of a large test and a small one
_TOLERANCE = 1.25  # the most that the variance may differ between those, as a factor


def trend(target: Target, spec: Specification, params: Array) -> Function:
    """The target's working value around `params`, without the ripple of a cycle or a log."""
    condition = Condition.of(target.stress, spec.predictor)
    if isinstance(target, AccelerationFactor):
        use, test = (trend(life, spec, params) for life in target.lives)
        return lambda moved: use(moved) - test(moved)
    if isinstance(target, MeanLife) and condition.ripples:
        target.checked(spec, params)
        return smooth_log_mean(spec, condition, params)
    if isinstance(target, Quantile) and condition.ripples:
        log_life, stairs = target.checked(spec, params), Staircase(target, spec, params)
        slope, shortfall = _slope(stairs, _AVERAGED), stairs.shortfall(stairs.life)
        return lambda moved: log_life + slope * (shortfall(moved) - shortfall(params[None]))
    return partial(target.working, spec)


def question_trend(target: Target, spec: Specification, params: Array) -> None:
    """Warn if no one slope of life, and so no variance in proportion to 1 / n, will do."""
    lives = target.lives if isinstance(target, AccelerationFactor) else [target]
    for life in lives:
        if isinstance(life, Quantile) and Condition.of(life.stress, spec.predictor).jumps:
            stairs = Staircase(life, spec, params)
            slopes = [_slope(stairs, reach) for reach in _COMPARED]
            if max(slopes) ** 2 > _TOLERANCE * min(slopes) ** 2:
                warn(
                    f"The use stress changes markedly around the {life.words()}, so that life "
                    "does not move in step with the parameters. Its large-sample variance may be "
                    "far off, in either direction. Check it with alt.simulate."
                )


def _slope(stairs: Staircase, reach: float) -> float:
    """How far ln life spreads for each unit of spread in ln w, within `reach` on either side."""
    times = stairs.shifted(reach * _SHIFTS)
    known = times < stairs.last
    return float(np.log(times[known]).std() / (reach * _SHIFTS[known]).std())
