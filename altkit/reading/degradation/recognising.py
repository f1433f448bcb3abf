"""Tell sheets of degradation readings from life data, schedules and logs, at a glance."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ...base.errors import AltError
from ...base.plain import Worded, message_of
from .. import words
from ..cells import Sheet
from ..columns import Column
from ..sheets import Glance
from ..state import STATUS, Reading
from . import candidates, header_row
from .headings import readout, says

_ENOUGH_ROWS = 2000  # to judge a sheet by
_POINTER = " The table looks like measurements of degradation, and not like lives. " + Worded(
    "If it is, read it with alt.read_degradation.", "If it is, read it as degradation data."
)


class GlanceAtReadings(Glance):
    """What a sheet seems to be, when readings are looked for."""

    holds = "the readings"
    table = staticmethod(header_row.table)

    @staticmethod
    def gives_stress(column: Column) -> bool:
        """A "Strength (MPa)" is no stress."""
        return candidates.is_set(column)

    @property
    def has_outcomes(self) -> bool:
        """True if something was measured on specimens, as it is in no schedule or log."""
        timed = candidates.times(self.columns)
        measured = candidates.values(column for column in self.columns if column not in timed)
        if self.has_readouts or any(candidates.may_name(c) and c.repeats for c in self.columns):
            return bool(measured)
        if self.side_by_name or "step" in self.roles:
            is_timed_twice = self.side_by_name == "log" and any(c.repeats for c in timed)
            is_named = words.split(self.name) == ["readings"]
            return bool(measured) and (is_timed_twice or is_named or "stress" not in self.hints)
        return any(c.heading.role not in ("stress", "lower", "upper") for c in measured)

    @property
    def names_lives(self) -> bool:
        """What plainly marks the sheet to read is its measurements: a log has times too."""
        return self.has_outcomes


def looks_like_degradation(sheets: list[Sheet]) -> bool:
    """True if a sheet looks like degradation readings, and none says which units failed."""
    found = False
    for sheet in sheets:
        if sheet.hidden:
            continue
        lengths = None if sheet.lengths is None else sheet.lengths[:_ENOUGH_ROWS]
        grid, rows = sheet.grid[:_ENOUGH_ROWS], sheet.rows[:_ENOUGH_ROWS]
        glance = GlanceAtReadings(replace(sheet, grid=grid, rows=rows, lengths=lengths))
        if not glance.columns or glance.is_prose or glance.kind_of_side:
            continue
        if _holds_readings(glance):
            found = True
        elif any(map(_tells_of_lives, glance.columns)):
            return False
    return found


def _tells_of_lives(column: Column) -> bool:
    is_status = column.heading.role in STATUS and len(column.labels) <= 3
    counts = column.is_whole and column.hints("failures", "survivors", "count", "tally")
    return column.holds_states or is_status or counts or column.heading.role in ("lower", "rate")


def _holds_readings(glance: Glance) -> bool:
    columns = glance.columns
    if series := candidates.readouts(header_row.table(glance.sheet), columns):
        return _are_no_counts(series[0], columns)
    timed = candidates.times(columns)
    others = [c for c in columns if c not in timed and not _tells_of_lives(c)]
    measured = [c for c in candidates.values(others) if not c.hints("time", "failures", "entry")]
    if not timed or not measured or "lower" in glance.roles:
        return False
    is_plain = any(says(column.name, "value") for column in measured)
    measured = [c for c in measured if not candidates.has_levels(c) and not c.is_mostly_ones]
    are_named_again = any(candidates.may_name(c) and c.repeats for c in columns)
    if measured and are_named_again and timed[0].repeats:
        return True
    if any(map(_tells_of_lives, columns)):
        return False
    if measured and are_named_again:
        return True
    has_origin = bool((timed[0].values == 0).any())  # which no life is
    may_count = all(column.holds_whole_numbers for column in candidates.alike(others))
    is_wide = not may_count and not any(map(candidates.may_name, columns))
    return has_origin or is_wide or (timed[0].repeats and (is_plain or bool(measured)))


def _are_no_counts(results: list[Column], columns: list[Column]) -> bool:
    """Under "168 h" and "500 h", life data have counts of failures, or states."""
    numbers = [column for column in results if column.kind == "number"]
    if not all(column.holds_whole_numbers for column in numbers):
        return True
    if any(c.hints("size", "count", "count?", "failures", "survivors") for c in columns):
        return False
    first = readout(results[0].name)
    starts_unaged = first is not None and first.figures in ("", "0")
    is_named = any(map(candidates.may_name, columns))
    return (starts_unaged or is_named) and len({c for each in numbers for c in each.labels}) > 3


@contextmanager
def pointing_to_degradation(reading: Reading) -> Iterator[None]:
    """Where life data are refused or asked about, say so if they look like degradation."""
    try:
        yield
    except AltError as error:
        if looks_like_degradation(_sheets_in_question(reading)):
            error.args = (message_of(error) + _POINTER,)
        raise
    if reading.questions and looks_like_degradation(_sheets_in_question(reading)):
        first = reading.questions[0]
        reading.questions[0] = replace(first, text=first.text + _POINTER)


def _sheets_in_question(reading: Reading) -> list[Sheet]:
    return [reading.table.sheet] if hasattr(reading, "table") else reading.sheets
