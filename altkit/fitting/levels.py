"""The levels at which units were tested, and the data that remain without one of them."""

import math

import numpy as np

from ..base import labels, validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..models.columns import Column
from ..models.histories import Constant, History, Steps
from ..models.stresses import Stresses


def levels_of(stresses: Stresses, which: str | None) -> list[float] | list[str]:
    """The constant levels and the steps of one stress, in order. A ramp or a log has none."""
    column = _column(stresses, which)
    if column.labels:
        return column.level_names(which)
    if column.histories is None:
        return np.unique(column.values).tolist()
    found: set[float] = set()
    for history in column.histories:
        if not isinstance(history, Constant | Steps):
            return []
        found |= {level for _, level in _steps(history)}
    return sorted(found)


def before_level(
    stresses: Stresses,
    lower: Array,
    upper: Array,
    entry: Array,
    level: float | str,
    which: str | None,
) -> tuple[Array, Array, Array]:
    """The rows that were watched before they reached a level, and their times up to then."""
    reached = _time_reached(stresses, level, which)
    rows = np.flatnonzero(reached > entry)
    if not len(rows):
        raise AltError(
            f"Every unit began at the level {labels.label(level)}, so none would remain."
        )
    lower, upper, reached = lower[rows], upper[rows], reached[rows]
    if np.any((lower < reached) & (reached < upper) & (upper < np.inf)):
        raise AltError(
            f"The level {labels.label(level)} cannot be left out: its step began between two "
            "inspections, so it is not known which units failed before it."
        )
    return rows, np.minimum(lower, reached), np.where(upper > reached, np.inf, upper)


def left_out(level: str, units: float, failures: float, is_step: bool) -> str:
    """What a reader of the results must be told of a level that was left out."""
    lost = {"units": units, "failures": failures}
    counts = [f"{count:,.10g} of the {what}" for what, count in lost.items() if count]
    text = f"The level {level} was left out of the analysis"
    text += f", and with it {' and '.join(counts)}." if counts else "."
    if is_step:
        text += " A unit that came to it in a step counts as still running at that moment."
    return text


def _time_reached(stresses: Stresses, level: float | str, which: str | None) -> Array:
    """When each row first came to the level: 0 if it began there, and inf if it never did."""
    column, known = _column(stresses, which), levels_of(stresses, which)
    if not known:
        raise AltError("Only a constant level or a step can be left out, not a ramp, log or cycle.")
    if isinstance(level, float) and not column.labels:  # 0.1 + 0.2 is not quite 0.3
        level = next((each for each in known if math.isclose(float(each), level)), level)
    name = labels.find(level, map(labels.label, known))
    if name is None:
        tested = ", ".join(map(labels.label, known))
        raise AltError(f"No unit was tested at {level!r:.60}. The levels are {tested:.300}.")
    value = column.labels.index(name) if column.labels else float(name)
    if column.histories is None:
        return np.where(column.values == value, 0.0, np.inf)
    times = []
    for history in column.histories:
        starts = [start for start, own in _steps(history) if own == value]
        times.append(min(starts, default=np.inf))
    return np.array(times)[column.values]


def _column(stresses: Stresses, which: str | None) -> Column:
    if not stresses.keys:
        raise AltError("The data have no stress, and so no level.")
    if which is None and len(stresses.keys) == 1:
        return stresses.columns[0]
    if stresses.names is None:
        raise AltError("The data have one stress, which has no name. Leave which= out.")
    name = validate.choice(which, "which", stresses.names)
    return stresses.columns[stresses.names.index(name)]


def _steps(history: History) -> list[tuple[float, float]]:
    """When each step starts, and its level. A constant stress is one step."""
    if isinstance(history, Steps):
        return list(zip((0.0, *history.change_times), history.levels, strict=True))
    return [(0.0, history.extremes[0])]
