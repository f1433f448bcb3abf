"""Find the stresses and read them: levels or factors in columns, ramps, schedules and logs."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..base.arrays import Array
from ..base.declarations import declared
from ..base.errors import AltError
from ..base.plain import Worded
from ..models.histories import Ramp
from . import ramps, schedules, words
from .columns import Column
from .headers import QUANTITIES, heading
from .layouts import spells
from .layouts.lives import Lives
from .notation import numbers
from .questions import Choice, choice, refuse
from .state import Reading, listed

HISTORY = Choice(
    "the stress changed during the test",
    needs="stress",
    hint=Worded(
        "its history, such as alt.Steps(levels, change_times); or give schedule= or log=",
        "its steps or its ramp, or a schedule or a log",
    ),
)


def column_of(reading: Reading, stress: Any) -> Column | None:
    """The column that a stress names: in the schedule or the log, or else beside the units."""
    if not isinstance(stress, str):
        return None
    return reading.side and reading.side.find(stress) or reading.table.named(stress, "stress")


def mark_stresses(reading: Reading) -> None:
    """Give the columns that stress= names their role."""
    for stress in reading.stresses.values():
        column = column_of(reading, stress)
        if column in list(reading.table):
            if column.heading.role == "rate" and "rate" not in reading.arguments:
                reading.take("rate", column)
            reading.used.setdefault(column, "factor" if column.kind == "text" else "stress")
        elif column is not None:
            reading.used |= {t.named(stress, "stress"): "stress" for t in reading.sides.values()}


def take_rate(reading: Reading) -> None:
    """Take the columns of a ramp for each unit."""
    if "stress" not in reading.given and not reading.sides:
        reading.pick("rate", reading.with_role("rate"), "rate of the ramp")
    if reading.has("rate"):
        reading.arguments.setdefault("stress", reading.arguments["rate"])
        reading.pick("ramp_start", reading.with_role("ramp_start"), "start of the ramp")
        reading.pick("ramp_limit", reading.with_role("ramp_limit"), "limit of the ramp")


def is_ramped(reading: Reading) -> bool:
    """True if the arguments give a ramp."""
    return reading.has("rate") or any(isinstance(s, Ramp) for s in reading.stresses.values())


def take_stresses(reading: Reading) -> None:
    """Take every column that plainly is a stress of its own. Ask if two may be the same one."""
    if "stress" not in reading.arguments:
        if not reading.sides:
            _refuse_signs_of_change(reading)
        free = reading.free(reading.side)
        found = [column for column in free if column.heading.role == "stress"]
        found = found or [column for column in free if _seems_set(reading, column)]
        found = [column for column in found if column.declared] or _choose(reading, found)
        if not found and reading.side:
            choices = [
                choice(f"it is {c.name!r}", stress=c.name) for c in free if c.kind == "number"
            ]
            refuse(f"Found no stress among {reading.side.listing()}.", *choices)
        reading.arguments["stress"] = as_argument([column.name for column in found])
        mark_stresses(reading)
    own = [column_of(reading, stress) for stress in reading.stresses.values()]
    if reading.side and not set(own) & set(reading.side):
        refuse(
            Worded("stress= names", "The stress is in") + f" none of {reading.side.listing()}.",
            choice("that table is not needed", schedule=False, log=False),
        )


def _seems_set(reading: Reading, column: Column) -> bool:
    """A unit alone makes no stress: "Leakage (mA)" and "Failed (%)" are measured, and not set."""
    if column.kind != "number" or column.hints("failures", "survivors", "status"):
        return False
    has_levels = column.repeats or _sums_up(reading)
    return column.hints(*QUANTITIES) or (column.hints("stress") and has_levels)


def _sums_up(reading: Reading) -> bool:
    """True if a row of stresses stands for many units, so that a level need not repeat."""
    return bool(reading.sides) or reading.has_readouts or len(reading.measured) > 1


def _refuse_signs_of_change(reading: Reading) -> None:
    if level := reading.column("breakdown"):
        rates = [column for column in reading.free() if column.kind == "number" and column.repeats]
        refuse(
            f"{level.name!r} is a stress at breakdown, so the ramp is needed.",
            *(choice(f"{c.name!r} holds the rate of each ramp", rate=c.name) for c in rates),
            Choice(
                "all units had one ramp",
                needs="stress",
                hint=Worded("that, as alt.Ramp(start, rate)", "its start and its rate"),
            ),
        )
    has_spells = reading.has("lower") and any(c.repeats and c.hints("id") for c in reading.free())
    if (signs := reading.with_role("step", "breakdown")) and not has_spells:
        columns = reading.with_role("stress", "breakdown")
        steady = [
            choice(f"each row was at its {c.name!r} throughout", stress=c.name) for c in columns
        ]
        refuse(
            f"The column {signs[0].name!r} suggests that the stress changed during the test.",
            HISTORY,
            *(steady or [choice("no stress is wanted", stress=False)]),
        )


def _choose(reading: Reading, found: list[Column]) -> list[Column]:
    """Several stresses are plain if they are set levels of different quantities."""
    if len(found) < 2:
        return found
    quantities = [column.quantity for column in found]
    are_different = "" not in quantities and len(set(quantities)) == len(found)
    are_set = _sums_up(reading) or all(c.repeats and not c.is_mostly_ones for c in found)
    if are_different and are_set:
        return [column for column in found if len(column.labels) > 1] or found
    names = [column.name for column in found]
    together = choice("each is a stress of its own", stress=as_argument(names))
    alone = [
        choice(
            f"only {name!r} matters",
            stress=name,
            ignore=reading.plus("ignore", [other for other in names if other != name]),
        )
        for name in names
    ]
    choices = [together, *alone] if are_different else [*alone, together]
    refuse(f"Any of {listed(names)} could be the stress.", *choices)


def as_argument(stresses: list[Any]) -> Any:
    """What stress= takes: False for none, one alone, or a dict by the headers' short names."""
    has_name = any(isinstance(each, str) and declared(each) for each in stresses)
    if len(stresses) < 2 and not has_name:
        return stresses[0] if stresses else False
    names = [short_name(each) if isinstance(each, str) else "stress" for each in stresses]
    if len(set(names)) < len(names):
        names = [f"{name} {j}" for j, name in enumerate(names, 1)]
    return dict(zip(names, stresses, strict=True))


