"""What the header of a column of values may say: a time, a level of stress, or a statistic.

Figures stay as they were written. What is no plain number, such as "1/2", is never read in part.
"""

import functools
import re
from typing import NamedTuple

from ...base.declarations import declared
from ...base.units import normalised
from .. import words
from ..cells import kind_of

_WORD = r"[^\W\d_]+"
# A space marks thousands only at the start, since "R1 500 h" holds two numbers.
_FIGURES = re.compile(r"^\d{1,3}(?: \d{3})+(?!\d)|\d+(?:[.,'’]\d+)*(?:[eE][-+]?\d+)?")
_DASH = "[-−–]"
# What stands before the end of a fraction or a range: "1/", "0-" or "25 to ", but not "S1-".
_JOINED = rf"(?<![\w.,])\d+(?:[.,]\d+)?(?: ?(?:[/⁄~±]|\+/?-|to) ?[-−+]?|{_DASH})$"
# What stands before a negative number: "S1 -" or "S1_-", but not "S1-" or "85%-".
_MINUS = rf"(?<![^\W_]|[%)\]]){_DASH}$|^{_DASH} $"
# "25 ± 2", or "25 °C ± 2 °C" with its unit twice.
_TOLERANCE = re.compile(
    rf"(?P<kept>(?P<level>\d+(?:[.,]\d+)?)(?P<unit> ?(?:% ?RH|%|°? ?{_WORD}))?)"
    r" ?(?:±|\+/?[-−]) ?(?P<within>\d+(?:[.,]\d+)?)(?(unit) ?(?:(?P=unit)|%))"
)
_LEVEL = re.compile(
    rf"(?P<figures>(?:(?<![\w.])\.)?\d+(?:[.,'’]\d+)*(?:[eE][-+]?\d+)?)"
    rf"[ _]?(?P<unit>% ?RH|%|(?:° ?|deg ?)?{_WORD})"
)
# "(MPa)" or "[lm]", but not "(85 °C)", "(-20 °C)" or "(T=85)".
_UNIT_IN_BRACKETS = re.compile(r"[(\[](?! *[-−–+\d]|\w+ ?[= ] ?\d)([^)\]]*)[)\]]")
_FILLERS = ("t", "time", "at", "after", "aged", "readout", "value", "nach", "apres")
_MONTHS = ("mo", "mos", "mth", "mths")  # only beside a number: alone, "Mo" may be a metal
_ONLY_AFTER = ("s", "d", "MOS")  # units after a number, but names before one, as in "MOS 3"


class Readout(NamedTuple):
    """A header such as "Strength at 500 h (MPa)", taken apart."""

    figures: str  # or a date; "" for "Initial"; the whole header if it has no one plain time
    time_unit: str
    stem: str  # the other words, which the columns of one quantity share


INITIAL = Readout("", "", "")  # a bare "Initial" or "Unaged"


class Level(NamedTuple):
    """A level of stress in a header. Its `figures` are "" if they are no plain number."""

    figures: str
    unit: str
    after_hyphen: bool  # as in "A-10C", where that may be a minus


def says(text: object, *kinds: str) -> bool:
    """True if a text has a word of one of these kinds in the vocabulary of degradation."""
    return isinstance(text, str) and not words.found_in(text, "degradation").isdisjoint(kinds)


def as_written(header: str) -> str:
    """A header without a "± 2", or the "(column C)" that sets it apart from others of its name."""
    text = normalised(re.sub(r" ?\(?column [A-Z]+\)?$", "", header[:200]))
    return _TOLERANCE.sub(_without_tolerance, text)


def _without_tolerance(found: re.Match[str]) -> str:
    """A tolerance is smaller than its level. In "S1 ±15 V", the 15 is the level."""
    level, within = (float(found[key].replace(",", ".")) for key in ("level", "within"))
    return found["kept"] if within < level or not level else found[0]


def value_unit(header: str) -> str:
    """The unit in brackets, unless it is one of time."""
    inside = [each.strip() for each in _UNIT_IN_BRACKETS.findall(as_written(header))]
    return next((words.unit(each) or each for each in inside if not words.is_time(each)), "")


def stem(header: str) -> str:
    """What is left of "Unit 12", "Rep B" or "85 °C" without what numbers or letters it."""
    text = _UNIT_IN_BRACKETS.sub(" ", as_written(header))
    return " ".join(word for word in words.split(re.sub(r"\d", " ", text)) if len(word) > 1)


