"""The settings of the reader that are rarely needed. Each control changes one of its arguments."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from ipywidgets import Widget

from ....base.errors import AltError
from ....base.files import SourceFile
from ....models.wording import unit_of
from ....reading import words
from ....reading.state import STATUS, Reading
from ...common import folder
from ...common.form import Field, in_groups, read_numbers
from ..analysis.history import HistoryForm
from ..analysis.source import Source, cell_text
from .desk import Desk

HINTS = {
    "start": "2026-03-13 08:00",
    "readouts": "168 500 1000",
    "skip": "such as 6 14",
    "time": "such as 0 168 500",
    "stress": "such as 85 85 125",
}
_TO_TYPE = {
    "header": "Header row (0 for none)",
    "skip": "Rows to skip",
    "start": "Start of the test",
    "time_unit": "Unit of time",
    "value_unit": "Unit of the values",
}
_OF_EACH_COLUMN = {"time": "Time of each column of values", "stress": "Stress of each column"}
_TO_PICK: dict[str, tuple[str, dict[Any, str]]] = {
    "decimal": ("Decimal mark", {".": "Point", ",": "Comma"}),
    "dayfirst": ("The date 01/02 is", {True: "1 February", False: "2 January"}),
    "readouts": ("A failure's time is", {False: "When it failed", True: "When it was found"}),
}
_OF_TEXT: dict[str, tuple[str, dict[Any, str]]] = {
    "sep": ("Separator", {",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Bar", " ": "Spaces"}),
    "encoding": ("Encoding", {each: each for each in "utf-8 utf-16 cp1252 shift_jis gbk".split()}),  # noqa: SIM905
}
_STATES = {
    "failed": "Failed",
    "running": "Still running",
    "censored": "Censored",
    "left": "Failed before this time",
    "interval": "Failed between two times",
}
_OF_THE_LAYOUT = ("sheet", "header", "sep", "encoding")  # which decide what the columns are
_MOST_CODES = 24


def fold(desk: Desk, source: Source, *more: Widget) -> Widget:
    """All the settings, folded away unless the reader is stuck with no question to ask."""
    ui, picks = desk.ui, dict(_TO_PICK)
    sheets = [sheet.name for sheet in source.reading.sheets] if source.reading else [""]
    picks |= {"sheet": ("Sheet", {name: name for name in sheets})} if sheets[0] else _OF_TEXT
    known = source.kind.arguments
    fields = [_pick(desk, source, key, *picks[key]) for key in reversed(picks) if key in known]
    fields += [_box(desk, source, key, label) for key, label in _TO_TYPE.items() if key in known]
    fields += _of_a_wide_table(desk, source)
    shown = [ui.row("settings", *fields, *_stress_units(desk, source), look="wide")]
    if codes := _codes(desk, source):
        shown += [desk.heading("What each status means"), ui.row("codes", *codes)]
    if source.table is not None:
        shown += [desk.heading("Another stress history"), history(desk, source, "settings", "")]
    if desk.record.reading:
        afresh = partial(desk.change, replace(desk.record, reading={}))
        shown.append(
            ui.row("afresh", ui.button("afresh", "Forget my answers on this file", afresh))
        )
    is_stuck = bool(source.error) and not source.questions
    return ui.fold("More settings for reading the file", *shown, *more, show=is_stuck)


def _of_a_wide_table(desk: Desk, source: Source) -> list[Widget]:
    """What no column may say, if readings stand in several columns side by side."""
    reading = source.reading
    if reading is None or source.table is None or not _is_wide(reading):
        return []
    each = "column" if reading.column("time") else "row"
    options = {True: f"Each {each} is one specimen", False: "Each value is of another one"}
    fields = [_pick(desk, source, "specimen", "The specimens", options)]
    for key, label in _OF_EACH_COLUMN.items():
        if isinstance(reading.arguments.get(key) or [], list):  # and not a column or a history
            fields.append(_box(desk, source, key, label))
    return fields


def _is_wide(reading: Reading) -> bool:
    return isinstance(reading.arguments.get("value"), list)


def typed(key: str, text: str) -> Any:
    """The value of an argument, from the text that was typed for it."""
    if key in ("start", "time_unit", "value_unit") or not text.strip():
        return text.strip() or None
    try:
        numbers = read_numbers(text)
    except AltError as error:
        raise AltError(f"Nothing was changed: {error}") from None
    if key in ("readouts", *_OF_EACH_COLUMN):
        return numbers
    if any(each % 1 or not 0 <= each < 1e15 for each in numbers):
        raise AltError(f"Nothing was changed: “{text}” must hold whole numbers, of 0 or more.")
    if key != "skip" and len(numbers) != 1:
        raise AltError(f"Nothing was changed: “{text}” must be one number.")
    return [int(each) for each in numbers] if key == "skip" else int(numbers[0])


def _give(desk: Desk, key: str, value: Any) -> None:
    """Change an argument. What was said of the columns does not hold for other columns."""
    stale = []
    if key in _OF_THE_LAYOUT:
        kept = () if key == "sheet" else _OF_THE_LAYOUT
        stale = [each for each in desk.record.reading if each not in kept]
    desk.read_with(**{**dict.fromkeys(stale), key: value})


def _guess(source: Source, key: str) -> Any:
    if key in ("time_unit", "value_unit") and source.data is not None:
        return getattr(source.data, key) or None
    return source.report.arguments.get(key) if source.report else None


def _pick(desk: Desk, source: Source, key: str, label: str, options: dict[Any, str]) -> Widget:
    given, guess = desk.record.reading.get(key), _guess(source, key)
    give = partial(_give, desk, key)
    return _listed(desk, Field(key, label, "", ""), options, given, guess, give)


def _listed(
    desk: Desk, field: Field, options: Mapping[Any, str], given: Any, guess: Any, give: Callable
) -> Widget:
    """A list of values of any type. Its first entry leaves the matter to the reader."""
    values, texts = [None, *options], ["Automatic", *options.values()]
    if given is None and guess is not None and guess in values:
        texts[0] = f"Automatic: {texts[values.index(guess)]}"
    if given not in values:
        values, texts = [*values, given], [*texts, "As you answered"]
    numbered = {str(place): text for place, text in enumerate(texts)}
    field = replace(field, value=str(values.index(given)), kind="list", options=numbered)
    return desk.ui.field(field, lambda place: give(values[int(place)]), "reading")


def _box(desk: Desk, source: Source, key: str, label: str) -> Widget:
    given, guess = desk.record.reading.get(key, ""), _guess(source, key)
    if key in _OF_EACH_COLUMN:  # where False says that there is none
        given, guess = given or "", guess or None
    text = " ".join(map(str, given)) if isinstance(given, list) else str(given)
    hint = HINTS.get(key, "") if guess is None or isinstance(guess, list) else str(guess)
    field = Field(key, label, text, "", hint=hint)
    return desk.ui.field(field, lambda text: _give(desk, key, typed(key, text)), "reading")


def _stress_units(desk: Desk, source: Source) -> list[Widget]:
    """A box for the unit of each stress. It relabels the numbers, and converts none."""
    if (data := source.data) is None or source.report is None:
        return []
    units = {name: unit_of(data.stress_unit, name) for name in data.stresses.keys}
    stress = source.report.arguments["stress"]

    def give(name: str | None, text: str) -> None:
        changed = units | {name: text.strip()}
        desk.read_with(stress=stress, stress_unit=changed.get(None, changed))

    return [
        desk.ui.field(
            Field(f"unit/{name}", f"Unit of {name or 'the stress'}", unit, "", hint="such as °C"),
            partial(give, name),
            "reading",
        )
        for name, unit in units.items()
        if name not in data.stresses.in_text
    ]


def _codes(desk: Desk, source: Source) -> list[Widget]:
    """A list for each distinct cell of the status column."""
    if source.reading is None or source.table is None:
        return []
    if (status := source.reading.column(*STATUS)) is None:
        return []
    given = {
        words.token(cell): state for cell, state in desk.record.reading.get("codes", {}).items()
    }
    guessed = _guess(source, "codes") or {}

    def give(token: str, state: str | None) -> None:
        codes = {key: each for key, each in (given | {token: state}).items() if each}
        desk.read_with(codes=codes or None)

    lists = []
    for token, cell in {words.token(c): c for c in status.distinct[:_MOST_CODES]}.items():
        label = f"“{cell_text(cell)}” means" if cell != "" else "An empty cell means"
        field = Field(f"code/{token}", label, "", "")
        meanings = given.get(token), guessed.get(token)
        lists.append(_listed(desk, field, _STATES, *meanings, partial(give, token)))
    return lists


def history(desk: Desk, source: Source, owner: str, start: str) -> Widget:
    """The form of a stress history. It changes nothing until its button is pressed."""
    ui = desk.ui
    form = HistoryForm(desk.draft, source, desk.record.other_files, start)

    def note(key: str, text: str) -> None:
        desk.draft[key] = text

    def take(file: SourceFile) -> None:
        desk.change(desk.record.with_other_file(file))
        desk.draft["place"] = f"File {file.name}"
        desk.notice = f"{file.short_name} can now be chosen as a schedule or a log."

    def apply() -> None:
        desk.read_with(**form.arguments)
        desk.draft = {}

    rows = []
    for group, fields in in_groups(form).items():
        fields = [replace(each, problem="") if not each.value else each for each in fields]
        controls = [ui.field(each, partial(note, each.key), owner) for each in fields]
        rows.append(ui.row((owner, "group", group), *controls, look="wide"))
    if form.takes_tables:
        upload = desk.uploader("Upload a schedule or log", take, owner)
        listed = folder.file_list(desk, "Or add one from this folder", take, owner)
        rows.append(ui.row((owner, "files"), upload, listed))
    if not form.problem:
        rows.append(
            ui.row((owner, "apply"), ui.button(owner, "Use this history", apply, "primary"))
        )
    return ui.column((owner, "history"), *rows)
