"""Where a posterior's mass lies: around its peaks, and along the ridges that lead away from them.

From each peak, a *trail* is walked both ways along each coordinate, in strides that grow. At each
stop the other coordinates climb to their best, so the trail keeps to the ridge however that bends.
Each stop gives a *patch*: a normal distribution that fits the density there.

A trail ends where the density has died away. If it never does, the posterior is improper.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ..likelihood import Derivatives, joined
from ..newton import Climb, Forecast, climb
from .density import LogPosterior

_NEGLIGIBLE = 16.0  # a patch with a log mass this far below the largest ends its trail
_MOST_PEAKS, _MOST_STEPS = 4, 40
_GOOD_ENOUGH = 1e-3  # a climb that promises less gain than this has arrived
_GROWTH = 1.3  # of each stride over the last
_LONGEST_FIRST_STRIDE = 1.0
_WIDTH = 0.6  # of the stride: a patch's standard deviation along its trail, so that patches overlap
_FARTHEST = 3000.0  # along a coordinate: a trail is followed no further
_FAR = 3.0  # a trail that is cut off nearer to 0 has met a limit of the model, and shown no tail
_TOO_HEAVY = -1.2  # a density that falls no faster than this power of the distance has no integral
_LEAST_BEND = 1e-10


class Patches(NamedTuple):
    """Normal distributions, and roughly how much of the posterior each stands for."""

    centre: Array  # (patches, k)
    cov: Array  # (patches, k, k)
    log_mass: Array


class Improper(Exception):
    """The density does not die away as one coordinate of u goes up (+1) or down (-1)."""

    def __init__(self, coordinate: int, side: int) -> None:
        self.coordinate, self.side = coordinate, side


@np.errstate(all="ignore")
def survey(density: LogPosterior, starts: Array) -> Patches | None:
    """The patches that matter, or None if the density is 0 at every start."""
    ends = _climb(density, starts, pinned=np.zeros(starts.shape, bool))
    if not np.isfinite(ends.value).any():
        return None
    peaks = _distinct_peaks(ends.take(np.isfinite(ends.value)))
    if not len(peaks.centre):  # the log density is so low that rounding hides its differences
        return None
    patches = joined([peaks, *_trails(density, peaks)])
    kept = patches.log_mass > patches.log_mass.max() - _NEGLIGIBLE
    return Patches(*(each[kept] for each in patches))


def _climb(density: LogPosterior, starts: Array, pinned: Array) -> Climb:
    """Climb in all but the `pinned` coordinates. In the Hessian those stand apart, with -1."""

    def objective(u: Array, climbs: Array) -> Derivatives:
        at, free = density(u), ~pinned[climbs]
        hessian = np.where(free[:, None] & free[..., None], at.hessian, -np.eye(u.shape[1]))
        return Derivatives(at.value, at.score * free, hessian)

    def arrived(_: Array, __: Array, forecast: Forecast) -> Array:
        return (forecast.gain < _GOOD_ENOUGH) & (forecast.least_curvature > 0)

    axes, size = np.eye(starts.shape[1]), np.ones(len(starts))
    return climb(objective, starts, axes, size, iterations=_MOST_STEPS, stop_early=arrived)


def _covariance(ends: Climb) -> tuple[Array, Array]:
    """The inverse of the curvature where each climb ended, and the log mass of that normal."""
    bends, ways = np.linalg.eigh(-ends.hessian)
    bends = np.abs(bends).clip(_LEAST_BEND)
    cov = (ways / bends[:, None]) @ ways.mT
    return cov, ends.value - np.log(bends).sum(axis=1) / 2


def _distinct_peaks(ends: Climb) -> Patches:
    """The highest ends, without any that lies within a standard deviation of a higher one."""
    cov, log_mass = _covariance(ends)
    kept: list[int] = []
    for j in np.argsort(-ends.value):
        apart = ends.theta[kept] - ends.theta[j]
        distances = np.abs(np.einsum("pi,pij,pj->p", apart, ends.hessian[kept], apart))
        if ends.value[j] > ends.value.max() - _NEGLIGIBLE and np.all(distances > 1):
            kept.append(j)
    kept = kept[:_MOST_PEAKS]
    return Patches(ends.theta[kept], cov[kept], log_mass[kept])


@dataclass
class _Trail:
    """A walk from a peak, to one `side` along one `coordinate`."""

    coordinate: int
    side: int
    here: Array
    heading: Array  # how all the coordinates move, for a stride of 1 in its own
    stride: float
    height: float  # ln of the density here, with the other coordinates integrated out
    distance: float = 0.0
    dying: bool = False  # True if, over the last stride, that fell fast enough to have an integral

    @classmethod
    def start(
        cls, centre: Array, cov: Array, log_mass: float, coordinate: int, side: int
    ) -> "_Trail":
        """At a peak, whose normal distribution shows which way the ridge runs."""
        variance = cov[coordinate, coordinate]
        stride = min(np.sqrt(variance), _LONGEST_FIRST_STRIDE)
        heading, height = side * cov[coordinate] / variance, log_mass - np.log(variance) / 2
        return cls(coordinate, side, centre, heading, stride, height)

    def stop_at(self, there: Array, across: Array, height: float) -> Patches:
        """Take a stride, and give its patch. `across` is the other coordinates' covariance."""
        if self.distance:  # if density = distance ** power, this is that power
            power = (height - self.height) / np.log(1 + self.stride / self.distance)
            self.dying = power < _TOO_HEAVY
        self.heading = (there - self.here) / self.stride
        self.here, self.height, self.distance = there, height, self.distance + self.stride

        width, cov = _WIDTH * self.stride, across.copy()
        cov[self.coordinate, self.coordinate] = 0
        cov += width**2 * np.outer(self.heading, self.heading)
        self.stride *= _GROWTH
        return Patches(there[None], cov[None], np.array([height + np.log(width)]))

    def has_endless_tail(self, largest: float) -> bool:
        """True if, where it is cut off, the trail is far out and still holds mass that matters."""
        matters = self.height + np.log1p(self.distance) > largest - _NEGLIGIBLE
        return matters and not self.dying and self.side * self.here[self.coordinate] > _FAR


def _trails(density: LogPosterior, peaks: Patches) -> list[Patches]:
    """The patches at each stop. All the trails take their strides together, as one batch."""
    trails = [
        _Trail.start(centre, cov, log_mass, coordinate, side)
        for centre, cov, log_mass in zip(*peaks, strict=True)
        for coordinate in range(density.dimension)
        for side in (-1, 1)
    ]
    found, largest = [], -np.inf  # the largest log mass of a patch so far
    while trails:
        guesses = np.array([trail.here + trail.stride * trail.heading for trail in trails])
        pinned = np.eye(density.dimension, dtype=bool)[[trail.coordinate for trail in trails]]
        ends = _climb(density, guesses, pinned)
        going_on = []
        for trail, there, across, height in zip(
            trails, ends.theta, *_covariance(ends), strict=True
        ):
            if not np.isfinite(height) or trail.distance > _FARTHEST:
                is_flat = trail.coordinate >= len(density.priors)  # a prior's own tail always dies
                if is_flat and trail.has_endless_tail(largest):
                    raise Improper(trail.coordinate, trail.side)
                continue
            found.append(trail.stop_at(there, across, height))
            (log_mass,) = found[-1].log_mass
            largest = max(largest, log_mass)
            if log_mass > largest - _NEGLIGIBLE:
                going_on.append(trail)
        trails = going_on
    return found
