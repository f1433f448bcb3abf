"""The plot of life against stress, for fitted paths."""

import numpy as np
from matplotlib.axes import Axes

from ...base.arrays import Array
from ...base.errors import AltError
from ...base.plain import Worded
from ...degradation import PathFit
from ...inference.bounds import wald_band
from ...inference.estimate import bound_levels
from ...models.conditions import Stress
from .. import against_stress, fits
from ..against_stress import MARKS, Lives, varied
from ..legends import legend, note
from ..style import COLOURS, INK
from .groups import as_fit, note_thinning, sampled
from .question import Question, log_times, tested_levels

_OWN = "each specimen, by its own path"
_MOST_MARKS = 1000


def path_life(
    paths: PathFit,
    stress: Stress = None,
    threshold: float | None = None,
    ax: Axes | None = None,
    p: float = 0.1,
    alpha: float = 0.05,
    which: str | None = None,
    *,
    of_initial: float | None = None,
) -> Axes:
    """The `p` quantile of life, with its Wald band, and the median, from the test to use `stress`.

    The default stress is the readings' use stress, or else the mildest tested. A level line marks
    the longest time tested: any life above it is an extrapolation in time. A specimen that was
    measured repeatedly is drawn at its last stress, at the life that its own path gives there.

    `which` picks one of several stresses, as in `life_stress`.
    """
    fit = as_fit(paths)
    if fit.model.relation is None:
        raise AltError(
            "This fit has no relation, so it says nothing of life against stress. "
            + Worded("Use alt.plots.path_cdf, or fit", "Fit")
            + " a relation; from one level, hold its slope "
            + Worded("with fixed=.", "at a known value.")
        )
    return draw_life(ax, Question.of(fit, stress, threshold, of_initial), p, alpha, which)


def draw_life(
    ax: Axes | None,
    question: Question,
    p: float = 0.1,
    alpha: float = 0.05,
    which: str | None = None,
) -> Axes:
    """`path_life`, for a question that has been checked."""
    fit = question.fit
    question.threshold.require_quantile(fit.model.batch[0], p)
    bound_levels(alpha, "two-sided")  # or an error, before anything is drawn
    lives = _PathLives(question, p, alpha)
    ax = against_stress.draw(ax, lives, question.condition, question.use_name, which)
    ax.axhline(fit.data.time.max(), color=COLOURS[-1], linewidth=1, label="longest time tested")
    note(ax, question.failure)
    if fit.data.repeated:
        if lives.marked and fit.data.aged_stresses.levels is None:
            note(ax, "a circle is a specimen's life had it always been at its last stress")
        note_thinning(ax, lives.marked, fit.data.n_specimens, "specimens")
        if never := np.sum(lives.log_w == np.inf):
            note(ax, f"paths that never reach it: {never:,}")
        if at_once := np.sum(lives.log_w == -np.inf):
            note(ax, f"paths that start past it: {at_once:,}")
    legend(ax)
    return ax


class _PathLives(Lives):
    """Fitted paths. The rows are the specimens, and then levels that only stretch the axis."""

    def __init__(self, question: Question, p: float, alpha: float) -> None:
        fit, self.threshold, self.p, self.alpha = question.fit, question.threshold, p, alpha
        self.fit, self.data, self.assumed = fit, fit.data, fit.assumed
        self.predictor, self.tested = fit.model.spec.predictor, tested_levels(fit)
        self.log_w = np.full(self.tested.shape[1], np.nan)  # of each row's own crossing
        if fit.data.repeated:
            data, last = fit.data, np.zeros(fit.data.n_specimens)
            np.maximum.at(last, data.owner, data.time)
            stresses = data.aged_stresses.ordered(self.predictor).take(data.stress_rows)
            aged = last > 0
            self.tested = np.hstack([stresses.at(last)[:, aged], self.tested])
            self.log_w = np.append(question.own_log_exposures()[aged], self.log_w)
        self.aged = np.ones(len(self.log_w), bool)
        self.shown = sampled(np.flatnonzero(np.isfinite(self.log_w)), self.log_w, _MOST_MARKS)
        self.marked = 0

    def name(self, shape: str) -> str:
        return f"B{100 * self.p:g} life, {fits.wald_name(self.fit.maximum, self.alpha, shape)}"

    def log_lives(self, levels: Array) -> tuple[Array, Array]:
        def log_life(params: Array, p: float = self.p) -> Array:
            return log_times(self.fit, params, levels, self.threshold.log_w(params, p))

        band = wald_band(self.fit.maximum, log_life, self.alpha)
        return band, log_life(self.fit.model.batch, 0.5)[0]

    def mark(
        self, ax: Axes, held: Array, j: int, rows: Array, colour: str | None, shift: float = 0.0
    ) -> None:
        if len(shown := self.shown[rows[self.shown]]):
            x, params = self.tested[j, shown], self.fit.model.batch
            life = np.exp(log_times(self.fit, params, varied(held, j, x), self.log_w[shown])[0])
            label = "" if colour else _OWN
            ax.plot(x + shift, life, "o", color=colour or COLOURS[1], label=label, **MARKS)
            self.marked += len(shown)

    def key(self, ax: Axes, rows: Array) -> None:
        if rows[self.shown].any():
            ax.plot([], [], "o", color=INK, label=_OWN, **MARKS)
