"""The pictures of a degradation test."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from ... import plots
from ...degradation.readings import Readings
from ...models.relations import Factor
from ...plots import view
from ...plots.style import COLOURS
from .. import figures
from ..parts import Part
from .findings import PathFindings

_MOST_HISTORIES = 50


def readings(data: Readings) -> list[Part]:
    """The readings as they are, and each stress that changed during the test."""
    caption = "The readings." + (" A line joins those of each specimen." if data.repeated else "")
    return [*figures.picture([partial(plots.paths, data)], caption), *_histories(data)]


def paths(findings: PathFindings) -> list[Part]:
    """The readings with the fitted paths and the threshold."""
    caption = (
        "Points are the readings, and lines are the model: it fits if the points follow their "
        "lines. A unit has failed once its path has crossed the threshold."
    )
    panel = partial(plots.paths, findings.fit, **findings.threshold)
    return figures.picture([panel], caption, figures.TALL)


def life_against_stress(findings: PathFindings) -> list[Part]:
    """Life against each stress, if the stress in use is steady."""
    options: dict = findings.asked | {"p": findings.p, "alpha": findings.alpha}
    names = figures.stresses_to_plot(findings.singles[0])
    panels = [partial(plots.path_life, findings.fit, **options, which=name) for name in names]
    return figures.picture(panels, figures.AGAINST_STRESS)


def fraction_failed(findings: PathFindings) -> list[Part]:
    """The fraction failed against time, in use."""
    panel = partial(plots.path_cdf, findings.fit, **findings.asked, alpha=findings.alpha)
    caption = "The fraction that has failed by each time. The band gives the uncertainty roughly."
    return figures.picture([panel], caption)


def residuals(findings: PathFindings) -> list[Part]:
    """The residuals against time, against each stress, and against a normal distribution."""
    named = findings.fit.model.spec.predictor.named
    stresses = [name or "stress" for name, relation in named if not isinstance(relation, Factor)]
    plot = partial(plots.path_residuals, findings.fit)
    caption = (
        "Residuals: how far each reading lies from its fitted path, in sigmas. The model suits "
        "the readings if they show no trend, and follow the line in the last panel."
    )
    panels = [partial(plot, against=each) for each in ["time", *stresses, "normal"]]
    return figures.picture(panels, caption)


def histories(findings: PathFindings) -> list[Part]:
    """Each stress that changed during the test."""
    return _histories(findings.fit.data)


def _histories(data: Readings) -> list[Part]:
    changing = [j for j, each in enumerate(data.stresses.columns) if each.histories is not None]
    panels = [partial(_history, data, j) for j in changing]
    return figures.picture(panels, "The stress during the test.")


def _history(data: Readings, j: int, ax: Axes) -> None:
    _, label = view.stress_axis(data, data.stresses.names, data.stresses.keys[j])
    plots.axes(ax, xlabel=view.time_label(data), ylabel=label)
    conditions, codes = data.stresses.groups
    for code in view.thinned(np.unique(codes), _MOST_HISTORIES):
        plots.trace(conditions[code][j], data.time[codes == code].max(), ax, color=COLOURS[0])
