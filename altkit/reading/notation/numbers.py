"""Read a column of numbers as it is written: its decimal mark, its unit, and signs such as ">"."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...base import validate
from ...base.arrays import Array
from ...base.labels import label
from ...base.plain import Worded
from ...base.progress import tick
from .. import words
from ..cells import NUMBER, sign_of
from ..columns import Column
from ..questions import Choice, choice, refuse
from ..split_times import as_failure_times
from ..state import STATUS, Reading

_SPACES = " '’\u00a0\u202f\u2009"  # which may mark thousands
_INFINITE = ("inf", "+inf", "infinity", "∞")
EMPTY = ("above", "zero", "missing")  # what an empty cell may mean


class Numbers(NamedTuple):
    """A column's values. `sign` is 1 where a cell says "more than", -1 for "less", and else 0."""

    values: Array
    sign: Array


def settle_decimals(reading: Reading) -> None:
    """Find each table's decimal mark, since a schedule or a log may come from another program."""
    given = reading.given.get("decimal")
    if given is not None:
        validate.choice(given, "decimal", (".", ","))
    for table in reading.tables:
        columns = [
            column
            for column in table
            if reading.used.get(column, "ignored") not in ("ignored", "status", "group")
            and not column.is_declared_factor
            and column.kind == "number"
        ]
        if given and table is reading.table:
            reading.decimal[table.sheet] = given
        else:
            reading.decimal[table.sheet] = decimal_mark(columns, given)
    reading.arguments["decimal"] = reading.decimal[reading.table.sheet]


def _pattern(point: str) -> str:
    """A number with this decimal mark, and perhaps with its thousands marked."""
    group = "[" + ("," if point == "." else ".") + _SPACES + "]"
    whole = rf"(?:[1-9]\d{{0,2}}(?:{group}\d{{3}})+|\d+)"
    return rf"[-+−]?(?:{whole}(?:[{point}]\d*)?|[{point}]\d+)(?:[eE][-+]?\d+)?"


def _written(column: Column) -> str:
    """The different cells that are text, one on each line."""
    return "\n".join([cell for cell in column.distinct if isinstance(cell, str)])


def decimal_mark(columns: list[Column], in_doubt: str | None) -> str:
    """The decimal mark that the cells prove. 1,234 proves neither."""
    # Drop signs and units. A percentage is left out whole: a workbook's has our point in it.
    around = r"^[<>=≤≥ ]+|^.*%$| ?[^\d\n.,][^\d\n]*$"
    texts = [re.sub(around, "", _written(column), flags=re.MULTILINE) for column in columns]
    for mark, other in (".,", ",."):
        proof = re.compile(rf"^(?!{_pattern(other)}$){_pattern(mark)}$", re.MULTILINE)
        if any(("." in text or "," in text) and proof.search(text) for text in texts):
            return mark
    for column, text in zip(columns, texts, strict=True):
        # A point marks thousands only where commas are decimals, and never in a number below 1000.
        sep = column.sheet.sep
        has_small = re.search(r"^[1-9]\d{0,2}$", text, re.MULTILINE)
        is_odd_text = any(isinstance(cell, float) for cell in column.sample)  # in a workbook
        marks = ",." if sep == ";" or (sep != "," and has_small) or is_odd_text else ","
        if found := re.search(rf"^([-+]?\d+)([{marks}])(\d{{3}})$", text, re.MULTILINE):
            if in_doubt:
                return in_doubt
            whole, mark, rest = found.groups()
            at = next(at for at, cell in enumerate(column.cells) if found[0] in str(cell))
            refuse(
                f"{column.name!r} in {column.where(at)} is {found[0]!r}, which may have decimals "
                "or thousands.",
                choice(f"it is {whole}{rest}", decimal="," if mark == "." else "."),
                choice(f"it is {whole} and a fraction", decimal=mark),
            )
    return "."


def numbers(reading: Reading, column: Column, *, blank: bool = False) -> Array:
    """A column of plain values. Missing cells are NaN if `blank` allows them."""
    found = with_signs(reading, column, blank=blank)
    column.refuse(found.sign != 0, "it must be a plain number.")
    return found.values


def with_signs(
    reading: Reading, column: Column, *, blank: bool = False, unit: str | None = None
) -> Numbers:
    """A column whose cells may be limits, as "1000+" is. A `unit` replaces that of the header."""
    tick()
    decimal = reading.decimal[column.sheet]
    try:  # the quick way, for plain numbers
        if re.search(rf"[^-+\deE\n{decimal}]", _written(column)):
            raise ValueError
        pointed = [c.replace(",", ".") if isinstance(c, str) else c for c in column.distinct]
        values = np.array(pointed, object).astype(float)[column.codes]
        return Numbers(values, np.zeros(len(values), int))
    except ValueError:
        parsed = pd.DataFrame([parse(cell, decimal) for cell in column.distinct])
    values, sign, units = (parsed[j].to_numpy()[column.codes] for j in range(3))
    values, sign = filled_in(reading, column, values), filled_in(reading, column, sign)
    mark = Worded(
        f"decimal={decimal!r}", "a decimal comma" if decimal == "," else "a decimal point"
    )
    refuse_unread(reading, column, np.isnan(values), blank, "a number with " + mark)
    plain = np.isfinite(values) & (values != 0) & (sign == 0) & column.filled
    _check_units(reading, column, column.heading.unit if unit is None else unit, units, plain)
    return Numbers(values, np.nan_to_num(sign).astype(int))


