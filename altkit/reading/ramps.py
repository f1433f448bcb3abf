"""Read a ramp for each row, from columns or numbers, and square their units."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded, message_of
from ..models.histories import Ramp
from .notation import numbers, times
from .questions import choice
from .state import Reading, listed

_PREFIXES = {"m": 1e-3, "": 1.0, "k": 1e3, "M": 1e6}


def read(reading: Reading) -> tuple[Array, str]:
    """A ramp for each row of the table, and the unit of their stress."""
    rows = len(reading.table.rows)
    scale = validate.positive(
        reading.arguments.get("rate_scale", 1), Worded("rate_scale", "The multiplier of the rates")
    )
    unit = _settle_ramp_units(reading, scale)
    if "ramp_start" not in reading.arguments:
        reading.notes.append("Each ramp starts from 0." + Worded(" If not, give ramp_start=.", ""))
    parts: dict[str, Any] = {"ramp_start": 0.0, "rate": np.nan, "ramp_limit": np.inf}
    for key in filter(reading.has, parts):
        column = reading.column(key)
        parts[key] = numbers.numbers(reading, column) if column else reading.number(key)
    parts["rate"] = parts["rate"] * scale
    ramps = np.empty(rows, object)
    for ramp, at in pd.DataFrame(parts, range(rows)).groupby(list(parts)).indices.items():
        try:
            ramps[at] = Ramp(*ramp)
        except AltError as error:
            raise AltError(f"In {reading.table.where(at[0])}: " + message_of(error)) from None
    return ramps, unit


def _unit_of_levels(reading: Reading) -> str:
    """The one unit of the stresses at a ramp's start, at its limit and at breakdown."""
    columns = filter(None, map(reading.column, ("breakdown", "ramp_start", "ramp_limit")))
    units = {column.name: column.unit for column in columns if column.unit}
    if len(set(units.values())) > 1:
        raise AltError(
            f"The columns {listed(list(units))} are in different units. Give them in one."
        )
    return next(iter(units.values()), "")


def _settle_ramp_units(reading: Reading, scale: float) -> str:
    """The unit of a ramp's stress. With no column of times, the rate's unit also sets the clock."""
    rate, level = reading.column("rate"), _unit_of_levels(reading)
    name = rate.name if rate else ""
    rises, _, per = (rate.unit if rate else "").rpartition("/")
    has_times, is_scaled = not reading.has("breakdown"), "rate_scale" in reading.given
    advice = Worded(
        "Give rate_scale=, the factor that turns the rates into those units, or rate=False.",
        "Give the multiplier that turns the rates into those units, or do not use that column.",
    )
    if not is_scaled:
        times.check_same_unit(reading, per, name, advice)
    if not is_scaled and rises and level and rises != level:
        a, b = (re.fullmatch("([mkM]?)(V|Pa|A|N|W)", unit) for unit in (rises, level))
        if has_times or not (a and b and a[2] == b[2]):
            raise AltError(f"{name!r} is in {rises}, but the stress in {level}. " + advice)
        ratio = _PREFIXES[b[1]] / _PREFIXES[a[1]]
        plain = choice(f"you want times in {per}", rate_scale=1 / ratio)
        per = f"{ratio:g} {per}"
        reading.ask(
            f"{name!r} is in {rises} and the stress in {level}, so times are in units of {per}.",
            plain,
            assumed=choice(
                "that will do", rate_scale=1, time_unit=reading.given.get("time_unit", per)
            ),
        )
    if not has_times and rises and (not is_scaled or rises != level):
        reading.time_unit = per
    return level or (rises if scale == 1 else "")
