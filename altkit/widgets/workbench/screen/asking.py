"""The reader's doubts, one at a time, with their choices as controls."""

from functools import partial

from ipywidgets import Widget

from ....base.plain import capitalised, plain
from ....reading.questions import Choice, Question
from ...common.form import Field
from ..analysis.kinds import DEGRADATION
from ..analysis.source import Source, row_text
from . import reading_settings
from .desk import Desk

# What to ask for, if a choice needs a value that only the user knows.
_TO_TYPE = {
    "start": "When the test began",
    "tested": "Units in each group",
    "header": "Number of their row",
    "readouts": "Times of all the readouts",
}
_COLUMNS = {"time": "Column of the times", "lower": "Column of the first", "group": "Which column"}
_LISTS = {"time": "Their times, from left to right", "stress": "Their stresses, from left to right"}
_BY_ROLES = (
    "Say so above the columns below. Give the role “measured value” to the one column that is to "
    "be read, or “one of several values” to each of those that hold it side by side."
)
_MOST_ROWS = 3  # that are shown with a question
_HISTORIES = {"stress": "", "schedule": "schedule by group", "log": "log by group"}


def first_doubt(desk: Desk, source: Source) -> list[Widget]:
    """The question to answer next; or else an error that offers no choice; or nothing."""
    ui = desk.ui
    if not source.questions and not source.error:
        return [ui.text(("warned", each), plain(each), "card asks") for each in source.doubts]
    question = next(iter(source.questions), None)
    if question is None:
        title = "The file cannot be read yet"
    elif source.error:
        title = "A question about your file"
    else:
        more = len(source.questions) - 1
        title = "The file was read. Please confirm" + (f" this, and {more} more" if more else "")
    texts = dict.fromkeys(filter(None, [source.error, question and plain(question.text)]))
    shown = [ui.html("asked", f"<b>{title}</b>"), ui.parts("question", list(map(str, texts)))]
    if question is None:
        advice = "Change a column's role or a setting below, or mend the file and give it again."
        shown.append(ui.text("advice", advice, "aside"))
    else:
        shown.append(ui.parts("rows in doubt", _rows_in_doubt(desk, source, question)))
        for choice in question.choices:
            shown += _choice(desk, source, question, choice)
    return [ui.column("question", *shown, look="card asks")]


def _rows_in_doubt(desk: Desk, source: Source, question: Question) -> list[str]:
    """What the rows hold that a choice would leave out, since they may not be on view."""
    if source.table is None:
        return []
    rows = {row for choice in question.choices for row in choice.arguments.get("skip", ())}
    rows -= set(desk.record.reading.get("skip", ()))
    sheet = source.table.sheet
    lines = [f"Row {row} holds: {row_text(sheet, row)}" for row in sorted(rows)[:_MOST_ROWS]]
    if len(rows) > _MOST_ROWS:
        lines.append(f"In all, {len(rows):,} rows are in doubt.")
    return lines


def _choice(desk: Desk, source: Source, question: Question, choice: Choice) -> list[Widget]:
    """A button. If the choice needs a value, the button brings up the control for it."""
    ui, label = desk.ui, capitalised(plain(choice.label))
    key = f"{question.text} {choice}"
    if not choice.needs:
        label += " (assumed for now)" if choice == question.assumed else ""
        return [ui.button(key, label, partial(desk.read_with, **choice.arguments))]

    def open_it() -> None:
        desk.show("choice", key)
        desk.draft = {"group": choice.arguments.get("group", "")}

    if desk.view.get("choice") != key and len(question.choices) > 1:
        return [ui.button(key, f"{label}…", open_it)]
    return [ui.text(key, f"{label}:"), _needed(desk, source, choice, key)]


def _needed(desk: Desk, source: Source, choice: Choice, key: str) -> Widget:
    ui, needs = desk.ui, choice.needs
    if source.kind is DEGRADATION and (control := _for_readings(desk, source, choice, key)):
        return control
    if needs in _HISTORIES:
        return reading_settings.history(desk, source, key, _HISTORIES[needs])

    def give(text: str) -> None:
        value = text if needs in _COLUMNS else reading_settings.typed(needs, text)
        desk.read_with(**{**choice.arguments, needs: value})

    if needs in _COLUMNS and source.table is not None:
        options = {"": "Choose…"} | {name: name for name in source.table.columns}
        return ui.field(Field(needs, _COLUMNS[needs], "", "", "list", options), give, key)
    hint = reading_settings.HINTS.get(needs, "")
    return ui.field(Field(needs, _TO_TYPE[needs], "", "", hint=hint), give, key)


def _for_readings(desk: Desk, source: Source, choice: Choice, key: str) -> Widget | None:
    """The control for what only the reader of degradation needs."""
    ui, needs = desk.ui, choice.needs

    def give_list(text: str) -> None:
        desk.read_with(**{**choice.arguments, needs: reading_settings.typed(needs, text)})

    def give_meaning(text: str) -> None:
        # The question's first choice takes the same word for a missing reading.
        marks, known = source.questions[0].choices[0].arguments["marks"], desk.record.reading
        (mark,) = set(marks) - set(known.get("marks", {}))
        desk.read_with(marks={**marks, mark: text.strip()})

    if needs == "value":
        return ui.text((key, "by roles"), _BY_ROLES, "aside")
    if needs == "marks":
        field = Field(needs, "It stands for", "", "", hint="such as 0 or >50")
        return ui.field(field, give_meaning, key)
    if needs in _LISTS and "list" in plain(choice.hint):  # and not a history
        field = Field(needs, _LISTS[needs], "", "", hint=reading_settings.HINTS[needs])
        return ui.field(field, give_list, key)
    return None
