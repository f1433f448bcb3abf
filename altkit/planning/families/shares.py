"""Shares of the units, or of the time, by coordinates that each lie from 0 to 1."""

import numpy as np

from ...base import validate
from ...base.arrays import Array
from ...base.errors import AltError


def shares_of(parts: Array, least: float) -> Array:
    """Shares of at least `least` that add up to 1: each takes its part of what is left."""
    left = np.append(1, np.cumprod(1 - parts))
    return least + (1 - least * len(left)) * left * np.append(parts, 1)


def parts_of(shares: Array) -> Array:
    """The inverse of `shares_of` for a `least` of 0. The shares need not add up to 1."""
    left = np.cumsum(shares[::-1])[::-1]
    return (shares / left)[:-1]


def least_share(min_share: float, count: int) -> float:
    """`min_share`, if so many levels can each have it."""
    least = validate.number(min_share, "min_share")
    if not 0 <= least * count <= 1:
        raise AltError(
            f"With {count} levels, min_share must lie from 0 to 1/{count}; got {least:g}."
        )
    return least