def labels(reading: Reading, column: Column) -> Array:
    """The levels of a factor. "None" and "-" may be such levels."""
    found = np.array([label(cell) for cell in column.distinct], object)[column.codes]
    if meaning_of_empty(reading, column):
        return filled_in(reading, column, found)
    column.refuse(found == "", "each row needs its level.", as_above(reading, column))
    return found


def parse(cell: str | float, decimal: str) -> tuple[float, int, str]:
    """A cell's value, whether that is a limit, and its unit."""
    if not isinstance(cell, str):
        return cell, 0, ""
    found = NUMBER.fullmatch(cell)
    if found is None:
        return np.inf if cell.lower() in _INFINITE else np.nan, 0, ""
    figures, unit = found["figures"], found["unit"] or ""
    if unit == "%":  # which is never in the thousands
        decimal = "," if "," in figures else "."
    if not re.fullmatch(_pattern(decimal), figures):
        return np.nan, 0, ""
    tidy = str.maketrans(dict.fromkeys(".," + _SPACES) | {decimal: ".", "−": "-"})
    return float(figures.translate(tidy)), sign_of(cell), words.unit(unit) or unit


def _check_units(
    reading: Reading, column: Column, in_header: str, units: Array, plain: Array
) -> None:
    """Letters after a number are a unit only if all agree: "1000 S" may be a survivor."""
    in_header = words.unit(in_header) or in_header
    written = units != ""
    if not written.any():
        return
    unit = "%" if "%" in in_header else in_header or units[written][0]
    is_life = column.hints("time") and not reading.measured
    survivors = " A survivor's time takes a + after it." if is_life else ""
    fault = f"the column is in {unit}. Write every number in that unit.{survivors}"
    column.refuse(written & (units != unit), fault)
    if not in_header and (plain & ~written).any():
        fault = f"other cells have no unit. Write it in all, or in the header.{survivors}"
        column.refuse(written, fault)


def filled_in(reading: Reading, column: Column, values: Array) -> Array:
    """The values, with those of empty cells as empty= says."""
    meaning = meaning_of_empty(reading, column)
    if meaning == "above":
        return pd.Series(values).where(column.filled).ffill().to_numpy()
    return np.where(column.filled, values, 0) if meaning == "zero" else values


def meaning_of_empty(reading: Reading, column: Column) -> str:
    """Which of `EMPTY` was given for a column, or ""."""
    for name, meaning in reading.given.get("empty", {}).items():
        if any(table.find(name) is column for table in reading.tables):
            return meaning
    return ""


def refuse_unread(
    reading: Reading, column: Column, unread: Array, blank: bool, wanted: str
) -> None:
    """Refuse the first cell that could not be read, with only such advice as loses no unit."""
    unread = unread & column.filled if blank else unread
    if not unread.any():
        return
    at = int(unread.argmax())
    is_life = reading.used.get(column) in ("time", "lower time", "upper time", "breakdown")
    if not is_life or reading.measured:
        may_repeat = column.kind == "number" or is_life
        is_gap = may_repeat and column.filled[0] and not column.filled[at]
        choices = [as_above(reading, column)] if is_gap else []
        column.refuse(unread, "it must be " + wanted + ".", *choices)
    mark = "" if reading.column(*STATUS) else ", with a + after it"
    fault = "it must be " + wanted + "."
    if not reading.has_readouts:  # a row of readouts is about many units
        fault += f" If the unit was still running, write the time at which it was last seen{mark}."
    beside = [] if column.filled[at] else _times_of_survivors(reading, column)
    column.refuse(unread, fault, *beside, *skipping(reading, column, at))


def _times_of_survivors(reading: Reading, time: Column) -> list[Choice]:
    """A choice for each unused column of times that fills the gaps in this one."""
    if time is not reading.column("time"):
        return []
    others = [c for c in reading.free() if c.kind == "date" or c.hints("time", "removed", "upper")]
    return [each for other in others for each in as_failure_times(time, other)]


def as_above(reading: Reading, column: Column) -> Choice:
    """The choice that a label or a level is written only where it changes."""
    label = "an empty cell means the same as the cell above it"
    return choice(label, empty=reading.plus("empty", {column.name: "above"}))


def skipping(reading: Reading, column: Column, at: int) -> list[Choice]:
    """Offer to leave a row out only if nothing in it looks like a time, or like a survivor."""
    cell, row = column.cells[at], [each.cells[at] for each in reading.table]
    status = reading.column(*STATUS)
    is_flagged = status is not None and words.token(status.cells[at]) in words.FLAGS
    if re.search(r"\d", str(cell)) or is_flagged or any(map(words.is_survival, row)):
        return []
    is_odd_one = column.filled[at] and np.sum(column.cells == cell) == 1
    if not is_odd_one and len(row) - row.count("") > 1:
        return []
    rows = reading.plus("skip", [int(column.rows[at])])
    label = "the row is no unit of the test, not even a survivor"
    if len(row) - row.count("") == 1 and re.search(r"\d", "".join(map(str, row))):
        label += ", nor a title whose stress or group must first be written in a column"
    return [choice(label, skip=rows)]
