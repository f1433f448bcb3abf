"""Notice a stress that was measured at each reading, and so wobbles about its set level."""

import pandas as pd

from ...base.arrays import Array
from .. import stress
from ..columns import Column
from ..questions import Choice
from ..state import Reading
from .values import Values

# Two levels are too close to have been set apart if they differ by no more than one of these.
_PART_OF_LEVEL = 0.02
_PART_OF_RANGE = 0.05  # from the lowest level of the test to the highest


def wobbling(reading: Reading, found: Values, names: Array) -> list[Column]:
    """The columns of stress that seem measured. `names` has the specimen of each reading."""
    columns = [c for c in reading.table if reading.used.get(c) == "stress" and c.kind == "number"]
    return [column for column in columns if _wobbles(column, found, names)]


def _wobbles(column: Column, found: Values, names: Array) -> bool:
    """True if most names with several levels have two that are close, and never at one time."""
    rows = pd.DataFrame({"name": names, "time": found.time, "level": column.values[found.rows]})
    rows = rows[rows.time > 0].dropna()
    levels = rows.groupby(["name", "level"], sort=False).time.min().reset_index()
    levels = levels.sort_values("level")
    steps = levels.groupby("name")[["level", "time"]].diff().dropna()
    of_range = _PART_OF_RANGE * (levels.level.max() - levels.level.min())
    close = (_PART_OF_LEVEL * levels.level[steps.index].abs()).clip(lower=of_range)
    is_wobble = (steps.level <= close) & (steps.time != 0)
    return bool(is_wobble.groupby(levels.name).any().mean() > 0.5)


def in_words(columns: list[Column]) -> str:
    """What is wrong with the first of these columns, and how to mend it."""
    return (
        f"{columns[0].name!r} seems to have been measured and not set, since it changes a little "
        "from one reading of a specimen to the next. Write the level that was set."
    )


def as_history(reading: Reading, headers: list[str]) -> Choice:
    """The choice to give a history in place of these columns."""
    ignored = {"ignore": reading.plus("ignore", headers)}
    return Choice(stress.HISTORY.label, ignored, "stress", stress.HISTORY.hint)
