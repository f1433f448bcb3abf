"""Readings as the plots need them: grouped by their stress, named, and marked."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ...base.arrays import Array
from ...base.errors import AltError
from ...degradation import DegradationFit, PathFit, Readings
from .. import view
from ..legends import note
from ..style import COLOURS, DASHES, INK

_COLOURS = COLOURS[:-1]  # grey is left to the specimens that were not aged
_MARKERS = "osDPXph"  # no triangles, which would look like the arrows of the limits
_MOST_NAMED = 2 * len(_COLOURS)  # each colour serves twice, with another marker and line style
_MANY_POINTS = 600  # more than this are drawn smaller
_ARROWS = {"at least": "$↑$", "at most": "$↓$"}
_ARROW: dict[str, Any] = {"markersize": 11, "markeredgewidth": 0.6, "linestyle": ""}


@dataclass(frozen=True)
class Group:
    """The readings under one condition, or under a range of them if there are many."""

    label: str
    rows: Array
    typical: int | None  # a row whose stress stands for the group; None if it was not aged
    colour: str
    marker: str
    dashes: Any = "-"
    is_range: bool = False


def as_fit(fit: object) -> PathFit:
    """The fitted paths, or an error if there are none."""
    if isinstance(fit, DegradationFit):
        return fit.paths
    if not isinstance(fit, PathFit):
        raise AltError(f"This plot needs the result of alt.degradation.fit_paths, not {fit!r:.60}.")
    return fit


def grouped(data: Readings, fit: PathFit | None) -> list[Group]:
    """The specimens that were never aged, and then those of each condition."""
    stresses, aged = data.aged_stresses, data.time[data.stress_rows][data.owner] > 0
    codes = stresses.codes

    def named(row: int) -> str:
        return view.in_words(data, stresses.names, stresses.of_row(row)) or "readings"

    groups = [] if aged.all() else [Group("new", np.flatnonzero(~aged), None, COLOURS[-1], "o")]
    examples = np.flatnonzero(aged)[np.unique(codes[aged], return_index=True)[1]]
    if len(examples) <= _MOST_NAMED:
        parts = list(examples[:, None])
    else:
        parts = np.array_split(_mild_to_harsh(fit, examples), len(_COLOURS))
    for k, part in enumerate(parts):
        lap, place = divmod(k, len(_COLOURS))
        label = named(part[0]) + (f" to {named(part[-1])}" if len(part) > 1 else "")
        rows = np.flatnonzero(aged & np.isin(codes, codes[part]))
        look = _COLOURS[place], _MARKERS[(place + lap) % len(_MARKERS)], DASHES[2 * lap]
        groups.append(Group(label, rows, part[len(part) // 2], *look, is_range=len(part) > 1))
    return groups


def _mild_to_harsh(fit: PathFit | None, rows: Array) -> Array:
    """Rows in the order of their exposure at one late time. With no fit, they stay as they are."""
    if fit is None:
        return rows
    spec, data = fit.model.spec, fit.data
    stresses = data.aged_stresses.ordered(spec.predictor).take(rows)
    ends = [each.end for each in stresses.varying.conditions] if stresses.varying else []
    times = np.full(len(rows), min([data.time.max(), *ends]))
    (log_w,) = spec.log_exposure_of_rows(fit.model.batch, stresses, times)
    return rows[np.argsort(log_w, kind="stable")]


def sampled(items: Array, size: Array, most: int) -> Array:
    """At most so many items, evenly from the least `size` to the greatest, so outliers stay."""
    return np.sort(view.thinned(items[np.argsort(size[items], kind="stable")], most))


def note_thinning(ax: Axes, shown: int, total: int, what: str) -> None:
    """Say in the legend if the picture leaves something out."""
    if shown < total:
        note(ax, f"{shown:,} of {total:,} {what} are shown")


def mark(ax: Axes, data: Readings, group: Group, rows: Array, x: Array, y: Array) -> None:
    """Draw some rows of a group: a dot for each value, and an arrow for each limit."""
    exact = rows[~data.is_limit[rows]]
    size = 3.5 if len(data) > _MANY_POINTS else 5
    dots: dict[str, Any] = {"markersize": size, "markeredgewidth": 0, "alpha": 0.75}
    ax.plot(x[exact], y[exact], group.marker, color=group.colour, label=group.label, **dots)
    for arrow, flags in zip(_ARROWS.values(), (data.at_least, data.at_most), strict=True):
        if len(limits := rows[flags[rows]]):
            ax.plot(x[limits], y[limits], marker=arrow, color=group.colour, **_ARROW)


def key_to_limits(ax: Axes, data: Readings) -> None:
    """Give the legend an entry for each kind of limit, with their number."""
    for (name, arrow), flags in zip(_ARROWS.items(), (data.at_least, data.at_most), strict=True):
        if flags.any():
            label = f"{name} this ({flags.sum():,})"
            ax.plot([], [], marker=arrow, color=INK, label=label, **_ARROW)
