"""The plot of life against stress, which shows the fitted relation."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded, plain
from ..base.summary import listed
from ..models.conditions import Stress
from ..models.relations import Arrhenius, Factor, Power, Relation
from . import fits, view
from .fits import Fit
from .legends import legend, note
from .style import COLOURS, INK, axes
from .ticks import named_ticks, reciprocal_temperature

_CURVE_POINTS = 50
_AROUND_ONE_LEVEL = 0.1  # how far the line goes, as a part of the room that the relation leaves
_BESIDE = 0.15  # of the gap between two categories: the data stand clear of the interval
_MARKS: dict[str, Any] = {"markersize": 5, "fillstyle": "none"}  # hollow, to show what they overlap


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
    data, predictor = fit.data, fit.model.spec.predictor
    if which is None:
        numeric = (name for name, each in predictor.named if not isinstance(each, Factor))
        which = next(numeric, None)
    j, label = view.stress_axis(data, predictor.names, which)
    condition, p = view.use_condition(fit, stress), validate.probability(p, "p")
    if (use := condition.levels) is None:
        raise AltError(
            "Life against stress needs a constant use stress"
            + Worded(": give stress= as numbers.", ".")
        )
    relation = predictor.relations[j]
    log = "xy" if isinstance(relation.root, Power) else "y"
    as_tested = data.stresses.levels is not None and len(use) == 1
    ylabel = view.time_label(data, "Life" if as_tested else "Life at constant stress")
    title = "Life against stress" + (f": {data.name}" if fits.is_one_mode(fit) else "")
    ax = axes(ax, title=title, xlabel=label, ylabel=ylabel, log=log)
    if isinstance(relation.root, Arrhenius):
        reciprocal_temperature(ax, absolute_zero=relation.root.least)
        ax.set_xlabel(f"{label}, on a 1/T scale", parse_math=False)

    if isinstance(relation, Factor):
        _along_factor(ax, fit, use, j, p, alpha)
        named_ticks(ax.xaxis, dict(enumerate(relation.levels)))
    else:
        _along_numbers(ax, fit, use, j, p, alpha)
    name = view.as_label(name or fits.use_name(fit, stress))
    held = "" if len(use) == 1 else f": {view.named(fit, condition)}"
    ax.axvline(use[j], color=INK, linestyle=":", linewidth=1, label=f"{name}{held}")
    if fit.assumed:
        note(ax, f"assumes {plain(listed(fit.assumed))}")
    if data.entry.any():
        note(ax, view.UNSEEN)
    legend(ax)
    return ax


def _along_numbers(ax: Axes, fit: Fit, use: Array, j: int, p: float, alpha: float) -> None:
    """Lines and bands along stress j, for each level of any factors."""
    relation = fit.model.spec.predictor.relations[j]
    tested = _last_stresses(fit)[j]
    drawn = (fit.data.count > 0) & (tested > relation.least) & (fit.data.time > 0)
    grid = _grid(relation, np.append(tested[drawn], use[j]))
    lines = _factor_lines(fit, use)
    quantile = f"B{100 * p:g} life, {fits.band_name(fit, alpha)}"
    for (name, held, rows), colour in zip(lines, COLOURS, strict=False):
        (low, line, high), median = _lives(fit, _varied(held, j, grid), p, alpha)
        ax.plot(grid, line, color=colour, label=name or quantile)
        ax.fill_between(grid, low, high, color=colour, alpha=0.15, linewidth=0)
        ax.plot(grid, median, "--", color=colour, linewidth=1, label="" if name else "median")
        _units(ax, fit, held, j, rows & drawn, colour=colour if name else None)
    if len(lines) > 1:  # the colours name the levels, so the shapes need keys of their own
        ax.plot([], [], color=INK, label=quantile)
        ax.plot([], [], "--", color=INK, linewidth=1, label="median")
        ax.plot([], [], "x", color=INK, label="failed", **_MARKS)
        if np.any(drawn & ~fit.data.failed):
            ax.plot([], [], "^", color=INK, label=fits.survivors_name(fit), **_MARKS)


def _along_factor(ax: Axes, fit: Fit, use: Array, j: int, p: float, alpha: float) -> None:
    """A point and an interval at each level of factor j."""
    places = np.arange(len(fit.model.spec.predictor.relations[j].terms) + 1.0)
    (low, life, high), median = _lives(fit, _varied(use, j, places), p, alpha)
    label = f"B{100 * p:g} life, {fits.band_name(fit, alpha, 'interval')}"
    ax.plot(places, life, "o", color=COLOURS[0], label=label)
    ax.vlines(places, low, high, color=COLOURS[0])
    ax.plot(places, median, "_", color=COLOURS[0], markersize=14, label="median")
    _units(ax, fit, use, j, (fit.data.count > 0) & (fit.data.time > 0), shift=_BESIDE)


def _factor_lines(fit: Fit, use: Array) -> list[tuple[str, Array, Array]]:
    """Each line's name, the stresses that it holds, and its rows. A lone line has no name."""
    named = fit.model.spec.predictor.named
    factors = {k: (name, each) for k, (name, each) in enumerate(named) if isinstance(each, Factor)}
    tested = _last_stresses(fit)[list(factors)].T
    mixes = np.unique(np.vstack([tested, use[list(factors)]]), axis=0)
    if not 1 < len(mixes) <= len(COLOURS):
        return [("", use, np.ones(len(fit.data), bool))]
    lines = []
    for mix in mixes:
        held = use.copy()
        held[list(factors)] = mix
        words = [f"{name} {each.levels[int(held[k])]}" for k, (name, each) in factors.items()]
        lines.append((view.as_label(", ".join(words)), held, np.all(tested == mix, axis=1)))
    return lines


