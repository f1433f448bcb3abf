"""Life data."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...base import validate
from ...base.arrays import Array
from ...fitting.data import LifeData
from ...models.columns import Column
from ...reading.report import LifeDataFromFile, Report
from .kind import COLUMN, STRESS, Fields, Kind, check_items, simple
from .reports import storable_report

_LABELS = {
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


def _data_fields(data: LifeData) -> Fields:
    names = data.stresses.names
    columns = [_stored_stress(column) for column in data.stresses.columns]
    return {
        "lower": data.lower,
        "upper": data.upper,
        "count": data.count,
        "entry": data.entry if data.entry.any() else None,
        "mode": None if data.mode is None else _coded(data.mode.tolist()),
        "stress": columns[0] if names is None else dict(zip(names, columns, strict=True)) or None,
        **{label: getattr(data, label) for label in _LABELS},
        "report": storable_report(data.report) if isinstance(data, LifeDataFromFile) else None,
    }


def _coded(cells: list[Any]) -> Coded:
    positions: dict[Any, int] = {}
    rows = [positions.setdefault(cell, len(positions)) for cell in cells]
    return Coded(list(positions), np.array(rows, float))


def _stored_stress(column: Column) -> Array | Coded:
    """Levels as they are. A factor's levels, in their order, and histories stand once each."""
    values = column.values.astype(float)
    if column.labels:
        return Coded(list(column.labels), values)
    return values if column.histories is None else Coded(list(column.histories), values)


def _given_stress(stored: Array | Coded, rows: int) -> Any:
    """The inverse of `_stored_stress`, as `LifeData` takes it."""
    if isinstance(stored, np.ndarray):
        return stored
    positions = stored.positions
    if len(stored.values) == 1 and len(positions) == rows:
        return stored.values[0]
    if all(isinstance(value, str) for value in stored.values):
        return pd.Categorical.from_codes(positions, pd.Index(stored.values, dtype=object))
    return stored.cells


def _data(stress: Any, mode: Coded | None, report: Report | None, **others: Any) -> LifeData:
    rows = len(others["lower"])
    if isinstance(stress, dict):
        stress = {name: _given_stress(column, rows) for name, column in stress.items()}
    elif stress is not None:
        stress = _given_stress(stress, rows)
    if isinstance(others["stress_unit"], dict):
        check_items(others["stress_unit"].values(), str | None)
    if np.isnan(others["upper"]).any():  # which the constructor would take for a survivor
        raise ValueError("an upper time is missing")

    own = LifeData if report is None else LifeDataFromFile
    data = own.from_intervals(stress=stress, mode=None if mode is None else mode.cells, **others)
    if report is not None:
        validate.assign(data, report=report)
    return data


_DATA = {
    "lower": COLUMN,
    "upper": COLUMN,
    "count": COLUMN,
    "entry": COLUMN | None,
    "mode": Coded | None,
    "stress": COLUMN | Coded | dict | None,
    **_LABELS,
    "report": Report | None,
}

KINDS = [
    simple("coded column", Coded, values=list, rows=COLUMN),
    Kind("life data", (LifeData, LifeDataFromFile), _DATA, _data_fields, _data),
]
