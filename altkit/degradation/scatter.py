"""The scatter of lines between specimens, and what a specimen's readings say of its own line.

A specimen's line differs from the mean line by two amounts, in its level and in its gain. They are
normal with the 2 × 2 covariance D. With Z = [1, u], its readings then have the covariance

    V = Z D Zᵀ + noise² I.

V is as large as there are readings, but all that is needed of it comes from 2 × 2 matrices. No
formula here inverts D, so all hold on the edge, where D has no inverse.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array


class Symmetric(NamedTuple):
    """Many symmetric 2 × 2 matrices, [[first, cross], [cross, second]]."""

    first: Array
    cross: Array
    second: Array

    @property
    def determinant(self) -> Array:
        return np.maximum(self.first * self.second - self.cross**2, 0)

    @property
    def adjugate(self) -> "Symmetric":
        """The inverse, times the determinant."""
        return Symmetric(self.second, -self.cross, self.first)

    def times(self, vector: tuple[Array, Array]) -> tuple[Array, Array]:
        """The product with a vector."""
        x, y = vector
        return self.first * x + self.cross * y, self.cross * x + self.second * y

    def trace_with(self, other: "Symmetric") -> Array:
        """The trace of the product with another."""
        return self.first * other.first + 2 * self.cross * other.cross + self.second * other.second

    def joined(self, other: "Symmetric") -> tuple["Symmetric", Array]:
        """(self⁻¹ + other)⁻¹, and det(I + self · other)."""
        own = self.determinant
        divisor = 1 + self.trace_with(other) + own * other.determinant
        first = (self.first + own * other.second) / divisor
        cross = (self.cross - own * other.cross) / divisor
        second = (self.second + own * other.first) / divisor
        return Symmetric(first, cross, second), divisor


class OwnLines(NamedTuple):
    """Each specimen's line, given its readings. Arrays are (runs, specimens)."""

    level: Array  # how far it lies from the mean line, on average...
    gain: Array
    cov: Symmetric  # ...and how sure that is
    pull: tuple[Array, Array]  # Zᵀ V⁻¹ residual
    weight: Symmetric  # Zᵀ V⁻¹ Z
    log_det: Array  # of V / noise²
    used: Array  # how many of its readings go on its own line, from 0 to 2
    error: Array  # (runs, readings): what is left of each residual


def own_lines(
    scatter: Symmetric, variance: Array, u: Array, residual: Array, owner: Array
) -> OwnLines:
    """From D and noise² of each run, and the readings in the order of their `owner`."""
    starts = np.flatnonzero(np.diff(owner, prepend=-1))

    def sums(values: Array) -> Array:
        return np.add.reduceat(values, starts, axis=-1) / variance

    # seen = Zᵀ Z / noise² is what the readings tell, and D⁻¹ is what the other specimens tell.
    seen = Symmetric(sums(np.ones((1, len(owner)))), sums(u), sums(u * u))
    cov, divisor = scatter.joined(seen)
    weight, _ = seen.joined(scatter)

    # pull = (I + seen · D)⁻¹ Zᵀ residual / noise², and the line lies at D · pull.
    pull_alone = sums(residual), sums(u * residual)
    more = scatter.adjugate.times(seen.adjugate.times(pull_alone))
    pull = (pull_alone[0] + more[0]) / divisor, (pull_alone[1] + more[1]) / divisor
    level, gain = scatter.times(pull)

    error = residual - level[:, owner] - gain[:, owner] * u
    return OwnLines(level, gain, cov, pull, weight, np.log(divisor), cov.trace_with(seen), error)
