"""Probability paper, on which a height is z and is labelled with the percent failed."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ..base.arrays import Array
from ..base.errors import AltError
from ..fitting.priors.results import Posterior
from ..models.conditions import Condition
from ..models.distributions import Distribution
from ..models.wording import LONGER_LOG
from . import fits, view
from .fits import AnyFit, Fit
from .samples import Sample
from .style import COLOURS, INK, MARKERS

ALWAYS_SHOWN = np.array([0.01, 0.7])  # fractions failed: from early life to past the median
MARGIN = 0.3  # in z, above and below the points
_PERCENTS = np.array([1e-4, 0.001, 0.01, 0.1, 1, 5, 10, 20, 50, 80, 90, 99, 99.9])
_EDGE = 1e-7  # a fraction this near to 0 or 1 has no place on the paper


class Positions(NamedTuple):
    """An estimate of the cdf, as points on the paper."""

    times: Array
    z: Array
    all_failed: float | None  # when the estimate reaches 100%, if that has no point


def plot_points(ax: Axes, fit: Fit, sample: Sample) -> Array:
    """Draw each group's failures, from each row's bounds along x. Return all the heights."""
    distribution, heights = fit.model.spec.distribution, []
    for (label, rows), colour, marker in zip(view.groups(fit), COLOURS, MARKERS, strict=False):
        x, z, _ = positions(distribution, sample.take(rows))
        if len(x):
            ax.plot(x, z, marker, color=colour, markersize=4, alpha=0.8, label=label)
        heights.append(z)
    return np.concatenate(heights)


def positions(distribution: Distribution, sample: Sample) -> Positions:
    """Times and heights z on probability paper. An exact failure sits halfway up its step."""
    times, fractions = sample.cdf()
    _, before = sample.start
    halfway = (fractions + np.append(before, fractions[:-1])) / 2
    exact = sample.lower[sample.lower == sample.upper]
    fractions = np.where(np.isin(times, exact), halfway, fractions)
    shown = view.thinned(np.flatnonzero((fractions > _EDGE) & (fractions < 1 - _EDGE)))
    complete = times[fractions >= 1 - _EDGE]
    all_failed = float(complete[0]) if len(complete) else None
    return Positions(times[shown], distribution.ppf(fractions[shown]), all_failed)


def fitted_line(
    ax: Axes, fit: AnyFit, condition: Condition, z: Array, alpha: float, **look: Any
) -> Array:
    """Draw the fit under one condition, with its band. Return the heights that it reaches."""
    law, params = fits.law_of(fit)
    times = law.time(params, condition, z[None])[0]
    z, times = z[times < np.inf], times[times < np.inf]
    if not len(z):
        raise AltError(
            "The use history ends before it gives enough exposure to show on the plot. "
            + LONGER_LOG
        )
    if isinstance(fit, Posterior):
        low, line, high = fit.band(lambda p: law.time(p, condition, z[None]), alpha)
    else:  # Wald's band is found in z, which is smooth in the parameters. Time may jump.
        heights = fit.band(lambda p: law.z(p, condition, times[None]), alpha)
        low, line, high = law.time(params.repeat(3, axis=0), condition, heights)
    ax.plot(line, z, color=INK, **look)
    band = fits.band_name(fit, alpha)
    ax.fill_betweenx(z, low, high, color=INK, alpha=0.12, linewidth=0, label=band)
    return z


def percent_axis(ax: Axes, distribution: Distribution, low: float, high: float) -> None:
    """Label heights z with the percent failed, leaving out labels that would collide."""
    kept: dict[float, str] = {}
    for percent in sorted(_PERCENTS, key=lambda each: each not in (1, 10, 50, 90)):
        z = float(distribution.ppf(percent / 100))
        if low <= z <= high and all(abs(z - other) > (high - low) / 14 for other in kept):
            kept[z] = f"{percent:g}"
    ax.set_yticks(sorted(kept), [kept[z] for z in sorted(kept)])
    ax.set_ylim(low, high)
