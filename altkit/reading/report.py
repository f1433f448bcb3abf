"""What the reader understood."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..base.summary import Section, Summary
from ..fitting.data import LifeData
from ..models.wording import describe_units
from .tables import Table


@dataclass(frozen=True, eq=False, repr=False)
class Report(Summary):
    """How a file was read. It prints as text and shows as HTML.

    `read_life_data(source, **arguments)` repeats the reading. `columns` gives each column's role,
    "ignored" included, and `skipped` the reason for each filled row that was left out.
    """

    arguments: Mapping[str, Any]
    columns: Mapping[str, str]
    skipped: Mapping[int, str]
    notes: tuple[str, ...]

    @classmethod
    def of(
        cls,
        data: LifeData,
        table: Table,
        arguments: Mapping[str, Any],
        used: Mapping[str, str],
        notes: list[str],
    ) -> "Report":
        """The report of one reading."""
        sheet = table.sheet
        layout = {"sep": sheet.sep, "encoding": sheet.encoding, "header": table.header}
        arguments = {**arguments, **layout, "sheet": sheet.name or None}
        arguments = {key: value for key, value in arguments.items() if value is not None}
        columns = {name: used.get(name, "ignored") for name in table.columns}
        notes = list(dict.fromkeys(notes))
        if codes := arguments.get("codes"):
            notes.insert(0, f"Status: {', '.join(f'{c!r} is {k}' for c, k in codes.items())}.")
        units = describe_units(data.stress_unit, data.stresses.names)
        counts = (
            f"{len(data)} rows hold {data.n_units:.10g} units: {data.n_failures:.10g} failed and "
            f"{data.n_units - data.n_failures:.10g} still running. Unit of time: "
            f"{data.time_unit or 'not given'}. Unit of stress: {units or 'not given'}."
        )
        skipped = pd.Series(table.skipped, name="reason").rename_axis("row").to_frame()
        call = ", ".join(
            f"{key}={'...' if isinstance(value, pd.DataFrame) else repr(value):.300}"
            for key, value in arguments.items()
        )
        sections: list[Section] = [
            ("Data", [counts, *notes]),
            ("Columns", [pd.Series(columns, name="read as").rename_axis("column").to_frame()]),
            ("Rows skipped", [skipped if table.skipped else "None, but for any empty ones."]),
            ("Arguments that repeat this reading", [call]),
        ]
        title = f"Life data read from sheet {sheet.name!r}" if sheet.name else "Life data read"
        return cls(title, sections, arguments, columns, dict(table.skipped), tuple(notes))


class LifeDataFromFile(LifeData):
    """`LifeData`, with a `report` of how it was read."""

    report: Report

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"Life data cannot be changed: cannot set {name!r}.")
