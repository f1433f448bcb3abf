"""The form that says how the stress changed during the test, as arguments for the reader."""

from collections.abc import Mapping, Sequence
from typing import Any

from ....base.errors import AltError
from ....base.files import SourceFile
from ....base.plain import plain
from ....models.histories import Ramp, Steps
from ...common.form import Form, key_of
from .kinds import LIFE
from .source import Source, cell_text

_KINDS = {
    "": "Choose…",
    "constant": "It was constant",
    "steps": "Steps, typed in here",
    "ramp": "A ramp, typed in here",
    "schedule": "A schedule of steps, in a table",
    "log": "A log of readings, in a table",
    "schedule by group": "A schedule for each group",
    "log by group": "A log for each group",
}
_OF_TABLES = ("schedule", "log", "timing", "group", "extend")
_OF_RAMPS = ("rate", "ramp_start", "ramp_limit", "rate_scale")
_TYPED, _MOST_GROUPS = "typed", 24


class HistoryForm(Form):
    """If there is no problem, `arguments` replace all that the reader was told of the stress."""

    def __init__(
        self, draft: Mapping[str, str], source: Source, files: Sequence[SourceFile], start: str
    ) -> None:
        super().__init__(draft)
        reading = source.reading
        assert reading is not None
        self._table = reading.table
        self._has_rates = source.kind is LIFE  # whose reader takes a ramp number by number
        sheets = [s.name for s in reading.sheets if s.name and s is not reading.table.sheet]
        self._places: dict[str, Any] = {f"Sheet {name}": name for name in sheets}
        self._places |= {f"File {file.name}": file for file in files}
        self.kind = self.pick("history", "How the stress ran", _KINDS, start)
        self.arguments = dict.fromkeys(["stress", *_OF_TABLES, *_OF_RAMPS]) | self._of_kind()

    @property
    def takes_tables(self) -> bool:
        """True if a schedule or a log is wanted, which may be in a file of its own."""
        return self.kind.startswith(("schedule", "log"))

    def _of_kind(self) -> dict[str, Any]:
        no_table = {"schedule": False, "log": False}
        if self.kind in ("", "constant"):
            return no_table | ({"rate": False} if self._has_rates else {})
        if self.kind == "steps":
            return no_table | {"stress": self._steps(""), "stress_unit": self._unit()}
        if self.kind == "ramp":
            return no_table | self._ramp() | {"stress_unit": self._unit()}
        if self.kind in no_table:
            return no_table | {self.kind: self._place("place", "It is in", typed=False)}
        return no_table | self._by_group(self.kind.removesuffix(" by group"))

    def _ramp(self) -> dict[str, Any]:
        start = self.number("ramp start", "Starts from", 0)
        rate = self.number("ramp rate", "Rise in each unit of time")
        limit = self.number("ramp limit", "Holds at", if_blank="no limit")
        if self._has_rates:
            return {"ramp_start": start, "rate": rate, "ramp_limit": limit}
        try:
            return {} if self.problem else {"stress": Ramp(start, rate, limit)}
        except AltError as error:
            self.object_to("ramp rate", plain(error))
            return {}

    def _by_group(self, kind: str) -> dict[str, Any]:
        columns = [c.name for c in self._table if 0 < len(c.labels) <= _MOST_GROUPS]
        options = {"": "Choose…"} | {name: name for name in columns}
        if not (group := self.pick("group", "Column of the groups", options)):
            return {}
        places = {}
        for label in map(cell_text, self._table.columns[group].labels):
            self.group = f"Group {label}"
            key = key_of("place", label)
            places[label] = self._place(key, f"The {kind} of {label}", typed=kind == "schedule")
        first, *others = places.values()
        is_typed = any(field.value == _TYPED for field in self.fields.values())
        if not is_typed and all(each == first for each in others):
            return {kind: first}  # one table, in which the reader finds any column of the groups
        unit = {}
        if is_typed:
            self.group = "All groups"
            unit = {"stress_unit": self._unit()}
        return {"group": group, kind: places, **unit}

    def _place(self, key: str, label: str, *, typed: bool) -> Any:
        options = {"": "Choose…"} | {name: name for name in self._places}
        place = self.pick(key, label, options | ({_TYPED: "Typed in here"} if typed else {}))
        if place != _TYPED:
            return self._places.get(place)
        if (steps := self._steps(key)) is None:
            return None
        rows = zip([0.0, *steps.change_times], steps.levels, strict=True)
        lines = ["Start,Stress", *(f"{start!r},{level!r}" for start, level in rows)]
        return SourceFile("\n".join(lines).encode())  # the reader takes a schedule as a table

    def _steps(self, owner: str) -> Steps | None:
        levels = self.numbers(key_of("levels", owner), "Level of each step", "30 35 40")
        key = key_of("changes", owner)
        changes = []
        if len(levels) != 1:
            changes = self.numbers(key, "Time of each change, from the start", "200 320")
        try:
            return Steps(levels, changes) if levels else None
        except AltError as error:
            self.object_to(key, plain(error))
            return None

    def _unit(self) -> str | None:
        return self.text("unit", "Unit of the stress", hint="such as V or °C") or None
