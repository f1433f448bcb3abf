"""The columns and the labels that life data, readings and plans have in common."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...models.columns import Column
from ...models.stresses import Stresses
from ...models.wording import StressUnit
from .kind import COLUMN, STRESS, check_items, simple

LABELS = {
    "use_stress": STRESS,
    "time_unit": str,
    "stress_unit": str | dict,
    "name": str,
    "credit": str,
    "caveat": str,
}


class Coded(NamedTuple):
    """A column of a few distinct `values`. Each of the `rows` holds the position of its own."""

    values: list[Any]
    rows: Array

    @property
    def positions(self) -> Array:
        """The rows as whole numbers, if each is the position of a value."""
        if not np.isin(self.rows, np.arange(len(self.values))).all():
            raise ValueError("a row points at no value")
        return self.rows.astype(int)

    @property
    def cells(self) -> list[Any]:
        """Each row's value."""
        return [self.values[position] for position in self.positions.tolist()]


STRESS_COLUMNS = COLUMN | Coded | dict | None


def coded(cells: list[Any]) -> Coded:
    """Some cells, with each distinct value once."""
    positions: dict[Any, int] = {}
    rows = [positions.setdefault(cell, len(positions)) for cell in cells]
    return Coded(list(positions), np.array(rows, float))


def stored_stresses(stresses: Stresses) -> Any:
    """A column for a lone stress, a dict of them for named ones, or None for no stress."""
    names, columns = stresses.names, [_stored_stress(column) for column in stresses.columns]
    return columns[0] if names is None else dict(zip(names, columns, strict=True)) or None


def given_stresses(stored: Any, rows: int) -> Any:
    """The inverse of `stored_stresses`, as a constructor takes it."""
    if isinstance(stored, dict):
        return {name: _given_stress(column, rows) for name, column in stored.items()}
    return None if stored is None else _given_stress(stored, rows)


def check_units(stress_unit: StressUnit) -> None:
    """Refuse units of named stresses that are not text, which no constructor would."""
    if isinstance(stress_unit, dict):
        check_items(stress_unit.values(), str | None)


def _stored_stress(column: Column) -> Array | Coded:
    """Levels as they are. A factor's levels, in their order, and histories stand once each."""
    values = column.values.astype(float)
    if column.labels:
        return Coded(list(column.labels), values)
    return values if column.histories is None else Coded(list(column.histories), values)


def _given_stress(stored: Array | Coded, rows: int) -> Any:
    """The inverse of `_stored_stress`."""
    if isinstance(stored, np.ndarray):
        return stored
    positions = stored.positions
    if len(stored.values) == 1 and len(positions) == rows:
        return stored.values[0]
    if all(isinstance(value, str) for value in stored.values):
        return pd.Categorical.from_codes(positions, pd.Index(stored.values, dtype=object))
    return stored.cells


KINDS = [simple("coded column", Coded, values=list, rows=COLUMN)]
