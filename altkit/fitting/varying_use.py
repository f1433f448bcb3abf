"""Bounds on a target. Under a use stress that varies, each kind of life needs its own route.

The methods follow derivatives, which mislead on a staircase: see `models/staircase.py`. A
quantile needs its route under any history. The mean needs one only if the stress changes very
often, and a factor only if it can jump.
"""

from dataclasses import replace
from functools import cache, partial

import numpy as np
from scipy import interpolate, optimize

from ..base.arrays import Array
from ..base.plain import Worded
from ..inference.delta import Function, gradient_at_top, values_at
from ..inference.methods import Bootstrap, Bound, Method, Wald
from ..models.law import Law
from ..models.staircase import Staircase, smooth_log_mean
from ..models.survivors import Survivors
from ..models.targets import (
    AccelerationFactor,
    Hazard,
    MeanLife,
    Quantile,
    Reliability,
    Remaining,
    Target,
)

_FAR_SHIFTS = (3.0, 12.0, 48.0, 192.0)  # in ln w: where a time outside the interval is sought
_INWARDS = 0.9  # of the shift that a bound points to, so that the next try lands inside
_LEAST_SHIFT, _OPEN_SHIFT = 1e-9, 1e3
_ARC, _FINE_ARC = np.linspace(0, 1, 7), np.linspace(0, 1, 400)


def bound_of(target: Target, spec: Law, method: Method, z: float) -> Bound:
    """The bound on the target's working value, at the normal score z."""
    if isinstance(target, Remaining):
        return bound_of(target.target, Survivors(spec, target.age), method, z)
    conditions = [spec.condition(stress) for stress in target.stresses]
    if isinstance(target, Quantile) and conditions[0].levels is None:
        return _quantile_bound(Staircase(target, spec, method.found.params), method, z)
    if not isinstance(method, Bootstrap):  # which needs no derivatives
        if isinstance(target, MeanLife) and conditions[0].ripples:
            return _mean_bound(target, spec, method, z)
        jumps = any(each.jumps for each in conditions) and len(set(conditions)) > 1
        if isinstance(target, AccelerationFactor) and jumps:
            return _factor_bound(target, spec, method, z)
    return method.bound(partial(target.working, spec), z)


def gap_of(target: Target, spec: Law, near: Array, working: float) -> Function:
    """A smooth function of the parameters that is 0 where the target has this working value."""
    if isinstance(target, Remaining):
        return gap_of(target.target, Survivors(spec, target.age), near, working)
    if isinstance(target, Quantile) and spec.condition(target.stress).levels is None:
        stairs = Staircase(target, spec, near)
        return stairs.shortfall(min(np.exp(working), stairs.last))
    return lambda params: target.working(spec, params) - working


def short_log(target: Target, spec: Law) -> str:
    """What to add to the warning of an open upper bound, if a life is sought within a log."""
    end = min(spec.condition(stress).end for stress in target.stresses)
    if end == np.inf or isinstance(target, Reliability | Hazard):
        return ""
    cycle = Worded("an alt.Cycle.", "a cycle.")
    return f"It may lie past the end of the log, at {end:g}. Give a longer log, or " + cycle


def _quantile_bound(stairs: Staircase, method: Method, z: float) -> Bound:
    """A time is inside the interval just when the bounds on its shortfall have 0 between them.

    Times are tried by their shift in ln w, outwards from the estimate. The search comes in from
    outside, since a Wald test may reject a time and yet allow one further out.
    """
    side = np.sign(z)

    @cache
    def tried(shift: float) -> tuple[float, Bound]:
        time = float(stairs.shifted(np.array([side * shift]))[0])
        return time, method.bound(stairs.shortfall(time), z)

    def room(shift: float) -> float:
        """Positive inside the interval, and negative outside."""
        return min(side * tried(shift)[1].value, _OPEN_SHIFT)

    outside = next((shift for shift in _FAR_SHIFTS if room(shift) < 0), None)
    if outside is None:
        return replace(tried(_FAR_SHIFTS[-1])[1], value=side * np.inf)

    # `room` falls about as fast as the shift grows, so it points to where the bound lies.
    inside = _INWARDS * max(outside + room(outside), 0)
    while room(inside) < 0 and inside > _LEAST_SHIFT:
        outside, inside = inside, _INWARDS * max(inside + room(inside), 0)
    if room(inside) > 0:
        inside = optimize.brentq(room, inside, outside, xtol=_LEAST_SHIFT, rtol=1e-7)
    time, bound = tried(inside)
    return replace(bound, value=np.log(time))


def _mean_bound(target: MeanLife, spec: Law, method: Method, z: float) -> Bound:
    """The mean is smooth. Only its usual sum, which follows the staircase, is not."""
    found, condition = method.found, spec.condition(target.stress)
    bound = method.bound(smooth_log_mean(spec, condition, found.params), z)
    if isinstance(method, Wald) or bound.theta is None or np.isinf(bound.value):
        return bound
    (exact,) = values_at(found.problem, partial(target.working, spec), bound.theta)
    return replace(bound, value=exact)  # it is infinite if a log ends too soon


def _factor_bound(target: AccelerationFactor, spec: Law, method: Method, z: float) -> Bound:
    """The most extreme factor on the edge of the method's region of parameters.

    Any function's bound lies on that edge, so the bounds of mixtures of two functions trace an arc
    of it. The factor rises with the shortfall of the life in use, and falls with that of the life
    on test, so its extreme lies on the arc between those two. The shortfalls are taken first at the
    fitted lives, and then again at the lives of the extreme that was found.
    """
    problem, side, near = method.found.problem, np.sign(z), method.found.params
    for _ in range(2):
        stairs = [Staircase(life, spec, near) for life in target.lives]
        use, test = (each.shortfall(each.life) for each in stairs)
        arc = [method.bound(_mixed(use, test, part), z) for part in _parts(method, use, test)]
        thetas = [each.theta for each in arc if each.theta is not None and np.isfinite(each.value)]
        if len(thetas) < len(arc):
            return Bound(side * np.inf)
        theta = interpolate.CubicSpline(_ARC, np.vstack(thetas))(_FINE_ARC)
        values = values_at(problem, partial(target.working, spec), theta)
        if not np.isfinite(values).all():
            return Bound(side * np.inf)
        best = (side * values).argmax()
        near = problem.params(theta[[best]])[0]
    return Bound(values[best], theta[[best]], unadjusted=any(each.unadjusted for each in arc))


def _mixed(use: Function, test: Function, part: float) -> Function:
    return lambda params: (1 - part) * use(params) - part * test(params)


@np.errstate(all="ignore")
def _parts(method: Method, use: Function, test: Function) -> Array:
    """The parts of `test` in mixtures whose bounds lie at even angles along the arc."""
    a, b = gradient_at_top(method.found, use), -gradient_at_top(method.found, test)
    error_a, error_b = np.sqrt(a @ method.cov @ a), np.sqrt(b @ method.cov @ b)
    angle = np.arccos(a @ method.cov @ b / (error_a * error_b))
    of_a, of_b = np.sin((1 - _ARC) * angle) / error_a, np.sin(_ARC * angle) / error_b
    parts = of_b / (of_a + of_b)
    return parts if np.isfinite(parts).all() else _ARC
