"""The pictures of a report, and of the workbench."""

import io
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from .. import plots
from ..base.errors import AltError
from ..base.plain import plain
from ..fitting.modes.results import ModesFit
from ..models.relations import Factor
from .findings import LifeFindings, Single, noting
from .parts import Part, Picture

Panel = Callable[..., Any]  # draws on the axes that it is given as `ax`
_ONE, _EACH = (8.2, 4.4), (5.0, 4.2)  # inches: a lone panel, and each of several
_LEFT, _RIGHT, _BELOW, _ABOVE = 0.9, 0.2, 0.55, 0.35  # inches around each panel
TALL = 1.15  # times the usual height, for the plot on the first page
_DPI = 150
AGAINST_STRESS = "Life against stress, from the levels on test to that in use."


def probability(findings: LifeFindings) -> list[Part]:
    """The probability plot of all levels, for each model."""
    panels = [partial(_by_level, single, findings.alpha) for single in findings.singles]
    caption = (
        "Probability plot. Points are the test's failures, and lines are the model: it fits if "
        "the points follow their lines. The band gives the uncertainty in use roughly."
    )
    return picture(panels, caption, TALL if len(panels) < 3 else 1)


def life_against_stress(findings: LifeFindings) -> list[Part]:
    """Life against each stress, if the stress in use is steady."""
    p, panels = findings.p, []
    for single in findings.singles:
        for name in stresses_to_plot(single):
            options = {"stress": single.use, "p": p, "alpha": findings.alpha, "which": name}
            panels.append(partial(_of_single, plots.life_stress, single, **options))
    return picture(panels, AGAINST_STRESS)


def stresses_to_plot(single: Single) -> list[str | None]:
    """Those to plot life against: no factor, unless there is no other. None if the use varies."""
    spec = single.fit.model.spec
    if single.use is None or spec.condition(single.use).levels is None:
        return []
    named = spec.predictor.named
    return [name for name, relation in named if not isinstance(relation, Factor)] or [named[0][0]]


def modes_in_use(findings: LifeFindings) -> list[Part]:
    """Each mode at the stress in use, and all of them together."""
    if not isinstance(findings.fit, ModesFit):
        return []
    panel = partial(plots.by_mode, findings.fit, findings.use, alpha=findings.alpha)
    return picture([panel], "Each mode in use, and all the modes together.")


def residuals(findings: LifeFindings) -> list[Part]:
    """The residuals of each model."""
    panels = [partial(_of_single, plots.residuals, single) for single in findings.singles]
    caption = (
        "Residuals: each life, with the fitted effect of its stress taken out. The distribution "
        "suits the data if the points follow the line."
    )
    return picture(panels, caption)


def histories(findings: LifeFindings) -> list[Part]:
    """Each stress that changed during the test."""
    data = findings.fit.data
    columns = zip(data.stresses.keys, data.stresses.columns, strict=True)
    changing = [name for name, column in columns if column.histories is not None]
    panels = [partial(plots.history, data, which=name) for name in changing]
    return picture(panels, "The stress during the test. A cross marks each failure.")


def _by_level(single: Single, alpha: float, ax: Any) -> None:
    _of_single(plots.by_level, single, ax, stress=single.use, alpha=alpha)


def _of_single(plot: Panel, single: Single, ax: Any, **options: Any) -> None:
    plot(single.fit, ax=ax, **options)
    if single.mode is not None:
        ax.set_title(f"Mode {single.mode}", loc="left", fontsize=11, parse_math=False)


def picture(panels: Sequence[Panel], caption: str, stretch: float = 1) -> list[Part]:
    """The panels as one picture, and the reason for any that cannot be drawn."""
    if not panels:
        return []
    png = io.BytesIO()
    with noting():  # the verdict holds any doubt that a plot repeats
        figure, reasons = drawn(panels, stretch)
        if not figure.axes:
            return [*reasons]
        figure.savefig(png, format="png", dpi=_DPI, metadata={"Software": None})
    return [
        Picture(png.getvalue(), caption, (figure.get_figwidth(), figure.get_figheight())),
        *reasons,
    ]


def drawn(panels: Sequence[Panel], stretch: float = 1) -> tuple[Figure, list[str]]:
    """A figure with two panels in a row. Fixed margins are far quicker than a fitted layout."""
    columns, rows = min(len(panels), 2), math.ceil(len(panels) / 2)
    width, height = _ONE if len(panels) == 1 else _EACH
    height *= stretch
    figure = Figure(figsize=(width * columns, height * rows))
    figure.subplots_adjust(
        left=_LEFT / (width * columns),
        right=1 - _RIGHT / (width * columns),
        bottom=_BELOW / (height * rows),
        top=1 - _ABOVE / (height * rows),
        wspace=(_LEFT + _RIGHT) / (width - _LEFT - _RIGHT),
        hspace=(_BELOW + _ABOVE) / (height - _BELOW - _ABOVE),
    )
    reasons = []
    for place, panel in enumerate(panels, 1):
        ax = figure.add_subplot(rows, columns, place)
        try:
            panel(ax=ax)
        except AltError as error:
            ax.remove()
            reasons.append(f"A plot could not be drawn. {plain(error)}")
    return figure, reasons
