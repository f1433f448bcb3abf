"""Which stresses each row of data was under."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..base import validate
from ..base.errors import AltError, warn
from ..base.validate import Array
from .histories import Constant, History, as_history
from .relations import Arrhenius, Design, Power, Relation

Path = tuple[History, ...]  # the history of each stress on one unit


@dataclass(frozen=True, eq=False)
class Stresses:
    """The stresses on each row: `levels` if all are constant, else `codes` into a list of paths.

    Constant levels stay in an array, so that a million units need no million objects.
    """

    names: tuple[str, ...] | None
    levels: Array | None = None  # (stresses, rows)
    varying: tuple[list[Path], Array] | None = None

    @classmethod
    def of(cls, stress: Any, rows: int) -> "Stresses":
        """From one history, a number or history per row, or a dict of those by name."""
        if isinstance(stress, pd.DataFrame):
            stress = dict(stress.items())
        if not isinstance(stress, Mapping):
            names, columns = None, [_column(stress, "stress", rows)]
        elif stress and all(isinstance(name, str) for name in stress):
            names = tuple(stress)
            columns = [_column(stress[name], f"stress {name!r}", rows) for name in names]
        else:
            raise AltError("A dict of stresses needs at least one, each under a name in text.")
        if all(histories is None for histories, _ in columns):
            return cls(names, levels=validate.frozen(np.array([values for _, values in columns])))
        return cls(names, varying=_distinct(columns))

    @classmethod
    def along(cls, paths: list[Path], codes: Array) -> "Stresses":
        """From distinct paths, and the path of each row."""
        levels = [[h.level for h in path if isinstance(h, Constant)] for path in paths]
        if all(len(row) == len(paths[0]) for row in levels):
            return cls(None, levels=np.array(levels).T[:, codes])
        return cls(None, varying=(paths, codes))

    @cached_property
    def groups(self) -> tuple[list[Path], Array]:
        """The distinct paths, and the path of each row."""
        if self.varying is not None:
            return self.varying
        assert self.levels is not None
        return _distinct([(None, values) for values in self.levels])

    def take(self, rows: Array) -> "Stresses":
        """The stresses of some rows."""
        if self.levels is not None:
            return Stresses(self.names, levels=self.levels[:, rows])
        paths, codes = self.groups
        return Stresses(self.names, varying=(paths, codes[rows]))

    def at(self, times: Array) -> Array:
        """The stresses on each row at its own time, as (stresses, rows)."""
        if self.levels is not None:
            return self.levels
        paths, codes = self.groups
        levels = np.empty((len(paths[0]), len(times)))
        for code in np.unique(codes):
            levels[:, codes == code] = [history(times[codes == code]) for history in paths[code]]
        return levels

    def ordered(self, design: Design) -> "Stresses":
        """The same, with the stresses in the order of the design's relations."""
        order = _order(self.names, design)
        if order == sorted(order):
            return self
        if self.levels is not None:
            return Stresses(design.names, levels=self.levels[order])
        paths, codes = self.groups
        return Stresses(design.names, varying=([tuple(p[j] for j in order) for p in paths], codes))


def path_of(stress: Any, design: Design) -> Path:
    """One unit's stresses from a number, a history or a dict of those, in the design's order."""
    named = isinstance(stress, Mapping)
    histories = [as_history(value) for value in (stress.values() if named else [stress])]
    path = tuple(histories[j] for j in _order(tuple(stress) if named else None, design))
    for relation, history in zip(design.relations, path, strict=True):
        check_range(relation, history)
    return path


def check_range(relation: Relation, history: History) -> None:
    """Refuse a history that leaves the relation's range."""
    low, high = history.extremes
    if outside(relation, low, may_rest=high > low):
        raise AltError(
            f"The stress {low:g} in {history!r:.100} is outside the relation's range. "
            + range_advice(relation)
        )


def outside(relation: Relation, levels: Any, *, may_rest: bool = False) -> Array:
    """Which levels the relation cannot take. Only a changing stress may touch a power law's 0."""
    if may_rest and isinstance(relation.root, Power):
        return levels < 0
    return levels <= relation.least


def range_advice(relation: Relation) -> str:
    """The range of a relation, in words."""
    if isinstance(relation.root, Arrhenius):
        return (
            f"Temperatures must lie above absolute zero, {relation.least:g} {relation.root.unit}."
        )
    return "The power law takes the log of the stress, which must be positive; try alt.Linear()."


