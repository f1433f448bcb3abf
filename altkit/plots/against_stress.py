"""Life against stress, for any kind of fit: the axis, the lines, and the levels of factors."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded, plain
from ..base.summary import listed
from ..models.conditions import Condition
from ..models.predictor import LinearPredictor
from ..models.relations import Arrhenius, Factor, Power, Relation
from . import view
from .legends import note
from .style import COLOURS, INK, axes
from .ticks import named_ticks, reciprocal_temperature

MARKS: dict[str, Any] = {"markersize": 5, "fillstyle": "none"}  # hollow, to show what they overlap
_CURVE_POINTS = 50
_AROUND_ONE_LEVEL = 0.1  # how far the line goes, as a part of the room that the relation leaves
_BESIDE = 0.15  # of the gap between two categories: the data stand clear of the interval


class Lives(ABC):
    """What a fit says of life at constant stresses, and the data to mark beside that."""

    data: view.Data
    predictor: LinearPredictor
    assumed: Sequence[str]
    tested: Array  # (stresses, rows), in the model's order and numbering
    aged: Array  # True for each of those rows that was on test

    @abstractmethod
    def name(self, shape: str) -> str:
        """What a legend calls the quantile with its "band" or "interval"."""

    @abstractmethod
    def log_lives(self, levels: Array) -> tuple[Array, Array]:
        """At each column of `levels`: ln of the quantile between its bounds, and of the median."""

    @abstractmethod
    def mark(
        self, ax: Axes, held: Array, j: int, rows: Array, colour: str | None, shift: float = 0.0
    ) -> None:
        """Mark some rows at their own stress j, carried to the `held` levels of the others.

        Marks that are given a `colour` have no entry in the legend.
        """

    @abstractmethod
    def key(self, ax: Axes, rows: Array) -> None:
        """Give the legend an entry for each kind of mark among these rows."""

    @np.errstate(over="ignore")  # an upper bound may be open
    def at(self, levels: Array) -> tuple[Array, Array]:
        """`log_lives`, as times."""
        band, median = self.log_lives(levels)
        return np.exp(band), np.exp(median)


def draw(
    ax: Axes | None,
    lives: Lives,
    condition: Condition,
    use_name: str,
    which: str | None,
    title: str = "Life against stress",
) -> Axes:
    """Draw all but the legend, from the tested stresses to the `condition` in use."""
    data, predictor, use = lives.data, lives.predictor, condition.levels
    if use is None:
        raise AltError(
            "Life against stress needs a constant use stress"
            + Worded(": give stress= as numbers.", ".")
        )
    if which is None:
        numeric = (name for name, each in predictor.named if not isinstance(each, Factor))
        which = next(numeric, None)
    j, label = view.stress_axis(data, predictor.names, which)
    relation = predictor.relations[j]
    log = "xy" if isinstance(relation.root, Power) else "y"
    as_tested = data.stresses.levels is not None and len(use) == 1
    ylabel = view.time_label(data, "Life" if as_tested else "Life at constant stress")
    ax = axes(ax, title=title, xlabel=label, ylabel=ylabel, log=log)
    if isinstance(relation.root, Arrhenius):
        reciprocal_temperature(ax, absolute_zero=relation.root.least)
        ax.set_xlabel(f"{label}, on a 1/T scale", parse_math=False)

    if isinstance(relation, Factor):
        _along_factor(ax, lives, use, j)
        named_ticks(ax.xaxis, dict(enumerate(relation.levels)))
    else:
        _along_numbers(ax, lives, use, j)
    held = "" if len(use) == 1 else f": {view.in_words(data, predictor.names, condition)}"
    ax.axvline(use[j], color=INK, linestyle=":", linewidth=1, label=view.as_label(use_name) + held)
    note_assumed(ax, lives.assumed)
    return ax


def note_assumed(ax: Axes, assumed: Sequence[str]) -> None:
    """Say in the legend what was held, since the bounds take that as known."""
    if assumed:
        note(ax, f"assumes {plain(listed(assumed))}")


def varied(held: Array, j: int, values: Array) -> Array:
    """A column of stresses for each of the `values` of stress j."""
    levels = np.repeat(held[:, None], len(values), axis=1)
    levels[j] = values
    return levels


def _along_numbers(ax: Axes, lives: Lives, use: Array, j: int) -> None:
    """Lines and bands along stress j, for each level of any factors."""
    relation, tested = lives.predictor.relations[j], lives.tested[j]
    drawn = lives.aged & (tested > relation.least)
    grid = _grid(relation, np.append(tested[drawn], use[j]))
    lines, quantile = _factor_lines(lives, use), lives.name("band")
    for (name, held, rows), colour in zip(lines, COLOURS, strict=False):
        (low, line, high), median = lives.at(varied(held, j, grid))
        ax.plot(grid, line, color=colour, label=name or quantile)
        ax.fill_between(grid, low, high, color=colour, alpha=0.15, linewidth=0)
        ax.plot(grid, median, "--", color=colour, linewidth=1, label="" if name else "median")
        lives.mark(ax, held, j, rows & drawn, colour if name else None)
    if len(lines) > 1:  # the colours name the levels, so the shapes need keys of their own
        ax.plot([], [], color=INK, label=quantile)
        ax.plot([], [], "--", color=INK, linewidth=1, label="median")
        lives.key(ax, drawn)


def _along_factor(ax: Axes, lives: Lives, use: Array, j: int) -> None:
    """A point and an interval at each level of factor j."""
    places = np.arange(len(lives.predictor.relations[j].terms) + 1.0)
    (low, life, high), median = lives.at(varied(use, j, places))
    ax.plot(places, life, "o", color=COLOURS[0], label=lives.name("interval"))
    ax.vlines(places, low, high, color=COLOURS[0])
    ax.plot(places, median, "_", color=COLOURS[0], markersize=14, label="median")
    lives.mark(ax, use, j, lives.aged, colour=None, shift=_BESIDE)


def _factor_lines(lives: Lives, use: Array) -> list[tuple[str, Array, Array]]:
    """Each line's name, the stresses that it holds, and its rows. A lone line has no name."""
    named = lives.predictor.named
    factors = {k: (name, each) for k, (name, each) in enumerate(named) if isinstance(each, Factor)}
    tested = lives.tested[list(factors)].T
    mixes = np.unique(np.vstack([tested, use[list(factors)]]), axis=0)
    if not 1 < len(mixes) <= len(COLOURS):
        return [("", use, np.ones(len(tested), bool))]
    lines = []
    for mix in mixes:
        held = use.copy()
        held[list(factors)] = mix
        words = [f"{name} {each.levels[int(held[k])]}" for k, (name, each) in factors.items()]
        lines.append((view.as_label(", ".join(words)), held, np.all(tested == mix, axis=1)))
    return lines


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
