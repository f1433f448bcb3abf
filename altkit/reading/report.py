"""What the reader understood."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..base import validate
from ..base.arrays import Array
from ..base.summary import Section, Summary
from ..base.validate import Column as Mask
from ..degradation.readings import Readings
from ..fitting.data import LifeData
from ..models.wording import describe_units
from .columns import Column
from .questions import Question, as_call
from .state import STATUS, Reading


@dataclass(frozen=True, eq=False, repr=False)
class Report(Summary):
    """How a file was read. It prints as text and shows as HTML.

    `read_life_data(source, **arguments)` or `read_degradation(source, **arguments)` repeats the
    reading, and asks nothing. `columns` gives each column's role, "ignored" included, `sheets` what
    became of each sheet of a workbook, and `skipped` the reason for each filled row that was left
    out. `questions` are those warned of.
    """

    arguments: Mapping[str, Any]
    columns: Mapping[str, str]
    skipped: Mapping[int, str]
    notes: tuple[str, ...]
    sheets: Mapping[str, str] = field(default_factory=dict)
    questions: tuple[Question, ...] = ()

    @classmethod
    def of_lives(cls, reading: Reading, data: LifeData, reasons: Mapping[Column, str]) -> "Report":
        """Internal: the report of life data."""
        arguments = arguments_of(reading)
        arguments.setdefault("count", False)
        if not any(map(reading.has, STATUS)):
            arguments["status"] = False
        if codes := arguments.get("codes"):
            meanings = ", ".join(f"{code!r} is {state}" for code, state in codes.items())
            reading.notes.insert(0, f"Status: {meanings}.")
        units = describe_units(data.stress_unit, data.stresses.names)
        counts = (
            f"{len(reading.table.rows)} rows hold {data.n_units:.10g} units: "
            f"{data.n_failures:.10g} failed and {data.n_units - data.n_failures:.10g} still "
            f"running. Unit of time: {data.time_unit or 'not given'}. "
            f"Unit of stress: {units or 'not given'}."
        )
        return cls.of(reading, "Life data", counts, arguments, reasons)

    @classmethod
    def of(
        cls,
        reading: Reading,
        what: str,
        counts: str,
        arguments: Mapping[str, Any],
        reasons: Mapping[Column, str],
    ) -> "Report":
        """Internal: `what` was read and its `counts`, with the `reasons` for ignored columns."""
        table = reading.table
        columns = {column.name: reading.used.get(column, "ignored") for column in table}
        why = [reasons.get(c, "by ignore=" if columns[c.name] == "ignored" else "") for c in table]
        sheets = {
            s.name: reading.sheet_roles.get(s.name, "ignored") for s in reading.sheets if s.name
        }
        notes = list(dict.fromkeys(reading.notes))
        roles = _frame(columns, "column", "read as")
        skipped = _frame(table.skipped, "row", "reason")
        sections: list[Section] = [("Data", [counts, *notes])]
        if reading.questions:
            sections += [("In doubt", [str(question) for question in reading.questions])]
        if len(sheets) > 1:
            sections += [("Sheets", [_frame(sheets, "sheet", "read as")])]
        sections += [("Columns", [roles.assign(why=why) if any(why) else roles])]
        if reading.side:
            beside = {column.name: reading.used.get(column, "ignored") for column in reading.side}
            kind = reading.kind_of_side
            sections += [(f"Columns of the {kind}", [_frame(beside, "column", "read as")])]
        sections += [
            ("Rows skipped", [skipped if table.skipped else "None, but for any empty ones."]),
            ("Arguments that repeat this reading", [as_call(arguments)]),
        ]
        title = f"{what} read from {table.sheet.title}" if sheets else f"{what} read"
        facts = columns, dict(table.skipped), tuple(notes), sheets, tuple(reading.questions)
        return cls(title, sections, arguments, *facts)


def arguments_of(reading: Reading) -> dict[str, Any]:
    """All that was given or found out."""
    sheet, arguments = reading.table.sheet, dict(reading.arguments)
    arguments |= {"sheet": sheet.name or None, "sep": sheet.sep, "encoding": sheet.encoding}
    arguments["header"] = reading.table.header
    return {key: value for key, value in arguments.items() if value is not None}


def _frame(facts: Mapping[Any, str], index: str, header: str) -> pd.DataFrame:
    return pd.Series(facts, name=header).rename_axis(index).to_frame()


class LifeDataFromFile(LifeData):
    """`LifeData`, with a `report` of how it was read."""

    report: Report

    def changed(self, rows: Array, **changes: Any) -> LifeData:
        """Internal: a part of the data keeps the report of the whole, and so its open questions."""
        data = super().changed(rows, **changes)
        validate.assign(data, report=self.report)
        return data

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"Life data cannot be changed: cannot set {name!r}.")


class ReadingsFromFile(Readings):
    """`Readings`, with a `report` of how they were read."""

    report: Report

    def subset(self, mask: Mask) -> "ReadingsFromFile":
        """A part of the readings keeps the report of the whole, and so its open questions."""
        readings = object.__new__(type(self))
        validate.assign(readings, **vars(super().subset(mask)), report=self.report)
        return readings

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"Readings cannot be changed: cannot set {name!r}.")
