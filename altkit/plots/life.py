"""Plots of life data and of a fit to it. Each takes matplotlib axes, and returns them."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubplotParams

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..fitting.data import LifeData
from ..fitting.nonparametric import empirical_cdf
from ..fitting.results import LifeFit
from ..inference.bounds import wald_band
from ..models.conditions import Stress, by_name
from ..models.histories import Constant, Cycle, History
from ..models.relations import Arrhenius, Power
from . import view
from .legends import legend
from .levels import by_level
from .paper import fitted_line, percent_axis, plot_points
from .style import COLOURS, INK, axes
from .ticks import reciprocal_temperature


def history(data: LifeData | LifeFit, ax: Axes | None = None, which: str | None = None) -> Axes:
    """Stress against time, with a cross at each failure. `which` picks one of several stresses."""
    data = data.data if isinstance(data, LifeFit) else data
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
        ("still running", ~data.failed, ">", INK),
    ):
        if len(shown := view.thinned(np.flatnonzero(rows & (data.count > 0)))):
            name = f"{name} ({data.count @ rows:.10g})"
            ax.plot(time[shown], levels[shown], marker, color=colour, markersize=5, label=name)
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


def cdf(fit: LifeFit, ax: Axes | None = None) -> Axes:
    """The fitted cdf under each history (lines) against Kaplan-Meier or Turnbull (steps, dots).

    With more than eight histories, all data are first carried to one stress by the model.
    """
    data, spec, params = fit.data, fit.model.spec, fit.model.batch
    conditions, codes = data.stresses.ordered(spec.predictor).groups
    lower, upper, xlabel = data.lower, data.upper, view.time_label(data)
    if len(conditions) > len(COLOURS):
        conditions, codes = [view.use_condition(fit, None)], np.zeros(len(data), int)
        lower, upper = view.carried(fit, conditions[0])
        xlabel = view.time_label(data, f"Equivalent time at {view.named(fit, conditions[0])}")
    last = np.where(upper < np.inf, upper, lower)
    first = last[data.failed].min()
    wide = np.quantile(last[data.failed], 0.5) < last.max() / 8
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
        times, fractions = empirical_cdf(lower[rows], upper[rows], data.count[rows])
        if np.all((lower == upper)[rows & data.failed]):
            steps = np.r_[start, times, end], np.r_[0, fractions, fractions.max(initial=0)]
            ax.step(*map(view.thinned, steps), where="post", color=colour, linewidth=0.9)
        else:  # between inspections the estimate is not defined
            ax.plot(times, fractions, "o", color=colour, markersize=4)
            ax.set_title(title.replace("steps", "dots"), loc="left", fontsize=11)
    legend(ax)
    return ax


def probability(
    fit: LifeFit, stress: Stress | None = None, ax: Axes | None = None, alpha: float = 0.05
) -> Axes:
    """A probability plot at the use `stress`, with a Wald band. A good fit follows the line.

    Each time is carried to the time that gives the same exposure at use stress. The default stress
    is the data's use stress, or else the mildest that was tested.
    """
    data, spec, condition = fit.data, fit.model.spec, view.use_condition(fit, stress)
    distribution = spec.distribution
    ax = axes(
        ax,
        title=f"Probability plot: {distribution.title} life at {view.named(fit, condition)}",
        xlabel=view.time_label(data, "Equivalent time at use stress"),
        ylabel="Percent failed",
        log="x",
    )
    heights = plot_points(ax, fit, *view.carried(fit, condition))
    heights = np.append(heights, distribution.ppf(np.array([0.05, 0.7])))
    z = np.linspace(heights.min() - 0.3, heights.max() + 0.3, 40)
    z = fitted_line(ax, fit, condition, z, alpha, label="fit")
    percent_axis(ax, distribution, z[0], z[-1])
    legend(ax)
    return ax


def life_stress(
    fit: LifeFit,
    stress: Stress | None = None,
    ax: Axes | None = None,
    p: float = 0.1,
    alpha: float = 0.05,
    which: str | None = None,
) -> Axes:
    """The `p` quantile, with a Wald band, and the median, from the test's stresses to use `stress`.

    A unit under changing stress is drawn at its last stress, at the time that would have given it
    the same exposure there. `which` picks one of several stresses; the others are held at use.
    Under an Arrhenius or Eyring relation the axis is spaced by 1 / T, and labelled in your unit.
    """
    data, spec, params = fit.data, fit.model.spec, fit.model.batch
    j, label = view.stress_axis(data, spec.predictor.names, which)
    condition, p = view.use_condition(fit, stress), validate.probability(p, "p")
    if not all(isinstance(each, Constant) for each in condition):
        raise AltError("Life against stress needs a constant use stress: give stress= as numbers.")
    use, relation = np.array([each.extremes[0] for each in condition]), spec.predictor.relations[j]
    log = "xy" if isinstance(relation.root, Power) else "y"
    plain = data.stresses.levels is not None and len(use) == 1
    ylabel = view.time_label(data, "Life" if plain else "Life at constant stress")
    ax = axes(ax, title="Life against stress", xlabel=label, ylabel=ylabel, log=log)
    if isinstance(relation.root, Arrhenius):
        reciprocal_temperature(ax, absolute_zero=relation.root.least)
        ax.set_xlabel(f"{label}, on a 1/T scale", parse_math=False)

    def at(levels: Array) -> Array:
        return np.where(np.arange(len(use))[:, None] == j, levels, use[:, None])

    stresses = data.stresses.ordered(spec.predictor)
    levels, z = stresses.at(data.time)[j], spec.z_of_rows(params, stresses, data.time[None])[0]
    drawn = (data.count > 0) & (levels > relation.least) & (data.time > 0)
    ends = np.r_[levels[drawn], use[j]]
    grid = (np.geomspace if "x" in log else np.linspace)(ends.min(), ends.max(), 50)
    z_p, z_half = spec.distribution.ppf(np.array([[p], [0.5]]))
    low, line, high = np.exp(
        wald_band(fit.maximum, lambda q: spec.log_time_at(q, at(grid), z_p), alpha)
    )
    ax.plot(grid, line, color=COLOURS[0], label=f"B{100 * p:g} life, {100 * (1 - alpha):g}% band")
    ax.fill_between(grid, low, high, color=COLOURS[0], alpha=0.15, linewidth=0)
    median = np.exp(spec.log_time_at(params, at(grid), z_half)[0])
    ax.plot(grid, median, "--", color=COLOURS[0], linewidth=1, label="median")
    for name, rows, marker, colour in (
        ("failed", data.failed, "x", COLOURS[1]),
        ("still running", ~data.failed, "^", INK),
    ):
        if len(shown := view.thinned(np.flatnonzero(rows & drawn))):
            life = np.exp(spec.log_time_at(params, at(levels[shown]), z[shown])[0])
            ax.plot(levels[shown], life, marker, color=colour, markersize=5, label=name)
    name = view.use_name(fit, stress)
    held = "" if len(use) == 1 else f": {view.named(fit, condition)}"
    ax.axvline(use[j], color=INK, linestyle=":", linewidth=1, label=f"{name}{held}")
    legend(ax)
    return ax


def residuals(fit: LifeFit, ax: Axes | None = None, kind: str = "probability") -> Axes:
    """The standardised residuals, for any history, with their censoring.

    The kind "probability" sets their Kaplan-Meier or Turnbull estimate against the line that the
    model expects. The kind "groups" shows each one, by its constant stress or by its history.
    """
    distribution, name = fit.model.spec.distribution, "Standardised residual, z"
    lower, upper, count = fit.residuals().to_numpy().T
    if validate.choice(kind, "kind", ("probability", "groups")) == "probability":
        ax = axes(
            ax, title="Residuals: a good fit follows the line", xlabel=name, ylabel="Percent failed"
        )
        heights = plot_points(ax, fit, lower, upper)
        ends = [np.min(heights - 0.3, initial=-1), np.max(heights + 0.3, initial=1)]
        ax.plot(ends, ends, color=INK, label="model")
        percent_axis(ax, distribution, *ends)
    else:
        stresses = fit.data.stresses
        levels, label = stresses.levels, view.stress_axis(fit.data, stresses.names, None)[1]
        x, label = (
            (stresses.groups.codes + 1, "History, by number")
            if levels is None
            else (levels[0], label)
        )
        ax = axes(ax, title="Residuals by group", xlabel=label, ylabel=name)
        failed, between = upper < np.inf, (lower < upper) & (upper < np.inf)
        for label, rows, z, marker, colour in (
            ("failed", failed & ~between, upper, "x", COLOURS[1]),
            ("failed by then", between, upper, "v", COLOURS[1]),
            ("still running", ~failed & (lower > -1e3), lower, "^", INK),
        ):
            if len(shown := view.thinned(np.flatnonzero(rows & (count > 0)))):
                ax.plot(x[shown], z[shown], marker, color=colour, markersize=5, label=label)
        ax.axhline(float(distribution.ppf(0.5)), color=COLOURS[0], linewidth=1, label="median")
    legend(ax)
    return ax


def overview(fit: LifeFit, stress: Stress | None = None, figure: Figure | None = None) -> Figure:
    """Four plots in one figure. At several constant levels, `by_level` replaces `history`."""
    if figure is None:
        from matplotlib import pyplot

        # Legends choose their columns before the layout is made, so start near its margins.
        margins = SubplotParams(left=0.08, right=0.98, wspace=0.2)
        figure = pyplot.figure(figsize=(11, 7.5), layout="constrained", subplotpars=margins)
    panels = figure.subplots(2, 2).ravel()
    levels = fit.data.stresses.levels
    if levels is not None and np.ptp(levels, axis=1).any():
        by_level(fit, stress, panels[0])
    else:
        history(fit, panels[0])
    cdf(fit, panels[1])
    probability(fit, stress, panels[2])
    condition = view.use_condition(fit, stress)
    if not all(isinstance(each, Constant) for each in condition):
        stress = by_name(view.mildest(fit), fit.model.spec.predictor.names)
    life_stress(fit, stress, panels[3])
    return figure
