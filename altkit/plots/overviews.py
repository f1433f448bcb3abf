"""The figures of several plots that a result's `plot()` gives."""

import math

import numpy as np
from matplotlib.figure import Figure

from ..fitting.modes.results import ModesFit
from ..fitting.priors.results import Posterior
from ..models.conditions import Stress
from . import fits, view
from .fits import Fit
from .hazards import hazard
from .levels import by_level
from .life import cdf, history, probability
from .modes import by_mode
from .priors import prior, shown_parameters
from .relation import life_stress
from .style import ONE_ROW, ROW_HEIGHT, WIDTH, new_figure


def overview(fit: Fit, stress: Stress | None = None, figure: Figure | None = None) -> Figure:
    """Four plots in one figure. At several constant levels, `by_level` replaces `history`.

    A fit with no relation has three: `cdf`, `probability` and `hazard`.
    """
    fits.require_one_model(fit)
    condition = view.use_condition(fit, stress)
    if not fit.takes_stress:
        figure = figure or new_figure(WIDTH, ONE_ROW)
        panels = figure.subplots(1, 3)
        cdf(fit, panels[0])
        probability(fit, stress, panels[1])
        hazard(fit, stress, panels[2])
        for ax, title in zip(panels, ["Fitted cdf", "Probability plot"], strict=False):
            ax.set_title(f"{title}: {fit.model.spec.distribution.title}", loc="left", fontsize=11)
        return figure

    figure = figure or new_figure(WIDTH, 2 * ROW_HEIGHT)
    panels = figure.subplots(2, 2).ravel()
    levels = fit.data.stresses.levels
    if levels is not None and np.ptp(levels, axis=1).any():
        by_level(fit, stress, panels[0])
    else:
        history(fit, panels[0])
    cdf(fit, panels[1])
    probability(fit, stress, panels[2])
    if condition.levels is None:  # a use stress that changes has no one place on a stress axis
        life_stress(fit, fits.mildest(fit), panels[3], name=fits.mildest_name(fit))
    else:
        life_stress(fit, stress, panels[3])
    return figure


def modes_overview(modes: ModesFit, stress: Stress | None = None) -> Figure:
    """`by_mode` and `hazard` side by side, at the use `stress`."""
    figure = new_figure(WIDTH, ONE_ROW)
    left, right = figure.subplots(1, 2)
    by_mode(modes, stress, left)
    hazard(modes, stress, right)
    return figure


def priors_overview(belief: Posterior) -> Figure:
    """Each prior against its posterior. If all are flat, the posterior of each parameter."""
    names = shown_parameters(belief)
    columns = min(len(names), 2)
    rows = math.ceil(len(names) / columns)
    figure = new_figure(WIDTH * columns / 2, ROW_HEIGHT * rows)
    for place, name in enumerate(names, 1):
        prior(belief, name, figure.add_subplot(rows, columns, place))
    return figure
