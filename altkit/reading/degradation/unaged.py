"""The stress of specimens that were measured before they were aged."""

import re

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ..cells import kind_of
from ..questions import choice
from ..state import Reading
from .editing import rewrite
from .headings import says


def fill_unaged(reading: Reading, is_aged: Array) -> None:
    """An unaged specimen has no stress, so a gap or an "RT" takes that of an aged row.

    That is the specimen's own next row if it has one, so that the stress can tell names apart.
    """
    name = reading.arguments.get("specimen")
    names = reading.table.find(name[0] if isinstance(name, list) else name)
    for column in reading.table:
        if reading.used.get(column) not in ("stress", "factor", "group") or not is_aged.any():
            continue
        is_room = np.array([says(each, "room", "unaged") for each in column.distinct])[column.codes]
        is_room &= np.array([not re.search(r"\d", str(c)) for c in column.distinct])[column.codes]
        is_level = pd.Series(column.cells).isin(column.cells[is_aged & column.filled]).to_numpy()
        if any(kind_of(each) == "number" for each in column.labels[:100]) and column.hints(
            "stress"
        ):
            rows = column.rows[is_room & is_aged].tolist()
            skip = choice("those rows are not wanted", skip=reading.plus("skip", rows))
            column.refuse(is_room & is_aged, "an aged specimen needs a number, such as 23.", skip)
        lacks = ~is_aged & ~is_level & (is_room | ~column.filled)
        known = pd.Series(column.cells).where(is_level)
        own = known.groupby(names.codes).bfill().groupby(names.codes).ffill() if names else known
        cells = np.where(~is_aged & own.notna(), own, column.cells)
        cells = np.where(lacks & own.isna(), column.cells[is_level.argmax()], cells)
        if is_level.any() and (cells != column.cells).any():
            reading.notes.append(f"At time 0, {column.name!r} plays no part.")
            rewrite(reading, column, cells)
