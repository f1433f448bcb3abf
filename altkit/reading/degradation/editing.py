"""Change the reader's copy of a table. Its columns keep their roles."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.errors import AltError
from .. import words
from ..columns import Column
from ..state import Reading


def rewrite(reading: Reading, column: Column, cells: Array) -> None:
    """Give a column other cells."""
    _replace(reading, {column: replace(column, cells=cells)})


def leave_out(reading: Reading, reasons: Mapping[int, str]) -> None:
    """Take rows out of the table, each with its reason. They go by position."""
    table = reading.table
    if not reasons:
        return
    stays = ~np.isin(np.arange(len(table.rows)), list(reasons))
    if not stays.any():
        raise AltError(f"No row of {table.sheet.title} is left: {next(iter(reasons.values()))}.")
    skipped = table.skipped | {int(table.rows[at]): why for at, why in reasons.items()}
    reading.table = replace(table, rows=table.rows[stays], skipped=dict(sorted(skipped.items())))
    _replace(reading, {c: replace(c, cells=c.cells[stays], rows=c.rows[stays]) for c in table})


def _replace(reading: Reading, new: Mapping[Column, Column]) -> None:
    columns = {column.name: new.get(column, column) for column in reading.table}
    reading.table = replace(reading.table, columns=columns)
    reading.used = {new.get(column, column): role for column, role in reading.used.items()}


def holding(column: Column, wanted: Any) -> Array:
    """True for each cell that is the `wanted` label, or one of a list of them."""
    labels: Any = wanted if isinstance(wanted, list | tuple | set) else [wanted]
    tokens = {words.token(each) for each in labels}
    return np.array([words.token(each) in tokens for each in column.distinct])[column.codes]
