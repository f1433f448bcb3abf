"""The plot of the readings against time, with their fitted paths and the threshold."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ...base import validate
from ...base.arrays import Array
from ...base.errors import AltError
from ...base.plain import Worded
from ...degradation import PathFit, Readings
from ...degradation.specimens import own_paths
from .. import view
from ..legends import legend, note
from ..style import INK, axes, titled
from .groups import Group, as_fit, grouped, key_to_limits, mark, note_thinning, sampled
from .times import curve_times

_MOST_SPECIMENS = 90  # with a line each; more would merge into a blur
_MOST_READINGS = 3000
_ABOVE_THE_DOTS = 3  # a place in matplotlib's order of drawing


def paths(
    paths: PathFit | Readings,
    threshold: float | None = None,
    ax: Axes | None = None,
    *,
    of_initial: float | None = None,
) -> Axes:
    """The readings against time, with the fitted median path of each condition, and any threshold.

    If specimens were measured repeatedly, a thin line is each one's own fitted path. An arrow marks
    a value that is only a limit. A log scale of the fit gives a log axis.

    Give `Readings` to look before you fit: a thin line then joins each specimen's readings.

    More than 14 conditions share seven colours, from mild to harsh. Of a large test, the picture
    shows an even sample from the lowest values to the highest, and says so.
    """
    if isinstance(paths, Readings):
        fit, data = None, paths
    else:
        fit = as_fit(paths)
        data = fit.data
    failure = _threshold_line(data, fit, threshold, of_initial)
    title, log = "Readings", ""
    if fit is not None:
        title = "Readings and their fitted medians"
        log = "x" * (fit.model.time_scale == "log") + "y" * (fit.model.value_scale == "log")
    ylabel = titled("Value", data.value_unit)
    ax = axes(ax, title=title, xlabel=view.time_label(data), ylabel=ylabel, log=log)

    groups = grouped(data, fit)
    shown = _shown_specimens(data, groups)
    note_thinning(ax, sum(map(len, shown)), data.n_specimens, "specimens")
    own_rows = [np.flatnonzero(np.isin(data.owner, specimens)) for specimens in shown]
    dotted = [sampled(rows, data.value, _MOST_READINGS) for rows in own_rows]
    note_thinning(ax, sum(map(len, dotted)), sum(map(len, own_rows)), "readings")
    if fit is not None and data.repeated:
        note(ax, "a thin line is one specimen's own fitted path")
    if fit is not None and any(group.is_range for group in groups):
        note(ax, "a median is for the middle of its range")
    for group, specimens, rows in zip(groups, shown, dotted, strict=True):
        mark(ax, data, group, rows, data.time, data.value)
        if data.repeated and group.typical is not None:
            lines = _joined(data, specimens) if fit is None else _own_paths(fit, specimens)
            ax.add_collection(LineCollection(lines, color=group.colour, linewidth=0.6, alpha=0.5))
        if fit is not None and group.typical is not None:
            _median(ax, fit, group)
    key_to_limits(ax, data)
    if failure is not None:
        level, words = failure
        ax.axhline(level, color=INK, linestyle=":", label=f"threshold: {words}")
    legend(ax)
    return ax


def _shown_specimens(data: Readings, groups: list[Group]) -> list[Array]:
    """The numbers of the specimens to draw, for each group."""
    most = _MOST_SPECIMENS if data.repeated else _MOST_READINGS
    if data.n_specimens > most:
        most //= len(groups)
    mean = np.bincount(data.owner, data.value) / np.bincount(data.owner)
    return [sampled(np.unique(data.owner[group.rows]), mean, most) for group in groups]


def _joined(data: Readings, specimens: Array) -> list[Array]:
    """For each specimen, its readings in the order of time, as points."""
    points = np.column_stack([data.time, data.value])
    own = [points[data.owner == specimen] for specimen in specimens]
    return [each[np.argsort(each[:, 0], kind="stable")] for each in own]


def _own_paths(fit: PathFit, specimens: Array) -> list[Array]:
    """For each specimen, its fitted path up to its last reading, as points."""
    spec, params = fit.model.spec, fit.model.batch
    data = fit.data.subset(np.isin(fit.data.owner, specimens))
    own, stresses = own_paths(spec, params, data), data.aged_stresses.ordered(spec.predictor)
    lines = []
    for k, row in enumerate(data.stress_rows):
        condition = stresses.of_row(row)
        times = curve_times(condition, _start(fit), data.time[data.owner == k].max())
        (h,) = spec.h(params, spec.log_exposure(params, condition, times))
        lines.append(np.column_stack([times, spec.value_of(own.start[0, k] + own.rate[0, k] * h)]))
    return lines


def _median(ax: Axes, fit: PathFit, group: Group) -> None:
    """Draw a group's median path, up to its last reading."""
    assert group.typical is not None
    data, spec, params = fit.data, fit.model.spec, fit.model.batch
    condition = data.aged_stresses.ordered(spec.predictor).of_row(group.typical)
    times = curve_times(condition, _start(fit), min(data.time[group.rows].max(), condition.end))
    (median,) = spec.value_of(spec.mean(params, spec.log_exposure(params, condition, times)))
    width = 2.2 if data.repeated else 1.5
    look = {"color": group.colour, "linestyle": group.dashes, "linewidth": width}
    ax.plot(times, median, zorder=_ABOVE_THE_DOTS, **look)


def _start(fit: PathFit) -> float:
    """The time from which paths are drawn. Under log time they have no value at 0."""
    return float(fit.data.time.min()) if fit.model.time_scale == "log" else 0.0


def _threshold_line(
    data: Readings, fit: PathFit | None, threshold: float | None, of_initial: float | None
) -> tuple[float, str] | None:
    """The height of the threshold, if there is one, and its words."""
    if threshold is None and of_initial is None:
        return None
    if fit is not None:
        fit.threshold(threshold, of_initial)  # or an error that says what is wrong with it
    elif threshold is not None and of_initial is not None:
        raise AltError(
            "Give the threshold as "
            + Worded("threshold= or as of_initial=", "one thing")
            + ", not both."
        )
    if threshold is not None:
        level = validate.number(threshold, "The threshold")
        return level, f"{level:g} {data.value_unit}".rstrip()

    part = validate.positive(of_initial, Worded("of_initial", "The threshold"))
    if fit is not None:
        initial = fit.model.spec.value_of(fit.params["a"])
    elif np.any(new := data.time == 0):
        initial = np.median(data.value[new])
    else:
        raise AltError(
            "No reading is at time 0, so the initial value is not known until the paths are "
            "fitted. Give the threshold as a value, or plot a fit."
        )
    words = f"{100 * part:g}% of the initial value"
    return part * float(initial), words + (", drawn for the median one" if data.repeated else "")
