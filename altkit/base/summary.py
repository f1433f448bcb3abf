"""Sentences and tables that print as text and show as HTML."""

import html
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

Section = tuple[str, list[str | pd.DataFrame]]  # a heading, then sentences and tables
CONVERGED = "Converged to a single finite maximum of the likelihood."
_MOST_ROWS = 24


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
                    lines.append(textwrap.fill(part, 88))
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


def warning_lines(warnings: Sequence[str]) -> list[str]:
    """What a fit warned of, for its summary."""
    return [f"Warning: {message}" for message in warnings] or ["No warnings."]


def estimates_table(fit: Any, alpha: float) -> pd.DataFrame:
    """Each parameter of any kind of fit: its estimate, its standard error and its two bounds."""
    bounds = fit.conf_int(alpha).add_suffix(f" {100 * (1 - alpha):g}%")
    return pd.DataFrame({"estimate": fit.params, "std error": fit.bse}).join(bounds)


def symmetric_table(matrix: Any, names: pd.Index) -> pd.DataFrame:
    """A covariance or an information matrix with its labels, freed of rounding's asymmetry."""
    return pd.DataFrame((matrix + matrix.T) / 2, index=names, columns=names)


def _as_words(table: pd.DataFrame) -> pd.DataFrame:
    words = table.map(lambda cell: f"{cell:.5g}" if isinstance(cell, float) else cell)
    return words.rename_axis(index=None, columns=table.index.name)
