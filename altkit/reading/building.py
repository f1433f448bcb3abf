"""Build `LifeData` from a reading, and set it beside the columns that might contradict it."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from ..base import validate
from ..base.errors import AltError, warn
from ..fitting.data import LifeData
from . import cells, roles
from .lives import read_lives
from .reader import Reader, in_file, unit_of
from .report import LifeDataFromFile, Report
from .stress import read_stresses

_LABELS = ("use_stress", "name", "credit", "caveat")
_TOTALS = [case(word) for word in ("total", "subtotal") for case in (str, str.title, str.upper)]


def build(reader: Reader) -> LifeDataFromFile:
    """The data, with its report."""
    table, arguments = reader.table, reader.arguments
    name, column = next(iter(table.columns.items()))
    table.refuse(pd.Series(column, dtype=object).isin(_TOTALS).to_numpy(), name, "a total.")
    lives = read_lives(reader)
    stress, units = read_stresses(reader)
    labels = {key: arguments[key] for key in _LABELS if key in arguments}
    other = next((unit for unit in map(unit_of, reader.ends) if not re.search("[:/]", unit)), "")
    labels["time_unit"] = arguments.get("time_unit", reader.clock or other)
    labels["stress_unit"] = arguments.get("stress_unit", units)
    count = None if arguments["count"] is False else reader.numbers("count")
    make: Callable[..., LifeData] = LifeDataFromFile.from_intervals
    if arguments.get("breakdown"):
        make = LifeDataFromFile.from_breakdown
    data = in_file(table, make, **lives, stress=stress, count=count, **labels)
    _check_stress(reader, data)
    if not reader.status and not arguments.get("lower"):
        _check_all_failed(reader, data)
    validate.assign(data, report=Report.of(data, table, arguments, reader.used, reader.notes))
    return data


def _check_stress(reader: Reader, data: LifeData) -> None:
    """Set the file's columns of stress beside the stress that was used."""
    table, time = reader.table, data.time
    if time.max() > reader.last_step_ends * (1 + 1e-9):
        warn(
            f"The time in {table.where(int(time.argmax()))} is past the end of the schedule, "
            f"{reader.last_step_ends:g}. The last step was taken to go on."
        )
    constant = [name for name, role in reader.used.items() if role == "stress"]
    if reader.side is not None and len(constant) == len(reader.stresses):
        raise AltError(
            f"stress= names none of {reader.side.listing()}. Name one, or give schedule=False."
        )
    if constant and "stress" not in reader.given:
        levels = pd.Series(time).groupby(data.stress)
        first, last = levels.min().to_numpy(), levels.max().to_numpy()
        if last[-1] > last[0] and len(data) > 3 and (first[1:] >= last[:-1]).all():
            raise AltError(
                f"{constant[0]!r} only rises with time, like the stress at failure in a step "
                "or ramp test. Give stress=alt.Steps(...), schedule= or log=; or "
                f"stress={constant[0]!r} if each unit had one stress throughout."
            )
    if constant and len(constant) == len(reader.stresses):
        return
    found = roles.candidates(table)
    for name in found["stress"] + found["breakdown"] + found["rate"]:
        if name not in reader.used and len(pd.unique(table.columns[name])) > 1:
            _check_column(reader, data, name)


def _check_column(reader: Reader, data: LifeData, name: str) -> None:
    """A varying stress that was not used must be the history's level when the unit left."""
    try:
        values = cells.numbers(reader.table, name, reader.arguments["decimal"], blank=True)
    except AltError:
        return
    paths, codes = data.stresses.groups
    levels = np.empty((len(paths[0]), 2, len(data)))
    for code, at in pd.Series(codes).groupby(codes).indices.items():
        for j, history in enumerate(paths[code]):
            levels[j][:, at] = history(data.lower[at]), history(data.time[at])
    slack = 0.05 * np.ptp(levels, axis=(1, 2))[:, None]
    off = (values < levels.min(axis=1) - slack) | (values > levels.max(axis=1) + slack)
    off = off[off.sum(axis=1).argmin()]
    if not off.any():
        reader.notes.append(f"{name!r} agrees with the stress that each unit had reached.")
        return
    at = int(off.argmax())
    text = (
        f"{name!r} in {reader.table.where(at)} is {values[at]:g}, which is not the stress used "
        "for that unit at its time. If it is a second stress, give both as a dict in stress=."
    )
    if reader.side is not None and not {"schedule", "log"} & set(reader.given):
        raise AltError(f"{text} Give schedule= or log= a sheet, or False to use the column.")
    if reader.arguments.get("rate") and not {"rate", "stress"} & set(reader.given):
        raise AltError(f"{text} Give rate= its column, or False if there was no ramp.")
    reader.notes.append(text)
    warn(text)


def _check_all_failed(reader: Reader, data: LifeData) -> None:
    reader.notes.append("There is no status column, so every unit was taken as failed.")
    tied = data.count[data.time == data.time.max()].sum()
    if tied > 1 and reader.ends and not {"status", "failed"} & set(reader.given):
        warn(
            f"{tied:g} units share the longest time, as survivors would, but there is no "
            "status column, so all count as failures. If that is right, give status=False."
        )
