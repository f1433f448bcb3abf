"""Turn columns of cells into numbers, times and states, and refuse what could mean two things."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError, warn
from ..base.progress import tick
from . import words
from .files import cell
from .tables import Table

Columns = list[tuple[Table, str]]
_DAY_MONTH = re.compile(r"^(\d\d?)([/.-])(\d\d?)\2(\d{4}|\d\d)\b,?", re.MULTILINE)
_DATE = re.compile(
    rf"{_DAY_MONTH.pattern}|\d{{4}}[/.-]\d\d?[/.-]\d|\d\d?[- ][a-z]{{3,9}}[- ,]+\d\d"
    r"|([a-z]+, )?[a-z]{3,9}\.? \d\d?,? \d{4}",
    re.IGNORECASE,
)
_DURATION = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
_ZONE = re.compile(r":\d\d(\.\d+)? ?(Z|UTC|GMT|[-+]\d\d(:?\d\d)?)$")
_OPPOSITE = {"failed": "censored", "censored": "failed"}


def _number(point: str) -> str:
    """The pattern of a number with this decimal mark, and perhaps with its thousands marked."""
    group = "[" + ("," if point == "." else ".") + " '’\u00a0\u202f\u2009]"
    whole = rf"(?:[1-9]\d{{0,2}}(?:{group}\d{{3}})+|\d+)"
    return rf"[-+−]?(?:{whole}(?:[{point}]\d*)?|[{point}]\d+)(?:[eE][-+]?\d+)?"


def _text(cells: Array) -> str:
    try:
        return "\n".join(cells.tolist())
    except TypeError:  # some are numbers already
        return "\n".join([each for each in cells if isinstance(each, str)])


def holds_dates(cells: Array) -> bool:
    """True if the first cells hold a date stamp."""
    return any(_DATE.match(str(each)) for each in cells[:50])


def decimal_mark(columns: Columns, in_doubt: str | None = None) -> str:
    """The decimal mark that the cells prove. 1,234 proves neither."""
    texts = [_text(table.columns[name]) for table, name in columns]
    for mark, other in (".,", ",."):
        proof = re.compile(rf"^(?!{_number(other)}$){_number(mark)}$", re.MULTILINE)
        if any(("." in text or "," in text) and proof.search(text) for text in texts):
            return mark
    for (table, name), text in zip(columns, texts, strict=True):
        # A point marks thousands only where commas are decimals, and never in a number below 1000.
        sep = table.sheet.sep
        point = sep == ";" or (sep != "," and re.search(r"^[1-9]\d{0,2}$", text, re.MULTILINE))
        marks = ",." if point else ","
        if found := re.search(rf"^[-+]?\d+[{marks}]\d{{3}}$", text, re.MULTILINE):
            if in_doubt:
                return in_doubt
            row = table.where(int((table.columns[name] == found[0]).argmax()))
            raise AltError(
                f"{name!r} in {row} is {found[0]!r}, which may have decimals or thousands. "
                'Give the decimal mark: decimal="." or decimal=",".'
            )
    return "."


def day_first(columns: Columns, start: Any) -> bool | None:
    """Whether the dates put the day first, or None if the question does not arise."""
    texts = [_text(table.columns[name]) for table, name in columns] + [str(start)]
    found = {parts[:3] for text in texts for parts in _DAY_MONTH.findall(text)}
    if any(int(first) > 12 or mark == "." for first, mark, _ in found):
        return True
    if any(int(second) > 12 for _, _, second in found):
        return False
    if doubtful := sorted("".join(parts) for parts in found if int(parts[0]) != int(parts[2])):
        raise AltError(
            f"The date that begins {doubtful[0]} may have its day or its month first, in "
            f"{', '.join(repr(name) for _, name in columns)} or start=. "
            "Give dayfirst=True or dayfirst=False."
        )
    return True if found else None


def numbers(table: Table, name: str, decimal: str, *, blank: bool = False) -> Array:
    """A column as floats. Missing cells are NaN if `blank` allows them."""
    tick()
    cells = table.columns[name]
    text = _text(cells)
    try:  # the quick way, for plain numbers
        if re.search(rf"[^-+\deE\n{decimal}]", text):
            raise ValueError
        if "," in text:
            cells = np.array(
                [c.replace(",", ".") if isinstance(c, str) else c for c in cells], object
            )
        return cells.astype(float)
    except ValueError:
        cells, pattern = table.columns[name], re.compile(_number(decimal))
    tidy = str.maketrans(dict.fromkeys(".,' ’\u00a0\u202f\u2009") | {decimal: ".", "−": "-"})

    def parse(each: Any) -> float:
        if not isinstance(each, str):
            return each
        if pattern.fullmatch(each):
            return float(each.translate(tidy))
        return np.inf if each.lower() in ("inf", "+inf", "infinity", "∞") else np.nan

    codes, distinct = pd.factorize(cells)
    values = np.array([parse(each) for each in distinct])[codes]
    _refuse_unread(table, name, np.isnan(values), blank, f"a number with decimal={decimal!r}")
    return values


def _refuse_unread(table: Table, name: str, unread: Array, blank: bool, wanted: str) -> None:
    if blank:
        unread[unread] = [str(c).lower() not in words.MISSING for c in table.columns[name][unread]]
    table.refuse(unread, name, f"it must be {wanted}.")


def holds_durations(cells: Array) -> bool:
    """True if the first cells hold a duration written as h:mm:ss."""
    return any(_DURATION.fullmatch(str(each)) for each in cells[:50])


def durations(table: Table, name: str, *, blank: bool = False) -> Array:
    """A column of h:mm:ss, in seconds."""
    found = [_DURATION.fullmatch(str(each)) for each in table.columns[name]]
    parts = [
        [float(p.replace(",", ".")) for p in m.groups("0")] if m else [np.nan] * 4 for m in found
    ]
    seconds = np.array(parts) @ [86400, 3600, 60, 1]
    _refuse_unread(table, name, np.isnan(seconds), blank, "h:mm:ss, like the rest of its column")
    if np.nanmax(seconds) < 86400 and not re.search("durat|elapsed|life|ttf|to.?f", name.lower()):
        warn(
            f"{name!r} was read as time on test, but may hold times of day. If it does, add the "
            "dates and give start=. If not, head the column 'Elapsed time'."
        )
    return seconds


def stamps(cells: Iterable[Any], dayfirst: bool | None) -> tuple[Array, set[bool]]:
    """Date stamps, NaT where a cell is none; and whether they carry a time zone."""

    def iso(found: re.Match[str]) -> str:
        first, _, second, year = found.groups()
        day, month = (first, second) if dayfirst else (second, first)
        return f"{year if len(year) == 4 else '20' + year}-{month:0>2}-{day:0>2}"

    codes, distinct = pd.factorize(np.array([str(cell(each)) for each in cells], object))
    texts = pd.Series([_DAY_MONTH.sub(iso, t) if _DATE.match(t) else "" for t in distinct])
    parsed = pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=True)
    result = parsed.dt.tz_localize(None).to_numpy("datetime64[us]", copy=True)
    for at in np.flatnonzero(np.isnat(result)):
        text = texts[at]
        # The lenient parser would swap an impossible month with the day, or drop a zone's name.
        if not re.match(r"\d{4}\D(1[3-9]|[2-9]\d)|.*\d (?![AP]M|UTC|GMT)[A-Z]{2,5}$", text):
            stamp = pd.to_datetime(text, errors="coerce", utc=True, format="mixed")
            result[at] = stamp.tz_localize(None).to_datetime64()
    return result[codes], {bool(_ZONE.search(text)) for text in texts if text}


def elapsed(table: Table, name: str, start: Any, dayfirst: bool | None, blank: bool) -> Array:
    """Seconds from `start`, a date stamp or a column of them, to each stamp of a column."""
    if start is None:
        raise AltError(
            f"{name!r} holds dates. Give the start of the test, such as start='2024-03-01 08:00', "
            "or start= the name of a column."
        )
    ends, zones = stamps(table.columns[name], dayfirst)
    wanted = "a date" + ("" if dayfirst is None else f" with dayfirst={dayfirst}")
    _refuse_unread(table, name, np.isnat(ends), blank, wanted)
    column = table.find(start)
    starts, start_zones = stamps(table.columns[column] if column else [start], dayfirst)
    if column:
        _refuse_unread(table, column, np.isnat(starts), False, wanted)
    elif np.isnat(starts[0]):
        raise AltError(f"start={start!r:.60} must be a date or one of {table.listing()}.")
    if len(zones | start_zones) > 1:
        raise AltError(f"Give a time zone with all of {name!r} and start=, or with none.")
    return (ends - starts) / np.timedelta64(1, "s")


def states(
    table: Table, name: str, argument: str, codes: Mapping[Any, str]
) -> tuple[Array, dict[Any, str]]:
    """The key of `words.KINDS` for each row, and for each distinct cell.

    `argument` is "failed" or "censored" if a 1 is known to mean that, and else "status".
    """
    rows, distinct = pd.factorize(table.columns[name])
    tokens = [words.token(each) for each in distinct[:1000]]
    flags = words.FLAGS | ({"f": False} if "t" in tokens else {})
    said = words.heading(name).role
    sense = said if argument == "status" else argument
    if argument == said == "status" and "cens" in name.lower() and not {"0", "1"} & set(tokens):
        sense = "censored"  # "yes" under "Censor" is plain, but Minitab's 1 is the reverse of JMP's
    known = sense in _OPPOSITE and {said, argument} != {"failed", "censored"}
    meaning = {word: sense if flag else _OPPOSITE[sense] for word, flag in flags.items() if known}
    if "=" in name:
        key = _key_in(name, meaning)
        meaning = key if key or argument == "status" else meaning
    for code, state in codes.items():
        meaning[words.token(code)] = validate.choice(state, f"codes[{code!r}]", words.KINDS)
    found = []
    for at, each in enumerate(distinct):
        word = words.token(each)
        found.append(meaning.get(word) or ("" if word in flags else words.kind(word)))
        if not found[-1]:
            fault = f"an unknown status. Give codes={{{each!r:.60}: 'failed'}}, or 'running'."
            if word in flags and not known:
                fault = (
                    f"the header does not say what that means. Give failed={name!r} if 1 or true "
                    f"is a failure, or censored={name!r} if it is a unit still running."
                )
                if said != "status" and argument != "status":
                    fault = f"{argument}= and the header disagree. Say what it means with codes=."
            table.refuse(rows == at, name, fault)
    return np.array(found)[rows], dict(zip(distinct.tolist(), found, strict=True))


def _key_in(header: str, meaning: dict[str, str]) -> dict[str, str]:
    """The key in a header such as "Status (1 = failed)". A lone 0 or 1 implies the other."""
    pairs = re.findall(r"(\w+) ?= ?([a-z]+(?:[ -][a-z]+(?!\w| ?=))*|\d)", header.lower())
    pairs = [(b, a) if b.isdigit() else (a, words.plain(b)) for a, b in pairs]
    key = {a: meaning.get(b) or words.kind(b) for a, b in pairs}
    for one, other in ("01", "10"):
        if list(key) == [one] and key[one] in ("failed", "censored", "running"):
            return key | {other: "censored" if key[one] == "failed" else "failed"}
    return key
