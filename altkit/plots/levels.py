"""The probability plot of every test level at once."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..base.arrays import Array
from ..models.conditions import Condition, Stress
from ..models.stresses import Stresses
from . import fits, samples, view
from .fits import Fit
from .legends import legend, note
from .life import probability
from .paper import ALWAYS_SHOWN, MARGIN, fitted_line, percent_axis, positions
from .samples import Sample
from .style import COLOURS, DASHES, INK, MARKERS, axes

_MOST_NAMED = 2 * len(COLOURS)  # each colour serves twice, with another marker and line style
_MOST_LINES = 30  # more lines than this merge into a blur
_GROUPS = 6  # of many conditions; the palette's black and grey are left to the use stress
_KEY_LENGTH = 3.5  # in font sizes: shows a line's style on both sides of its marker
_SWATCH = 5  # in points: the width of a line that stands for a colour alone
_CURVE_POINTS = 200  # enough to show the bends that steps make
_MARKER_ROOM = 0.025  # as a part of the height: keeps a marker at the top edge whole
_LOWEST_SHOWN = 1e-6  # the smallest fraction that the paper has a label for


@dataclass(frozen=True)
class _Level:
    """One fitted line, and the data that belong beside it."""

    condition: Condition
    sample: Sample
    colour: str
    marker: str
    label: str = ""  # of a group's levels, only the first has one; in a grid, none has
    dashes: Any = "-"


@dataclass(frozen=True)
class _Side:
    """One side of a grid of conditions: its rows or its columns."""

    labels: list[str]
    places: Array  # of each tested condition, among the labels


def by_level(
    fit: Fit, stress: Stress | None = None, ax: Axes | None = None, alpha: float = 0.05
) -> Axes:
    """A probability plot of each test level with its fitted line, and the use `stress` with a band.

    The points are each level's own Kaplan-Meier or Turnbull estimate. Under a changing stress the
    line is the fitted cdf of that history, and bends. The default stress is the data's use stress,
    or else the mildest with a failure. A fit with no relation has one line, as in `probability`.

    In a grid of stresses, colour shows some of them, and marker and line style the others.
    Otherwise the legend names up to 16 conditions, and more share six colours, from mild to harsh.
    With more than 30, the model carries the times of each colour to one of its conditions, as the
    axis and the legend then say.
    """
    fits.require_one_model(fit)
    if not fit.takes_stress:
        return probability(fit, stress, ax, alpha)
    data, spec, use = fit.data, fit.model.spec, view.use_condition(fit, stress)
    grid = _grid(fit)
    levels, carried = _levels(fit, grid)
    time = "Equivalent time at each group's stress" if carried else "Time"
    ax = axes(
        ax,
        title=f"Probability plot by level: {spec.distribution.title} life",
        xlabel=view.time_label(data, time),
        ylabel="Percent failed",
        log="x",
    )
    points = [positions(spec.distribution, each.sample) for each in levels]
    low, high = _extent(fit, levels, np.concatenate([each.z for each in points]))
    z = np.linspace(low, high, _CURVE_POINTS)
    for level, own in zip(levels, points, strict=True):
        times = spec.time(fit.model.batch, level.condition, z[None])[0]
        reached = times < np.inf
        (curve,) = ax.plot(
            times[reached], z[reached], color=level.colour, linestyle=level.dashes, linewidth=1
        )
        look: dict[str, Any] = {"color": level.colour, "marker": level.marker, "linestyle": ""}
        (dots,) = ax.plot(own.times, own.z, markersize=4, alpha=0.8, **look)
        if level.label:
            (dots if len(own.times) else curve).set_label(level.label)
        if own.all_failed is not None:  # the paper has no height for 100%, so use its top edge
            top = high - _MARKER_ROOM * (high - low)
            ax.plot(own.all_failed, top, fillstyle="none", markersize=7, **look)
    if grid:
        _grid_keys(ax, *grid)
        if not all(np.isfinite(each.sample.upper[each.sample.count > 0]).any() for each in levels):
            note(ax, "a line without points had no failures")
    if any(own.all_failed is not None for own in points):
        ax.plot([], [], "o", color=INK, fillstyle="none", label="100%, off the scale")
    name = f"{fits.use_name(fit, stress)}: {view.named(fit, use)}"
    fitted_line(ax, fit, use, z, alpha, label=name, linestyle="--")
    percent_axis(ax, spec.distribution, low, high)
    note(ax, *samples.entry_notes([each.sample for each in levels]))
    legend(ax, **({"handlelength": _KEY_LENGTH} if grid else {}))
    return ax


def _extent(fit: Fit, levels: list[_Level], heights: Array) -> tuple[float, float]:
    """The range of z that shows every point, and some of the curve of a log that ends early."""
    spec = fit.model.spec
    shown = [*heights, *spec.distribution.ppf(ALWAYS_SHOWN)]
    lowest = float(spec.distribution.ppf(_LOWEST_SHOWN))
    for level in levels:
        if level.condition.end < np.inf:
            z = spec.z(fit.model.batch, level.condition, np.array([[level.condition.end]])).item()
            shown.append(min(max(z, lowest), min(shown)))
    return min(shown) - MARGIN, max(shown) + MARGIN


def _grid(fit: Fit) -> tuple[_Side, _Side] | None:
    """The stresses to show by colour and those to show by shape, if that shortens the legend."""
    data, predictor = fit.data, fit.model.spec.predictor
    names, stresses = predictor.names or (), data.stresses.ordered(predictor)
    rows = np.flatnonzero(data.count > 0)
    _, firsts = np.unique(stresses.groups.codes[rows], return_index=True)
    if len(names) < 2 or len(firsts) > _MOST_LINES:
        return None

    def side(own: tuple[str, ...]) -> _Side:
        conditions, codes = stresses.only(own).groups
        tested, places = np.unique(codes[rows[firsts]], return_inverse=True)
        return _Side([view.in_words(data, own, conditions[code]) for code in tested], places)

    splits = [
        (side((name,)), side(tuple(each for each in names if each != name))) for name in names
    ]
    best, fewest_keys = None, len(firsts)
    for colours, shapes in [*splits, *(split[::-1] for split in splits)]:
        keys = len(colours.labels) + len(shapes.labels)
        has_looks = len(colours.labels) <= len(COLOURS) and len(shapes.labels) <= len(DASHES)
        if has_looks and keys < fewest_keys:
            best, fewest_keys = (colours, shapes), keys
    return best


def _grid_keys(ax: Axes, colours: _Side, shapes: _Side) -> None:
    """A legend entry for each colour, and for each marker with its line style."""
    for label, colour in zip(colours.labels, COLOURS, strict=False):
        ax.plot([], [], color=colour, linewidth=_SWATCH, solid_capstyle="butt", label=label)
    for label, marker, dashes in zip(shapes.labels, MARKERS, DASHES, strict=False):
        look: dict[str, Any] = {"marker": marker, "linestyle": dashes}
        ax.plot([], [], color=INK, linewidth=1, markersize=4, label=label, **look)


def _levels(fit: Fit, grid: tuple[_Side, _Side] | None) -> tuple[list[_Level], bool]:
    """What to draw, and whether the model had to carry the times."""
    data, observed = fit.data, samples.observed(fit)
    conditions, codes = data.stresses.ordered(fit.model.spec.predictor).groups
    tested = np.unique(codes[data.count > 0])

    def level(code: int, colour: str, marker: str, label: str, dashes: Any = "-") -> _Level:
        return _Level(conditions[code], observed.take(codes == code), colour, marker, label, dashes)

    levels = []
    if grid:
        colours, shapes = grid
        for code, row, column in zip(tested, colours.places, shapes.places, strict=True):
            levels.append(level(code, COLOURS[row], MARKERS[column], "", DASHES[column]))
        return levels, False

    if len(tested) <= _MOST_NAMED:
        for k, code in enumerate(tested):
            lap, place = divmod(k, len(COLOURS))
            marker = MARKERS[(place + lap) % len(MARKERS)]
            failures = data.count @ (data.failed & (codes == code))
            label = view.named(fit, conditions[code]) + ("" if failures else ", no failures")
            levels.append(level(code, COLOURS[place], marker, label, DASHES[lap]))
        return levels, False

    carried = len(tested) > _MOST_LINES
    tested = tested[_mild_to_harsh(fit, [conditions[code] for code in tested])]
    for group, colour, marker in zip(
        np.array_split(tested, _GROUPS), COLOURS, MARKERS, strict=False
    ):
        if carried:
            rows = np.isin(codes, group) & (data.count > 0)
            middle, sample = _carried(fit, rows, conditions[group[len(group) // 2]])
            label = f"{len(group):,} levels carried to {view.named(fit, middle)}"
            levels.append(_Level(middle, sample, colour, marker, label))
        else:
            first, last = (view.named(fit, conditions[code]) for code in group[[0, -1]])
            label = f"{first} to {last} ({len(group)})"
            for code in group:
                levels.append(level(code, colour, marker, label if code == group[0] else ""))
    return levels, carried


def _mild_to_harsh(fit: Fit, conditions: list[Condition]) -> Array:
    """The order of the conditions, by the fraction that the model has failed at one late time."""
    time = min(fit.data.time.max(), min(condition.end for condition in conditions))
    stresses = Stresses.under(conditions, np.arange(len(conditions)))
    z = fit.model.spec.z_of_rows(fit.model.batch, stresses, np.full((1, len(conditions)), time))
    return np.argsort(z[0], kind="stable")


def _carried(fit: Fit, rows: Array, middle: Condition) -> tuple[Condition, Sample]:
    """A condition, and some rows as the times of equal exposure under it.

    That is `middle`, unless it ends too soon. The condition of the most exposed row never does.
    """
    spec = fit.model.spec
    z = samples.standardised(fit).last_seen[rows]
    if spec.time(fit.model.batch, middle, z.max().reshape(1, 1)).item() == np.inf:
        row = np.flatnonzero(rows)[z.argmax()]
        middle = fit.data.stresses.ordered(spec.predictor).of_row(row)
    return middle, samples.carried(fit, middle, rows)
