"""What came of a call of the library: its result in words and pictures, or why there is none."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...base.errors import AltError
from ...base.plain import plain
from ...reporting.findings import noting
from ...reporting.parts import Part, Picture


@dataclass(frozen=True)
class Outcome:
    """`lines` tell of the `result`, and `parts` are the tables and pictures below them."""

    result: Any
    lines: Sequence[str]
    parts: Sequence[Part] = ()
    warnings: Sequence[str] = ()

    @property
    def text(self) -> str:
        """The lines and the warnings."""
        return "\n".join([*self.lines, *(f"Warning: {each}" for each in self.warnings)])

    @property
    def png(self) -> bytes | None:
        """The first picture, if there is one."""
        return next((part.png for part in self.parts if isinstance(part, Picture)), None)


def attempt(work: Callable[[], Outcome]) -> Outcome:
    """Do some work. Its error or its warnings become text with no Python in it."""
    try:
        with noting() as noted:
            outcome = work()
    except AltError as error:
        return Outcome(None, [f"No answer: {plain(error)}"])
    warnings = dict.fromkeys([*outcome.warnings, *map(plain, noted)])
    return replace(outcome, warnings=list(warnings))
