"""Groups of units, each at a constant stress."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import optimize

from ...base import validate
from ...base.arrays import Array
from ...base.errors import AltError
from ...models.relations import Relation
from ..search import Family, spread
from .levels import Levels
from .shares import least_share, shares_of
from .timing import Timing

_MOST_SCANNED = 512  # sets of levels


def constant_family(
    levels: Levels,
    timing: Timing,
    shares: Sequence[float | None] | None = None,
    min_share: float = 0.0,
    middle: Relation | None = None,
    points: Array | None = None,
) -> Family:
    """The coordinates are the free levels, and then each open share's part of what is left.

    With a `middle` relation, a third group lies halfway between the two, in its x(s). `points`
    takes the place of the usual scan.
    """
    free, count = levels.size, len(levels) + (middle is not None)
    shares = [None] * count if shares is None else list(shares)
    fixed = {
        j: validate.positive(share, "A share")
        for j, share in enumerate(shares)
        if share is not None
    }
    left, open_shares = 1 - sum(fixed.values()), count - len(fixed)
    least = least_share(min_share, count)
    if len(shares) != count or (left <= 0 if open_shares else abs(left) > 1e-6):
        raise AltError(f"shares needs one for each of {count} levels, or None, and must come to 1.")
    if min(fixed.values(), default=1) < least or open_shares * least > left + 1e-6:
        raise AltError(f"The given shares leave some level less than min_share, {least:g}.")

    def groups(point: Array, _inspections: Sequence[float]) -> list[tuple[Any, float]]:
        stresses: list[Any] = levels.at(point)
        if middle is not None:
            stresses.sort(key=lambda level: validate.number(level, "A level"))
            stresses.insert(1, halfway(middle, *stresses))
        rest = iter(left * shares_of(point[free:], least / left) if open_shares else [])
        return [(s, fixed[j] if j in fixed else max(next(rest), 0)) for j, s in enumerate(stresses)]

    parts = max(open_shares - 1, 0)
    if points is None:
        even, cube = 1 / np.arange(parts + 1, 1, -1), spread(min(32 * free**2, _MOST_SCANNED), free)
        points = np.array([np.r_[at, even**power] for at in cube for power in (0.3, 1, 2)])
    return timing.family(groups, np.tile([0.0, 1.0], (free + parts, 1)), points)


def halfway(relation: Relation, a: float, b: float) -> float:
    """The stress that lies midway between two, in x(s)."""
    middle = (relation.x(a) + relation.x(b)) / 2
    return (
        a
        if np.isclose(a, b, 1e-12, 0)
        else optimize.brentq(lambda s: relation.x(s) - middle, a, b, xtol=1e-300)
    )
