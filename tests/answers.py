"""Write small files, and answer the reader's questions as a user would: from their messages."""

import io
import re
import warnings

import numpy as np
import openpyxl

import altkit as alt


def lines(text):
    """A table written on one line, with " // " between its rows."""
    return text.replace(" // ", "\n").encode()


def book(formats=None, hidden=(), merged=(), **sheets):
    """An xlsx. A sheet is a list of rows, or text as `lines` takes it."""
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        if isinstance(rows, str):
            rows = [map(_typed, row.split(",")) for row in lines(rows).decode().splitlines()]
        for row in rows:
            sheet.append(list(row))
        for cell, form in (formats or {}).items():
            sheet[cell].number_format = form
        sheet.sheet_state = "hidden" if title in hidden else "visible"
    for cells in merged:
        workbook.worksheets[0].merge_cells(cells)
    workbook.save(stream := io.BytesIO())
    return stream.getvalue()


def _typed(text):
    return float(text) if re.fullmatch(r"[\d.]+", text) else text or None


def rows_of(data):
    """(lower, upper, count, each stress at the row's time) for each row."""
    table = np.vstack([data.lower, data.upper, data.count, *data.stresses.at(data.time)])
    return [tuple(row) for row in table.T.round(9).tolist()]


def attempt(source, **arguments):
    """The data or None, and the errors and warnings that came with it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", alt.AltWarning)
        try:
            data = alt.read_life_data(source, **arguments)
        except alt.AltError as error:
            return None, [error]
    again = quietly(source, **data.report.arguments)
    assert again.to_frame().equals(data.to_frame())
    assert (again.time_unit, again.stress_unit) == (data.time_unit, data.stress_unit)
    return data, [each.message for each in caught]


def quietly(source, **arguments):
    with warnings.catch_warnings(action="error"):
        return alt.read_life_data(source, **arguments)


def clean(source, **arguments):
    """The data of a file that must raise no doubt."""
    data, doubts = attempt(source, **arguments)
    assert not doubts, doubts
    return data


def answer(source, *answers, **arguments):
    """Answer one question after another, and return the data once none is left.

    Each answer is a part of one sentence of advice. The arguments are those that it spells out.
    """
    for part in answers:
        _, doubts = attempt(source, **arguments)
        assert doubts, f"Nothing was asked, where {part!r} was the answer."
        (question,) = doubts[0].questions
        found = [choice for choice in question.choices if part in str(choice)]
        assert len(found) == 1 and str(found[0]) in str(doubts[0]), (part, str(doubts[0]))
        typed = eval(f"dict({str(found[0]).rpartition(', give ')[2][:-1]})", {"alt": alt})
        assert typed == found[0].arguments
        arguments |= typed
    return clean(source, **arguments)
