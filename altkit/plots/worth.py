"""The equivalence theorem as a picture: a curve for one stress, and a map for two."""

from itertools import zip_longest

import numpy as np
from matplotlib.axes import Axes
from matplotlib.tri import Triangulation

from ..base.errors import AltError
from ..planning.compare import Equivalence
from .legends import legend
from .style import COLOURS, INK, axes, titled

_BANDS = [0, 0.25, 0.5, 0.75, 0.9, 0.97]  # of worth, up to the band that holds the best levels
_NO_MORE_THAN_ONE = 1.01


def equivalence(check: Equivalence, ax: Axes | None = None) -> Axes:
    """What one more unit at each stress is worth. A plan is optimum if that nowhere exceeds 1."""
    title, names = f"Equivalence theorem: the peak is {check.peak:.3f}", check.curve.index.names
    if len(names) > 2:
        raise AltError("The worth can be drawn for one or two stresses. For more, read its peak.")
    labels = [
        titled("Stress" if name in (None, "stress") else str(name), unit)
        for name, unit in zip_longest(names, check.units, fillvalue="")
    ]
    if len(names) == 2:
        return _map(check, axes(ax, title=title, xlabel=labels[0], ylabel=labels[1]))
    ax = axes(ax, title=title, xlabel=labels[0], ylabel="Worth of one more unit")
    ax.plot(check.curve.index, check.curve, label="worth")
    ax.plot(check.levels, check.curve[list(check.levels)], "o", label="the plan's levels")
    ax.axhline(1, color=INK, linestyle=":", linewidth=1)
    legend(ax)
    return ax


def _map(check: Equivalence, ax: Axes) -> Axes:
    """Darker where a unit is worth more, and in another colour where it beats the average."""
    places = check.curve.index.to_frame().to_numpy()
    low, span = places.min(axis=0), np.ptp(places, axis=0)
    mesh = Triangulation(*((places - low) / span).T)  # in a square, so that no triangle is thin
    mesh = Triangulation(places[:, 0], places[:, 1], mesh.triangles)
    ax.tricontourf(mesh, check.curve, [*_BANDS, _NO_MORE_THAN_ONE], cmap="Blues", vmax=1.6)
    lines = ax.tricontour(mesh, check.curve, _BANDS[1:], colors=INK, linewidths=0.5)
    ax.clabel(lines, fmt="%g", fontsize=8)
    if check.peak > _NO_MORE_THAN_ONE:
        ax.tricontourf(mesh, check.curve, [_NO_MORE_THAN_ONE, check.peak], colors=[COLOURS[1]])
        ax.fill([], [], color=COLOURS[1], label="worth more than 1")
    ax.plot(*np.transpose(check.levels), "o", color=INK, clip_on=False, label="the plan's levels")
    ax.grid(visible=False)
    legend(ax)
    return ax
