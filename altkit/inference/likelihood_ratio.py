"""Likelihood-ratio bounds for any smooth function g of the parameters.

The bound is the value of g at which its profile likelihood has fallen by z² / 2. To profile g
without solving for a parameter, a spring pulls g towards a goal, and the likelihood less the
spring's energy is maximised. Wherever that comes to rest is exactly on the profile. The goal moves
outwards in strides until the likelihood has fallen too far, and is then brought back to the bound.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize

from ..base.arrays import Array
from .delta import Function, expansion, values_at
from .likelihood import Derivatives
from .maximum import Maximum
from .newton import climb

_STIFFNESS = 30  # times the profile's own curvature, so that g nearly reaches its goal
_LONGEST_FIRST_STRIDE = 3.0  # g is usually a logarithm, so this is a factor of 20
_SHORTEST_STRIDE = 1e-4  # of the first: a bound that needs less is taken to be open
_MOST_STRIDES = 40
_LARGEST = 700  # exp of a larger g is beyond the range of floats
_ACCURACY = 1e-4  # in z. A root that is further off lies at a jump of the profile.
_RUN = np.zeros(1, int)


class _Point(NamedTuple):
    """A point on the profile."""

    theta: Array
    g: float
    llf: float


def likelihood_bound(found: Maximum, function: Function, error: float, z: float) -> float:
    """The bound at the normal score z, or ±inf if it is open. `error` is g's standard error."""
    side, cutoff = np.sign(z), found.llf - z * z / 2
    inside = _outermost_inside(found, function, side, cutoff)
    stride = min(abs(z) * error, _LONGEST_FIRST_STRIDE)
    shortest = _SHORTEST_STRIDE * min(stride, 1)
    for _ in range(_MOST_STRIDES):
        if abs(inside.g) > _LARGEST or stride < shortest:
            break
        spring = _Spring(found, function, stiffness=_STIFFNESS * max(abs(z), 0.1) ** 2 / stride**2)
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


@np.errstate(all="ignore")
def _outermost_inside(found: Maximum, function: Function, side: float, cutoff: float) -> _Point:
    """Of the points known to be inside, the one farthest out. The region may be in pieces."""
    theta, llf = found.top.theta, found.top.value
    if found.scan is not None:
        inside = found.scan.value > cutoff
        theta = np.vstack([theta, found.scan.theta[inside]])
        llf = np.append(llf, found.scan.value[inside])
    g = values_at(found.problem, function, theta)
    best = np.nanargmax(side * g)
    return _Point(theta[[best]], g[best], llf[best])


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
            return Derivatives(
                value=at.value - force * (goal - g) / 2,
                score=at.score + force * gradient,
                hessian=at.hessian + force * hessian - stiffness * np.outer(gradient, gradient),
            )

        size = problem.likelihood.size
        theta = climb(
            objective, start.theta, problem.axes, size, iterations=40, tolerance=1e-5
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
    root = optimize.brentq(excess, inside.g, goal, xtol=1e-7 * abs(goal - inside.g))
    return float(rests[root].g) if abs(excess(root)) < _ACCURACY else None
