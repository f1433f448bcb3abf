"""Plots of life data and of a fit to it. Each takes matplotlib axes, and returns them."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded
from ..fitting.data import LifeData
from ..models.conditions import Stress
from ..models.histories import Cycle, History
from . import fits, samples, view
from .fits import AnyFit, Fit
from .legends import legend, note
from .paper import fitted_line, percent_axis, plot_points
from .samples import Sample
from .style import COLOURS, INK, axes
from .ticks import named_ticks


def history(data: LifeData | AnyFit, ax: Axes | None = None, which: str | None = None) -> Axes:
    """Stress against time, with a cross at each failure. `which` picks one of several stresses."""
    survivors = fits.survivors_name(data)
    data = data.data if isinstance(data, AnyFit) else data
    if data.stresses.names == ():
        raise AltError(
            "The data have no stress, so there is no history."
            + Worded(" Try alt.plots.cdf(fit).", "")
        )
    j, label = view.stress_axis(data, data.stresses.names, which)
    ax = axes(ax, title="Stress history and failures", xlabel=view.time_label(data), ylabel=label)
    time, levels = data.time, data.stresses.at(data.time)[j]
    if data.stresses.levels is None:
        conditions, codes = data.stresses.groups
        for code in view.thinned(np.arange(len(conditions)), 200):
            trace(
                conditions[code][j], time[codes == code].max(), ax, color=COLOURS[0], linewidth=1.2
            )
    else:
        for level in view.thinned(np.unique(levels), 200):
            ax.plot([0, time[levels == level].max()], [level] * 2, color=COLOURS[0], linewidth=1.2)
    exact = data.lower == data.upper
    for name, rows, marker, colour in (
        ("failed", exact, "x", COLOURS[1]),
        ("found failed", data.failed & ~exact, "<", COLOURS[1]),
        (survivors, ~data.failed, ">", INK),
    ):
        if len(shown := view.thinned(np.flatnonzero(rows & (data.count > 0)))):
            name = f"{name} ({data.count @ rows:.10g})"
            ax.plot(time[shown], levels[shown], marker, color=colour, markersize=5, label=name)
    late = (data.entry > 0) & (data.count > 0)
    if len(shown := view.thinned(np.flatnonzero(late))):
        at_entry, name = data.stresses.at(data.entry)[j], f"entered late ({data.count @ late:.10g})"
        ax.plot(data.entry[shown], at_entry[shown], "|", color=COLOURS[2], markersize=9, label=name)
    if names := view.categories(data, j):
        named_ticks(ax.yaxis, names)
    legend(ax)
    return ax


def trace(stress: History, end: float, ax: Axes | None = None, **line: Any) -> Axes:
    """One stress history from time 0 to `end`."""
    ax = ax or axes(xlabel="Time", ylabel="Stress")
    if isinstance(stress, Cycle) and end > 500 * stress.period:  # too fine to see: show its range
        ax.fill_between([0, end], *stress.extremes, alpha=0.3, **line)
        return ax
    edges = np.concatenate([[0.0], stress.knots(end), [end]])
    ax.plot(edges.repeat(2)[1:-1], np.column_stack(stress.piece_ends(edges)).ravel(), **line)
    return ax


def cdf(fit: Fit, ax: Axes | None = None) -> Axes:
    """The fitted cdf under each history (lines) against Kaplan-Meier or Turnbull (steps, dots).

    With more than eight histories, all data are first carried to one stress by the model. Under
    late entry, the data's estimate starts from the model's cdf at the earliest entry.
    """
    fits.require_one_model(fit)
    data, spec, params = fit.data, fit.model.spec, fit.model.batch
    conditions, codes = data.stresses.ordered(spec.predictor).groups
    sample, xlabel = samples.observed(fit), view.time_label(data)
    if len(conditions) > len(COLOURS):
        conditions, codes = [view.use_condition(fit, None)], np.zeros(len(data), int)
        sample = samples.carried(fit, conditions[0])
        xlabel = view.time_label(data, f"Equivalent time at {view.named(fit, conditions[0])}")
    last = sample.last_seen
    failures = last[data.failed] if data.failed.any() else last  # a posterior may rest on none
    first = failures.min()
    wide = np.quantile(failures, 0.5) < last.max() / 8
    title = "Fitted cdf (lines) against the data (steps)"
    ax = axes(ax, title=title, xlabel=xlabel, ylabel="Fraction failed", log="x" * int(wide))
    for code, (condition, colour) in enumerate(zip(conditions, COLOURS, strict=False)):
        rows, end = codes == code, last[codes == code].max()
        if end == 0:
            continue
        start = min(first, end) / 2 if wide else 0
        grid = (np.geomspace if wide else np.linspace)(start, end, 300).clip(max=end)
        fitted = np.exp(spec.distribution.logcdf(spec.z(params, condition, grid[None])[0]))
        ax.plot(grid, fitted, color=colour, label=view.named(fit, condition))
        own = sample.take(rows)
        times, fractions = own.cdf()
        if np.all((own.lower == own.upper)[own.upper < np.inf]):
            entry, before = own.start
            heights = np.r_[before, fractions, fractions.max(initial=before)]
            steps = np.r_[max(start, entry), times, end], heights
            ax.step(*map(view.thinned, steps), where="post", color=colour, linewidth=0.9)
        else:  # between inspections the estimate is not defined
            ax.plot(times, fractions, "o", color=colour, markersize=4)
            ax.set_title(title.replace("steps", "dots"), loc="left", fontsize=11)
    note(ax, *samples.entry_notes([sample.take(codes == code) for code in np.unique(codes)]))
    legend(ax)
    return ax


def probability(
    fit: Fit, stress: Stress | None = None, ax: Axes | None = None, alpha: float = 0.05
) -> Axes:
    """A probability plot at the use `stress`, with a band. A good fit follows the line.

    Each time is carried to the time that gives the same exposure at use stress. The default stress
    is the data's use stress, or else the mildest with a failure. The band is Wald's, or a
    posterior's credible band.
    """
    fits.require_one_model(fit)
    data, spec, use = fit.data, fit.model.spec, fits.use_stress(fit, stress)
    distribution, condition = spec.distribution, spec.condition(use)
    time = f"Equivalent time at {fits.use_name(fit, stress)}" if fit.takes_stress else "Time"
    ax = axes(
        ax,
        title=f"Probability plot: {distribution.title} life{view.where(fit, use)}",
        xlabel=view.time_label(data, time),
        ylabel="Percent failed",
        log="x",
    )
    sample = samples.carried(fit, condition)
    heights = plot_points(ax, fit, sample)
    heights = np.append(heights, distribution.ppf(np.array([0.05, 0.7])))
    z = np.linspace(heights.min() - 0.3, heights.max() + 0.3, 40)
    z = fitted_line(ax, fit, condition, z, alpha, label="fit")
    percent_axis(ax, distribution, z[0], z[-1])
    _note_entry(ax, fit, sample)
    legend(ax)
    return ax


def residuals(fit: Fit, ax: Axes | None = None, kind: str = "probability") -> Axes:
    """The standardised residuals, for any history, with their censoring.

    The kind "probability" sets their Kaplan-Meier or Turnbull estimate against the line that the
    model expects. The kind "groups" shows each one, by its constant stress or by its history.
    """
    fits.require_one_model(fit)
    distribution, name = fit.model.spec.distribution, "Standardised residual, z"
    sample = samples.standardised(fit)
    if validate.choice(kind, "kind", ("probability", "groups")) == "probability":
        ax = axes(
            ax, title="Residuals: a good fit follows the line", xlabel=name, ylabel="Percent failed"
        )
        heights = plot_points(ax, fit, sample)
        ends = [np.min(heights - 0.3, initial=-1), np.max(heights + 0.3, initial=1)]
        ax.plot(ends, ends, color=INK, label="model")
        percent_axis(ax, distribution, *ends)
        _note_entry(ax, fit, sample)
    else:
        x, label, names = _places(fit.data)
        ax = axes(ax, title="Residuals by group", xlabel=label, ylabel=name)
        lower, upper, count = sample.lower, sample.upper, sample.count
        failed, between = upper < np.inf, (lower < upper) & (upper < np.inf)
        for label, rows, z, marker, colour in (
            ("failed", failed & ~between, upper, "x", COLOURS[1]),
            ("failed by then", between, upper, "v", COLOURS[1]),
            (fits.survivors_name(fit), ~failed & (lower > -1e3), lower, "^", INK),
        ):
            if len(shown := view.thinned(np.flatnonzero(rows & (count > 0)))):
                ax.plot(x[shown], z[shown], marker, color=colour, markersize=5, label=label)
        ax.axhline(float(distribution.ppf(0.5)), color=COLOURS[0], linewidth=1, label="median")
        if names:
            named_ticks(ax.xaxis, names)
        if fit.data.entry.any():
            note(ax, view.UNSEEN)
    legend(ax)
    return ax


def _places(data: LifeData) -> tuple[Array, str, dict[int, str]]:
    """Where each row stands along an axis of groups, the axis label, and any names along it."""
    stresses = data.stresses
    if stresses.names == ():
        return np.zeros(len(data)), "", {0: "all units"}
    if stresses.levels is None:
        return stresses.groups.codes + 1, "History, by number", {}
    _, label = view.stress_axis(data, stresses.names, None)
    return stresses.levels[0], label, view.categories(data, 0)


def _note_entry(ax: Axes, fit: Fit, sample: Sample) -> None:
    note(ax, *samples.entry_notes([sample.take(rows) for _, rows in view.groups(fit)]))
