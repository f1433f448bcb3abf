"""Sentences and tables that print as text and show as HTML."""

import html
import itertools
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import pandas as pd

from .arrays import Array
from .plain import Worded, joined

Part: TypeAlias = str | pd.DataFrame  # a sentence or a table
Section = tuple[str, Sequence[Part]]  # a heading, and what stands under it
_MOST_ROWS = 24
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MOST_LISTED = 12


@dataclass(frozen=True, repr=False, eq=False)
class Summary:
    """A title and sections. All text is escaped in HTML."""

    title: str
    sections: list[Section]

    def as_text(self) -> str:
        """The summary as plain text."""
        lines = [self.title, "=" * min(len(self.title), 88)]
        for heading, parts in self.sections:
            lines += ["", heading, "-" * len(heading)]
            for part in parts:
                if isinstance(part, str):
                    lines.append(printed([part]))
                else:
                    lines.append(_as_words(part).to_string(max_rows=_MOST_ROWS))
        return "\n".join(lines)

    def as_html(self) -> str:
        """The summary as a fragment of HTML."""
        lines = ['<div class="altkit tex2jax_ignore mathjax_ignore">']
        lines.append(f"<h4>{html.escape(self.title)}</h4>")
        for heading, parts in self.sections:
            lines.append(f"<p><b>{html.escape(heading)}</b></p>")
            for part in parts:
                if isinstance(part, str):
                    lines.append(f"<p>{html.escape(part)}</p>")
                else:
                    table = _as_words(part).to_html(max_rows=_MOST_ROWS, border=0)
                    lines.append(table.replace("<table", '<table style="margin-left: 0"', 1))
        return "\n".join([*lines, "</div>"])

    __repr__ = as_text
    _repr_html_ = as_html


def listed(words: Sequence[str]) -> str:
    """Words as in "a, b and c"."""
    if len(words) < 2:
        return joined("", words)
    return joined(", ", words[:-1]) + " and " + words[-1]


def as_list(values: Sequence[object], width: int = 200) -> Worded:
    """Values as a Python list of limited `width`, whose plain twin is as in "1, 2 and 9 more".

    >>> print(as_list([101, 102, 103, 104], width=13))
    [101, 102, ...]
    """
    words = [repr(value) for value in values[:_MOST_LISTED]]
    if len(values) > _MOST_LISTED:
        words.append(f"{len(values) - _MOST_LISTED} more")
    code = repr(list(values))
    if len(code) > width:  # end after a whole value, since half of a number is another number
        ends = itertools.accumulate(len(repr(value)) + len(", ") for value in values)
        whole = sum(end < width for end in ends)
        code = "[" + ", ".join([*map(repr, values[:whole]), "..."]) + "]"
    return Worded(code, listed(words))


def printed(sentences: list[str]) -> str:
    """Sentences that each start a line, and fit a screen."""
    return "\n".join(textwrap.fill(sentence, 88) for sentence in sentences)


def rounded(value: float, digits: int = 3) -> str:
    """A number to some significant digits, in plain notation if that is short."""
    short = float(f"{value:.{digits}g}")
    return f"{short:,.0f}" if 10 ** (digits - 1) <= abs(short) < 1e9 else f"{short:.{digits}g}"


def digits_to_tell_apart(values: Sequence[float]) -> int:
    """Three significant digits, or as many as keep different numbers from looking alike."""
    for digits in range(3, 13):
        if len({rounded(value, digits) for value in values}) == len(set(values)):
            break
    return digits


def from_to(low: float, high: float) -> str:
    """A range to four digits, or one number if its ends are alike.

    >>> from_to(29384.0, 40000.0), from_to(2.25, 2.25)
    ('29,380 to 40,000', '2.25')
    """
    first, last = rounded(low, 4), rounded(high, 4)
    return first if first == last else f"{first} to {last}"


def with_power_of_ten(number: str) -> str:
    """A number as it is printed in books: 2×10⁵ for "2e+05", and 10⁵ for "1e+05"."""
    digits, _, exponent = number.partition("e")
    if not exponent:
        return number
    power = "10" + str(int(exponent)).translate(_RAISED)
    return power if digits == "1" else f"{digits}×{power}"


def with_unit(number: str, unit: str) -> str:
    """A number and its unit, which may be none, or one such as "100 h"."""
    return f"{number} × {unit}" if unit[:1].isdigit() else f"{number} {unit}".rstrip()


def symmetric_table(matrix: Array, names: pd.Index) -> pd.DataFrame:
    """A covariance or an information matrix with its labels, freed of rounding's asymmetry."""
    return pd.DataFrame((matrix + matrix.T) / 2, index=names, columns=names)


def _as_words(table: pd.DataFrame) -> pd.DataFrame:
    words = table.map(lambda cell: f"{cell:.5g}" if isinstance(cell, float) else cell)
    return words.rename_axis(index=None, columns=table.index.name)