@functools.lru_cache(maxsize=4096)
def readout(header: str) -> Readout | None:
    """The time that a header may stand for.

    >>> readout("Week 4"), readout("R_1,000h (ohm)")
    (Readout(figures='4', time_unit='weeks', stem=''), Readout(figures='1,000', time_unit='h', stem='r'))
    """  # noqa: E501
    text = as_written(header)
    if declared(text):
        return None
    if kind_of(text) in ("date", "duration"):
        return Readout(text, "", "")
    text = _UNIT_IN_BRACKETS.sub(lambda found: found[0] if words.is_time(found[1]) else " ", text)
    others = words.split(_FIGURES.sub(" ", text))
    kept = [w for w in others if not (w in _FILLERS or _time_unit(w) or says(w, "unaged"))]
    numbers = list(_FIGURES.finditer(text))
    if not numbers:
        is_one_word = says("".join(others), "unaged")  # as "As received" is
        own_stem = "" if is_one_word and len(kept) == len(others) else " ".join(kept)
        return Readout("", "", own_stem) if says(text, "unaged") else None
    if timed := _with_time_units(text, numbers):
        number, unit = next(iter(timed.values()))
        is_plain = len(timed) == 1 and not re.search(_JOINED, text[: number.start()])
        return Readout(_signed(text, number) if is_plain else text, unit, " ".join(kept))
    if len(numbers) > 1 or levels(header):
        return None
    return Readout(_signed(text, numbers[0]), "", " ".join(kept))


def is_at_start(header: str) -> bool:
    """True for "Initial" and for "Flux at 0 h"."""
    found = readout(header)
    return found is not None and found.figures in ("", "0")


def _with_time_units(
    text: str, numbers: list[re.Match[str]]
) -> dict[int, tuple[re.Match[str], str]]:
    """The number and the unit, by the place of each word for a unit of time that has a number."""
    found = {}
    for number in numbers:
        after = re.compile(rf"[ _(\[-]*({_WORD})").match(text, number.end())
        if after and _time_unit(after[1]):
            found[after.start(1)] = number, _time_unit(after[1])
    for number in numbers:
        before = re.search(rf"({_WORD})[ _)\]=:-]*$", text[: number.start()])
        if before and before[1] not in _ONLY_AFTER and _time_unit(before[1]):
            found.setdefault(before.start(1), (number, _time_unit(before[1])))
    return found


def _signed(text: str, number: re.Match[str]) -> str:
    """The figures, with any minus or decimal mark that opens the header."""
    return text[: number.end()] if text[: number.start()] in ("-", ".", ",") else number[0]


def _time_unit(word: str) -> str:
    """A capital S or D more likely letters a specimen than stands for seconds or days."""
    if word.casefold() in _MONTHS:
        return "months"
    return words.unit(word) if words.is_time(word) and word not in ("S", "D") else ""


def levels(header: str) -> list[Level]:
    """The levels of stress in a header, from left to right.

    >>> [(each.figures, each.unit) for each in levels("S1_-10°C/60%RH")]
    [('-10', '°C'), ('60', '%')]
    """
    text, found = as_written(header), []
    for match in _LEVEL.finditer(text):
        figures, unit, before = match["figures"], words.unit(match["unit"]), text[: match.start()]
        if not unit or words.is_time(unit):
            continue
        # "1 500 V" is a thousand and a half, or the first specimen at 500.
        may_be_thousands = re.search(r"^\d{1,3} $", before) and re.fullmatch(r"\d{3}", figures)
        is_part = re.match(r"0\d\d|\d+V\d", text[match.start() :])  # of "1 050 V" or "3V3"
        is_minus = re.search(_MINUS, before)
        if may_be_thousands or is_part or re.search(_JOINED, before):
            figures = ""
        elif is_minus:
            figures = "-" + figures
        found.append(Level(figures, unit, not is_minus and bool(re.search(f"{_DASH}$", before))))
    return found


def is_statistic(label: object) -> bool:
    """True for a label such as "Mean", "Std. dev." or "CV (%)", but not "Max load" or "SD-12"."""
    if not isinstance(label, str) or re.fullmatch(r"[A-Za-z]+[-_ ]?\d+", label):
        return False
    parts = words.split(_UNIT_IN_BRACKETS.sub(" ", as_written(label)))
    return says("".join(parts), "statistic") or "summary" in words.found_in(" ".join(parts), "rows")


def is_bare_statistic(header: str) -> bool:
    """True for "Mean", but not for "Mean power", which may be all that was measured."""
    parts = words.split(_UNIT_IN_BRACKETS.sub(" ", as_written(header)))
    return bool(parts) and (is_statistic("".join(parts)) or all(map(is_statistic, parts)))


def is_summary(header: str) -> bool:
    """True for a column that is worked out from those of a wide table, such as "Change (%)"."""
    return is_statistic(header) or says(header, "derived")
