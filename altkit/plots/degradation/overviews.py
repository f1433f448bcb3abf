"""The figures of several plots that a degradation fit's `plot()` gives."""

from dataclasses import replace

from matplotlib.figure import Figure

from ...base.errors import AltError
from ...base.plain import Worded
from ...degradation import DegradationFit, PathFit
from ...models.conditions import Stress
from ..style import ONE_ROW, ROW_HEIGHT, WIDTH, new_figure, titled
from .fractions import draw_cdf
from .groups import as_fit
from .lives import draw_life
from .question import Question
from .readings import paths
from .residuals import path_residuals

_THREE_WIDE = 13  # inches


def paths_overview(
    fit: PathFit,
    stress: Stress = None,
    threshold: float | None = None,
    *,
    of_initial: float | None = None,
    figure: Figure | None = None,
) -> Figure:
    """`paths` and two views of `path_residuals` in one figure, and for a threshold `path_life`.

    `path_cdf` takes the place of that if there is no relation, if the use `stress` varies, or if
    the B10 life does not exist.
    """
    fit = as_fit(fit)
    if threshold is not None or of_initial is not None:
        return _panels(fit, Question.of(fit, stress, threshold, of_initial), figure)
    if stress is not None:
        raise AltError(
            "Life at a use stress depends on the threshold: give "
            + Worded("threshold= or of_initial= too.", "that too.")
        )
    return _panels(fit, None, figure)


def overview(fit: DegradationFit, temperature: float | None, threshold: float | None) -> Figure:
    """The same for Lee's model, with its own checks and its own names for the axes."""
    question = None
    if threshold is not None:
        fit.model.margin(0.1, threshold)  # refuses a B10 life of 0
        question = Question.of(fit.paths, None, threshold, None)
        if temperature is not None:
            fit.check_use(temperature)
            question = replace(question, use=temperature, use_name="use temperature")
    elif temperature is not None:
        raise AltError("Life at a use temperature depends on the threshold: give threshold= too.")
    figure = _panels(fit.paths, question, None)
    figure.axes[0].yaxis.label.set_text(titled("Value", fit.value_unit))
    for life in figure.axes[3:]:
        life.xaxis.label.set_text(life.get_xlabel().replace("Stress", "Temperature"))
    return figure


def _panels(fit: PathFit, question: Question | None, figure: Figure | None) -> Figure:
    if question is None:
        figure = figure or new_figure(_THREE_WIDE, ONE_ROW)
        panels = figure.subplots(1, 3)
        paths(fit, ax=panels[0])
    else:
        figure = figure or new_figure(WIDTH, 2 * ROW_HEIGHT)
        panels = figure.subplots(2, 2).ravel()
        threshold, of_initial = question.threshold.as_given
        paths(fit, threshold, panels[0], of_initial=of_initial)
        (draw_life if _has_life_line(question) else draw_cdf)(panels[3], question)
    path_residuals(fit, "time", panels[1])
    path_residuals(fit, "normal", panels[2])
    return figure


def _has_life_line(question: Question) -> bool:
    """True if the B10 life exists, and has a place on an axis of stress."""
    model = question.fit.model
    try:
        question.threshold.require_quantile(model.batch[0], 0.1)
    except AltError:
        return False
    return model.relation is not None and question.condition.levels is not None
