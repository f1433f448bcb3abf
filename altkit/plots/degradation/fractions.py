"""The plot of the fraction failed against time, for fitted paths."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from ...base.arrays import Array
from ...degradation import PathFit, answers
from ...degradation.crossing import Lines, population
from ...inference.bounds import Quantity, bound_on
from ...inference.estimate import bound_levels
from ...inference.methods import Wald
from ...models.conditions import Stress
from ...models.wording import varies
from .. import fits, view
from ..against_stress import note_assumed
from ..legends import legend, note
from ..style import COLOURS, axes
from .groups import as_fit
from .question import Question
from .times import curve_times

_RISE = special.ndtr(np.linspace(-3, 2.4, 25))  # the parts of its whole rise that a cdf shows
_WIDE = 100  # a rise that takes more than this factor in time has a log axis
_MARGIN = 1.25  # as a factor in time, on each side of the rise
_BAND_POINTS = 25  # spread over the axis, besides those within the rise
_BAND: dict[str, Any] = {"color": COLOURS[0], "alpha": 0.15, "linewidth": 0}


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

    `stress` may be any history. The default is the readings' use stress, or else the mildest
    tested. For repeated readings with no relation, steps count the specimens whose own fitted
    paths have crossed.
    """
    return draw_cdf(ax, Question.of(as_fit(paths), stress, threshold, of_initial), alpha)


def draw_cdf(ax: Axes | None, question: Question, alpha: float = 0.05) -> Axes:
    """`path_cdf`, for a question that has been checked."""
    fit, condition = question.fit, question.condition
    data, spec, params = fit.data, fit.model.spec, fit.model.batch
    z = special.ndtri(bound_levels(alpha, "two-sided"))
    excess = question.threshold.excess(population(spec, params))
    rise = _times_of_rise(question, excess)
    start, end = _extent(question, rise)
    title, xlabel = "Fraction failed" + _where(question), view.time_label(data)
    ax = axes(ax, title=title, xlabel=xlabel, ylabel="Fraction failed", log="x" * (start > 0))

    even = (np.geomspace if start > 0 else np.linspace)(start, end, _BAND_POINTS)
    coarse = np.union1d(even.clip(start, end), rise[rise <= end])
    times = np.union1d(curve_times(condition, start, end), coarse)
    band = fits.wald_name(fit.maximum, alpha)
    if excess.var_start.any() or excess.var_rate.any():
        (score,) = question.threshold.z(params, spec.log_exposure(params, condition, times))
        ax.plot(times, special.ndtr(score), color=COLOURS[0], label="fit")
        fractions = [
            answers.fraction_failed(fit.maximum, time, question.use, question.threshold)
            for time in coarse
        ]
        ax.fill_between(coarse, *_wald_bounds(fit, fractions, z), label=band, **_BAND)
    else:
        times = np.union1d(times, np.nextafter(rise[rise <= end], 0))
        ax.plot(times, 1.0 * (times >= rise[0]), color=COLOURS[0], label="fit")
        if rise[0] <= end:
            life = answers.life(fit.maximum, 0.5, question.use, question.threshold)
            low, high = _wald_bounds(fit, [life], z)[:, 0]
            ax.axvspan(low, min(high, _WIDE * end, condition.end), label=band, **_BAND)
        note(ax, "the fit has no scatter in life, so all fail at one time")

    if fit.model.relation is None:
        _beside_the_test(ax, question, start, end)
    note(ax, question.failure)
    if end == condition.end:
        note(ax, "the curve ends with the log of the stress")
    note_assumed(ax, fit.assumed)
    ax.set_ylim(-0.02, 1.02)
    legend(ax)
    return ax


def _where(question: Question) -> str:
    """The end of the title, such as " at 55 °C"."""
    data, names = question.fit.data, question.fit.model.spec.predictor.names
    if question.use is None:
        stresses = data.aged_stresses
        words, changes = view.in_words(data, stresses.names, stresses.of_row(0)), stresses.varying
    else:
        words, changes = view.in_words(data, names, question.condition), varies(question.use)  # type: ignore[assignment]
    return f" {'under' if changes else 'at'} {words}" if words else ""


@np.errstate(all="ignore")
def _times_of_rise(question: Question, excess: Lines) -> Array:
    """Rising times that span the rise of the cdf. Those that the stress never reaches are inf.

    The cdf starts from the fraction that has failed when new, and never reaches the paths that
    lead away from the threshold.
    """
    spec, params = question.fit.model.spec, question.fit.model.batch
    last = special.ndtr(excess.rate / np.sqrt(excess.var_rate))
    first = 1 - last if spec.time_scale == "log" else special.ndtr(excess.z(np.zeros(1)))
    log_w = spec.log_w_of(params, excess.h_at(special.ndtri(first + (last - first) * _RISE)))
    times = spec.life.time(
        spec.life_params(params), question.condition, log_w[np.isfinite(log_w)][None]
    )
    return np.sort(times[times > 0])


def _extent(question: Question, rise: Array) -> tuple[float, float]:
    """The first and the last time to draw. The first is 0 unless the axis is to be a log one."""
    reached, stop = rise[rise < np.inf], question.condition.end
    if len(reached) < len(rise) and stop < np.inf:
        end = stop
    elif len(reached):
        end = min(_MARGIN * reached[-1], stop)
    else:
        end = question.fit.data.time.max()
    is_wide = len(reached) and end > _WIDE * reached[0] and end > 8 * np.median(reached)
    return (float(reached[0]) / _MARGIN if is_wide else 0.0), float(end)


@np.errstate(over="ignore")
def _wald_bounds(fit: PathFit, quantities: list[Quantity], z: Array) -> Array:
    """The bounds of each quantity at each normal score, as (scores, quantities)."""
    wald = Wald(fit.maximum)
    return np.array(
        [[each.natural(bound_on(each, wald, score).value) for each in quantities] for score in z]
    )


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
