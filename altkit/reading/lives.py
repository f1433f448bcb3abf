"""Read when each row's units failed, or were last seen running."""

import numpy as np

from ..base.arrays import Array
from . import cells, words
from .reader import Reader


def read_lives(reader: Reader) -> dict[str, Array]:
    """The columns for `LifeData.from_intervals`, or for `from_breakdown` in a test of that kind."""
    kinds = _kinds(reader)
    if reader.arguments.get("breakdown"):
        return _breakdown(reader, kinds)
    return _interval(reader, kinds) if reader.arguments.get("lower") else _exact(reader, kinds)


def _kinds(reader: Reader) -> Array | None:
    """Each row's key of `words.KINDS`, or None if there is no status column."""
    if not reader.status:
        return None
    name, codes = reader.arguments[reader.status], reader.arguments.get("codes", {})
    kinds, meaning = cells.states(reader.table, name, reader.status, codes)
    reader.used[name] = "status"
    reader.arguments["codes"] = {words.token(cell): kind for cell, kind in meaning.items()}
    return kinds


def _refuse_status(reader: Reader, bad: Array, fault: str) -> None:
    reader.table.refuse(bad, reader.arguments[reader.status], fault)


def _breakdown(reader: Reader, kinds: Array | None) -> dict[str, Array]:
    failed = np.full(len(reader.table.rows), True)
    if kinds is not None:
        unseen = np.isin(kinds, ["left", "interval"])
        _refuse_status(reader, unseen, "a stress at breakdown cannot show that.")
        failed = kinds == "failed"
    return {"level": reader.numbers("breakdown"), "failed": failed}


def _exact(reader: Reader, kinds: Array | None) -> dict[str, Array]:
    name = reader.arguments["time"]
    time, reader.used[name] = reader.times(reader.table, name), "time"
    reader.table.refuse(~np.isfinite(time) | (time < 0), name, "a life is finite, and not below 0.")
    if kinds is None:
        return {"lower": time, "upper": time}
    _refuse_status(reader, kinds == "interval", "that needs two times. Give lower= and upper=.")
    running = np.isin(kinds, ["running", "censored"])
    return {
        "lower": np.where(kinds == "left", 0, time),
        "upper": np.where(running, np.inf, time),
    }


def _interval(reader: Reader, kinds: Array | None) -> dict[str, Array]:
    first, second = reader.arguments["lower"], reader.arguments["upper"]
    reader.used |= {first: "lower time", second: "upper time"}
    lower, upper = (reader.times(reader.table, name, blank=True) for name in (first, second))
    closed = np.isfinite(upper)
    reader.table.refuse(np.isnan(lower) & ~closed, first, "the row has neither of its times.")
    reader.table.refuse(upper < lower, second, f"it is below {first!r}.")
    lower = np.where(np.isnan(lower), 0, lower)
    if kinds is None:
        return {"lower": lower, "upper": upper}
    fault = "the row's times do not show that. To go by the times alone, give status=False."
    wide = closed & (lower < upper)
    _refuse_status(reader, np.isin(kinds, ["failed", "interval", "left"]) & ~closed, fault)
    _refuse_status(reader, (kinds == "censored") & wide, fault)
    _refuse_status(reader, (kinds == "left") & wide & (lower > 0), fault)
    _refuse_status(reader, (kinds == "interval") & ~wide, fault)
    running = np.isin(kinds, ["running", "censored"])
    lower = np.where(running & closed, upper, np.where(kinds == "left", 0, lower))
    return {"lower": lower, "upper": np.where(running, np.inf, upper)}
