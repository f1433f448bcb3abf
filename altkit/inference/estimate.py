"""An answer with its confidence bounds."""

from dataclasses import dataclass

from ..base import validate
from ..base.errors import AltError
from ..base.plain import Worded
from ..base.summary import digits_to_tell_apart, rounded, with_unit

SIDES = ("two-sided", "lower", "upper")
METHODS = {
    "wald": "Wald",
    "likelihood": "likelihood-ratio",
    "adjusted": "adjusted",
    "bootstrap": "bootstrap",
}
POSTERIOR = "posterior"  # the method of a credible interval
Levels = tuple[float | None, float | None]


@dataclass(frozen=True, repr=False)
class Estimate:
    """An estimate and its bounds, at confidence 1 - `alpha`.

    A bound that was not asked for, or that the data do not close, is the end of the range.
    `assumed` says which parameters were held, kept in a range or given a prior.
    """

    value: float
    lower: float
    upper: float
    label: str
    alpha: float
    method: str
    side: str = "two-sided"
    unit: str = ""
    assumed: str = ""

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        value, lower, upper = self.shown()
        method = "credible" if self.method == POSTERIOR else METHODS[self.method]
        kind = f"{100 * (1 - self.alpha):g}% {method}"
        bounds = {
            "two-sided": f"interval {lower} to {upper}",
            "lower": f"lower bound {lower}",
            "upper": f"upper bound {upper}",
        }[self.side]
        label = self.label[:1].upper() + self.label[1:]
        assumed = f", assuming {self.assumed}" if self.assumed else ""
        return f"{label}: {with_unit(value, self.unit)} ({kind} {bounds}){assumed}"

    def shown(self) -> list[str]:
        """Internal: the numbers, to three digits or enough to tell them apart and from 1."""
        numbers = (self.value, self.lower, self.upper)
        digits = digits_to_tell_apart([*numbers, 1.0])
        return [rounded(x, digits) for x in numbers]


def bound_levels(alpha: float, side: str) -> Levels:
    """The probability below the lower and the upper bound; None for one that is not wanted."""
    alpha, side = validate.probability(alpha, "alpha"), validate.choice(side, "side", SIDES)
    if alpha > 0.5:
        raise AltError(
            Worded(
                f"alpha is the chance of a miss, so {alpha:g} asks for {100 * (1 - alpha):g}% "
                f"confidence. For {100 * alpha:g}%, give alpha={1 - alpha:g}.",
                f"The confidence must be 50% or more, not {100 * (1 - alpha):g}%.",
            )
        )
    tail = alpha / 2 if side == "two-sided" else alpha
    return None if side == "upper" else tail, None if side == "lower" else 1 - tail
