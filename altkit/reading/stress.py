"""Read the stresses: from a column, as ramps, or from a schedule or a log."""

import re
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError, warn
from ..models.histories import History, Logged, Ramp, Steps
from . import cells, roles
from .reader import Reader, in_file, unit_of
from .tables import Table

_PREFIXES = {"m": 1e-3, "": 1.0, "k": 1e3, "M": 1e6}


def read_stresses(reader: Reader) -> tuple[Any, Any]:
    """The stress and its unit as `LifeData` takes them: each a dict, if the stresses have names."""
    ramped = sum(_is_rate(reader, each) for each in reader.stresses.values())
    if roles.has(reader.arguments, "rate") and ramped != 1:
        raise AltError(
            "With rate=, leave out stress=, or give a dict in which the ramped stress, and no "
            "other, repeats the rate."
        )
    stress, units = {}, {}
    for key, each in reader.stresses.items():
        stress[key], units[key] = _stress(reader, each)
    return (stress[None], units[None]) if list(stress) == [None] else (stress, units)


def _stress(reader: Reader, given: Any) -> tuple[Any, str]:
    """One stress, and its unit."""
    table = reader.table
    if _is_rate(reader, given):
        return _ramps(reader)
    if not isinstance(given, str):
        ramp = isinstance(given, Ramp)
        return given, unit_of(reader.arguments.get("breakdown")) if ramp else ""
    if reader.side is not None and (name := reader.side.find(given)):
        return _history(reader, reader.side, name), unit_of(name)
    name = table.named(given, "stress")
    reader.used[name] = "stress"
    return cells.numbers(table, name, reader.arguments["decimal"]), unit_of(name)


def _is_rate(reader: Reader, given: Any) -> bool:
    """True for the stress that repeats rate=, which marks it as the one that is ramped."""
    rate = reader.arguments.get("rate", False)
    if isinstance(given, str) and isinstance(rate, str):
        return reader.table.find(given) == reader.table.find(rate)
    return rate is not False and isinstance(given, Real) and bool(given == rate)


def _ramps(reader: Reader) -> tuple[Array, str]:
    """A ramp for each row, and the unit of their stress."""
    arguments, rows = reader.arguments, len(reader.table.rows)
    scale = validate.positive(arguments.get("rate_scale", 1), "rate_scale")
    unit = _settle_ramp_units(reader, scale)
    if "ramp_start" not in arguments:
        reader.notes.append("Each ramp starts from 0. If not, give ramp_start=.")
    parts = {
        "start": reader.numbers("ramp_start", 0.0),
        "rate": reader.numbers("rate") * scale,
        "limit": reader.numbers("ramp_limit", np.inf),
    }
    ramps = np.empty(rows, object)
    for key, at in pd.DataFrame(parts, range(rows)).groupby(list(parts)).indices.items():
        try:
            ramps[at] = Ramp(*key)
        except AltError as error:
            raise AltError(f"In {reader.table.where(at[0])}: {error}") from None
    return ramps, unit


def _settle_ramp_units(reader: Reader, scale: float) -> str:
    """The unit of a ramp's stress. With no column of times, the rate's unit also sets the clock."""
    arguments, name = reader.arguments, reader.arguments["rate"]
    column = reader.table.find(name) if isinstance(name, str) else None
    rises, _, per = unit_of(column).rpartition("/")
    level = unit_of(arguments.get("breakdown") or arguments.get("ramp_start"))
    advice = "Give rate_scale=, the factor that turns the rates into those units, or rate=False."
    if "rate_scale" not in arguments:
        reader.same_clock(per, name, advice)
        if rises and level and rises != level:
            a, b = (re.fullmatch("([mkM]?)(V|Pa|A|N|W)", unit) for unit in (rises, level))
            if reader.ends or not (a and b and a[2] == b[2]):
                raise AltError(f"{name!r} is in {rises}, but the stress in {level}. {advice}")
            ratio = _PREFIXES[b[1]] / _PREFIXES[a[1]]
            warn(
                f"{name!r} is in {rises} and the stress in {level}, so times are in units of "
                f"{ratio:g} {per}. For times in {per}, give rate_scale={1 / ratio:g}."
            )
            per = f"{ratio:g} {per}"
    if not reader.ends and rises and ("rate_scale" not in arguments or rises != level):
        reader.clock = per
    return level or (rises if scale == 1 else "")


def _history(reader: Reader, side: Table, name: str) -> History:
    levels = cells.numbers(side, name, reader.decimal[side])
    is_log = roles.has(reader.arguments, "log")
    keys = ["time"] if is_log else ["start", "end", "duration"]
    names = {
        validate.choice(key, "A key of timing", keys): side.named(column, "timing")
        for key, column in reader.arguments["timing"].items()
    }
    read = {key: reader.times(side, n, key in ("end", "duration")) for key, n in names.items()}
    reader.notes += [f"Beside the data, row {r} is {why}." for r, why in side.skipped.items()]
    if is_log:
        logged = _log(side, levels, read["time"], names["time"])
        reader.notes.append(
            f"The stress follows the log of {name!r}, {len(logged.times)} readings."
        )
        return logged
    steps, reader.last_step_ends = _schedule(side, levels, read, names)
    reader.notes.append(f"The stress follows the schedule of {name!r}: {steps!r:.300}.")
    return steps


def _log(side: Table, levels: Array, time: Array, column: str) -> Logged:
    side.refuse(np.diff(time, prepend=-np.inf) <= 0, column, "time must increase.")
    if time[0] < 0:  # the chamber was running before the test began
        levels = np.append(np.interp(0, time, levels), levels[time > 0])
        time = np.append(0, time[time > 0])
    return in_file(side, Logged, time, levels)


def _schedule(
    side: Table, levels: Array, read: dict[str, Array], names: dict[str, str]
) -> tuple[Steps, float]:
    """The steps, and the last one's end or NaN. `read` and `names` are by the keys of timing=."""
    if "start" in read and read["start"][0] != 0:
        raise AltError(
            f"{names['start']!r} in {side.where(0)} is not 0, the start of the test. If it is "
            "when each step ends, or how long it lasts, give "
            f"timing={{'end': {names['start']!r}}}, or the same with 'duration'."
        )
    ends = {key: np.cumsum(t) if key == "duration" else t for key, t in read.items()}
    if "start" in ends:
        ends["start"] = np.append(ends["start"][1:], np.nan)
    changes = next(iter(ends.values()))[:-1]
    for key, each in ends.items():
        wrong = ~np.isclose(each[:-1], changes, rtol=1e-9, atol=0)
        wrong |= np.diff(changes, prepend=0) <= 0
        rows = np.insert(wrong, 0 if key == "start" else len(wrong), False)
        side.refuse(rows, names[key], "each step must begin, later, where the last one ended.")
    last = np.fmax.reduce([each[-1] for each in ends.values()])
    return in_file(side, Steps, levels, changes), last
