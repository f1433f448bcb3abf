"""The first step: pick the data, answer the reader's doubts, and see what was read."""

from collections.abc import Sequence
from functools import partial
from html import escape

from ipywidgets import Widget

from ....base.files import SourceFile
from ....reading.cells import Sheet, letters
from ....reading.columns import Column
from ....reading.state import Reading
from ....reading.tables import Table
from ...common import folder
from ...common.form import Field
from ..analysis import roles
from ..analysis.kinds import DEGRADATION, KINDS, examples
from ..analysis.source import Source, cell_text
from ..analysis.stages import MODEL
from . import asking, opening, reading_settings
from .desk import Desk

_ROWS, _RAW_ROWS, _MOST_COLUMNS = 6, 12, 80  # that are shown


def show(desk: Desk) -> list[Widget]:
    """The step."""
    read = desk.ui.later("data", "Reading", partial(_what_was_read, desk))
    return [_sources(desk), _kind(desk), read]


def _kind(desk: Desk) -> Widget:
    def take(key: str) -> None:
        opening.take_kind(desk, KINDS[key])

    titles = {key: kind.title for key, kind in KINDS.items()}
    field = Field("kind", "The data are", desk.record.kind.key, "", "list", titles)
    return desk.ui.row("kind", desk.ui.field(field, take), look="even wide")


def _sources(desk: Desk) -> Widget:
    ui = desk.ui

    def example(name: str) -> None:
        opening.take_source(desk, name)

    choices = {"": "Choose…"} | examples()
    path = Field("path", "Or type a file's path", "", "", hint="then press Enter")
    return ui.row(
        "sources",
        desk.uploader("Upload a file", partial(opening.take_file, desk)),
        folder.file_list(desk, "Or pick one in this folder", partial(opening.take_file, desk)),
        ui.field(path, partial(folder.take_path, partial(opening.take_file, desk))),
        ui.field(Field("example", "Or try an example", "", "", "list", choices), example),
        look="wide",
    )


def _what_was_read(desk: Desk) -> list[Widget]:
    ui, source, record = desk.ui, desk.analysis.source, desk.record
    is_file = isinstance(record.source, SourceFile)
    title = record.name if is_file else f"Example: {examples().get(record.name, record.name)}"
    shown = [desk.heading(title), ui.column("doubt", *asking.first_doubt(desk, source))]
    shown.append(ui.column("tables", *_tables(desk, source)))
    if source.data is not None:
        credit = [text for text in (source.data.credit, source.data.caveat) if text]
        brief = [*source.kind.contents.data_in_brief(source.data), *source.notes(), *credit]
        check = "What was read. Are the counts as you know them to be?" if is_file else "The test"
        shown.append(ui.column("brief", desk.heading(check), ui.parts("in brief", brief)))
        if source.kind is DEGRADATION:
            shown.append(ui.later("readings", "Drawing", partial(_picture, desk)))
    if is_file:
        raw = [] if source.reading is None else _as_saved(desk, source)
        shown.append(reading_settings.fold(desk, source, *raw))
    return shown if source.data is None else [*shown, desk.next_button(MODEL)]


def _picture(desk: Desk) -> list[Widget]:
    return [desk.ui.parts("readings", desk.analysis.picture_of_readings)]


def _tables(desk: Desk, source: Source) -> list[Widget]:
    """The table of the units and any schedule or log, with each column's role above it."""
    reading = source.reading
    if reading is None or source.table is None:
        return []
    advice = "Above each column stands its role. Change any that is wrong."
    shown = [desk.ui.text("roles", advice, "aside"), _with_roles(desk, reading, source.table)]
    if reading.side is not None:
        which = "The" if len(reading.sides) == 1 else "The first group's"
        sheet = f", on the sheet {reading.side.sheet.name}" if reading.side.sheet.name else ""
        shown.append(desk.heading(f"{which} {reading.kind_of_side}{sheet}"))
        shown.append(_with_roles(desk, reading, reading.side))
    return shown


def _with_roles(desk: Desk, reading: Reading, table: Table) -> Widget:
    ui, place = desk.ui, "units" if table is reading.table else "side"

    def give(column: Column, role: str) -> None:
        desk.read_with(**roles.changes(reading, column, role))

    numbers = _cells(["", *map(str, table.rows[:_ROWS])])
    columns = [ui.html((place, "rows"), numbers, "row-numbers")]
    for column in list(table)[:_MOST_COLUMNS]:
        key, role = (place, "column", column.name), roles.role_of(reading, column)
        offered = roles.options(desk.record.kind, reading, column)
        pick = ui.pick(key, offered, role, partial(give, column))
        cells = ui.html(key, _cells([column.name, *map(cell_text, column.cells[:_ROWS])]))
        columns.append(ui.column(key, pick, cells, look="unused" if role == roles.UNUSED else ""))
    if len(table.columns) > _MOST_COLUMNS:
        columns.append(ui.text((place, "more"), f"and {len(table.columns) - _MOST_COLUMNS} more"))
    return ui.row(place, *columns, look="sheet")


def _as_saved(desk: Desk, source: Source) -> list[Widget]:
    """The first rows as a spreadsheet shows them, for a user who must find the header."""
    assert source.reading is not None
    ui = desk.ui
    sheet: Sheet = source.table.sheet if source.table else source.reading.sheets[0]
    numbers = _cells(["", *map(str, sheet.rows[:_RAW_ROWS])])
    columns = [ui.html(("raw", "rows"), numbers, "row-numbers")]
    for j, cells in enumerate(sheet.grid[:_RAW_ROWS, :_MOST_COLUMNS].T):
        columns.append(ui.html(("raw", j), _cells([letters(j), *map(cell_text, cells)])))
    title = f"The first rows of {sheet.title}, as saved"
    return [desk.heading(title), ui.row("raw", *columns, look="sheet")]


def _cells(texts: Sequence[str]) -> str:
    """One column. A cell that is too long for it ends in dots, and shows whole under the mouse."""
    return "".join(f'<div class="cell" title="{escape(t)}">{escape(t)}</div>' for t in texts)
