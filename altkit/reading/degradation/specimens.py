"""Which readings are of one specimen. If none share one, the test is destructive."""

import re

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.labels import label
from ...base.plain import plain
from ...base.summary import as_list
from .. import stress
from ..columns import Column
from ..notation import numbers
from ..questions import Choice, choice, refuse
from ..state import Reading, listed
from . import candidates, headings, measured_stress, tidying
from .values import Values

DESTROYED = choice("each value is of another specimen, as in a destructive test", specimen=False)


def names(reading: Reading, found: Values) -> Array | None:
    """The specimen of each reading, or None if each was measured once."""
    if "specimen" not in reading.arguments:
        _ask_if_measured_again(reading, found)
    if not reading.has("specimen"):
        return None
    own = _names(reading, found)
    if isinstance(reading.arguments["specimen"], list):
        _question_measured_parts(reading, found)
    else:
        own = _apart_by_stress(reading, found, own)
    if pd.Series(own).is_unique:
        reading.notes.append("No specimen has two readings, so the test was read as destructive.")
        return None
    _question_few_repeats(reading, own)
    _question_same_time(reading, found, own)
    return own


def _ask_if_measured_again(reading: Reading, found: Values) -> None:
    """With no column of names, a wide table looks the same whether the test was destructive."""
    columns = [column.name for column in reading.measured]
    if len(columns) == 1:
        reading.arguments["specimen"] = False
        return
    if reading.column("time") is None:
        text = "No column names the specimens, so a row may be one specimen or several."
        refuse(text, choice("each row is one specimen, measured again", specimen=True), DESTROYED)
    again = choice("each column is one specimen, measured again", specimen=True)
    has_levels = all(map(headings.levels, columns))
    are_replicates = has_levels or any(headings.says(name, "replicate") for name in columns)
    choices = [DESTROYED, again] if are_replicates else [again, DESTROYED]
    for column in filter(candidates.may_name, reading.free()):
        text = f"each row is the specimen in {column.name!r}, measured several times over"
        choices.insert(0, choice(text, specimen=column.name))
    if all(map(str.isdigit, columns)) and not reading.stresses:
        text = "the headers are levels of stress, and each value is of another specimen"
        choices.append(choice(text, specimen=False, stress=list(map(int, columns))))
    if not has_levels and "value" not in reading.given:
        hint = "the one to read"
        choices.append(Choice("the columns are different quantities", needs="value", hint=hint))
    refuse(
        f"The columns {listed(columns)} may each follow one specimen through the test, or may hold "
        "new specimens at each time.",
        *choices,
    )


def _names(reading: Reading, found: Values) -> Array:
    given = reading.arguments["specimen"]
    if given is True and reading.column("time"):
        return np.array([column.name for column in reading.measured], object)[found.columns]
    if given is True:
        return np.array([f"row {row}" for row in reading.table.rows], object)[found.rows]
    first, *others = [reading.table.columns[n] for n in np.atleast_1d(given)]
    gaps = ~first.filled & np.isin(np.arange(len(first.cells)), found.rows[found.time > 0])
    fault = "each reading needs the name of its specimen."
    choices = [numbers.as_above(reading, first), DESTROYED]
    first.refuse(gaps if first.is_unique else ~first.filled, fault, *choices)
    own = np.where(first.filled, _labels(first), [f"row {row}" for row in first.rows])
    if all(re.fullmatch(r"0|[1-9]\d{0,14}", name) for name in set(own)):
        own = own.astype(int)
    for column in others:
        column.refuse(~column.filled, fault, numbers.as_above(reading, column))
    return _joined(own.astype(object)[found.rows], others, found)


def _labels(column: Column) -> Array:
    texts = [each if isinstance(each, str) else f"{each:.15g}" for each in column.distinct]
    return np.array(texts, object)[column.codes]


def _joined(own: Array, columns: list[Column], found: Values) -> Array:
    """Names such as "3 / 85", for the specimen 3 at 85 °C."""
    for column in columns:
        pairs = zip(own, _labels(column)[found.rows], strict=True)
        own = np.array([f"{name} / {part}" for name, part in pairs], object)
    return own


