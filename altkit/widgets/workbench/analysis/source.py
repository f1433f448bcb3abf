"""One attempt to read the record's source, and what the reader made of it."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from ....base.errors import AltError
from ....base.files import SourceFile
from ....base.plain import plain
from ....base.summary import listed
from ....base.verdict import Doubt
from ....degradation.readings import Readings
from ....fitting.data import LifeData
from ....reading import words
from ....reading.cells import Sheet
from ....reading.questions import Question
from ....reading.report import Report
from ....reading.state import STATUS, Reading
from ....reading.tables import Table as FileTable
from ....reporting import open_doubts
from ....reporting.findings import noting
from ....reporting.parts import Part, Table
from .record import Record

_MOST_SKIPPED = 12  # rows that are listed
_STATES = {"running": "still running", "censored": "still running"}
_STATES |= {"left": "failed before its time", "interval": "failed between two times"}


class Source:
    """`data` is None if there is an `error`. The `reading` then holds what was found before it."""

    def __init__(self, record: Record, sheets: Callable[[], list[Sheet]]) -> None:
        self.kind = record.kind
        self.data: LifeData | Readings | None = None
        self.reading: Reading | None = None
        self.report: Report | None = None
        self.error = ""
        self.questions: tuple[Question, ...] = ()
        with noting() as self._warned:
            try:
                self._read(record, sheets)
            except AltError as error:
                self.error, self.questions = plain(error), error.questions

    def _read(self, record: Record, sheets: Callable[[], list[Sheet]]) -> None:
        if isinstance(record.source, str):
            if record.source not in self.kind.examples():
                raise AltError(f"There is no example named {record.source!r}.")
            self.data = self.kind.example(record.source)
            return
        self.reading = Reading(self.kind.checked(dict(record.reading)), sheets())
        self.data = data = self.kind.read(self.reading)
        self.report, self.questions = data.report, data.report.questions

    @property
    def table(self) -> FileTable | None:
        """The table of the units or the readings, if it has been found."""
        return getattr(self.reading, "table", None)

    @property
    def tells_of_failures(self) -> bool:
        """True if a column was found that says which units failed, or how many."""
        keys = (*STATUS, "failures", "survivors", "lower", "breakdown")
        return self.reading is not None and any(map(self.reading.has, keys))

    @property
    def doubts(self) -> list[Doubt]:
        """What may be wrong with the data that were read."""
        others = [Doubt("file", text) for text in dict.fromkeys(self._warned)]
        return [*open_doubts(self.questions), *others] if self.data is not None else []

    @property
    def files(self) -> list[SourceFile]:
        """The schedules and logs that were read from files of their own."""
        found: dict[str, SourceFile] = {}
        for value in self.report.arguments.values() if self.report else ():
            for each in value.values() if isinstance(value, Mapping) else [value]:
                if isinstance(each, SourceFile) and each.name:
                    found[each.name] = each
        return list(found.values())

    def _statuses(self) -> str:
        """What each status means, with the status as the file spells it."""
        assert self.reading is not None and self.report is not None
        status = self.reading.column(*STATUS)
        cells = {words.token(cell): cell for cell in status.distinct} if status else {}
        meanings = []
        for code, state in self.report.arguments["codes"].items():
            cell = cell_text(cells.get(words.token(code), code))
            which = f"“{cell}”" if cell else "an empty cell"
            meanings.append(f"{which} means {_STATES.get(state, state)}")
        return f"Status: {listed(meanings)}."

    def notes(self) -> list[Part]:
        """How the file was read, and which of its rows and columns were not."""
        if self.report is None or self.table is None:
            return []
        report, sheet = self.report, self.table.sheet
        which = f"The {self.kind.rows} are those of the sheet “{sheet.name}”."
        sentences = [which] if sheet.name else []
        notes = [plain(note) for note in report.notes]
        if report.arguments.get("codes"):
            notes[0] = self._statuses()  # the reader's first note has them in its own words
        sentences += notes
        if unused := [f"“{name}”" for name, role in report.columns.items() if role == "ignored"]:
            sentences.append(f"Columns not used: {listed(unused)}.")
        if len(report.skipped) > _MOST_SKIPPED:
            more = len(report.skipped) - _MOST_SKIPPED
            sentences.append(f"Besides the rows below, {more:,} more were not used.")
        rows = [
            [int(row), row_text(sheet, row), plain(reason)]
            for row, reason in list(report.skipped.items())[:_MOST_SKIPPED]
        ]
        skipped = Table("Rows not used", pd.DataFrame(rows, columns=["Row", "Holds", "Why"]))
        return [" ".join(sentences), skipped] if rows else [" ".join(sentences)]


def cell_text(cell: Any) -> str:
    """A cell as it was saved."""
    return cell if isinstance(cell, str) else f"{cell:.12g}"


def row_text(sheet: Sheet, row: int) -> str:
    """The filled cells of the row with this number."""
    cells = sheet.grid[sheet.rows == row].ravel()
    return " | ".join(cell_text(cell) for cell in cells if cell != "")
