"""An answer with its confidence bounds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..base import validate
from ..base.errors import AltError, warn

SIDES = ("two-sided", "lower", "upper")
METHODS = {"wald": "Wald", "likelihood": "likelihood-ratio", "bootstrap": "bootstrap"}
Levels = tuple[float | None, float | None]
Bound = Callable[[float], float | None]  # the bound at a level; None if the data do not close it


@dataclass(frozen=True, repr=False)
class Estimate:
    """An estimate and its bounds, at confidence 1 - `alpha`.

    A bound that was not asked for, or that the data do not close, is the end of the range.
    """

    value: float
    lower: float
    upper: float
    label: str
    alpha: float
    method: str
    side: str = "two-sided"
    unit: str = ""

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        value, lower, upper = self._shown()
        kind = f"{100 * (1 - self.alpha):g}% {METHODS[self.method]}"
        bounds = {
            "two-sided": f"interval {lower} to {upper}",
            "lower": f"lower bound {lower}",
            "upper": f"upper bound {upper}",
        }[self.side]
        label = self.label[:1].upper() + self.label[1:]
        unit = f"× {self.unit}" if self.unit[:1].isdigit() else self.unit
        return f"{label}: {value} {unit}".rstrip() + f" ({kind} {bounds})"

    def _shown(self) -> list[str]:
        """Three digits, or as many as it takes to tell the numbers from each other and from 1."""
        numbers = (self.value, self.lower, self.upper)
        for digits in range(3, 13):
            if len({rounded(x, digits) for x in (*numbers, 1.0)}) == len({*numbers, 1.0}):
                break
        return [rounded(x, digits) for x in numbers]


def rounded(value: float, digits: int = 3) -> str:
    """A number to some significant digits, in plain notation if that is short."""
    short = float(f"{value:.{digits}g}")
    return f"{short:,.0f}" if 10 ** (digits - 1) <= abs(short) < 1e9 else f"{short:.{digits}g}"


def bound_levels(alpha: Any, side: Any) -> Levels:
    """The probability below the lower and the upper bound; None for one that is not wanted."""
    alpha, side = validate.probability(alpha, "alpha"), validate.choice(side, "side", SIDES)
    if alpha > 0.5:
        raise AltError(
            f"alpha is the chance of a miss, so {alpha:g} asks for {100 * (1 - alpha):g}% "
            f"confidence. For {100 * alpha:g}%, give alpha={1 - alpha:g}."
        )
    tail = alpha / 2 if side == "two-sided" else alpha
    return None if side == "upper" else tail, None if side == "lower" else 1 - tail


def bounds_at(
    levels: Levels, bound: Bound, limits: tuple[float, float], label: str, ends: str = ""
) -> tuple[float, float]:
    """The lower and the upper bound. One that is not wanted, or stays open, is at its limit.

    The warning of an open bound names that limit, or calls it `ends`.
    """

    def one(which: str, level: float | None, limit: float) -> float:
        if level is None:
            return limit
        if (found := bound(level)) is not None:
            return found
        given = ends or f"{limit:g}"
        warn(f"The data do not close the {which} bound of the {label}, so it is given as {given}.")
        return limit

    return one("lower", levels[0], limits[0]), one("upper", levels[1], limits[1])
