"""The stresses on many rows at once: which condition each row of data was under."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base import validate
from ..base.arrays import Array, frozen
from ..base.errors import AltError
from .conditions import Condition
from .histories import Constant, History, as_history
from .predictor import LinearPredictor

# One stress on many rows: a number or a history for all of them, or one for each.
StressColumn = float | History | Iterable[float | History]
StressColumns = StressColumn | Mapping[str, StressColumn]  # several go by name


class Groups(NamedTuple):
    """Rows grouped by their condition."""

    conditions: list[Condition]
    codes: Array  # for each row, the number of its condition


@dataclass(frozen=True, eq=False)
class Stresses:
    """The stresses on each row: `levels` if all are constant, and otherwise `varying`.

    Constant levels stay in an array, so that a million units need no million objects.
    """

    names: tuple[str, ...] | None
    levels: Array | None = None  # (stresses, rows)
    varying: Groups | None = None

    @classmethod
    def of(cls, stress: StressColumns | None, rows: int) -> "Stresses":
        """From what a user gave for so many rows."""
        if isinstance(stress, pd.DataFrame):
            stress = dict(stress.items())
        if not isinstance(stress, Mapping):
            names, columns = None, [_read_column(stress, "stress", rows)]
        elif stress and all(isinstance(name, str) for name in stress):
            names = tuple(stress)
            columns = [_read_column(stress[name], f"stress {name!r}", rows) for name in names]
        else:
            raise AltError("A dict of stresses needs at least one, each under a name in text.")
        if all(column.histories is None for column in columns):
            return cls(names, levels=frozen(np.array([column.values for column in columns])))
        return cls(names, varying=_grouped(columns))

    @classmethod
    def under(cls, conditions: list[Condition], codes: Array) -> "Stresses":
        """From distinct conditions, and the number of each row's."""
        levels = [condition.levels for condition in conditions]
        if all(each is not None for each in levels):
            return cls(names=None, levels=np.array(levels).T[:, codes])
        return cls(names=None, varying=Groups(conditions, codes))

    @cached_property
    def groups(self) -> Groups:
        """The distinct conditions, and the number of each row's."""
        if self.varying is not None:
            return self.varying
        assert self.levels is not None
        return _grouped([_Column(values) for values in self.levels])

    @property
    def codes(self) -> Array:
        """The number of each row's condition, without making the conditions."""
        if self.levels is None:
            return self.groups.codes
        return _combined([_Column(values) for values in self.levels])

    def of_row(self, row: int) -> Condition:
        """The condition of one row."""
        if self.levels is not None:
            return Condition(Constant(level) for level in self.levels[:, row])
        return self.groups.conditions[self.groups.codes[row]]

    def take(self, rows: Array) -> "Stresses":
        """The stresses of some rows."""
        if self.levels is not None:
            return Stresses(self.names, levels=self.levels.take(rows, axis=1))
        conditions, codes = self.groups
        return Stresses(self.names, varying=Groups(conditions, codes[rows]))

    def at(self, times: Array) -> Array:
        """The stresses on each row at its own time, as (stresses, rows)."""
        if self.levels is not None:
            return self.levels
        conditions, codes = self.groups
        levels = np.empty((len(conditions[0]), len(times)))
        for code in np.unique(codes):
            levels[:, codes == code] = conditions[code].levels_at(times[codes == code])
        return levels

    def ordered(self, predictor: LinearPredictor) -> "Stresses":
        """The same, with the stresses in the order of the predictor's relations."""
        order = predictor.positions_in(self.names)
        if order == sorted(order):
            return self
        if self.levels is not None:
            return Stresses(predictor.names, levels=self.levels[order])
        conditions, codes = self.groups
        conditions = [Condition(condition[j] for j in order) for condition in conditions]
        return Stresses(predictor.names, varying=Groups(conditions, codes))


class _Column(NamedTuple):
    """One stress: a level for each row or, if it has `histories`, the number of each row's."""

    values: Array
    histories: list[History] | None = None

    def history(self, row: int) -> History:
        value = self.values[row]
        return Constant(value) if self.histories is None else self.histories[value]


def _read_column(stress: StressColumn | None, name: str, rows: int) -> _Column:
    if stress is None:
        raise AltError(f"{name} is missing. Give a number or a history, for all rows or for each.")
    if not (isinstance(stress, Iterable) and pd.api.types.is_list_like(stress)):
        history = as_history(stress)
        if isinstance(history, Constant):
            return _Column(np.full(rows, history.level))
        return _Column(np.zeros(rows, int), [history])
    cells = stress if isinstance(stress, np.ndarray | pd.Series) else list(stress)
    if len(cells) != rows:
        raise AltError(f"{name} has length {len(cells)}, but there are {rows} times.")
    numeric = not isinstance(cells, list) and cells.dtype.kind in "iuf"
    if numeric or not any(isinstance(cell, History) for cell in cells):
        return _Column(validate.finite_column(cells, name))
    return _read_histories(list(cells), name)


def _read_histories(cells: list[float | History], name: str) -> _Column:
    """A column in which some cells are histories. Equal ones get the same number."""
    by_identity: dict[int, int] = {}  # looked up first, since a long log is slow to compare
    by_value: dict[History, int] = {}
    for row, cell in enumerate(cells):
        if id(cell) not in by_identity:
            if not isinstance(cell, History):
                validate.number(cell, f"{name} in row {row}")
            by_identity[id(cell)] = by_value.setdefault(as_history(cell), len(by_value))
    codes = np.array([by_identity[id(cell)] for cell in cells])
    levels = [history.level for history in by_value if isinstance(history, Constant)]
    if len(levels) == len(by_value):
        return _Column(np.array(levels)[codes])
    return _Column(codes, list(by_value))


def _grouped(columns: list[_Column]) -> Groups:
    """The combinations of histories that occur, and the combination of each row."""
    if len(columns) == 1 and (histories := columns[0].histories):
        return Groups([Condition([history]) for history in histories], columns[0].values)
    codes = _combined(columns)
    example = np.empty(codes.max() + 1, int)  # one row of each combination
    example[codes] = np.arange(len(codes))
    return Groups([Condition(column.history(row) for column in columns) for row in example], codes)


def _combined(columns: list[_Column]) -> Array:
    """The number of each row's combination of values."""
    codes = np.zeros(len(columns[0].values), int)
    for column in columns:
        own, distinct = pd.factorize(column.values, sort=True)
        codes, _ = pd.factorize(codes * len(distinct) + own, sort=True)
    return codes
