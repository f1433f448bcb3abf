"""Read what a column of status says of each row: one of `words.STATES`."""

import re
from typing import Any

import numpy as np

from ...base import validate
from ...base.arrays import Array
from ...base.plain import Worded
from .. import words
from ..cells import sign_of
from ..columns import Column
from ..questions import Choice, choice
from ..state import STATUS, Reading
from . import numbers

_OPPOSITE = {"failed": "censored", "censored": "failed"}
_MOST_CODES = 1000  # different cells; a column with more is no status


def states(reading: Reading) -> Array | None:
    """The state of each row, or None if there is no such column.

    A row whose time is a limit, as "1000+" is, needs no status: its state is "".
    """
    column = reading.column(*STATUS)
    if column is None:
        return None
    reading.used[column] = "status"
    tokens = [words.token(cell) for cell in column.distinct[:_MOST_CODES]]
    flags = words.FLAGS | ({"f": False} if "t" in tokens else {})
    meaning = _meaning(reading, column, tokens, flags)
    found = [meaning.get(word) or ("" if word in flags else words.state(word)) for word in tokens]
    result = np.array(found + [""] * (len(column.distinct) - len(found)))[column.codes]
    unknown = result == ""
    end = reading.column("time", "upper", "breakdown")
    assert end is not None
    gaps = np.flatnonzero(unknown & ~column.filled)
    unknown[gaps] = [not sign_of(cell) for cell in end.cells[gaps]]
    if unknown.any():
        _ask(reading, column, end, unknown, result, flags)
    codes = {word: state for word, state in zip(tokens, found, strict=True) if state}
    _question_letters(reading, column, codes)
    reading.arguments["codes"] = codes
    return result


def _said_by_header(column: Column) -> str:
    """What a 1 means by the header alone: "failed" or "censored"; or "status" if it is silent."""
    role = column.heading.role
    if role in STATUS:
        return role
    is_one_word = len(words.split(column.name)) == 1  # since another word may be a "not"
    return "failed" if is_one_word and column.hints("failed") else "status"


def _meaning(
    reading: Reading, column: Column, tokens: list[str], flags: dict[str, bool]
) -> dict[str, str]:
    """The states of the cells that the header or the arguments explain."""
    argument = next(key for key in reversed(STATUS) if reading.has(key))
    said = _said_by_header(column)
    one_means = said if argument == "status" else argument
    says_censor = column.heading.role and "cens" in column.name.lower()
    if one_means == "status" and says_censor and not {"0", "1"} & set(tokens):
        one_means = "censored"  # "yes" under "Censor" is plain, but Minitab's 1 is JMP's 0
    meaning = {}
    argument_contradicts_header = _OPPOSITE.get(argument) == column.heading.role
    if one_means in _OPPOSITE and not argument_contradicts_header:
        zero_means = "running" if one_means == "failed" else "failed"
        meaning = {word: one_means if on else zero_means for word, on in flags.items()}
    if "=" in column.name:
        key = _key_in(column.name, meaning)
        meaning = key if key or argument == "status" else meaning
    for code, state in reading.given.get("codes", {}).items():
        meaning[words.token(code)] = validate.choice(state, f"codes[{code!r}]", words.STATES)
    return meaning


def _key_in(header: str, meaning: dict[str, str]) -> dict[str, str]:
    """The key in a header such as "Status (1 = failed)". A lone 0 or 1 implies the other."""
    pairs = re.findall(r"(\w+) ?= ?([a-z]+(?:[ -][a-z]+(?!\w| ?=))*|\d)", header.lower())
    pairs = [(b, a) if b.isdigit() else (a, words.plain(b)) for a, b in pairs]
    key = {a: meaning.get(b) or words.state(b) for a, b in pairs}
    for one, other in ("01", "10"):
        if list(key) == [one] and key[one] in ("failed", *words.STILL_RUNNING):
            return key | {other: "censored" if key[one] == "failed" else "failed"}
    return key


