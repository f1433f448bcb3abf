"""What the search needs to know about paths: where to start, where to look, and the edge.

At a given shape the path is a straight line in u, whose likelihood has one hill. So the slopes are
scanned, and the rest is climbed.
"""

import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..base.arrays import Array
from ..fitting.slope_axes import principal_axes
from ..inference.maximum import Maximum
from ..inference.newton import Climb, Objective
from ..inference.problem import Held, Problem
from ..inference.search import climb_to_highest, find_maximum
from .likelihood import GAIN, LEVEL, LOG_NOISE, PathLikelihood
from .repeated import RepeatedLikelihood
from .specification import CORRELATION, SD_A, SD_B
from .turning import STEEPEST, places_to_scan

_DENSITY = 2  # of the scan, in points to each doubling of the slopes
_POWERS = 1e-3, 30  # beyond these a power of time is a logarithm, or a jump at the last reading

# A number in the triangle L, as a part of the noise:
_ON_EDGE = 1e-4  # is 0 if it is less than this,
_NUDGE = 0.1  # and is at least this at the start of a climb.


class PathProblem(Problem):
    """The likelihood of some readings, with some parameters `held`."""

    likelihood: PathLikelihood

    def __init__(self, likelihood: PathLikelihood, held: Held) -> None:
        spec, ageing = likelihood.spec, likelihood.ageing
        free = np.array([name not in held for name in spec.predictor.slope_names], bool)
        so_far = ageing.exposure(np.zeros((1, len(free))))
        axes = principal_axes(
            so_far,
            so_far.mean[:, 0],
            spec.life.predictor,
            free,
            constant=ageing.integral.pieces is None,
            intercept_free=("a" if spec.time_scale == "log" else "b") not in held,
        )

        # A negative standard deviation would turn a held correlation round.
        signed = [name for name in ("sd_a", "sd_b") if held.get("correlation") and name not in held]
        super().__init__(likelihood, held, spec.slopes, axes, dict.fromkeys(signed, (0.0, np.inf)))
        self.least_noise = likelihood.rounding / likelihood.spread

    @np.errstate(all="ignore")
    def start(self, theta: Array, runs: Array) -> Array:
        """The line by least squares, and then the scatter about it."""
        likelihood, theta = self.likelihood, theta.copy()
        at, share = likelihood.aged(theta), likelihood.weight / likelihood.weight.sum()
        u, y = at.u[:, likelihood.point], likelihood.y
        if self.free[GAIN]:
            from_pivot = u - (u @ share)[:, None] if self.free[LEVEL] else u
            theta[:, GAIN] = from_pivot * (y - self.origin[LEVEL]) @ share / (from_pivot**2 @ share)
        residual = y - theta[:, GAIN, None] * u
        if self.free[LEVEL]:
            theta[:, LEVEL] = residual @ share
        likelihood.start_scatter(theta, at, residual - theta[:, LEVEL, None])
        theta[:, LOG_NOISE] = np.fmax(theta[:, LOG_NOISE], np.log(2 * self.least_noise))
        return self.inside(theta)

    def allows(self, theta: Array) -> Array:
        allowed = np.abs(self.place(theta)).sum(axis=1) <= 2 * STEEPEST
        names = self.likelihood.names
        if "sigma" not in self.held:
            allowed &= theta[:, LOG_NOISE] > np.log(self.least_noise)
        if "power" in names and "power" not in self.held:
            power = np.exp(theta[:, names.index("power")])
            allowed &= (_POWERS[0] < power) & (power < _POWERS[1])
        return allowed

    @cached_property
    def _for_scan(self) -> "PathProblem":
        likelihood = copy.copy(self.likelihood)
        likelihood.ageing = likelihood.ageing.tabulated()
        return self.over(likelihood)

    def at_slopes(self, theta: Array, runs: Array) -> tuple[Array, Objective]:
        return Problem.at_slopes(self._for_scan, theta, runs)

    def scan_places(self, density: int) -> Array:
        if self.slope_count > 1 or not self.likelihood.ageing.scaled:
            return super().scan_places(density)
        return places_to_scan(self._for_scan.likelihood, self.origin, self.slope_axes[:, 0])

    # The edge.

    def on_edge(self, theta: Array) -> Array:
        edge = np.zeros(theta.shape, bool)
        if isinstance(self.likelihood, RepeatedLikelihood):
            least = _ON_EDGE * np.exp(theta[:, LOG_NOISE, None])
            first, cross, second = np.abs(self.likelihood.triangle(theta)) < least
            edge[:, [SD_A, SD_B, CORRELATION]] = np.hstack([first, cross & second, second])
        return edge & self.free

    def onto_edge(self, theta: Array) -> Array:
        """The same, with exactly 0 for each number of the triangle that is 0."""
        edge, likelihood = self.on_edge(theta), self.likelihood
        moved = np.where(edge, 0.0, theta)
        if isinstance(likelihood, RepeatedLikelihood) and likelihood.polar:
            angle = edge[:, CORRELATION]  # which is a right angle on the edge
            moved[angle, CORRELATION] = np.pi / 2 * np.sign(np.sin(theta[angle, CORRELATION]))
        return moved

    def folded(self, theta: Array, least: Array | float = 0.0) -> Array:
        """A column of L may change its sign, so its diagonal is kept from falling below `least`."""
        likelihood, theta = self.likelihood, theta.copy()
        if isinstance(likelihood, RepeatedLikelihood):
            first, cross, second = likelihood.triangle(theta)
            cross = np.where(first < 0, -cross, cross)
            first, second = np.maximum(np.abs(first), least), np.maximum(np.abs(second), least)
            likelihood.set_triangle(theta, first, cross, second)
        return self.inside(theta)

    def move(self, theta: Array, step: Array) -> Array:
        return self.folded(theta + step)

    def unstuck(self, theta: Array) -> Array:
        """The likelihood is level across the edge, even where it would rise beyond it."""
        return self.folded(theta, least=_NUDGE * np.exp(theta[:, LOG_NOISE, None]))

    def climb(
        self, start: Array, runs: Array, axes: Array | None = None, iterations: int = 300
    ) -> Climb:
        return super().climb(self.unstuck(start) if axes is None else start, runs, axes, iterations)


PathMaximum = Maximum[PathProblem]


def search(problem: PathProblem, start: Array | None = None) -> PathMaximum:
    """The highest point that a scan or a `start` leads to, whether or not it is a peak."""
    if start is None:
        found = find_maximum(problem, density=_DENSITY)
    else:
        found = climb_to_highest(problem, start, np.zeros(1, int))
    return replace(found, top=found.top._replace(theta=problem.onto_edge(found.top.theta)))
