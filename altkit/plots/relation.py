"""The plot of life against stress, which shows the fitted relation."""

import numpy as np
from matplotlib.axes import Axes

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded
from ..models.conditions import Stress
from . import against_stress, fits, view
from .against_stress import MARKS, Lives, varied
from .fits import Fit
from .legends import legend, note
from .style import COLOURS, INK


def life_stress(
    fit: Fit,
    stress: Stress | None = None,
    ax: Axes | None = None,
    p: float = 0.1,
    alpha: float = 0.05,
    which: str | None = None,
    *,
    name: str | None = None,
) -> Axes:
    """The `p` quantile, with its band, and the median, from the test's stresses to use `stress`.

    A unit under changing stress is drawn at its last stress, at the time that would have given it
    the same exposure there. Under an Arrhenius or Eyring relation the axis is spaced by 1 / T, and
    labelled in your unit.

    `which` picks one of several stresses, by default the first that is no factor. The others are
    held at use, except that each level of a factor has its own line, if there are eight at most.
    Along a factor, the levels stand side by side. `name` is what the legend calls `stress`, if that
    is not the use stress.
    """
    fits.require_one_model(fit)
    if not fit.takes_stress:
        raise AltError(
            "This fit has no relation, so it says nothing of life against stress. "
            + Worded("Use alt.plots.probability, or fit", "Fit")
            + " a relation; from one level, hold its slope "
            + Worded("with fixed=.", "at a known value.")
        )
    condition = view.use_condition(fit, stress)
    lives = _UnitLives(fit, validate.probability(p, "p"), alpha)
    title = "Life against stress" + (f": {fit.data.name}" if fits.is_one_mode(fit) else "")
    ax = against_stress.draw(ax, lives, condition, name or fits.use_name(fit, stress), which, title)
    if fit.data.entry.any():
        note(ax, view.UNSEEN)
    legend(ax)
    return ax


class _UnitLives(Lives):
    """A fit to life data. Each row stands at its last stress."""

    def __init__(self, fit: Fit, p: float, alpha: float) -> None:
        self.fit, self.p, self.alpha = fit, p, alpha
        self.data, self.predictor, self.assumed = fit.data, fit.model.spec.predictor, fit.assumed
        self.tested = fit.data.stresses.ordered(self.predictor).at(fit.data.time)
        self.aged = (fit.data.count > 0) & (fit.data.time > 0)

    def name(self, shape: str) -> str:
        return f"B{100 * self.p:g} life, {fits.band_name(self.fit, self.alpha, shape)}"

    def log_lives(self, levels: Array) -> tuple[Array, Array]:
        spec = self.fit.model.spec
        z_p, z_half = spec.distribution.ppf(np.array([[self.p], [0.5]]))
        band = self.fit.band(lambda params: spec.log_time_at(params, levels, z_p), self.alpha)
        return band, spec.log_time_at(self.fit.model.batch, levels, z_half)[0]

    def mark(
        self, ax: Axes, held: Array, j: int, rows: Array, colour: str | None, shift: float = 0.0
    ) -> None:
        data, spec, params = self.fit.data, self.fit.model.spec, self.fit.model.batch
        z = spec.z_of_rows(params, data.stresses.ordered(spec.predictor), data.time[None])[0]
        for name, kind, marker, usual_colour in (
            (fits.survivors_name(self.fit), ~data.failed, "^", INK),
            ("failed", data.failed, "x", COLOURS[1]),  # last, so nothing is drawn over a failure
        ):
            if len(shown := view.thinned(np.flatnonzero(rows & kind))):
                x, label = self.tested[j, shown], "" if colour else name
                life = np.exp(spec.log_time_at(params, varied(held, j, x), z[shown])[0])
                ax.plot(x + shift, life, marker, color=colour or usual_colour, label=label, **MARKS)

    def key(self, ax: Axes, rows: Array) -> None:
        ax.plot([], [], "x", color=INK, label="failed", **MARKS)
        if np.any(rows & ~self.fit.data.failed):
            ax.plot([], [], "^", color=INK, label=fits.survivors_name(self.fit), **MARKS)
