"""The plots of the residuals of fitted paths."""

import numpy as np
from matplotlib.axes import Axes

from ...base import validate
from ...base.arrays import Array
from ...base.errors import AltError
from ...base.plain import Worded
from ...degradation import PathFit
from ...models.distributions import get_distribution
from .. import view
from ..legends import legend, note
from ..paper import positions
from ..samples import Sample
from ..style import COLOURS, INK, axes
from ..ticks import named_ticks
from .groups import as_fit, grouped, key_to_limits, mark, note_thinning, sampled

_YLABEL = "Residual / sigma"
_MOST_READINGS = 3000
_FOR_A_MEAN = 4  # readings at a time, on average: with fewer, the dots show as much


def path_residuals(paths: PathFit, against: str = "time", ax: Axes | None = None) -> Axes:
    """The residuals, in sigmas, `against` "time", "stress", the name of a stress, or "normal".

    Against time or stress, a good fit shows no pattern. An arrow marks a value that is only a
    limit. Of several stresses, "stress" means the first. One that changes is taken at each reading.

    "normal" sets them against normal scores, where a good fit follows the line. Limits then count
    in the places of the other points, by the Kaplan-Meier or Turnbull estimate.

    Repeated readings are measured from the specimen's own fitted path, which takes up some of their
    error. So they scatter by less than 1, and the line has their own standard deviation.
    """
    fit = as_fit(paths)
    names = fit.data.stresses.names or ()
    validate.choice(against, "against", ["time", "stress", "normal", *names])
    z = fit.residuals()["residual"].to_numpy()
    if against == "normal":
        return _against_scores(ax, fit, z)
    if against == "time":
        log = "x" * (fit.model.time_scale == "log")
        title, xlabel = "Residuals should show no pattern", view.time_label(fit.data)
        ax = axes(ax, title=title, xlabel=xlabel, ylabel=_YLABEL, log=log)
        _means(ax, fit, z)
        return _by_group(ax, fit, fit.data.time, z, np.ones(len(z), bool))
    return _against_stress(ax, fit, z, against if against in names else None)


def _means(ax: Axes, fit: PathFit, z: Array) -> None:
    """Join each group's mean residuals, which show a trend that many dots would hide."""
    data, drawn = fit.data, False
    for group in grouped(data, fit):
        times, place, counts = np.unique(
            data.time[group.rows], return_inverse=True, return_counts=True
        )
        if len(times) > 1 and counts.mean() >= _FOR_A_MEAN and not data.is_limit[group.rows].any():
            means = np.bincount(place, z[group.rows]) / counts
            ax.plot(times, means, color=group.colour, linestyle=group.dashes, linewidth=1, zorder=3)
            drawn = True
    if drawn:
        note(ax, "a line joins a group's means")


def _against_stress(ax: Axes | None, fit: PathFit, z: Array, which: str | None) -> Axes:
    data, stresses = fit.data, fit.data.aged_stresses
    if stresses.names == ():
        raise AltError(
            "The readings have no stress to set the residuals against."
            + Worded(' Try against="time".', "")
        )
    j, label = view.stress_axis(data, stresses.names, which)
    if stresses.columns[j].histories is not None:
        label += ", at the time of the reading"
    ax = axes(ax, title="Residuals should show no pattern", xlabel=label, ylabel=_YLABEL)
    aged = data.time > 0
    if not aged.all():
        note(ax, "readings at time 0 are left out, since no stress has acted")
    _by_group(ax, fit, stresses.at(data.time)[j], z, aged)
    if names := view.categories(data.subset(aged), j):
        named_ticks(ax.xaxis, names)
    return ax


def _by_group(ax: Axes, fit: PathFit, x: Array, z: Array, wanted: Array) -> Axes:
    """Draw the `wanted` residuals in the colours of their groups."""
    shown = sampled(np.flatnonzero(wanted), z, _MOST_READINGS)
    note_thinning(ax, len(shown), int(wanted.sum()), "readings")
    for group in grouped(fit.data, fit):
        if len(rows := np.intersect1d(group.rows, shown)):
            mark(ax, fit.data, group, rows, x, z)
    key_to_limits(ax, fit.data)
    ax.axhline(0, color=INK, linewidth=1)
    legend(ax)
    return ax


def _against_scores(ax: Axes | None, fit: PathFit, z: Array) -> Axes:
    data, normal = fit.data, get_distribution("lognormal")  # whose z is normal
    ax = axes(ax, title="Normal residuals follow the line", xlabel="Normal score", ylabel=_YLABEL)
    if data.is_limit.any():
        lower, upper = np.where(data.at_most, -np.inf, z), np.where(data.at_least, np.inf, z)
        ones = np.ones(len(z))
        sample = Sample(lower, upper, count=ones, entry=-np.inf * ones, failed_by_entry=0 * ones)
        heights, scores, _ = positions(normal, sample)
        measured = np.isin(heights, z[~data.is_limit])
        heights, scores = heights[measured], scores[measured]
    else:
        heights, scores = np.sort(z), normal.ppf((np.arange(len(z)) + 0.5) / len(z))
    dots = view.thinned(scores), view.thinned(heights)
    ax.plot(*dots, "o", color=COLOURS[0], markersize=3, label="readings")
    spread = np.sqrt(np.mean(z**2)) if data.repeated else 1.0
    ax.axline((0, 0), slope=spread, color=INK, linewidth=1, label="normal")
    if limits := data.is_limit.sum():
        note(ax, f"the places allow for the limits ({limits:,}), which have no points")
    legend(ax)
    return ax
