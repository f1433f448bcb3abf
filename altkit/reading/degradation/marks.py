"""Words among the values, such as "failed" or "n.d."."""

import re

import numpy as np

from ...base.plain import Worded
from ...base.summary import as_list
from .. import words
from ..cells import UNSAVED, cell, kind_of
from ..questions import Choice, choice, refuse
from ..state import Reading
from .editing import rewrite
from .headings import says

MISSING = "missing"  # what marks= says of a cell that is no reading
BIAS = (
    "If a specimen's readings stop because it had worn most, the others make the product look "
    "better than it is."
)
_DENIAL = re.compile(r"\b(no|not|never|nicht|kein\w*|non|pas)\b", re.IGNORECASE)


def says_ended(text: object) -> bool:
    """True for words such as "failed at 700 h" or "removed", but not "did not fail"."""
    return says(text, "ended") and not _DENIAL.search(str(text))


def read_marks(reading: Reading) -> None:
    """Settle what each word among the values stands for."""
    given = {_as_mark(mark) for mark in reading.given.get("marks", {})}
    found: dict[str, str] = {}  # each word, and where it first stands
    for column in reading.measured:
        column.refuse(column.cells == UNSAVED, "")
        for mark in column.labels:
            if _is_word(mark) and _as_mark(mark) not in given and mark not in found:
                found[mark] = f"{column.name!r} in {column.where((column.cells == mark).argmax())}"
    if unknown := [mark for mark in found if not says_ended(mark)]:
        mark = unknown[0]
        hint = Worded(f"a dict such as {{{mark!r:.60}: '>50'}}", "what it stands for, such as >50")
        refuse(
            f"{found[mark]} is {mark!r:.60}, which is no number.",
            as_missing(reading, "no reading was taken there", [mark]),
            Choice("it stands for a value or a limit", needs="marks", hint=hint),
        )
    if found:
        mark = next(iter(found))
        reading.ask(
            f"{found[mark]} is {mark!r:.60}. Cells that say "
            + as_list(list(found))
            + f" were left out, and any other readings of those specimens were kept. {BIAS}",
            assumed=as_missing(reading, "that is right", list(found)),
        )
    meanings = {_as_mark(mark): each for mark, each in reading.arguments.get("marks", {}).items()}
    for column in reading.measured if meanings else []:
        meant = [meanings.get(_as_mark(each), each) for each in column.distinct]
        cells = np.array(["" if each == MISSING else cell(each) for each in meant], object)
        rewrite(reading, column, cells[column.codes])


def _is_word(written: str | float) -> bool:
    """A slip such as "1.2.3" is none, and is refused as a bad number."""
    has_letters = not re.search(r"\d", str(written)) or re.search(r"[^\W\d]{3}|#", str(written))
    return kind_of(written) == "text" and bool(has_letters)


def _as_mark(written: object) -> str:
    """A cell in the form in which marks= is compared with it. ">50" is not "50"."""
    return words.token(written) if not isinstance(written, str) else written.strip().casefold()


def as_missing(reading: Reading, label: str, marks: list[str]) -> Choice:
    """The choice that cells with these words are no readings."""
    return choice(label, marks=reading.plus("marks", dict.fromkeys(marks, MISSING)))
