"""Likelihood-ratio bounds for any smooth function g of the parameters.

The bound is the value of g at which its profile likelihood has fallen by z² / 2. Here z is a
normal score, such as ±1.96 for 95%.

To profile g without solving for a parameter, a spring pulls g towards a goal, and the likelihood
less the spring's energy is maximised. Wherever that comes to rest is exactly on the profile. The
goal moves outwards in strides until the likelihood has fallen too far, and is then brought back.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize

from ..base.arrays import Array
from .delta import Function, expansion, values_at
from .likelihood import Derivatives
from .maximum import Maximum, far_from
from .newton import climb

_STIFFNESS = 30  # times the profile's own curvature, so that g nearly reaches its goal
_LEAST_Z = 0.1  # for a confidence near 50% on one side, the spring is no softer than at this z
_LONGEST_FIRST_STRIDE = 3.0  # g is usually a logarithm, so this is a factor of 20
_SHORTEST_STRIDE = 1e-4  # of the first: a bound that needs less is taken to be open
_MOST_STRIDES = 40
_FARTHEST = 700  # a bound further from 0 and from the estimate is open: exp of it would overflow
_ACCURACY = 1e-4  # in z. A root that is further off lies at a jump of the profile.
_MOST_TRIES = 15  # a root on a smooth profile takes about six
_PULL_STEPS, _PULL_TOLERANCE = 40, 1e-5  # a pull starts nearby, and its error counts only squared
_RUN = np.zeros(1, int)


class _Point(NamedTuple):
    """A point on the profile."""

    theta: Array
    g: float
    llf: float


def likelihood_bound(found: Maximum, function: Function, error: float, z: float) -> float:
    """The bound at the normal score z, or ±inf if it is open. `error` is g's standard error."""
    side, farthest = np.sign(z), -np.inf
    for start in _starts(found, function, side, cutoff=found.llf - z * z / 2):
        if farthest < np.inf:
            farthest = max(farthest, side * _follow(found, function, error, z, start))
    return float(side * farthest)


def _follow(found: Maximum, function: Function, error: float, z: float, inside: _Point) -> float:
    """Follow the profile outwards, from a point that is inside the interval."""
    side, cutoff = np.sign(z), found.llf - z * z / 2
    stride = min(abs(z) * error, _LONGEST_FIRST_STRIDE)
    shortest = _SHORTEST_STRIDE * min(stride, 1)
    (estimate,) = values_at(found.problem, function, found.top.theta)
    for _ in range(_MOST_STRIDES):
        if side * (inside.g - estimate) > _FARTHEST + abs(estimate) or stride < shortest:
            break
        curvature = (
            max(abs(z), _LEAST_Z) / stride
        ) ** 2  # of a profile with its bound a stride off
        spring = _Spring(found, function, stiffness=_STIFFNESS * curvature)
        goal = inside.g + side * stride
        ahead = spring.pull(inside, goal)
        if ahead.llf < cutoff:
            if (bound := _crossing(spring, inside, goal, ahead, abs(z))) is not None:
                return bound
            stride /= 4  # the profile jumped: come closer, with a stiffer spring
        else:
            progress = side * (ahead.g - inside.g)
            inside = ahead if progress > 0 else inside
            stride *= 2 if progress > stride / 2 else 1 / 4
    return float(side * np.inf)


def _starts(found: Maximum, function: Function, side: float, cutoff: float) -> list[_Point]:
    """Where to follow the profile from. The region may be in pieces, or have an arm far out.

    Of the points known to be inside, take the one whose g is farthest out: once among those near
    the top, and once among the others.
    """
    theta, llf = found.top.theta, found.top.value
    if found.scan is not None:
        inside = found.scan.value > cutoff
        theta = np.vstack([theta, found.scan.theta[inside]])
        llf = np.append(llf, found.scan.value[inside])
    g, far = values_at(found.problem, function, theta), far_from(found.problem, theta, theta[0])
    outwards, starts = side * (g - g[0]), []
    for group in far & (outwards >= 0), ~far & (outwards >= 0):
        if group.any():
            best = np.where(group, outwards, -np.inf).argmax()
            starts.append(_Point(theta[[best]], g[best], llf[best]))
    return starts


@dataclass(frozen=True)
class _Spring:
    found: Maximum
    function: Function
    stiffness: float

    @np.errstate(all="ignore")
    def pull(self, start: _Point, goal: float) -> _Point:
        """Maximise llf - stiffness * (goal - g)² / 2."""
        problem, stiffness = self.found.problem, self.stiffness

        def objective(theta: Array, _: Array) -> Derivatives:
            at = problem.objective(theta, _RUN)
            g, gradient, hessian = expansion(problem, self.function, theta)
            force = stiffness * (goal - g)

            # The exact Hessian has a term force * (g's Hessian). Far from rest the force is huge,
            # and that term would mislead the step. So the force with which the likelihood pulls g
            # back stands in for it: at rest, the two are equal.
            along = gradient @ problem.axes
            pull_back = -(at.score[0] @ problem.axes @ along) / (along @ along)
            return Derivatives(
                value=at.value - force * (goal - g) / 2,
                score=at.score + force * gradient,
                hessian=at.hessian + pull_back * hessian - stiffness * np.outer(gradient, gradient),
            )

        axes, size = problem.axes, problem.likelihood.size
        theta = climb(
            objective, start.theta, axes, size, iterations=_PULL_STEPS, tolerance=_PULL_TOLERANCE
        ).theta
        g = values_at(problem, self.function, theta)
        return _Point(theta, g[0], problem.objective(theta, _RUN).value[0])


def _crossing(
    spring: _Spring, inside: _Point, goal: float, outside: _Point, z: float
) -> float | None:
    """The bound between a point inside and the one at `goal`, or None if the profile jumps."""
    rests = {inside.g: spring.pull(inside, inside.g), goal: outside}  # by the spring's goal

    def excess(goal: float) -> float:
        if goal not in rests:
            nearest = min(rests, key=lambda other: abs(other - goal))
            rests[goal] = spring.pull(rests[nearest], goal)
        return np.sqrt(max(2 * (spring.found.llf - rests[goal].llf), 0)) - z

    if not excess(inside.g) < 0:
        return None
    tolerance = 1e-7 * abs(goal - inside.g)
    root = optimize.brentq(excess, inside.g, goal, xtol=tolerance, maxiter=_MOST_TRIES, disp=False)
    return float(rests[root].g) if abs(excess(root)) < _ACCURACY else None
