"""The plot of the fraction failed against time, for fitted paths."""

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from ...base.arrays import Array
from ...degradation import PathFit
from ...degradation.crossing import Lines, population
from ...inference.bounds import wald_band
from ...inference.estimate import bound_levels
from ...models.conditions import Stress
from .. import fits, view
from ..against_stress import note_assumed
from ..legends import legend, note
from ..style import COLOURS, axes
from .groups import as_fit
from .question import USE, Question
from .times import curve_times

_RISE = special.ndtr(np.linspace(-3, 2.4, 60))  # the parts of its whole rise that a cdf shows
_WIDE = 100  # a rise that takes more than this factor in time may have a log axis
_CRAMPED = 8  # and has one if its first half would take less than one part in so many
_ROUNDING = 1e-6  # in the bounds of ln w
_UNSEEN = 0.02  # of a fraction: a band that lacks no more than this needs no note
_MARGIN = 1.4  # as a factor in time, on each side of the rise


def path_cdf(
    paths: PathFit,
    stress: Stress = None,
    threshold: float | None = None,
    ax: Axes | None = None,
    alpha: float = 0.05,
    *,
    of_initial: float | None = None,
) -> Axes:
    """The fraction that has crossed the threshold against time, with its Wald band.

    The band is read across: at a height p, it has the bounds of the p quantile of life.

    `stress` may be any history. The default is the readings' use stress, or else the mildest
    tested. For repeated readings with no relation, steps count the specimens whose own fitted
    paths have crossed.
    """
    return draw_cdf(ax, Question.of(as_fit(paths), stress, threshold, of_initial), alpha)


def draw_cdf(ax: Axes | None, question: Question, alpha: float = 0.05) -> Axes:
    """`path_cdf`, for a question that has been checked."""
    fit, condition = question.fit, question.condition
    data, spec, params = fit.data, fit.model.spec, fit.model.batch
    bound_levels(alpha, "two-sided")  # or an error, before anything is drawn
    excess = question.threshold.excess(population(spec, params))
    fractions, rise = _rise(question, excess)
    start, end = _extent(question, rise)
    title, xlabel = "Fraction failed" + _where(question), view.time_label(data)
    ax = axes(ax, title=title, xlabel=xlabel, ylabel="Fraction failed", log="x" * (start > 0))

    times = np.union1d(curve_times(condition, start, end), rise[rise <= end])
    if excess.var_start.any() or excess.var_rate.any():
        (score,) = question.threshold.z(params, spec.log_exposure(params, condition, times))
        ax.plot(times, special.ndtr(score), color=COLOURS[0], label="fit")
    else:
        failed = times >= rise[0]
        ax.step(times, failed.astype(float), where="post", color=COLOURS[0], label="fit")
        note(ax, "the fit has no scatter in life, so all fail at one time")
    if len(fractions):
        heights, low, high = _band(question, fractions, rise.clip(max=end), alpha)
        low, high = low.clip(start, end), high.clip(start, end)
        band = fits.wald_name(fit.maximum, alpha)
        ax.fill_betweenx(heights, low, high, color=COLOURS[0], alpha=0.15, linewidth=0, label=band)
        if np.ptp(heights) < np.ptp(fractions) - _UNSEEN:
            note(ax, f"the band is drawn only from {heights[0]:.2f} to {heights[-1]:.2f}")

    if fit.model.relation is None:
        _beside_the_test(ax, question, start, end)
    elif question.use_name != USE:
        note(ax, f"at the {question.use_name} tested")
    note(ax, question.failure)
    if end == condition.end:
        note(ax, "the curve ends with the log of the stress")
    note_assumed(ax, fit.assumed)
    ax.set(xlim=(start, end), ylim=(-0.02, 1.02))
    legend(ax)
    return ax


