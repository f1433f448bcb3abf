"""Points on the profile likelihood of any smooth function g of the parameters.

To profile g without solving for a parameter, a spring pulls g towards a goal, and the likelihood
less the spring's energy is maximised. Wherever that comes to rest is exactly on the profile.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from .delta import Function, expansion, values_at
from .likelihood import Derivatives
from .maximum import Maximum
from .newton import climb

_STIFFNESS = 30  # times the profile's own curvature, so that g nearly reaches its goal
_LEAST_Z = 0.1  # for a confidence near 50% on one side, the spring is no softer than at this z
_PULL_STEPS, _PULL_TOLERANCE = 40, 1e-5  # a pull starts nearby, and its error counts only squared
_RUN = np.zeros(1, int)


class Point(NamedTuple):
    """A point on the profile. At an open bound g is infinite, and the rest means nothing."""

    theta: Array
    g: float
    llf: float


@dataclass(frozen=True)
class Spring:
    """A pull on a function g of the parameters, around one maximum."""

    found: Maximum
    function: Function
    stiffness: float

    @classmethod
    def for_stride(cls, found: Maximum, function: Function, z: float, stride: float) -> "Spring":
        """A spring that is stiff beside a profile whose bound is a stride off."""
        curvature = (max(abs(z), _LEAST_Z) / stride) ** 2
        return cls(found, function, stiffness=_STIFFNESS * curvature)

    @np.errstate(all="ignore")
    def pull(self, start: Point, goal: float) -> Point:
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
            objective,
            problem.unstuck(start.theta),
            axes,
            size,
            iterations=_PULL_STEPS,
            tolerance=_PULL_TOLERANCE,
            walls=problem.walls,
        ).theta
        theta = problem.folded(theta)
        g = values_at(problem, self.function, theta)
        return Point(theta, g[0], problem.objective(theta, _RUN).value[0])
