"""A likelihood to maximise: which parameters are held, and the directions that the rest take."""

import copy
from collections.abc import Mapping
from typing import Self

import numpy as np

from ..base.arrays import Array, pick, weighted_sum
from .likelihood import Derivatives, LogLikelihood
from .newton import Climb, Objective, climb
from .walls import Walls, curvature_along, sliding

Held = Mapping[str, float]  # parameters that are not estimated, and their values
Ranges = Mapping[str, tuple[float, float]]  # the least and the greatest that some others may be

FINE, COARSE = 4, 1  # the density of a scan: points in each doubling of the slopes
_FLATTEST_PEAK = 1e-9  # curvature for each unit of size. Anything flatter could be rounding error.
_NEAREST, _FARTHEST = -3, 7  # a scan runs from 2⁻³ to 2⁷ along an axis. A climb may go further.
_REAL_PUSH = 1e-6  # of the sizes of the rows' scores: a smaller sum of them could be rounding
_LEAST_AT_EDGE = 0.1  # the curvature that an edge is given at least, for a finite standard error
_ROUNDING = 1e-12  # of the greatest curvature: a lesser one is lost beside it


class Problem:
    """The values of theta that are searched: `origin`, plus any move along the columns of `axes`.

    A held parameter has no axis, and one with a range has `walls`. The coordinate of either must
    depend on that parameter alone.

    The *slopes* are the coordinates in which the likelihood may have several hills; once they are
    fixed, it has one. Their axes come first, scaled by `slope_axes` so that 1 is a large but sane
    change.

    A model replaces the methods that its own knowledge can improve, above all `start`.
    """

    concave = False  # True if any peak is the maximum, whatever the slopes
    least_density = FINE  # the coarsest scan that a shortcut may use

    def __init__(
        self,
        likelihood: LogLikelihood,
        held: Held,
        slopes: slice | Array = slice(0),
        slope_axes: Array | None = None,
        ranges: Ranges | None = None,
    ) -> None:
        self.likelihood, self.held, self.ranges = likelihood, held, ranges or {}
        names = likelihood.names
        self.free = np.array([name not in held for name in names])
        self.origin = np.zeros(len(names))
        for name, value in held.items():
            self.origin[names.index(name)] = likelihood.coordinate(name, value)

        identity, others = np.eye(len(names)), self.free.copy()
        others[slopes] = False
        if slope_axes is None:
            slope_axes = identity[slopes][:, slopes][:, self.free[slopes]]
        self.slope_axes, self.other_axes = identity[:, slopes] @ slope_axes, identity[:, others]
        self.axes = np.hstack([self.slope_axes, self.other_axes])
        self.slope_count = slope_axes.shape[1]

        # A scan goes along some axes, and climbs along the rest at each of its points.
        self.scanned, self.profiled = self.slope_axes, self.other_axes

        # With fewer axes than free parameters, the data cannot tell the slopes apart.
        self.identified = self.axes.shape[1] == self.free.sum()
        self.to_axes = np.zeros(self.axes.T.shape)  # the inverse of `axes`
        if self.identified:
            self.to_axes[:, self.free] = np.linalg.inv(self.axes[self.free])

        self.walls: Walls | None = None
        if self.ranges:
            ends = np.tile([-np.inf, np.inf], (len(names), 1))
            for name, (low, high) in self.ranges.items():
                ends[names.index(name)] = likelihood.coordinate(name, np.array([low, high]))
            self.walls = Walls(ends[:, 0], ends[:, 1], np.abs(self.axes).max(axis=1, initial=0))

    def over(self, likelihood: LogLikelihood) -> Self:
        """The same problem for other data, whose likelihood has the same coordinates."""
        other = copy.copy(self)
        other.likelihood = likelihood
        return other

    @property
    def needs_scan(self) -> bool:
        """True if the likelihood may have several hills."""
        return not self.concave and self.scanned.size > 0

    def place(self, theta: Array) -> Array:
        """The slopes of theta, measured along their axes."""
        return theta @ self.to_axes[: self.slope_count].T

    @np.errstate(all="ignore")
    def params(self, theta: Array) -> Array:
        """The parameters at each theta. Held values and the ends of ranges are as given."""
        params = self.likelihood.params(theta)
        for name, value in self.held.items():
            params[:, self.likelihood.names.index(name)] = value
        for name, ends in self.ranges.items():
            j = self.likelihood.names.index(name)
            for end in ends:
                params[theta[:, j] == self.likelihood.coordinate(name, end), j] = end
        return params

    def inside(self, theta: Array) -> Array:
        """The nearest points at which every parameter is at its held value, or within its range."""
        theta = np.where(self.free, theta, self.origin)
        return theta if self.walls is None else self.walls.inside(theta)

    def on_edge(self, theta: Array) -> Array:
        """True for each coordinate that is at an end of its range."""
        if self.walls is None:
            return np.zeros(theta.shape, bool)
        return (theta <= self.walls.low) | (theta >= self.walls.high)

    # Where to start.

    def start(self, theta: Array, runs: Array) -> Array:
        """Each theta, with its other coordinates set to suit its slopes and the data of its run."""
        return theta

    def first_guess(self, runs: Array) -> Array:
        """A start for each run, before any scan."""
        return self.start(self.inside(np.tile(self.origin, (len(runs), 1))), runs)

    def distance_run(self, theta: Array) -> Array:
        """How far each coordinate lies from its start, as a number of large changes."""
        start = self.start(self.inside(self.origin[None]), np.zeros(1, int))[0]
        return (theta - start) / self.large_change

    @property
    def large_change(self) -> Array:
        """The most that each coordinate moves for 1 along an axis; inf for one that is held."""
        return np.where(self.free, np.abs(self.axes).max(axis=1), np.inf)

    # How to climb.

    def allows(self, theta: Array) -> Array:
        """False where theta lies so far out that rounding error could pass for a rise."""
        return np.ones(len(theta), bool)

    def folded(self, theta: Array) -> Array:
        """If several thetas give the same parameters: the one of them that is kept."""
        return theta

    def unstuck(self, theta: Array) -> Array:
        """A start near each theta, if the score there may be 0 by symmetry alone."""
        return theta

    def move(self, theta: Array, step: Array) -> Array:
        """Take a step."""
        return theta + step

    def restricted(self, theta: Array, at: Derivatives) -> Derivatives:
        """What is climbed: the log-likelihood `at` theta, with no value where it is not allowed."""
        at.value[~self.allows(theta)] = np.nan
        return at

    def objective(self, theta: Array, runs: Array) -> Derivatives:
        """What is climbed, at each theta on the data of its run."""
        return self.restricted(theta, self.likelihood(theta, runs))

    def climb(
        self, start: Array, runs: Array, axes: Array | None = None, iterations: int = 300
    ) -> Climb:
        """Newton's method from each start, on the data of its run."""
        return climb(
            lambda theta, climbs: self.objective(theta, runs[climbs]),
            start,
            self.axes if axes is None else axes,
            self.likelihood.size[runs],
            iterations=iterations,
            move=self.move,
            walls=self.walls,
        )

    def curvature(self, end: Climb) -> Array:
        """Minus the Hessian along the axes. At a maximum it is the observed information.

        On an edge the likelihood also falls by its slope, and need not bend down at all. The square
        of the score stands for that fall, so that standard errors still give a rough scale.
        """
        curvature = -self.axes.T @ end.hessian @ self.axes
        if (edge := self.on_edge(end.theta).any(axis=1)).any():
            score = end.score[edge] @ self.axes
            bends, ways = np.linalg.eigh(curvature[edge] + score[:, None] * score[..., None])
            least = np.maximum(_LEAST_AT_EDGE, _ROUNDING * bends[:, -1:])
            curvature[edge] = ways * np.maximum(np.abs(bends), least)[:, None] @ ways.mT
        return curvature

    def errors(self, peaks: Climb) -> Array:
        """The standard error along each axis; for a slope, relative to its size."""
        errors = np.sqrt(np.linalg.inv(self.curvature(peaks)).diagonal(axis1=1, axis2=2))
        errors[:, : self.slope_count] /= np.maximum(np.abs(self.place(peaks.theta)), 1)
        return errors

    def is_peak(self, end: Climb, runs: Array) -> Array:
        """True where a climb came to rest, with the likelihood falling in every open direction."""
        size, curvature = self.likelihood.size[runs], -self.axes.T @ end.hessian @ self.axes
        if self.walls is not None:
            slide = sliding(self.axes, self._pushing(self.walls, end, runs))
            curvature = curvature_along(slide, curvature, size)
        least = np.linalg.eigvalsh(curvature)[:, 0]
        return end.settled & (least > _FLATTEST_PEAK * size) & (size > 0) & self.identified

    @np.errstate(all="ignore")
    def _pushing(self, walls: Walls, end: Climb, runs: Array) -> Array:
        """True for each coordinate that the data press against a wall, by more than rounding."""
        _, scores = self.likelihood.of_rows(end.theta, runs)
        sizes = weighted_sum(np.abs(scores), pick(self.likelihood.count, runs))
        return walls.pressed(end.theta, end.score) & (np.abs(end.score) > _REAL_PUSH * sizes)

    # How to scan.

    def at_slopes(self, theta: Array, runs: Array) -> tuple[Array, Objective]:
        """A start, and the objective, for climbs along the `profiled` axes."""
        return self.start(theta, runs), lambda at, climbs: self.objective(at, runs[climbs])

    def scan_places(self, density: int) -> Array:
        """Where to look along a line through the slopes, with `density` points to a doubling."""
        out = 2.0 ** (np.arange(_NEAREST * density, _FARTHEST * density + 1) / density)
        return np.append(-out[::-1], out)