def _question_letters(reading: Reading, column: Column, codes: dict[str, str]) -> None:
    """One letter means little: S may be "sim", and L a leak. Trust it if the rest make sense."""
    given = set(map(words.token, reading.given.get("codes", {})))
    letters = [word for word in codes if len(word) == 1 and word.isalpha()]
    outcomes = {"running" if state == "censored" else state for state in codes.values()}
    doubted = [letter for letter in letters if letter not in given and letter not in words.FLAGS]
    is_lone_l = letters == ["l"] and "failed" not in outcomes
    if doubted and len(codes) > 1 and (len(outcomes) == 1 or is_lone_l):
        other = "running" if outcomes == {"failed"} else "failed"
        meaning = {"running": "a unit still running", "failed": "a failure at its time"}[other]
        said = ", ".join(f"{word.upper()} as {state}" for word, state in codes.items())
        reading.ask(
            f"The codes in {column.name!r} were read so: {said:.200}.",
            *(choice(f"{c.upper()} is {meaning}", codes=codes | {c: other}) for c in doubted),
            assumed=choice("that is right", codes=codes),
        )


def _ask(
    reading: Reading,
    column: Column,
    end: Column,
    unknown: Array,
    result: Array,
    flags: dict[str, bool],
) -> None:
    """Ask what the cells mean that nothing explains."""
    if (empty := unknown & (column.cells == "")).any():
        unknown = empty  # such a row may be no unit at all, so it is settled first
    cells = [_as_typed(cell) for cell in dict.fromkeys(column.cells[unknown][:10_000])]

    def coded(label: str, codes: dict[Any, str], **more: Any) -> Choice:
        return choice(label, codes=reading.plus("codes", codes), **more)

    fault = "an unknown status."
    if reading.has("failed") or reading.has("censored"):
        is_flag = words.token(cells[0]) in flags
        if is_flag:
            chosen = Worded("the argument", "the role that was chosen")
            fault = chosen + " and the header disagree on what that means."
    elif unknown.all() and all(words.token(cell) in flags for cell in cells):
        column.refuse(
            unknown,
            "the header does not say what that means.",
            choice("1, true or yes is a failure", failed=column.name),
            choice("1, true or yes is a unit still running", censored=column.name),
        )

    first, shown = cells[0], "an empty cell" if cells[0] == "" else repr(cells[0])
    choices = [
        coded(f"{shown} is a failure", {first: "failed"}),
        coded(f"{shown} is a unit still running", {first: "running"}),
    ]
    if len(cells) == 2 and unknown.all():  # then one answer settles both
        choices = [
            coded(f"{a!r} is a failure and {b!r} a unit still running", {a: "failed", b: "running"})
            for a, b in (cells, cells[::-1])
        ] + [coded("both are failures", dict.fromkeys(cells, "failed"))]
    if _is_on_latest(column, end, first):
        choices[:2] = choices[1], choices[0]
    choices += numbers.skipping(reading, end, int(unknown.argmax()))
    if len(cells) > 1 and "" not in cells and "failed" not in result and not unknown.all():
        label = f"{', '.join(map(repr, cells)):.200} are all ways to fail"
        both = {"status": column.name, "mode": column.name}
        choices.insert(0, coded(label, dict.fromkeys(cells, "failed"), **both))
    column.refuse(unknown, fault, *choices)


def by_modes(column: Column) -> list[Choice]:
    """The choice that a column of failure modes is the status too, if it may mark survivors."""
    codes = {
        _as_typed(cell): "running" if words.is_no_failure(cell) else "failed"
        for cell in column.distinct
    }
    label = "it gives the mode of each failure, and the other units are still running"
    both = choice(label, status=column.name, mode=column.name, codes=codes)
    return [both] if "running" in codes.values() else []


def _as_typed(cell: Any) -> Any:
    """A cell as a user would type it in codes=: 2, and not 2.0."""
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def _is_on_latest(column: Column, end: Column, cell: Any) -> bool:
    """True if a code stands on the last of the longest times, as a survivor's would."""
    latest = np.flatnonzero(end.values == np.nanmax(end.values, initial=-np.inf))
    return len(latest) > 0 and column.cells[latest[-1]] == cell
