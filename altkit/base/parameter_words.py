"""A parameter as people speak of it, for the plain twins of messages."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .plain import Worded
from .summary import rounded


@dataclass(frozen=True)
class ParameterWords:
    """A parameter's `name` in code, and the `title` and `unit` of the number that people quote.

    If that is another number, `convert` gives it. It then falls as the parameter rises, as a power
    does with its slope, and a Weibull shape with sigma.

    >>> power = ParameterWords("slope", "power", convert=np.negative)
    >>> power.the.plain, power.between(-8, -3)
    ('the power', 'from 3 to 8')
    """

    name: str
    title: str
    unit: str = ""
    convert: Callable[[float], float] | None = None

    @property
    def bare(self) -> Worded:
        """The name, with the title as its plain twin."""
        return Worded(self.name, self.title)

    @property
    def the(self) -> Worded:
        """The same for use in a sentence, where all but sigma need an article."""
        return Worded(self.name, self.title if self.title == "sigma" else f"the {self.title}")

    def number(self, value: float, digits: int = 6) -> Worded:
        """A value of the parameter, with the quoted number and its unit as the plain twin."""
        return Worded(f"{value:.{digits}g}", self._with_unit(self._quoted(value), digits))

    def between(self, low: float, high: float, digits: int = 6) -> str:
        """A range of the parameter as a range of the quoted number. An end may be infinite."""
        low, high = sorted([self._quoted(low), self._quoted(high)])
        if high == np.inf:
            return f"at least {self._with_unit(low, digits)}"
        if low == -np.inf:
            return f"at most {self._with_unit(high, digits)}"
        return f"from {rounded(low, digits)} to {self._with_unit(high, digits)}"

    def way(self, is_up: bool, up: str, down: str) -> Worded:
        """The word for a side or a direction, which may be the other for the quoted number."""
        word, opposite = (up, down) if is_up else (down, up)
        return Worded(word, opposite if self.convert else word)

    def _quoted(self, value: float) -> float:
        if self.convert is None:
            return value
        with np.errstate(divide="ignore"):
            return self.convert(float(value)) + 0.0  # which turns -0 into 0

    def _with_unit(self, quoted: float, digits: int) -> str:
        if np.isinf(quoted):
            return "infinity" if quoted > 0 else "minus infinity"
        return f"{rounded(quoted, digits)} {self.unit}".rstrip()