def _lives(fit: Fit, levels: Array, p: float, alpha: float) -> tuple[Array, Array]:
    """At each column of `levels`: the `p` quantile between its bounds, and the median."""
    spec = fit.model.spec
    z_p, z_half = spec.distribution.ppf(np.array([[p], [0.5]]))
    log_band = fit.band(lambda params: spec.log_time_at(params, levels, z_p), alpha)
    log_median = spec.log_time_at(fit.model.batch, levels, z_half)[0]
    with np.errstate(over="ignore"):  # a vague posterior may leave the upper bound open
        return np.exp(log_band), np.exp(log_median)


def _units(
    ax: Axes,
    fit: Fit,
    held: Array,
    j: int,
    rows: Array,
    *,
    colour: str | None = None,
    shift: float = 0.0,
) -> None:
    """Mark some rows at their own stress j, carried to the `held` levels of the others."""
    data, spec, params = fit.data, fit.model.spec, fit.model.batch
    z = spec.z_of_rows(params, data.stresses.ordered(spec.predictor), data.time[None])[0]
    tested = _last_stresses(fit)[j]
    for name, kind, marker, usual_colour in (
        (fits.survivors_name(fit), ~data.failed, "^", INK),
        ("failed", data.failed, "x", COLOURS[1]),  # last, so that nothing is drawn over a failure
    ):
        if len(shown := view.thinned(np.flatnonzero(rows & kind))):
            life = np.exp(spec.log_time_at(params, _varied(held, j, tested[shown]), z[shown])[0])
            label = "" if colour else name
            x = tested[shown] + shift
            ax.plot(x, life, marker, color=colour or usual_colour, label=label, **_MARKS)


def _last_stresses(fit: Fit) -> Array:
    """The stresses on each row at its own time, in the model's order and numbering."""
    return fit.data.stresses.ordered(fit.model.spec.predictor).at(fit.data.time)


def _varied(held: Array, j: int, values: Array) -> Array:
    """A column of stresses for each of the `values` of stress j."""
    levels = np.repeat(held[:, None], len(values), axis=1)
    levels[j] = values
    return levels


def _grid(relation: Relation, stresses: Array) -> Array:
    """Stresses that span those given, or that surround them if all are the same."""
    low, high = stresses.min(), stresses.max()
    if low == high:
        room = min(low - relation.root.least, relation.root.greatest - high)
        if room == np.inf:
            room = abs(low) or 1.0
        low, high = low - _AROUND_ONE_LEVEL * room, high + _AROUND_ONE_LEVEL * room
    spaced = np.geomspace if isinstance(relation.root, Power) else np.linspace
    return spaced(low, high, _CURVE_POINTS)
