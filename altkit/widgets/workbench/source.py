"""From the user's answers to life data, through the arguments of `read_life_data`."""

import contextlib
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ... import datasets
from ...base.errors import AltError
from ...base.summary import Section
from ...base.units import SECONDS
from ...fitting.data import LifeData
from ...models.histories import Steps
from ...reading import files, read_life_data, roles, state, tables, words
from ...reading import sheets as choosing
from ...reading.cells import Sheet, letters
from ...reading.stress import as_argument
from .form import Form

_SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "spaces"}
_SEPARATORS |= {"  ": "two spaces or more", "": "none: one column"}
_TIMES = {
    "time": "Time",
    "lower": "Or an interval: from",
    "upper": "Interval: to",
    "breakdown": "Or the stress at breakdown",
}
_STATES = {"failed": "failed", "running": "still running", "censored": "censored: still running"}
_STATES |= {"left": "failed before this time", "interval": "failed between two times"}
_TIMING = {"start": "when a step starts", "end": "when it ends", "duration": "how long it lasts"}
_RAMP = {"rate": "Ramp rate", "ramp_start": "Ramp starts from", "ramp_limit": "Ramp holds at"}
_MOST_CODES = 60


class Upload(bytes):
    """A file's content. In messages and in code it shows as its name."""

    name: str

    def __repr__(self) -> str:
        return repr(self.name)


