"""One reading of a table: how its numbers and times are written, and what has been used so far."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..base import units, validate
from ..base.arrays import Array
from ..base.errors import AltError
from . import cells, roles, words
from .tables import Table


class Reader:
    """A `table` with settled `arguments`, to which it adds whatever it learns from the cells.

    `side` is a schedule or a log, and `given` holds the arguments that are no guesses.
    """

    def __init__(
        self, table: Table, arguments: dict[str, Any], side: Table | None, given: Mapping[str, Any]
    ) -> None:
        self.table, self.arguments, self.side, self.given = table, arguments, side, given
        self.notes: list[str] = []
        self.last_step_ends = np.nan  # of a schedule
        self.used: dict[str, str] = {}  # the role of each column of `table`
        # Which of status=, failed= and censored= names a column, if any does.
        self.status = next((key for key in roles.STATUS if arguments.get(key)), "")
        self.ends = [arguments[key] for key in ("time", "lower", "upper") if arguments.get(key)]
        if roles.has(arguments, "rate"):
            arguments.setdefault("stress", arguments["rate"])
        stress = arguments["stress"]
        self.stresses = dict(stress) if isinstance(stress, Mapping) else {None: stress}
        self._settle_notation()
        if column := table.find(arguments["start"]) if "start" in arguments else None:
            self.used[column] = "start of the test"
        clocks = {unit_of(name) for name in self.ends if units.is_time(unit_of(name))}
        if len(clocks) > 1:
            raise AltError(f"The columns {self.ends} are in different units. Give them in one.")
        self.clock = clocks.pop() if clocks else units.usual(str(arguments.get("time_unit", "")))

    def _settle_notation(self) -> None:
        """Find the decimal marks, and the order of day and month, from the columns in use."""
        table, side, arguments, given = self.table, self.side, self.arguments, self.given
        names = [arguments.get(key) for key in sorted(roles.COLUMNS - set(roles.STATUS))]
        names = [name for name in (*names, *self.stresses.values()) if isinstance(name, str)]
        columns = [(table, found) for name in names if (found := table.find(name))]
        if side is not None:
            names = [*arguments["timing"].values(), *self.stresses.values()]
            columns += [(side, n) for s in names if isinstance(s, str) and (n := side.find(s))]
        dated = [(t, name) for t, name in columns if cells.holds_dates(t.columns[name])]
        own = [(t, name) for t, name in columns if t is table and (t, name) not in dated]
        other = [each for each in columns if each not in own + dated]
        if "decimal" not in arguments:
            arguments["decimal"] = cells.decimal_mark(own)
        self.decimal = {  # a schedule or a log may come from another program
            table: validate.choice(arguments["decimal"], "decimal", (".", ",")),
            side: cells.decimal_mark(other, given.get("decimal")),
        }
        if "start" in arguments and not dated:
            raise AltError("start= is for times given as date stamps, and there are none.")
        if dated and "dayfirst" not in arguments:
            arguments["dayfirst"] = cells.day_first(dated, arguments.get("start"))

    def numbers(self, key: str, default: float | None = None) -> Any:
        """The column that an argument names, or the number that it is."""
        value = self.arguments.get(key, False)
        if not isinstance(value, str):
            return default if value is False else validate.number(value, key, infinite=True)
        name = self.table.named(value, key)
        self.used[name] = key.replace("_", " ")
        return cells.numbers(self.table, name, self.arguments["decimal"])

    def times(self, table: Table, name: str, blank: bool = False) -> Array:
        """Numbers as they are, and durations and date stamps in the data's unit of time."""
        column, arguments = table.columns[name], self.arguments
        if cells.holds_dates(column):
            start, dayfirst = arguments.get("start"), arguments.get("dayfirst")
            seconds = cells.elapsed(table, name, start, dayfirst, blank)
        elif cells.holds_durations(column):
            seconds = cells.durations(table, name, blank=blank)
        else:
            values = cells.numbers(table, name, self.decimal[table], blank=blank)
            unit = unit_of(name)
            if re.search(r"(?<![a-z])date|stamp", name.lower()) and not units.is_time(unit):
                table.refuse(np.isfinite(values), name, "a number, under a header for dates.")
            if table is self.side:
                self.same_clock(unit, name, "Give both in one unit.")
            return values
        if table is self.side and not self.clock:
            raise AltError(f"{name!r} is a clock's time. Give time_unit=, the unit of the lives.")
        self.clock = validate.choice(self.clock or "h", "time_unit for clock times", words.SECONDS)
        self.notes.append(f"{name!r} was turned into elapsed time, in {self.clock}.")
        return seconds / words.SECONDS[self.clock]

    def same_clock(self, unit: str, name: str, advice: str) -> None:
        """Refuse a column that counts in another unit of time than the lives."""
        if units.is_time(unit) and self.clock and unit != self.clock:
            raise AltError(f"{name!r} counts in {unit}, but the lives in {self.clock}. {advice}")


def unit_of(column: Any) -> str:
    """The unit in a column's header. What is no column has none."""
    return words.heading(column).unit if isinstance(column, str) else ""


def in_file(table: Table, make: Callable[..., Any], *values: Any, **named: Any) -> Any:
    """Call `make`, and let its errors name the file's row in place of a position."""
    try:
        return make(*values, **named)
    except AltError as error:
        text = re.sub(
            r"(?<= in )row (\d+)(?=[ .])(?!.* in row \d)",
            lambda found: table.where(min(int(found[1]), len(table.rows) - 1)),
            str(error),
        )
        raise AltError(text) from None
