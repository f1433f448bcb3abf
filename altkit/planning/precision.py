"""From a variance to the precision that it gives, and back.

For a life or a factor, a precision is a ratio: 2 means between half and twice the estimate. For a
reliability it is a difference, on the target's `scale`.
"""

import numpy as np
from scipy import special

from ..base import validate
from ..base.errors import AltError
from ..inference.estimate import bound_levels
from ..models.targets import Reliability, Target


def units_for(
    variance: float, target: Target, precision: float, alpha: float, side: str = "two-sided"
) -> int:
    """The fewest units for a Wald bound within `precision`, given the `variance` for one unit."""
    errors = _normal_score(alpha, side) / _half_width(target, precision)
    return max(int(np.ceil(variance * errors**2)), 1)


def precision_of(variance: float, target: Target, alpha: float) -> float:
    """How far a Wald interval reaches on either side of an estimate with this `variance`."""
    width = _normal_score(alpha, "two-sided") * np.sqrt(variance)
    with np.errstate(over="ignore"):
        return float(width if isinstance(target, Reliability) else np.exp(width))


def _normal_score(alpha: float, side: str) -> float:
    return abs(special.ndtri(next(level for level in bound_levels(alpha, side) if level)))


def _half_width(target: Target, precision: float) -> float:
    """A precision, on the scale of the target's variance."""
    width = validate.positive(precision, "precision")
    if isinstance(target, Reliability):
        if target.scale == "probability" and width >= 1:
            raise AltError(
                f"precision is a difference in reliability, such as 0.01; got {width:g}."
            )
        return width
    if width <= 1:
        raise AltError(f"precision is a ratio above 1, such as 1.2 for within 20%; got {width:g}.")
    return np.log(width)