class Reading(Form):
    """One attempt to read `source`: a data set's name, or None for the file in `chosen["file"]`."""

    def __init__(self, source: str | None, chosen: Mapping[str, Any]) -> None:
        super().__init__(chosen)
        self.dataset, self.file = source, chosen.get("file")
        self.data: LifeData | None = None
        self.arguments: dict[str, Any] = {}
        self.sections: list[Section] = []  # what was read
        with self.recording():
            if source is None:
                self._read()
            else:
                self.data = datasets.load(source)
                self.sections = [("Data", [repr(self.data), datasets.table(source)])]

    def _read(self) -> None:
        given: dict[str, Any] = {}
        sheets = self._sheets(given)
        history = self._history(given, [sheet.name for sheet in sheets if sheet.name])
        self.text("header", "Header row (0 for none)")
        self.text("skip", "Rows to skip")
        self._preview(choosing.named(sheets, given.get("sheet")) or sheets[0])
        given["header"], given["skip"] = self.number("header"), self.numbers("skip") or None
        if any(row % 1 for row in [given["header"] or 0, *self.numbers("skip")]):
            raise AltError("Rows have whole numbers: see header= and skip=.")
        given["header"] = None if given["header"] is None else int(given["header"])
        given["skip"] = given["skip"] and [int(row) for row in given["skip"]]
        found = _tables(given, sheets)
        self._preview(found.table.sheet)
        self._columns(given, found.table)
        self._stress(given, history, found.table, found.side, found.has("log"))
        guess = _tables(given, sheets)
        with contextlib.suppress(AltError):  # the reading below raises it again
            roles.assign(guess)
        self._guessed(guess.arguments | {"header": guess.table.header})
        column = self._codes(given, guess)
        if history == "ramp" and not guess.arguments.get("rate"):
            raise AltError("Ramp rate: type a number, or the name of a column.")
        self.data = data = read_life_data(self.file, **_set(given))
        self.sections = [*data.report.sections[:-1], *self.sections]
        self.arguments = dict(data.report.arguments)
        if self.arguments["stress"] is self.arguments.get("rate"):
            del self.arguments["stress"]
        self._guessed(
            self.arguments | {"time_unit": data.time_unit, "stress_unit": data.stress_unit}
        )
        self.guesses |= {
            f"codes {column} {k}": v for k, v in self.arguments.get("codes", {}).items()
        }

    def _preview(self, sheet: Sheet) -> None:
        cells = pd.DataFrame(sheet.grid[:12, :20], sheet.rows[:12])
        cells = cells.map(lambda cell: cell[:40] if isinstance(cell, str) else f"{cell:.12g}")
        self.sections = [("The first rows, as saved", [cells.rename(columns=letters)])]

    def _guessed(self, arguments: Mapping[str, Any]) -> None:
        self.guesses |= {k: v for k, v in arguments.items() if isinstance(v, str | int | float)}
        self.guesses["status"] = next(filter(None, map(arguments.get, state.STATUS)), None)
        self.guesses["status"] = self.guesses["status"] or arguments.get("status")
        self.guesses["timing"] = next(iter(arguments.get("timing", {}).items()), None)
        sides = [(key, arguments.get(key)) for key in choosing.SIDES]
        sides = [(key, each) for key, each in sides if each and not isinstance(each, Mapping)]
        plain = "ramp" if arguments.get("rate") else "constant" if arguments.get("stress") else None
        self.guesses["history"] = sides[0] if sides else plain

    def _sheets(self, given: dict[str, Any]) -> list[Sheet]:
        given["sep"] = self.pick("sep", "Separator", _SEPARATORS)
        self.text("encoding", "Encoding", names=["utf-8", "utf-16", "cp1252", "shift_jis", "gbk"])
        given["encoding"] = self.typed("encoding")
        sheets = files.sheets(self.file, given["sep"], given["encoding"])
        if sheets[0].name:
            self.fields.clear()
            given["sheet"] = self.pick("sheet", "Sheet", [sheet.name for sheet in sheets])
        return sheets

    def _history(self, given: dict[str, Any], sheets: list[str]) -> Any:
        options: dict[Any, str] = {"constant": "constant, in a column", "steps": "steps, typed in"}
        options["ramp"], second = "a ramp", self.chosen.get("second file")
        places: dict[Any, str] = {None: f"in file {second!r}"} if second is not None else {}
        places |= {name: f"in sheet {name!r}" for name in sheets if len(sheets) > 1}
        for place, text in places.items():
            options |= {(kind, place): f"{kind} {text}" for kind in ("schedule", "log")}
        history = self.pick("history", "Stress history", options)
        if history is not None:
            given |= {"schedule": False, "log": False}
        elif second is not None:
            raise AltError(f"Stress history: say whether {second!r} is a schedule or a log.")
        if isinstance(history, tuple):
            given[history[0]] = history[1] or second
        return history

    def _columns(self, given: dict[str, Any], table: tables.Table) -> None:
        names = {name: name for name in table.columns}
        given |= {key: self.pick(key, label, names) for key, label in _TIMES.items()}
        given["status"] = self.pick("status", "Status", {False: "no such column", **names})
        given["count"] = self.pick("count", "Count", {False: "no such column", **names})
        given["decimal"] = self.pick("decimal", "Decimal mark", {".": "point", ",": "comma"})
        self.text("start", "Start date, or its column", names=list(names))
        given["dayfirst"] = self.pick(
            "dayfirst", "The date 01/02 is", {True: "1 Feb", False: "2 Jan"}
        )
        self.text("time_unit", "Unit of time", names=list(SECONDS))
        given |= {key: self.typed(key) for key in ("start", "time_unit")}

    def _stress(
        self,
        given: dict[str, Any],
        history: Any,
        table: tables.Table,
        side: tables.Table | None,
        is_log: bool,
    ) -> None:
        self.fields["history"] = self.fields.pop("history")  # show it beside what depends on it
        names = list(table.columns)
        has_rates = any(column.heading.role == "rate" for column in table)
        if history == "steps":
            self.text("levels", "Levels")
            self.text("change_times", "Change times (one fewer)")
        elif history == "ramp" or (has_rates and history is None and side is None):
            for key, label in _RAMP.items():
                self.text(key, label, names=names)
            self.text("rate_scale", "Multiply the rates by")
        else:
            given["stress"] = self.pick("stress", "Stress", (side or table).columns.keys())
        if side is not None:
            kinds = {"time": "time of the reading"} if is_log else _TIMING
            pairs = {(k, name): f"{name}: {t}" for name in side.columns for k, t in kinds.items()}
            timing = self.pick("timing", "Times of the schedule or log", pairs)
            given["timing"] = timing and dict([timing])
        more: list[str] = []
        columns = {name: name or "none" for name in [None, *names, *(side or table).columns]}
        while name := self.pick(f"stress {len(more) + 2}", "Another stress", columns, auto=False):
            more.append(name)
        if not more:
            self.text("stress_unit", "Unit of stress", names=["°C", "K", "°F", "V", "kV"])
        given |= {key: self.number(key) for key in (*_RAMP, "rate_scale")}
        given["stress_unit"] = self.typed("stress_unit")
        if history == "constant":
            given["rate"] = False
        if history == "steps":
            if not self.typed("levels"):
                raise AltError("Levels: type the stress of each step, as in 30 35 40.")
            given["stress"] = Steps(self.numbers("levels"), self.numbers("change_times"))
        if more:
            if not (first := given.get("stress") or given["rate"]):
                raise AltError("Choose the first stress too, as stress= or rate=.")
            if len({first, *more}) <= len(more):
                raise AltError("The same column is chosen twice as a stress: see stress=.")
            given["stress"] = as_argument([first, *more])

    def _codes(self, given: dict[str, Any], guess: state.Reading) -> str | None:
        status = guess.column(*state.STATUS)
        if status is None:
            return None
        column, cells = status.name, status.distinct[:_MOST_CODES]
        codes = {}
        for token, cell in {words.token(cell): cell for cell in cells}.items():
            shown = cell if isinstance(cell, str) else token
            label = f"Status {shown!r:.60} means" if shown else "An empty status means"
            codes[cell] = self.pick(f"codes {column} {token}", label, _STATES)
        given["codes"] = _set(codes) or None
        return column


def _tables(given: Mapping[str, Any], sheets: list[Sheet]) -> state.Reading:
    """A reading that has got as far as finding its tables."""
    reading = state.Reading(_set(given), sheets)
    choosing.choose(reading)
    return reading


def _set(arguments: Mapping[Any, Any]) -> dict[Any, Any]:
    return {key: value for key, value in arguments.items() if value is not None}
