"""One stress on many rows, read from what a user gave: numbers, histories or text."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.labels import is_blank, label, question_spelling
from ..base.plain import message_of
from .conditions import OneStress
from .histories import Constant, History, Level, as_history, as_history_or_level

StressColumn = OneStress | Iterable[OneStress]  # one for all rows, or one for each
_MOST_EXACT = 2**53  # larger whole numbers lose digits as floats


@dataclass(frozen=True)
class Column:
    """Each row's level or, if there are `histories` or text `labels`, the number of its own."""

    values: Array
    histories: list[History] | None = None
    labels: tuple[str, ...] = ()

    @classmethod
    def of(cls, histories: Sequence[History], codes: Array) -> "Column":
        """From some histories, and the number of each row's. Equal ones become one."""
        levels = [history.level for history in histories if isinstance(history, Constant)]
        if len(levels) == len(histories):
            return cls(np.array(levels)[codes])
        distinct: dict[History, int] = {}
        numbers = [distinct.setdefault(history, len(distinct)) for history in histories]
        return cls(np.array(numbers)[codes], list(distinct))

    def history(self, row: int) -> History:
        """The stress on one row."""
        value = self.values[row]
        if self.labels:
            return Level(value, self.labels[int(value)])
        return Constant(value) if self.histories is None else self.histories[value]

    @property
    def given(self) -> StressColumn:
        """The column as users write it. A history that all rows share stands once."""
        if self.labels:
            return np.array(self.labels, object)[self.values.astype(int)]
        if self.histories is None:
            return self.values
        if len(self.histories) == 1:
            return self.histories[0]
        return [self.histories[number] for number in self.values]

    def level_names(self, name: str | None) -> list[str]:
        """The levels that occur, in order, for a stress that is taken as a factor."""
        stress = f"The stress {name!r}" if name else "The stress"
        if self.histories is not None:
            raise AltError(f"{stress} is a factor, so a unit has one level and no history.")
        values = np.unique(self.values)
        return [self.labels[int(value)] if self.labels else label(value) for value in values]


def read_column(stress: StressColumn | None, name: str, rows: int) -> Column:
    """From one stress for all rows, or one for each."""
    if stress is None:
        raise AltError(f"{name} is missing. Give a number or a history, for all rows or for each.")
    if isinstance(stress, str) or not isinstance(stress, Iterable) or np.isscalar(stress):
        return _shared(as_history_or_level(stress), rows)
    if not pd.api.types.is_list_like(stress):  # an array with no axes
        return _shared(as_history(stress), rows)
    cells = stress if isinstance(stress, np.ndarray | pd.Series) else list(stress)
    if len(cells) != rows:
        raise AltError(f"{name} has length {len(cells)}, but there are {rows} times.")
    if not isinstance(cells, list) and cells.dtype.kind in "iuf":
        return _read_numbers(cells, name)
    kinds = set(map(type, cells))
    if any(issubclass(kind, str | bool | np.bool_ | Level) for kind in kinds):
        order = pd.Series(stress).cat.categories if _is_categorical(stress) else None
        return _read_text(list(cells), name, order)
    if any(issubclass(kind, History) for kind in kinds):
        return _read_histories(list(cells), name)
    return _read_numbers(cells, name)


def _read_numbers(cells: Any, name: str) -> Column:
    values = validate.finite_column(cells, name)
    if np.abs(values).max() > _MOST_EXACT and len(set(cells)) > len(set(values)):
        return _read_text([label(cell) for cell in cells], name, None)  # such as long lot numbers
    return Column(values)


def _shared(history: History, rows: int) -> Column:
    if isinstance(history, Level):
        return Column(np.zeros(rows), labels=(history.name,))
    return Column.of([history], np.zeros(rows, int))


def _is_categorical(stress: object) -> bool:
    return isinstance(getattr(stress, "dtype", None), pd.CategoricalDtype)


def _read_text(cells: list[object], name: str, order: Iterable[object] | None) -> Column:
    """A column with text in it: a factor's levels, or numbers that were written as text."""
    cells = [cell.name if isinstance(cell, Level) else cell for cell in cells]
    validate.refuse_rows(np.array([is_blank(cell) for cell in cells]), f"{name} is missing")
    if not all(isinstance(cell, str | bool | np.bool_) for cell in cells):
        if any(isinstance(cell, History) for cell in cells):
            return _read_histories(cells, name)
        try:
            return Column(validate.finite_column(np.array(cells, object), name))
        except AltError as error:
            raise AltError(message_of(error) + " For a factor, give every level as text.") from None

    texts = np.array([label(cell) for cell in cells], object)
    labels = sorted(set(texts)) if order is None else list(dict.fromkeys(map(label, order)))
    numbers = pd.to_numeric(pd.Series(labels), errors="coerce").astype(float)
    if order is None and numbers.notna().all() and numbers.is_unique:  # "1.1" is not "1.10"
        return Column(validate.finite_column(texts, name))
    question_spelling(labels, name)
    return Column(pd.Index(labels).get_indexer(texts).astype(float), labels=tuple(labels))


def _read_histories(cells: list[object], name: str) -> Column:
    """A column in which some cells are histories."""
    by_identity: dict[int, int] = {}  # a long log is slow to compare, so each is taken once
    histories: list[History] = []
    for row, cell in enumerate(cells):
        if id(cell) not in by_identity:
            if not isinstance(cell, History):
                validate.number(cell, f"{name} in row {row}")
            by_identity[id(cell)] = len(histories)
            histories.append(as_history(cell))
    return Column.of(histories, np.array([by_identity[id(cell)] for cell in cells]))
