"""A text file as a sheet of cells: its encoding, and what separates its cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterable
from itertools import chain
from typing import BinaryIO

import numpy as np

from ...base.errors import AltError
from ...base.plain import Worded
from ..cells import Sheet, check_size, is_value
from ..degradation.header_row import wide_header
from ..tables import HEAD, find_header

_SEPARATORS = ("\t", ";", "|", ",", " ", "  ")  # a comma may be a decimal, so it is tried late
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CHUNK = 1 << 22  # bytes that are counted at a time


def sheet(stream: BinaryIO, sep: str | None, encoding: str | None) -> Sheet:
    """The cells of a text file. Its size is checked before it is loaded."""
    _check_unloaded(stream, sep)
    stream.seek(0)
    return _from_text(*_decoded(stream.read(), encoding), sep)


def _check_unloaded(stream: BinaryIO, sep: str | None) -> None:
    """Count the lines and the separators, a chunk at a time."""
    marks = [sep.encode()] if isinstance(sep, str) and sep.strip(" ") else [b"\t", b";", b"|", b","]
    line_ends, separators, gaps = np.zeros(2, int), np.zeros(len(marks), int), 0
    while chunk := stream.read(_CHUNK):
        line_ends += chunk.count(b"\n"), chunk.count(b"\r")
        separators += [chunk.count(mark) for mark in marks]
        lines, between = line_ends.max(), separators.max()
        if between <= lines / 2:  # so the cells may stand between runs of spaces
            space = np.frombuffer(chunk.replace(b"\0", b""), np.uint8) == ord(" ")
            gaps += int(np.count_nonzero(space[:-1] & ~space[1:]))
        check_size(lines - 1, lines + max(between, gaps))


def _decoded(raw: bytes, encoding: str | None) -> tuple[str, str]:
    tries = [name for mark, name in _MARKS.items() if raw.startswith(mark)][:1]
    even, odd = raw[:400:2].count(0), raw[1:400:2].count(0)
    if not tries and even + odd > min(len(raw), 400) / 4:
        tries = ["utf-16-le" if odd > even else "utf-16-be"]
    for name in [encoding] if encoding else tries or ["utf-8", "cp1252", "latin-1"]:
        try:
            text = raw.decode(name).replace("\ufeff", "").rstrip("\x1a\0")
        except (UnicodeError, LookupError):
            continue
        if "\0" not in text:
            return text, name
    raise AltError(
        "The file is not text in a known encoding. Give "
        + Worded("encoding=", "its encoding")
        + ", or save it as .xlsx or CSV."
    )


def _split(lines: Iterable[str], sep: str) -> list[tuple[str, ...]]:
    if sep in (" ", "  "):  # a unit in brackets stays with its name, and an hour with its date
        glue = r"\s+(?=[(\[]|\d+:\d\d|[AP]M\b)" if sep == " " else r"[ ](?=\S)"
        pattern = re.compile(rf'"([^"]*)"|(\S+(?:{glue}\S+)*)')
        return [tuple(a or b for a, b in pattern.findall(line)) for line in lines]
    return list(map(tuple, csv.reader(lines, delimiter=sep or "\0", skipinitialspace=True)))


def _separator(lines: list[str]) -> str:
    """The first that gives a header of several cells over rows of values; "" for one column."""
    uneven = []  # spaces that do not give each name a cell
    for sep in _SEPARATORS:
        rows = [row for row in _split(lines, sep) if any(row)]
        at = find_header(rows)
        body = rows[0 if at is None else at + 1 :][:20]
        good = [len(row) for row in body if len(row) > 1 and any(map(is_value, row))]
        if not good or 3 * len(good) < len(body):
            continue
        if sep.strip(" ") and wide_header(rows) is not None:
            return sep
        if at is None or set(good) == {len(rows[at])}:
            return sep
        if sum(map(bool, rows[at])) > 1:
            if sep.strip(" "):
                return sep
            uneven.append(sep)
    return uneven[0] if uneven else ""


def _from_text(text: str, encoding: str, sep: str | None) -> Sheet:
    if sep is not None and not (isinstance(sep, str) and re.fullmatch('[^"\r\n]?|  ', sep)):
        raise AltError(Worded("sep", "The separator") + f" must be one character, not {sep!r:.60}.")
    lines = list(io.StringIO(text.replace("\r\r\n", "\n"), newline=None))
    try:
        sep = _separator(lines[: 2 * HEAD]) if sep is None else sep
        rows = _split(lines, sep)
    except csv.Error as error:
        raise AltError(f'The file cannot be split into cells: {error}. Is a " left open?') from None
    lengths = np.fromiter(map(len, rows), int, len(rows))
    check_size(len(rows) - 1, len(rows) * lengths.max(initial=0))
    if sep.strip(" ") and '"' in text:
        _refuse_open_quote(rows, sep, len(rows) < len(lines))
    grid = np.full((len(rows), lengths.max(initial=0)), "", object)
    flat = map(str.strip, chain.from_iterable(rows))
    grid[np.arange(grid.shape[1]) < lengths[:, None]] = np.fromiter(flat, object, lengths.sum())
    return Sheet("", grid, np.arange(len(rows)) + 1, lengths, sep, encoding)


def _refuse_open_quote(rows: list[tuple[str, ...]], sep: str, joined: bool) -> None:
    """A stray quotation mark would swallow the rows after it into one cell."""
    for number, row in enumerate(rows if joined else [], 1):
        for line in [line for each in row for line in each.split("\n")[1:]]:
            parts = line.split(sep)
            if len(parts) >= len(row) and any(map(is_value, parts)):
                raise AltError(f'A " in row {number} is left open, and takes in the next rows.')