def _where(question: Question) -> str:
    """The end of the title, such as " at 55 °C"."""
    data, names = question.fit.data, question.fit.model.spec.predictor.names
    condition = question.condition
    if question.use is None:
        names, condition = data.stresses.names, data.aged_stresses.of_row(0)
    words, changes = view.in_words(data, names, condition), condition.levels is None
    return f" {'under' if changes else 'at'} {words}" if words else ""


@np.errstate(all="ignore")
def _rise(question: Question, excess: Lines) -> tuple[Array, Array]:
    """Fractions that span the rise of the cdf, and their times: inf if the stress ends too soon.

    The cdf starts from the fraction that has failed when new, and never reaches the paths that
    lead away from the threshold.
    """
    spec, params = question.fit.model.spec, question.fit.model.batch
    last = special.ndtr(excess.rate / np.sqrt(excess.var_rate))
    first = 1 - last if spec.time_scale == "log" else special.ndtr(excess.z(np.zeros(1)))
    fractions = (first + (last - first) * _RISE).ravel()
    (log_w,) = spec.log_w_of(params, excess.h_at(special.ndtri(fractions)))
    exists = np.isfinite(log_w)
    (times,) = spec.life.time(spec.life_params(params), question.condition, log_w[None, exists])
    return fractions[exists][times > 0], times[times > 0]


@np.errstate(all="ignore")
def _band(question: Question, fractions: Array, times: Array, alpha: float) -> Array:
    """Some of the fractions, with the bounds of the time of each, which is near `times`.

    Bounds are found in ln w, which is smooth in the parameters where time may jump. Near a level
    stretch of the cdf they turn back on themselves and mean nothing, so the band stops there.
    """
    fit, condition = question.fit, question.condition
    spec, top = fit.model.spec, fit.model.batch

    def shortfall(params: Array) -> Array:
        h = question.threshold.excess(population(spec, params)).h_at(special.ndtri(fractions))
        return spec.log_w_of(params, h) - spec.log_exposure(params, condition, times)

    log_w = spec.log_exposure(top, condition, times) + wald_band(fit.maximum, shortfall, alpha)[::2]
    narrowest = np.nan_to_num(log_w[1] - log_w[0], nan=np.inf).argmin()
    turns = np.flatnonzero(~np.all(np.diff(log_w) > -_ROUNDING, axis=0))
    first = turns[turns < narrowest].max(initial=-1) + 1
    kept = slice(first, turns[turns >= narrowest].min(initial=len(times)) + 1)
    bounds = spec.life.time(spec.life_params(top.repeat(2, axis=0)), condition, log_w[:, kept])
    return np.vstack([fractions[kept], bounds])


def _extent(question: Question, rise: Array) -> tuple[float, float]:
    """The first and the last time to draw. The first is 0 unless the axis is to be a log one."""
    reached, stop = rise[rise < np.inf], question.condition.end
    if len(reached) < len(rise) and stop < np.inf:
        end = stop
    elif len(reached):
        end = min(_MARGIN * reached[-1], stop)
    else:
        end = question.fit.data.time.max()
    is_wide = len(reached) and end > _WIDE * reached[0] and end > _CRAMPED * np.median(reached)
    return (float(reached[0]) / _MARGIN if is_wide else 0.0), float(end)


def _beside_the_test(ax: Axes, question: Question, start: float, end: float) -> None:
    """With no relation the curve is for the test itself, so show what that saw."""
    data = question.fit.data
    if data.repeated:
        with np.errstate(over="ignore"):
            lives = np.sort(np.exp(question.own_log_exposures()))  # with no relation, w = t
        within = view.thinned(lives[(start < lives) & (lives < end)])
        times = np.r_[start, within, end]
        crossed = np.searchsorted(lives, times, side="right") / len(lives)
        label = "specimens, by their own paths"
        ax.step(times, crossed, where="post", color=COLOURS[1], linewidth=0.9, label=label)
    if start <= (longest := data.time.max()) <= end:
        ax.axvline(longest, color=COLOURS[-1], linewidth=1, label="longest time tested")
