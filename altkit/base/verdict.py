"""Reasons to doubt an answer, as data that reads as text."""

import html
import textwrap
from collections.abc import Iterable
from typing import Self

from .plain import Worded, plain

# The worst first: faults in the data, then in the model, and then what makes an answer vague.
KINDS = (
    "file",  # an open question of the reader: in a report, but never in a fit's verdict
    "unit",
    "readouts",
    "failure modes",
    "life grows",
    "prior conflict",
    "failed check",
    "edge",
    "several peaks",
    "weak maximum",
    "few draws",
    "few failures",
    "few specimens",
    "extrapolation",
)
NO_DOUBT = "No reason for doubt was found."


class Doubt(Worded):
    """One reason to doubt an answer, as text: its `reason`, and then its `remedy`.

    `kind` is "unit", "readouts", "failure modes", "life grows", "prior conflict", "failed check",
    "edge", "several peaks", "weak maximum", "few draws", "few failures", "few specimens" or
    "extrapolation". `plain` is the same text with no Python in it. A failed check names itself in
    `check`: "shape", "curvature", "held" or "left out"; for degradation also "levels off", "speeds
    up", "groups", "initial values", "runs", "outlier" or "scales". `mode` is the failure mode that
    it concerns, if any.
    """

    kind: str
    reason: str
    remedy: str
    check: str
    mode: object

    def __new__(
        cls, kind: str, reason: str, remedy: str = "", *, check: str = "", mode: object = None
    ) -> Self:
        in_plain = f"{plain(reason)} {plain(remedy)}".rstrip()
        doubt = super().__new__(cls, f"{reason} {remedy}".rstrip(), in_plain)
        doubt.kind, doubt.reason, doubt.remedy = kind, reason, remedy
        doubt.check, doubt.mode = check, mode
        return doubt

    def __getnewargs__(self) -> tuple[str, str, str]:  # type: ignore[override]
        return self.kind, self.reason, self.remedy


class Verdict(tuple[Doubt, ...]):
    """A tuple of each `Doubt`, the worst first. It is empty if none was found."""

    def __new__(cls, doubts: Iterable[Doubt] = ()) -> Self:
        return super().__new__(cls, sorted(dict.fromkeys(doubts), key=_rank))

    def __repr__(self) -> str:
        items = (f"{number}. {doubt}" for number, doubt in enumerate(self, 1))
        lines = [textwrap.fill(item, 88, subsequent_indent="   ") for item in items]
        return "\n".join(lines) or NO_DOUBT

    def _repr_html_(self) -> str:
        items = "".join(f"<li>{html.escape(doubt)}</li>" for doubt in self)
        content = f"<ol>{items}</ol>" if self else f"<p>{NO_DOUBT}</p>"
        return f'<div class="altkit tex2jax_ignore mathjax_ignore">{content}</div>'


def _rank(doubt: Doubt) -> int:
    return KINDS.index(doubt.kind)
