"""A column's role, as the user sees and changes it, and the reader's arguments that say so."""

from typing import Any

from ....reading.columns import Column
from ....reading.headers import readout_times
from ....reading.state import ENDS, STATUS, Reading
from ....reading.stress import as_argument
from .kinds import DEGRADATION, Kind

UNUSED, STRESS = "unused", "stress"
_OF_UNITS = {
    UNUSED: "not used",
    "time": "time",
    "status": "status: failed or not",
    STRESS: "stress or factor",
    "count": "number of units",
    "mode": "failure mode",
    "group": "group",
    "lower": "interval: from",
    "upper": "interval: to",
    "last_seen": "time of the survivors",
    "entry": "age at entry",
    "start": "start date",
    "specimen": "name of the unit",
    "failures": "failures at readout",
    "survivors": "survivors at readout",
    "tested": "units tested",
    "removed": "units taken off",
    "breakdown": "stress at breakdown",
    "rate": "ramp: rate",
    "ramp_start": "ramp: start",
    "ramp_limit": "ramp: limit",
}
_VALUES = "values"  # the role that adds a column to the list in value=
_OF_READINGS = {
    UNUSED: "not used",
    "time": "time",
    "value": "measured value",
    _VALUES: "one of several values",
    "specimen": "specimen",
    STRESS: "stress or factor",
    "group": "group",
    "start": "start date",
    "at_least": "flag: value is at least",
    "at_most": "flag: value is at most",
}
_OF_SCHEDULE = {"start": "step starts at", "end": "step ends at", "duration": "step lasts for"}
_OF_LOG = {"time": "time of the reading"}
_TALLIES = ("failures", "survivors")  # in a wide table, each names a list of columns


def options(kind: Kind, reading: Reading, column: Column) -> dict[str, str]:
    """The roles that a column can be given, and any other that the reader gave it."""
    offered = _OF_READINGS if kind is DEGRADATION else _OF_UNITS
    if not _of_units(reading, column):
        timing = _OF_LOG if reading.has("log") else _OF_SCHEDULE
        offered = {UNUSED: _OF_UNITS[UNUSED], STRESS: _OF_UNITS[STRESS], **timing}
    role = role_of(reading, column)
    return offered if role in offered else {role: role, **offered}


def role_of(reading: Reading, column: Column) -> str:
    """The role that a column has so far."""
    used = reading.used.get(column, "ignored")
    if used == "ignored":
        return UNUSED
    if used in ("stress", "factor"):
        return STRESS
    if not _of_units(reading, column):
        timing = reading.arguments.get("timing", {})
        return next((key for key, name in timing.items() if name == column.name), used)
    if column in reading.measured and len(reading.measured) > 1:
        return _VALUES
    keys = _naming(reading.arguments, column.name)
    return "status" if set(keys) & set(STATUS) else next(iter(keys), used)


def changes(reading: Reading, column: Column, role: str) -> dict[str, Any]:
    """The arguments that take a column's role from it, and give it another.

    An argument that is left out stays as it is. None has the reader guess, and False means none.
    """
    name = column.name
    found = _ignoring(reading, name, role) | _stresses(reading, column, role)
    if _of_units(reading, column):
        return found | _released(reading, name) | _taken(reading, name, role)
    return found | _timing(reading, name, role)


def _ignoring(reading: Reading, name: str, role: str) -> dict[str, Any]:
    ignored = [each for each in reading.given.get("ignore", []) if each != name]
    if role == UNUSED:
        ignored.append(name)
    return {"ignore": ignored or None}


def _stresses(reading: Reading, column: Column, role: str) -> dict[str, Any]:
    """The stresses with the column among them, or without it if it was one."""
    others = [each for each in reading.stresses.values() if each != column.name]
    if role == STRESS:
        return {"stress": as_argument([*others, column.name])}
    was_one = len(others) < len(reading.stresses) and role_of(reading, column) in (STRESS, "rate")
    if not was_one:
        return {}
    if reading.sides and not others:  # a schedule or a log has a stress to be found
        return {"stress": None}
    return {"stress": as_argument(others)}


def _timing(reading: Reading, name: str, role: str) -> dict[str, Any]:
    """The columns that give the times of a schedule or a log."""
    timing = reading.arguments.get("timing", {})
    timing = {key: each for key, each in timing.items() if each != name}
    if role in (*_OF_SCHEDULE, *_OF_LOG):
        timing[role] = name
    return {"timing": timing or None}


def _of_units(reading: Reading, column: Column) -> bool:
    return column in list(reading.table)


def _naming(arguments: dict[str, Any], name: str) -> list[str]:
    """The arguments that name a column, alone, in a list or as the key of a dict."""
    keys = [key for key in (*_OF_UNITS, *_OF_READINGS, *STATUS, "only") if key != STRESS]
    values = {key: arguments.get(key) for key in keys}
    return [k for k, v in values.items() if v == name or (isinstance(v, list | dict) and name in v)]


def _released(reading: Reading, name: str) -> dict[str, Any]:
    """The arguments that name a column, with its name taken out."""
    found: dict[str, Any] = {}
    for key in _naming(reading.arguments, name):
        value = reading.arguments[key]
        others = [each for each in value if each != name] if isinstance(value, list) else []
        found[key] = others or None
        if key in STATUS:
            found["codes"] = None
    return found


def _taken(reading: Reading, name: str, role: str) -> dict[str, Any]:
    """The argument for a role, and None for those that cannot stand beside it."""
    if role in (UNUSED, STRESS) or role not in _OF_UNITS | _OF_READINGS:
        return {}
    if role == _VALUES:
        names = {name, *(column.name for column in reading.measured)}
        return {"value": [each for each in reading.table.columns if each in names]}
    if role in _TALLIES and readout_times([name]) and not reading.has("time"):
        present = reading.arguments.get(role)
        names = {name, *(present if isinstance(present, list) else [])}
        other = "survivors" if role == "failures" else "failures"
        rivals = {other: None} if isinstance(reading.arguments.get(other), list) else {}
        return rivals | {role: [each for each in reading.table.columns if each in names]}
    rivals_of = {
        "time": ENDS,
        "breakdown": (*ENDS, "last_seen"),
        "lower": ("time", "breakdown", "last_seen"),
        "upper": ("time", "breakdown", "last_seen"),
        "status": (*STATUS, "codes"),
        "rate": ("stress",),
    }
    return dict.fromkeys(rivals_of.get(role, ())) | {role: name}
