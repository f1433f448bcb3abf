"""Where a posterior's mass lies: around its peaks, and along the ridges that lead away from them.

From each peak, a *trail* is walked both ways along each coordinate, in strides that grow. At each
stop the other coordinates climb to their best, so the trail keeps to the ridge however that bends.
Each stop gives a *patch*: a normal distribution that fits the density there.

A trail ends where the density has died away. If it never does, the posterior is improper.
"""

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
_FAR, _FARTHEST = 3.0, 3000.0  # a trail that is cut off beyond the first has shown its tail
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
    return ways / bends[:, None] @ ways.mT, ends.value - np.log(bends).sum(axis=1) / 2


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


def _trails(density: LogPosterior, peaks: Patches) -> list[Patches]:
    """The patches at each stop. All the trails are walked at once."""
    peak, along, side = np.indices((len(peaks.centre), density.dimension, 2)).reshape(3, -1)
    side, pinned = 2 * side - 1, np.eye(density.dimension, dtype=bool)[along]
    variance = peaks.cov[peak, along, along]
    here, stride = peaks.centre[peak], np.minimum(np.sqrt(variance), _LONGEST_FIRST_STRIDE)
    heading = (side / variance)[:, None] * peaks.cov[peak, along]  # the move for a stride of 1
    height = peaks.log_mass[peak] - np.log(variance) / 2  # of the coordinate's own log density
    distance, heavy = np.zeros(len(peak)), np.ones(len(peak), bool)

    live, found, largest = np.arange(len(peak)), [], -np.inf
    while len(live):
        ends = _climb(density, here[live] + heading[live] * stride[live, None], pinned[live])
        cut_off = ~np.isfinite(ends.value) | (distance[live] > _FARTHEST)
        for j in live[cut_off]:
            is_flat = along[j] >= len(density.priors)
            matters = height[j] + np.log1p(distance[j]) > largest - _NEGLIGIBLE
            if is_flat and heavy[j] and matters and side[j] * here[j, along[j]] > _FAR:
                raise Improper(along[j], side[j])
        live, ends = live[~cut_off], ends.take(~cut_off)

        across, new_height = _covariance(ends)
        heading[live] = (ends.theta - here[live]) / stride[live, None]
        power = (new_height - height[live]) / np.log1p(stride[live] / distance[live])
        heavy[live], height[live], here[live] = power > _TOO_HEAVY, new_height, ends.theta

        spread = _WIDTH * stride[live, None] * heading[live]
        cov = (
            across * ~pinned[live, None] * ~pinned[live, :, None]
            + spread[:, None] * spread[..., None]
        )
        log_mass = new_height + np.log(_WIDTH * stride[live])
        found.append(Patches(ends.theta, cov, log_mass))

        distance[live] += stride[live]
        stride[live] *= _GROWTH
        largest = log_mass.max(initial=largest)
        live = live[log_mass > largest - _NEGLIGIBLE]
    return found
