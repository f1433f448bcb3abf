"""The report of how life data or readings were read from a file."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...base.errors import warn
from ...base.files import SourceFile
from ...base.summary import Part
from ...models.histories import History
from ...reading.questions import Choice, Question
from ...reading.report import Report
from .kind import Fields, Kind, Unstorable, check_items, simple


class Table(NamedTuple):
    """A report's table: the `heading` over the names of its `rows`, and its `columns` by name."""

    heading: str
    rows: list[Any]
    columns: dict[str, list[Any]]


def storable_report(report: Report) -> Report | None:
    """The report, if its arguments can be stored. The data are whole without it."""
    try:
        _report_fields(report)
        for question in report.questions:
            for choice in question.choices:
                _choice_fields(choice)
    except Unstorable as part:
        warn(f"The data are saved without the report of their reading, which holds {part.name}.")
        return None
    return report


def _argument(value: Any) -> Any:
    """An argument of the reader, with a list for any other collection."""
    if isinstance(value, Mapping):
        return {_argument(key): _argument(each) for key, each in value.items()}
    if isinstance(value, list | tuple | set | range | np.ndarray):
        return [_argument(item) for item in value]
    if isinstance(value, str | int | float | np.number | History | SourceFile | None):
        return value
    raise Unstorable(f"a {type(value).__name__}")


def _stored_part(part: Part) -> str | Table:
    if isinstance(part, str):
        return part
    return Table(part.index.name, part.index.tolist(), part.to_dict("list"))


def _given_part(part: str | Table) -> Part:
    if isinstance(part, str):
        return part
    return pd.DataFrame(part.columns, pd.Index(part.rows, name=part.heading))


def _report_fields(report: Report) -> Fields:
    sections = {heading: list(map(_stored_part, parts)) for heading, parts in report.sections}
    return {
        "title": report.title,
        "sections": sections,
        "arguments": _argument(report.arguments),
        "columns": dict(report.columns),
        "skipped": dict(report.skipped),
        "notes": list(report.notes),
        "sheets": dict(report.sheets),
        "questions": list(report.questions),
    }


def _report(sections: Fields, notes: list[str], questions: list[Question], **others: Any) -> Report:
    check_items([*sections, *notes], str)
    check_items(sections.values(), list)
    check_items(questions, Question)
    others["arguments"] = _argument(others["arguments"])
    return Report(
        sections=[(heading, list(map(_given_part, parts))) for heading, parts in sections.items()],
        notes=tuple(notes),
        questions=tuple(questions),
        **others,
    )


def _question_fields(question: Question) -> Fields:
    return {"text": question.text, "choices": list(question.choices), "assumed": question.assumed}


def _question(text: str, choices: list[Choice], assumed: Choice | None) -> Question:
    check_items(choices, Choice)
    return Question(text, tuple(choices), assumed)


def _choice_fields(choice: Choice) -> Fields:
    return {
        "label": choice.label,
        "arguments": _argument(choice.arguments),
        "needs": choice.needs,
        "hint": choice.hint,
    }


def _choice(label: str, arguments: Fields, needs: str, hint: str) -> Choice:
    return Choice(label, _argument(arguments), needs, hint)


_REPORT = {
    "title": str,
    "sections": dict,
    "arguments": dict,
    "columns": dict,
    "skipped": dict,
    "notes": list,
    "sheets": dict,
    "questions": list,
}
_QUESTION = {"text": str, "choices": list, "assumed": Choice | None}
_CHOICE = {"label": str, "arguments": dict, "needs": str, "hint": str}

KINDS = [
    Kind("reading report", (Report,), _REPORT, _report_fields, _report),
    simple("table", Table, heading=str, rows=list, columns=dict),
    Kind("question", (Question,), _QUESTION, _question_fields, _question),
    Kind("choice", (Choice,), _CHOICE, _choice_fields, _choice),
]
