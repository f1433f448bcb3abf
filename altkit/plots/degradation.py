"""The plots of a degradation fit."""

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import special

from ..base.errors import AltError
from ..degradation import DegradationFit
from ..degradation.lee.model import below, degrees
from ..inference.bounds import wald_band
from ..models.relations import Arrhenius
from . import view
from .legends import legend
from .style import COLOURS, INK, MARKERS, axes, titled
from .ticks import reciprocal_temperature


def overview(fit: DegradationFit, temperature: float | None, threshold: float | None) -> Figure:
    """The data with the fit, two views of the residuals and, for a threshold, life."""
    if threshold is not None:
        fit.model.margin(0.1, threshold)
        fit.check_use(fit.temperature.min() if temperature is None else temperature)
    elif temperature is not None:
        raise AltError("Life at a use temperature depends on the threshold: give threshold= too.")
    shape, size = ((1, 3), (12, 3.8)) if threshold is None else ((2, 2), (11, 7.5))
    figure, panels = pyplot.subplots(*shape, figsize=size, layout="constrained")
    paths, residuals, normal, *rest = panels.ravel()
    age, score = titled("Age", fit.time_unit), "Residual / sigma"
    title = "Values and their fitted medians"
    axes(paths, title=title, xlabel=age, ylabel=titled("Value", fit.value_unit), log="y")
    axes(residuals, title="Residuals should show no pattern", xlabel=age, ylabel=score)
    z = fit.residuals
    for label, rows, level, colour, marker in _groups(fit):
        style = {"color": colour, "marker": marker, "markersize": 4, "alpha": 0.7, "linestyle": ""}
        shown = view.thinned(np.flatnonzero(rows))
        paths.plot(fit.time[shown], fit.value[shown], label=label, **style)
        residuals.plot(fit.time[shown], z[shown], **style)
        if level is not None:
            ages = np.linspace(0, fit.time[rows].max(), 30)
            paths.plot(ages, fit.model.median(ages, level), color=colour)
    residuals.axhline(0, color=INK, linewidth=1)

    axes(normal, title="Normal residuals follow the line", xlabel="Normal score", ylabel=score)
    scores = special.ndtri((np.arange(len(z)) + 0.5) / len(z))
    normal.plot(view.thinned(scores), view.thinned(np.sort(z)), "o", markersize=3)
    normal.axline((0, 0), slope=1, color=INK, linewidth=1)
    if threshold is not None:
        paths.axhline(threshold, color=INK, linestyle=":", label="threshold")
        _life(fit, temperature, threshold, rest[0])
    legend(paths)
    return figure


def _groups(fit: DegradationFit) -> list[tuple]:
    """New specimens, then each temperature, or bands of them if there are many."""
    aged = fit.time > 0
    levels = np.unique(fit.temperature[aged])
    groups: list[tuple] = [] if aged.all() else [("new", ~aged, None, COLOURS[-1], MARKERS[-1])]
    bands = np.array_split(levels, min(len(levels), len(COLOURS) - 1))
    for band, colour, marker in zip(bands, COLOURS, MARKERS, strict=False):
        label = f"{band[0]:g}" if len(band) == 1 else f"{band[0]:.4g} to {band[-1]:.4g}"
        rows = aged & np.isin(fit.temperature, band)
        groups.append((f"{label} {degrees(fit.model.unit)}", rows, band.mean(), colour, marker))
    return groups


def _life(fit: DegradationFit, use: float | None, threshold: float, ax: Axes) -> None:
    xlabel, ylabel = titled("Temperature", degrees(fit.model.unit)), titled("Life", fit.time_unit)
    axes(
        ax,
        title="Life against temperature",
        xlabel=f"{xlabel}, on a 1/T scale",
        ylabel=ylabel,
        log="y",
    )
    reciprocal_temperature(ax, absolute_zero=Arrhenius(fit.model.unit).least)
    ends = fit.temperature[fit.time > 0]
    if use is not None:
        ends = np.append(ends, use)
        ax.axvline(use, color=INK, linestyle=":", linewidth=1, label="use temperature")
    grid = np.linspace(ends.min(), ends.max(), 30)
    spec = fit.paths.model.spec

    def log_b10(params: np.ndarray) -> np.ndarray:
        of_life = spec.life_params(params, below(threshold, spec).log_w(params, 0.1))
        return spec.life.log_time_at(of_life, grid[None], np.zeros(1))

    low, value, high = wald_band(fit.maximum, log_b10, alpha=0.05)
    ax.plot(grid, np.exp(value), color=COLOURS[0], label="B10 life, 95% band")
    band = np.exp(np.clip([low, high], -300, 300))
    ax.fill_between(grid, *band, color=COLOURS[0], alpha=0.15, linewidth=0)
    ax.plot(grid, fit.model.quantile(0.5, grid, threshold), "--", color=COLOURS[0], label="median")
    ax.axhline(fit.time.max(), color=COLOURS[1], linewidth=1, label="longest age tested")
    legend(ax)
