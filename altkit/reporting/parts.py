"""What a report is made of, and how its numbers are written."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import pandas as pd

from ..base.summary import rounded, with_power_of_ten, with_unit


class Table(NamedTuple):
    """Rows of text and numbers. The numbers keep all their digits until they are shown."""

    title: str
    frame: pd.DataFrame


class Picture(NamedTuple):
    """A PNG, and what it shows."""

    png: bytes
    caption: str
    inches: tuple[float, float]  # its width and its height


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
    ('124,000', '3.2×10¹²', 'no limit')
    """
    if math.isinf(value):
        return "no limit"
    if math.isnan(value):
        return ""
    return with_power_of_ten(rounded(value + 0.0, digits)).replace("-", "−")


def exact(value: float) -> str:
    """A number that a user gave, with the digits that it had."""
    return with_power_of_ten(f"{value:,.12g}").replace("-", "−")


def amount(text: str, unit: str) -> str:
    """A number that has been written out, with its unit."""
    if text == number(math.inf):
        return text
    return f"{text}%" if unit == "%" else with_unit(text, unit)