def _apart_by_stress(reading: Reading, found: Values, own: Array) -> Array:
    """A name that comes under two stresses at once is that of two specimens."""
    rows = pd.DataFrame({"name": own, "time": found.time})
    rows["condition"] = stress.conditions(reading)[found.rows]
    spans = rows[found.time > 0].groupby(["name", "condition"], sort=False).time.agg(["min", "max"])
    spans = spans.sort_values("min").reset_index()
    if spans.name.is_unique:
        return own
    roles = ("stress", "factor", "group")
    columns = [c for c in reading.table if reading.used.get(c) in roles and len(c.labels) > 1]
    headers, given = [column.name for column in columns], reading.arguments["specimen"]
    name = spans.name[spans.name.duplicated()].iloc[0]
    at = found.rows[(own == name) & (found.time > 0)]
    changed = at[stress.conditions(reading)[at] != stress.conditions(reading)[at[0]]][0]
    text = (
        f"The specimen {label(name)!r} has another {listed(headers)} in "
        f"{reading.table.where(changed)} than in {reading.table.where(at[0])}."
    )
    changes = measured_stress.as_history(reading, headers)
    if measured := measured_stress.wobbling(reading, found, own):
        refuse(f"{text} {measured_stress.in_words(measured)}", changes, DESTROYED)
    apart = choice("the names start again at each stress", specimen=[given, *headers])
    overlaps = spans["min"] <= spans.groupby("name")["max"].shift()
    at_once = rows.drop_duplicates().duplicated(["name", "time"]).any()
    is_usual = 2 * spans.name.duplicated(keep=False).sum() > len(spans)  # and so no slip
    if not (overlaps.any() and at_once and is_usual):
        advice = " If that is a slip, or was measured and not set, write the level that was set."
        # Two specimens of one name would each have their reading at time 0.
        is_one = given is True or np.sum((own == name) & (found.time == 0)) == 1
        refuse(text + advice, changes, *([] if is_one else [apart]), DESTROYED)
    text += " The names were taken to start again at each stress."
    joined = _joined(own, columns, found)
    if given is True or pd.Series(joined).is_unique:
        reading.notes.append(text)
    else:
        reading.ask(text, apart, DESTROYED, assumed=apart)
    return joined


def _question_measured_parts(reading: Reading, found: Values) -> None:
    """As a part of the names, a stress that was measured would cut each specimen into several."""
    first, *others = [reading.table.columns[name] for name in reading.arguments["specimen"]]
    wobbling = measured_stress.wobbling(reading, found, first.codes[found.rows])
    measured = [column for column in wobbling if column in others]
    if measured and "stress" not in reading.given:
        text = " As a part of the names, it makes several specimens of each one."
        as_set = choice("those levels were set", stress=reading.arguments["stress"])
        reading.ask(measured_stress.in_words(measured) + text, assumed=as_set)


def _question_few_repeats(reading: Reading, own: Array) -> None:
    """Among names that come once, a few that come twice may be slips."""
    counts = pd.Series(own).value_counts()
    if 5 * (counts > 1).sum() < len(counts) and "specimen" not in reading.given:
        refuse(
            "Most specimens have one reading, but these have more: "
            + plain(as_list(counts.index[counts > 1].tolist()))
            + ".",
            DESTROYED,
            choice("those were measured again", specimen=reading.arguments["specimen"]),
        )


def _question_same_time(reading: Reading, found: Values, own: Array) -> None:
    """Two rows of one specimen at one time may be two specimens, two quantities, or a copy."""
    readings = pd.DataFrame({"name": own, "time": found.time, "column": found.columns})
    twice = readings.duplicated().to_numpy()
    numbers_of_rows = reading.table.rows[found.rows[twice]].tolist()
    rows = sorted(set(numbers_of_rows) - set(reading.arguments.get("keep", [])))
    if not rows:
        return
    given, at = reading.arguments["specimen"], int(twice.argmax())
    text = (
        f"The specimen {label(own[at])!r} has a second reading at the time {found.time[at]:g}, "
        f"in {reading.table.where(found.rows[at])}."
    )
    choices = []
    for column in reading.free():
        if column.repeats and not readings.assign(by=column.codes[found.rows]).duplicated().any():
            if given is not True:
                parts = [*np.atleast_1d(given).tolist(), column.name]
                choices += [
                    choice(f"the names start again for each {column.name!r}", specimen=parts)
                ]
            choices += tidying.one_quantity(reading, column)
    if reading.column("time") is None:
        choices += [choice("each row is a specimen of its own", specimen=True)]
    is_rare = not choices and 5 * twice.sum() < len(twice)
    repeats = choice("it was measured twice at that time", keep=reading.plus("keep", rows))
    copies = choice("the later rows are not wanted", skip=reading.plus("skip", rows))
    text += " Both were kept." if is_rare else ""
    reading.ask(text, *choices, repeats, copies, DESTROYED, assumed=repeats if is_rare else None)
