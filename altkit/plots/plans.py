"""Plots of test plans. Each takes matplotlib axes, and returns them."""

import numpy as np
from matplotlib.axes import Axes
from scipy import stats

from ..base import validate
from ..base.errors import AltError
from ..models.life_model import ModelOrFit, as_model
from ..models.targets import Reliability
from ..planning.compare import Equivalence
from ..planning.plan import PlanOrOptimum, as_plan
from ..planning.simulation import Simulation
from .legends import legend
from .life import trace
from .style import COLOURS, INK, axes


def plan(
    plan: PlanOrOptimum, model: ModelOrFit, ax: Axes | None = None, which: str | None = None
) -> Axes:
    """Each group's stress against time, with a cross for every 2% of the units expected to fail."""
    plan, model = as_plan(plan), as_model(model)
    names = model.spec.predictor.names or ()
    j = validate.position(which, names)
    title = f"{plan.failure_probability(model):.0%} of the units fail (a cross is 2%)"
    ax = axes(ax, title=title, xlabel="Time", ylabel=names[j] if names else "Stress")
    end = plan.stop
    if end == np.inf:
        end = max(float(model.quantile(0.999, profile)) for profile in plan.profiles)
    for group, (condition, fraction) in enumerate(
        zip(plan.conditions(model), plan.fractions, strict=True)
    ):
        colour = COLOURS[group % len(COLOURS)]
        trace(
            condition[j],
            min(end, condition[j].end),
            ax,
            color=colour,
            label=f"{fraction:.0%} of the units",
        )
        p = np.arange(0.01, fraction, 0.02) / fraction
        times = model.spec.time(model.batch, condition, model.spec.distribution.ppf(p)[None])[0]
        ax.plot(
            times[times <= end], condition[j](times[times <= end]), "x", color=colour, markersize=5
        )
    for time in plan.inspections or ():
        ax.axvline(time, color=INK, linestyle=":", linewidth=0.8)
    if len(plan.profiles) > 1:
        legend(ax)
    return ax


def equivalence(check: Equivalence, ax: Axes | None = None) -> Axes:
    """The equivalence theorem's curve. A plan is optimum if it nowhere exceeds 1."""
    title = f"Equivalence theorem: the peak is {check.peak:.3f}"
    ax = axes(ax, title=title, xlabel="Stress", ylabel="Worth of one more unit")
    ax.plot(check.curve.index, check.curve, label="worth")
    ax.plot(check.levels, check.curve[list(check.levels)], "o", label="the plan's levels")
    ax.axhline(1, color=INK, linestyle=":", linewidth=1)
    legend(ax)
    return ax


def simulation(result: Simulation, ax: Axes | None = None) -> Axes:
    """The simulated estimates against the normal curve of large-sample theory."""
    values = result.scaled[np.isfinite(result.scaled)]
    if not len(values):
        raise AltError("No run gave an estimate, so there is nothing to plot.")
    target, error = result.target, np.sqrt(result.large_sample_variance)
    label = f"{target.scale} of the" if isinstance(target, Reliability) else "ln"
    low, high = result.truth - 6 * error, result.truth + 6 * error
    outside = int(np.sum((values < low) | (values > high)))
    title = f"{result.runs} runs: {result.no_fit} with no fit, {outside} off the scale"
    ax = axes(ax, title=title, xlabel=f"{label} {target.words()}", ylabel="Density")
    counts, edges = np.histogram(values, 48, (low, high))
    heights = counts / len(values) / np.diff(edges)
    ax.stairs(heights, edges, fill=True, color=COLOURS[5], label="simulated")
    grid = np.linspace(low, high, 200)
    ax.plot(grid, stats.norm.pdf(grid, result.truth, error), color=INK, label="large-sample theory")
    legend(ax)
    return ax