def short_name(header: str) -> str:
    """A header's words without its unit, in lower case: "oven temp" for "Oven temp (C)"."""
    if said := declared(header):
        return said.name
    run_together = heading(header).name
    kept: list[str] = []
    for word in words.split(header):
        if run_together.startswith("".join([*kept, word])):
            kept.append(word)
    is_whole = "".join(kept) == run_together
    return (" ".join(kept) if is_whole else run_together) or header


def with_another(reading: Reading, column: Column) -> Any:
    """The stress= that adds a column to the present stresses."""
    stresses = reading.stresses
    if None in stresses or not stresses:
        return as_argument([*stresses.values(), column.name])
    name = column.declared.name if column.declared else column.heading.name
    return stresses | {column.name if not name or name in stresses else name: column.name}


def conditions(reading: Reading) -> Array:
    """A number for each row of the table, the same for rows that had the same stresses."""
    codes = np.zeros(len(reading.table.rows), int)
    for column in reading.table:
        if reading.used.get(column) in ("stress", "factor", "group", "rate", "ramp start"):
            own = numbers.filled_in(reading, column, column.codes)
            codes = pd.factorize(codes * (len(column.distinct) + 1) + own)[0]
    return codes


def read(reading: Reading, found: Lives) -> tuple[Any, Any]:
    """The stress and its unit as `LifeData` takes them: each a dict, if the stresses have names."""
    ramped = sum(_is_rate(reading, each) for each in reading.stresses.values())
    if reading.has("rate") and ramped != 1:
        raise AltError(
            Worded(
                "With rate=, leave out stress=, or give a dict in which the ramped stress, and no "
                "other, repeats the rate.",
                "With a column of ramp rates, exactly one of the stresses must be that ramp.",
            )
        )
    stress, units = {}, {}
    for key, each in reading.stresses.items():
        stress[key], units[key] = _read_one(reading, each, found)
    if not stress:
        reading.notes.append("There is no stress, so a fit gives the life in this test alone.")
        return None, ""
    if None in stress:
        return stress[None], units[None]
    return stress, units


def _read_one(reading: Reading, given: Any, found: Lives) -> tuple[Any, str]:
    if _is_rate(reading, given):
        of_rows, unit = ramps.read(reading)
        return of_rows[found.rows], unit
    column, level = column_of(reading, given), reading.column("breakdown")
    if column is None:
        is_by_row = pd.api.types.is_list_like(given) and len(given) == len(reading.table.rows)
        stress = pd.Series(list(given)).to_numpy()[found.rows] if is_by_row else given
        return stress, level.unit if level and isinstance(given, Ramp) else ""
    if column not in list(reading.table):
        return schedules.histories(reading, column.name, found), column.unit
    is_factor = column.kind == "text" or column.is_declared_factor
    levels = numbers.labels(reading, column) if is_factor else numbers.numbers(reading, column)
    if found.spells is not None:
        return spells.histories(found, levels, column.name), column.unit
    return levels[found.rows], "" if is_factor else column.unit


def _is_rate(reading: Reading, given: Any) -> bool:
    """True for the stress that repeats rate=, which marks it as the one that is ramped."""
    rate = reading.arguments.get("rate", False)
    if isinstance(given, str) and isinstance(rate, str):
        return reading.table.find(given) == reading.table.find(rate)
    return rate is not False and isinstance(given, Real) and bool(given == rate)
