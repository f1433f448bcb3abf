"""Probability paper, on which a height is z and is labelled with the percent failed."""

import numpy as np
from matplotlib.axes import Axes

from ..base.arrays import Array
from ..fitting.nonparametric import empirical_cdf
from ..fitting.results import LifeFit
from ..models.distributions import Distribution
from . import view
from .style import COLOURS, MARKERS

_PERCENTS = np.array([1e-4, 0.001, 0.01, 0.1, 1, 5, 10, 20, 50, 80, 90, 99, 99.9])


def plot_points(ax: Axes, fit: LifeFit, lower: Array, upper: Array) -> Array:
    """Draw each group's failures, from each row's bounds along x. Return all the heights."""
    distribution, count, heights = fit.model.spec.distribution, fit.data.count, []
    for (label, rows), colour, marker in zip(view.groups(fit), COLOURS, MARKERS, strict=False):
        x, z = _positions(distribution, lower[rows], upper[rows], count[rows])
        if len(x):
            ax.plot(x, z, marker, color=colour, markersize=4, alpha=0.8, label=label)
        heights.append(z)
    return np.concatenate(heights)


def _positions(
    distribution: Distribution, lower: Array, upper: Array, count: Array
) -> tuple[Array, Array]:
    """Times and heights z on probability paper. An exact failure sits halfway up its step."""
    times, fractions = empirical_cdf(lower, upper, count)
    halfway = (fractions + np.append(0, fractions[:-1])) / 2
    fractions = np.where(np.isin(times, lower[lower == upper]), halfway, fractions)
    shown = view.thinned(np.flatnonzero((fractions > 1e-7) & (fractions < 1 - 1e-7)))
    return times[shown], distribution.ppf(fractions[shown])


def percent_axis(ax: Axes, distribution: Distribution, low: float, high: float) -> None:
    """Label heights z with the percent failed, leaving out labels that would collide."""
    kept: dict[float, str] = {}
    for percent in sorted(_PERCENTS, key=lambda each: each not in (1, 10, 50, 90)):
        z = float(distribution.ppf(percent / 100))
        if low <= z <= high and all(abs(z - other) > (high - low) / 14 for other in kept):
            kept[z] = f"{percent:g}"
    ax.set_yticks(sorted(kept), [kept[z] for z in sorted(kept)])
    ax.set_ylim(low, high)
