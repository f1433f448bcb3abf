"""Plots of test plans. Each takes matplotlib axes, and returns them."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy import stats

from ..base import validate
from ..base.errors import AltError
from ..models.histories import Level
from ..models.life_model import ModelOrFit, as_model
from ..models.targets import Reliability
from ..models.wording import StressUnit, unit_of
from ..planning.plan import PlanOrOptimum, as_plan
from ..planning.simulation import Simulation
from ..planning.units import units_of
from .legends import legend
from .life import trace
from .style import COLOURS, INK, axes, titled

_LINE_WIDTH, _CROSS = 1.5, 5  # points
_WIDER_BENEATH = 3.5  # points, for each group that is drawn on top of this one


def plan(
    plan: PlanOrOptimum,
    model: ModelOrFit,
    ax: Axes | None = None,
    which: str | None = None,
    *,
    time_unit: str = "",
    stress_unit: StressUnit = "",
) -> Axes:
    """Each group's stress against time, with a cross for every 2% of the units expected to fail.

    Of several stresses, `which` names the one to draw. Groups that share its history are drawn
    one within another. The units label the axes, and by default are those of a fit's data.
    """
    plan, source, model = as_plan(plan), model, as_model(model)
    units, names = units_of(source, model, time_unit, stress_unit), model.spec.predictor.names or ()
    j = validate.position(which, names)
    name = names[j] if names else None
    title = f"{plan.failure_probability(model):.0%} of the units fail (a cross is 2%)"
    ylabel = titled(name or "Stress", unit_of(units.stress, name))
    ax = axes(ax, title=title, xlabel=titled("Time", units.time), ylabel=ylabel)
    end = plan.stop
    if end == np.inf:
        end = max(float(model.quantile(0.999, profile)) for profile in plan.profiles)
    conditions = plan.conditions(model)
    histories = [condition[j] for condition in conditions]
    for group, (condition, fraction) in enumerate(zip(conditions, plan.fractions, strict=True)):
        colour = COLOURS[group % len(COLOURS)]
        look: dict[str, Any] = {"color": colour, "label": f"{fraction:.0%} of the units"}
        if on_top := histories[group + 1 :].count(histories[group]):
            look["linewidth"] = _LINE_WIDTH + on_top * _WIDER_BENEATH
        trace(condition[j], min(end, condition[j].end), ax, **look)
        p = np.arange(0.01, fraction, 0.02) / fraction
        times = model.spec.time(model.batch, condition, model.spec.distribution.ppf(p)[None])[0]
        ax.plot(
            times[times <= end],
            condition[j](times[times <= end]),
            "x",
            color=colour,
            markersize=_CROSS + on_top * _WIDER_BENEATH,
        )
    if levels := {each.level: each.name for each in histories if isinstance(each, Level)}:
        ax.set_yticks(list(levels), list(levels.values()), parse_math=False)
    for time in plan.inspections or ():
        ax.axvline(time, color=INK, linestyle=":", linewidth=0.8)
    if len(plan.profiles) > 1:
        legend(ax)
    return ax


def simulation(
    result: Simulation, ax: Axes | None = None, *, time_unit: str = "", stress_unit: StressUnit = ""
) -> Axes:
    """The simulated estimates against the normal curve of large-sample theory."""
    values = result.scaled[np.isfinite(result.scaled)]
    if not len(values):
        raise AltError("No run gave an estimate, so there is nothing to plot.")
    target, error = result.target, np.sqrt(result.large_sample_variance)
    label = f"{target.scale} of the" if isinstance(target, Reliability) else "ln"
    low, high = result.truth - 6 * error, result.truth + 6 * error
    outside = int(np.sum((values < low) | (values > high)))
    title = f"{result.runs} runs: {result.no_fit} with no fit, {outside} off the scale"
    xlabel = f"{label} {target.words(stress_unit, time_unit)}"
    if unit := target.unit(time_unit):
        xlabel += f", with life in {unit}"
    ax = axes(ax, title=title, xlabel=xlabel, ylabel="Density")
    counts, edges = np.histogram(values, 48, (low, high))
    heights = counts / len(values) / np.diff(edges)
    ax.stairs(heights, edges, fill=True, color=COLOURS[5], label="simulated")
    grid = np.linspace(low, high, 200)
    ax.plot(grid, stats.norm.pdf(grid, result.truth, error), color=INK, label="large-sample theory")
    legend(ax)
    return ax
