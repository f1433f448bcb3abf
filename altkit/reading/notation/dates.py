"""Read date stamps, and settle the order of their day, month and year."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.plain import Worded
from ..cells import DATE, DAY_MONTH, cell
from ..columns import Column
from ..questions import choice, refuse
from ..state import Reading, listed
from ..tables import Table, day_of

_ZONE = re.compile(r":\d\d(\.\d+)? ?(Z|UTC|GMT|[-+]\d\d(:?\d\d)?)$")
_ODD_ZONE = r".*\d (?![AP]M|UTC|GMT)[A-Z]{2,5}$"
_NO_MONTH = r"\d{4}\D(1[3-9]|[2-9]\d)"
_TWO_YEARS = np.timedelta64(730, "D")
_LABELS = {
    "dmy": "the day comes first",
    "mdy": "the month comes first",
    "ymd": "the year comes first",
}


class Stamps(NamedTuple):
    """Moments, with NaT for a cell that is none; and whether the cells carry a time zone."""

    moments: Array
    zoned: set[bool]


def order_of(reading: Reading) -> str:
    """The order of the parts of a date such as 01/02/03: a key of `_LABELS`."""
    if reading.arguments.get("yearfirst"):
        return "ymd"
    return "dmy" if reading.arguments.get("dayfirst") else "mdy"


def settle_order(reading: Reading, columns: list[Column]) -> None:
    """Find from the dates themselves what comes first in them, or ask."""
    if "dayfirst" in reading.given or reading.given.get("yearfirst"):
        return
    texts = [str(each) for column in columns for each in column.labels]
    if reading.has("start") and not reading.column("start"):
        texts.append(str(reading.arguments["start"]))
    found = set(DAY_MONTH.findall("\n".join(texts)))
    if not found:
        return
    if any(int(first) > 12 or mark == "." for first, mark, _, _ in found):
        orders = ["dmy"]
    elif any(int(second) > 12 for _, _, second, _ in found):
        orders = ["mdy"]
    else:
        differ = any(int(first) != int(second) for first, _, second, _ in found)
        orders = ["dmy", "mdy"] if differ else ["dmy"]
    arguments = {order: {"dayfirst": order == "dmy"} for order in orders}
    assumed = choice(_LABELS[orders[0]], **arguments[orders[0]]) if len(orders) == 1 else None

    all_short = all(len(first) == len(last) == 2 for first, _, _, last in found)
    if all_short and "yearfirst" not in reading.given:
        usual, rival = (_span(reading, texts, order) for order in (orders[0], "ymd"))
        if rival is not None and (usual is None or rival <= max(usual, _TWO_YEARS)):
            arguments["ymd"] = {"yearfirst": True}
            assumed = None if usual is None else assumed
    if len(arguments) == 1:
        reading.arguments |= arguments[orders[0]]
        return
    first, mark, second, last = min(found, key=lambda parts: (parts[0] == parts[2], parts))
    text = (
        f"The date {mark.join([first, second, last])} can be read in more than one way, in "
        f"{listed([column.name for column in columns])} or "
        + Worded("start=.", "the start of the test.")
    )
    choices = [choice(_LABELS[order], **each) for order, each in arguments.items()]
    if assumed is None:
        refuse(text, *choices)
    reading.ask(text + f" It was taken that {assumed.label}.", *choices, assumed=assumed)


def _span(reading: Reading, texts: list[str], order: str) -> Any:
    """How long the test would have lasted, or None if the dates cannot be in this order."""
    moments = stamps([text for text in texts if DATE.match(text)], order).moments
    starts_last = reading.has("start") and not reading.column("start")
    if np.isnat(moments).any() or starts_last and not reading.sides and moments.min() < moments[-1]:
        return None
    return moments.max() - moments.min()


def of_column(table: Table, column: Column, order: str) -> Stamps:
    """A column's dates, with the times of day from the column beside it."""
    if column.kind == "number":  # days from the spreadsheet's day 0
        days = pd.to_timedelta(np.round(column.values * 86400, 3), "s")
        return Stamps((column.sheet.day_zero + days).to_numpy("datetime64[us]"), {False})
    clock = table.time_of_day(column)
    if clock is None:
        return stamps(column.cells, order)
    clock.refuse(column.filled & ~clock.filled, "the date beside it needs its time of day.")
    pairs = zip(column.cells, clock.cells, strict=True)
    return stamps([f"{day_of(day)} {time}" for day, time in pairs], order)


def stamps(cells: Iterable[Any], order: str) -> Stamps:
    """Date stamps, written in any of the usual ways."""

    def iso(found: re.Match[str]) -> str:
        first, _, second, last = found.groups()
        own_order = "dmy" if order == "ymd" and len(last) == 4 else order
        parts = dict(zip(own_order, (first, second, last), strict=True))
        century = "" if len(parts["y"]) == 4 else "19" if parts["y"] >= "69" else "20"  # as POSIX
        return f"{century}{parts['y']}-{parts['m']:0>2}-{parts['d']:0>2}"

    codes, distinct = pd.factorize(np.array([str(cell(each)) for each in cells], object))
    texts = [DAY_MONTH.sub(iso, text) if DATE.match(text) else "" for text in distinct]
    texts = [re.sub("[年月]", "-", text).replace("日", "") for text in texts]
    parsed = pd.to_datetime(pd.Series(texts), format="ISO8601", errors="coerce", utc=True)
    moments = parsed.dt.tz_localize(None).to_numpy("datetime64[us]", copy=True)
    for at in np.flatnonzero(np.isnat(moments)):
        # The lenient parser would swap an impossible month with the day, or drop a zone's name.
        if not re.match(f"{_NO_MONTH}|{_ODD_ZONE}", texts[at]):
            stamp = pd.to_datetime(texts[at], errors="coerce", utc=True, format="mixed")
            moments[at] = stamp.tz_localize(None).to_datetime64()
    return Stamps(moments[codes], {bool(_ZONE.search(text)) for text in texts if text})
