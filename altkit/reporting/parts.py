"""What a report is made of, and how its numbers are written."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import pandas as pd

from ..base.summary import rounded, with_unit

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Table(NamedTuple):
    """Rows of text and numbers. The numbers keep all their digits until they are shown."""

    title: str
    frame: pd.DataFrame


class Picture(NamedTuple):
    """A PNG, and what it shows."""

    png: bytes
    caption: str


class Code(str):
    """Python, to be shown as it is."""


Part: TypeAlias = str | Table | Picture  # text is a paragraph


class Section(NamedTuple):
    """A heading, and what stands under it."""

    heading: str
    parts: Sequence[Part]


def number(value: float, digits: int = 3) -> str:
    """A number as a reader of reports expects it.

    >>> number(124410.0), number(3.2e12), number(float("inf"))
    ('124,000', '3.2 × 10¹²', 'no limit')
    """
    if math.isinf(value):
        return "no limit"
    if math.isnan(value):
        return ""
    text = rounded(value + 0.0, digits)
    if found := re.fullmatch(r"(.*)e(.*)", text):
        text = f"{found[1]} × 10{str(int(found[2])).translate(_RAISED)}"
    return text.replace("-", "−")


def exact(value: float) -> str:
    """A number that a user gave, with the digits that it had."""
    return f"{value:,.12g}".replace("-", "−")


def digits_to_tell_apart(values: Sequence[float]) -> int:
    """Three significant digits, or as many as keep different numbers from looking alike."""
    for digits in range(3, 13):
        if len({rounded(value, digits) for value in values}) == len(set(values)):
            break
    return digits


def amount(text: str, unit: str) -> str:
    """A number that has been written out, with its unit."""
    if text == number(math.inf):
        return text
    return f"{text}%" if unit == "%" else with_unit(text, unit)


def capitalised(text: str) -> str:
    """Text that opens with a capital, and is otherwise unchanged."""
    return text[:1].upper() + text[1:]
