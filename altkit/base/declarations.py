"""Headers that declare what their column is, such as "Stress: oven (°C)".

The reader guesses nothing about such a column, and keeps its name and its unit as they are written.
"""

import re
from typing import NamedTuple

STRESS, FACTOR, RATE, LIMIT = "Stress", "Factor", "Ramp rate", "Ramp limit"
_KINDS = {kind.casefold(): kind for kind in (STRESS, FACTOR, RATE, LIMIT)}
# The unit is the last thing in brackets, and may hold brackets itself, as W/(m K) does.
_WITH_UNIT = re.compile(r"(?P<name>.*) \((?P<unit>(?:[^()]|\([^()]*\))*)\)")


class Declaration(NamedTuple):
    """The kind of a column, the name of its stress, and the unit of its cells."""

    kind: str
    name: str
    unit: str = ""

    @property
    def header(self) -> str:
        """As it is written. Empty brackets keep the end of a name from passing for a unit."""
        needs_brackets = self.unit or self.name.endswith(")")
        return f"{self.kind}: {self.name}" + (f" ({self.unit})" if needs_brackets else "")


def declared(header: str) -> Declaration | None:
    """What a header declares, or None for any other header.

    >>> declared("Ramp rate: Bias (V/h)")
    Declaration(kind='Ramp rate', name='Bias', unit='V/h')
    """
    word, _, rest = " ".join(header.split()).partition(": ")
    kind = _KINDS.get(word.casefold())
    if kind is None or not rest:
        return None
    found = _WITH_UNIT.fullmatch(rest)
    return Declaration(kind, found["name"], found["unit"]) if found else Declaration(kind, rest)
