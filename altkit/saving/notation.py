"""How JSON stands for what it lacks. Such a value is an object whose `TYPE` says what it is."""

import math
from typing import Any

import numpy as np

from ..base.arrays import Array, frozen

TYPE = "$type"
NOT_FINITE = {"inf": math.inf, "-inf": -math.inf, "nan": math.nan}

# The way from the whole to one of its parts: each step is a field's name, a key or a position.
Place = tuple[Any, ...]


def cells_of(column: Array) -> list[Any]:
    """A column as JSON: its numbers, and a word for each that is not finite."""
    cells = column.tolist()
    for row in np.flatnonzero(~np.isfinite(column)).tolist():
        cells[row] = repr(cells[row])
    return cells


def column_of(cells: list[Any]) -> Array:
    """The inverse of `cells_of`."""
    types = set(map(type, cells))
    if not types <= {int, float, str}:
        raise TypeError("a column holds only numbers")
    if str in types:
        cells = [NOT_FINITE[cell] if type(cell) is str else cell for cell in cells]
    return frozen(np.array(cells, float))