def doubtful_unit(relation: Relation, low: float, high: float) -> str | None:
    """A question to ask if these temperatures look as if they were in another unit."""
    root = relation.root
    if not isinstance(root, Arrhenius):
        return None
    span = f"{low:g}" if low == high else f"{low:g} to {high:g}"
    name = type(root).__name__
    if root.unit == "K" and low < 200:
        return (
            f"{span} K is no plausible temperature for a product. Are these degrees Celsius? "
            f'Then convert them, or use alt.{name}("C").'
        )
    if root.unit == "C" and low >= 273 and high <= 500:
        return f'{span} °C is very hot. If these are kelvin, convert them or use alt.{name}("K").'
    return None


def doubtful_use(relation: Relation, low: float, high: float, tested: Array) -> str | None:
    """A question to ask if the temperatures of an answer seem in another unit than the test's."""
    least, most = tested.min(), tested.max()
    if least <= low <= most or doubtful_unit(relation, least, most):
        return None  # any doubt was raised with the test's own temperatures
    return doubtful_unit(relation, low, high)


def _order(names: tuple[str, ...] | None, design: Design) -> list[int]:
    """Where each of the design's stresses stands among `names`."""
    given, wanted = names or ("",), design.names or ("",)
    if len(given) == len(wanted) == 1 and (names is None or design.names is None):
        return [0]
    if set(given) != set(wanted):
        said = [list(each) if each else "one without a name" for each in (names, design.names)]
        raise AltError(
            f"The stresses given are {said[0]}, but the relations are for {said[1]}. "
            "Give both as dicts with the same names."
        )
    return [given.index(name) for name in wanted]


def _column(stress: Any, name: str, rows: int) -> tuple[list[History] | None, Array]:
    """One stress as (None, a level per row) or as (histories, a code per row)."""
    if stress is None:
        raise AltError(f"{name} is missing. Give a number or a history, for all rows or for each.")
    if not pd.api.types.is_list_like(stress):
        history = as_history(stress)
        if isinstance(history, Constant):
            return None, np.full(rows, history.level)
        return [history], np.zeros(rows, int)
    cells = stress if hasattr(stress, "dtype") else list(stress)
    if len(cells) != rows:
        raise AltError(f"{name} has length {len(cells)}, but there are {rows} times.")
    numeric = getattr(cells, "dtype", np.dtype(object)).kind in "iuf"
    if numeric or not any(isinstance(cell, History) for cell in cells):
        return None, validate.finite_column(cells, name)
    cells = list(cells)
    seen: dict[int, int] = {}  # by identity first, since a long log is slow to compare
    distinct: dict[History, int] = {}
    for row, cell in enumerate(cells):
        if id(cell) not in seen:
            if not isinstance(cell, History):
                validate.number(cell, f"{name} in row {row}")
            seen[id(cell)] = distinct.setdefault(as_history(cell), len(distinct))
    codes = np.array([seen[id(cell)] for cell in cells])
    levels = [history.level for history in distinct if isinstance(history, Constant)]
    return (None, np.array(levels)[codes]) if len(levels) == len(distinct) else ([*distinct], codes)


def _distinct(columns: list[tuple[list[History] | None, Array]]) -> tuple[list[Path], Array]:
    """The combinations of histories that occur, and the combination of each row."""
    known, codes = columns[0]
    if known is not None and len(columns) == 1:
        return [(history,) for history in known], codes
    codes = np.zeros(len(codes), int)
    for _, values in columns:
        own, seen = pd.factorize(values, sort=True)
        codes = pd.factorize(codes * len(seen) + own, sort=True)[0]
    example = np.empty(codes.max() + 1, int)
    example[codes] = np.arange(len(codes))
    paths = [
        tuple(Constant(v[row]) if known is None else known[v[row]] for known, v in columns)
        for row in example
    ]
    return paths, codes


def warn_if_misaligned(*columns: Any) -> None:
    """Columns are paired by position, which is doubtful for Series in different orders."""
    flat = [v for c in columns for v in (c.values() if isinstance(c, Mapping) else [c])]
    first, *others = [c.index for c in flat if isinstance(c, pd.Series | pd.DataFrame)] or [None]
    if any(not index.equals(first) and set(index) == set(first) for index in others):
        warn(
            "The columns have the same index labels in different orders. They are paired by "
            "position; to pair them by label, take them from one DataFrame."
        )
