"""The rows of a table that are no data: averages and totals, notes, and the header again."""

import re

import numpy as np
import pandas as pd

from ..base.arrays import Array
from ..base.declarations import declared
from . import words
from .cells import UNSAVED, Sheet, is_value

SUMMARY = "a summary: "  # and its label, as the reason why a row was left out
_MOST_LABELS = 2000  # different labels, without a figure, that are looked up in each column
_NO_FIGURES = str.maketrans("", "", "0123456789")
# These may be names or levels too, so they count only beside a summary, or at the table's end.
_STATISTIC = re.compile(r"(count|min|max|minimum|maximum|sd|std?\.? ?dev\D*):?", re.IGNORECASE)
_NOTE = re.compile(
    r"(# |//|(notes?|source|end|exported|generated|printed|tested)\b|\(?\d+ rows).*|\W{3,}",
    re.IGNORECASE | re.DOTALL,
)


def find(sheet: Sheet, body: Array, top: int | None) -> dict[int, str]:
    """Why each such row is no data. Rows go by their positions in the sheet."""
    found: dict[int, str] = {}
    end = len(body)
    while end > 1 and (reason := _footer(sheet, body[:end])):
        found[int(body[end - 1])], end = reason, end - 1
    body = body[:end]
    if top is not None:
        first = int((sheet.grid[top] != "").argmax())
        for row in body[sheet.grid[body, first] == sheet.grid[top, first]]:
            if (sheet.grid[row] == sheet.grid[top]).all():
                found[int(row)] = "the header again"
    for j, cells in enumerate(sheet.grid[body].T):
        if top is not None and declared(str(sheet.grid[top, j])):
            continue  # a factor may have a level such as "Average"
        for at in _summaries(cells):
            row = sheet.grid[body[at]]
            # After the row's numbers, words such as "total loss" are a comment on one unit.
            before, after = sum(map(is_value, row[:j])), sum(map(is_value, row[j:]))
            is_comment = " " in cells[at] and (before > 1 or not after)
            if not _has_state(row) and not is_comment:
                found.setdefault(int(body[at]), f"{SUMMARY}{cells[at]:.60}")
    return found


def _has_state(row: Array) -> bool:
    return any(isinstance(cell, str) and words.state(cell) for cell in row)


def _is_summary(cell: object) -> bool:
    """True for a label such as "Average", "Sub-total 85 C" or "Lot 7 mean", but not "AVG-12"."""
    if not isinstance(cell, str) or re.fullmatch(r"[A-Za-z]+[-_]?\d+", cell):
        return False
    parts = words.split(cell)
    ends = [*parts[:1], *parts[-1:], "".join(parts[:2])]
    return len(parts) <= 5 and any("summary" in words.found_in(word, "rows") for word in ends)


def _summaries(cells: Array) -> Array:
    """The positions in one column of the labels that mark a summary of the rows above."""
    codes, distinct = pd.factorize(cells)
    # Serial numbers differ in their figures alone, so few labels are left to look up.
    texts = "\0".join(each for each in distinct if isinstance(each, str))
    stems = list(dict.fromkeys(texts.translate(_NO_FIGURES).split("\0")))
    if not any(map(_is_summary, stems[:_MOST_LABELS])):
        return np.empty(0, int)
    marked = np.array([_is_summary(each) for each in distinct])[codes]
    statistic = np.array([bool(_STATISTIC.fullmatch(str(each))) for each in distinct])[codes]
    for at in np.flatnonzero(statistic):
        marked[at] = marked[max(at - 1, 0) : at + 2].any()
    twice_running = (marked[1:] & (codes[1:] == codes[:-1])).any()
    if marked[0] or twice_running or _is_prose(cells[~marked], np.cumsum(marked)[~marked]):
        return np.empty(0, int)
    return np.flatnonzero(marked)


def _is_prose(cells: Array, blocks: Array) -> bool:
    """True for words that change from row to row, as comments or grades such as "average" do.

    Beside a summary's label stand numbers, serial numbers, empty cells, or one group's name.
    """
    is_word = np.array([isinstance(c, str) and c != "" and not re.search(r"\d", c) for c in cells])
    if not is_word.any():
        return False
    in_block = pd.Series(cells[is_word]).groupby(blocks[is_word]).nunique()
    are_names = is_word.all() and len(set(cells)) == len(cells)
    is_sparse = 2 * (cells == "").sum() > len(cells)
    return not are_names and (is_sparse or bool((in_block > 1).any()))


def _footer(sheet: Sheet, body: Array) -> str:
    """Why the last row is no data, or "" if it may be."""
    row = sheet.grid[body[-1]]
    first = int((row != "").argmax())
    cells = [each for each in row if each != ""]
    if is_value(cells[0]) or _has_state(row):
        return ""
    labelled = _is_summary(cells[0]) or _STATISTIC.fullmatch(cells[0])
    if labelled and cells[0] not in sheet.grid[body[:-1], first]:
        return f"{SUMMARY}{cells[0]:.60}"
    text = " ".join(map(str, cells))
    has_values = sheet.sep != " " and any(map(is_value, cells))
    if len(row) == 1 or cells[0] == UNSAVED or has_values:
        return ""
    apart = sheet.header is None and sheet.rows[body[-1]] - sheet.rows[body[-2]] > 1
    one_cell = len(cells) == 1 or sheet.sep == " "
    prose = one_cell and len(text.split()) > 2 and not re.search(r"\d", text)
    if _NOTE.fullmatch(text) or prose or (apart and not any(map(is_value, cells))):
        return f"a note: {text:.60}"
    return ""
