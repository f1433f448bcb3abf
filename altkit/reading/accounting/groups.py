"""Account for units: where a schedule says how many each group has, none may be lost or added."""

import numpy as np
import pandas as pd

from .. import schedules
from ..columns import Column
from ..layouts.lives import Lives
from ..state import Reading
from ..tables import Table

_HEADERS = ("units", "samplesize")
_ROLE = "units in the group"


def account_for_groups(reading: Reading, found: Lives) -> None:
    """Ask if a group has more units or fewer than its first step says."""
    if not reading.has("schedule"):
        return
    parts = schedules.parts_by_group(reading)
    columns = {table: _column_of_sizes(reading, table) for table in reading.sides.values()}
    if not any(columns.values()):
        return
    counts = pd.Series(1.0 if found.count is None else found.count, range(len(found.rows)))
    groups = schedules.groups_of(reading, found)
    for label, (table, at) in parts.items():
        if (column := columns[table]) is None:
            continue
        reading.used[column] = _ROLE
        planned, read = column.values[at[0]], counts[groups == label].sum()
        if planned != read and column.name not in reading.arguments.get("ignore", []):
            whose = "" if label is None else " of that group"
            reading.ask(
                f"{column.name!r} in {column.where(at[0])} is {planned:.15g}, but there are "
                f"results for {read:.15g}{whose}. Is a row missing, or in the wrong group? A unit "
                "that was taken off test still counts.",
                assumed=reading.ignoring("the results hold every unit that was run", column.name),
            )


def _column_of_sizes(reading: Reading, table: Table) -> Column | None:
    """A column such as "Units", with one number for each group. Later steps have it too, or 0."""
    steps = [at for own, at in schedules.parts_by_group(reading).values() if own is table]
    for column in reading.free(table):
        if column.heading.name in _HEADERS and column.is_whole:
            sizes = np.nan_to_num(column.values)
            if all(column.filled[at[0]] and set(sizes[at]) <= {0, sizes[at[0]]} for at in steps):
                return column
    return None
