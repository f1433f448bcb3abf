"""The scatter of lines between specimens, and what a specimen's readings say of its own line.

A line is level + gain * u, where u is the standardised age from `ageing`. A specimen's level and
gain are normal about those of the mean line, with the 2 × 2 covariance D. With Z = [1, u], its
readings then have the covariance

    V = Z D Zᵀ + noise² I.

V is as large as there are readings, but all that is needed of it comes from 2 × 2 matrices. No
formula here inverts D, so all hold on the edge, where D has no inverse.

D is given as L Lᵀ, with a triangle L. Near the edge D's own entries nearly cancel, and with precise
readings their rounding would swamp the curvature of the likelihood. So the formulas use L.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array

Vector = tuple[Array, ...]  # the two entries of many vectors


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

    def times(self, vector: Vector) -> Vector:
        """The product with a vector."""
        x, y = vector
        return self.first * x + self.cross * y, self.cross * x + self.second * y

    def trace_with(self, other: "Symmetric") -> Array:
        """The trace of the product with another."""
        return self.first * other.first + 2 * self.cross * other.cross + self.second * other.second


class Triangle(NamedTuple):
    """Many lower triangular 2 × 2 matrices, L = [[first, 0], [cross, second]]."""

    first: Array
    cross: Array
    second: Array

    @classmethod
    def root_of(cls, square: Symmetric) -> "Triangle":
        """Cholesky's factor. Unlike numpy's, it also exists on the edge."""
        first = np.sqrt(square.first)
        cross = np.divide(square.cross, first, out=np.zeros(first.shape), where=first > 0)
        return cls(first, cross, np.sqrt(np.maximum(square.second - cross**2, 0)))

    @property
    def square(self) -> Symmetric:
        """L Lᵀ."""
        return Symmetric(self.first**2, self.first * self.cross, self.cross**2 + self.second**2)

    @property
    def determinant(self) -> Array:
        return self.first * self.second

    @property
    def adjugate(self) -> "Triangle":
        """The inverse, times the determinant."""
        return Triangle(self.second, -self.cross, self.first)

    def times(self, vector: Vector) -> Vector:
        """L times a vector."""
        x, y = vector
        return self.first * x, self.cross * x + self.second * y

    def transposed_times(self, vector: Vector) -> Vector:
        """Lᵀ times a vector."""
        x, y = vector
        return self.first * x + self.cross * y, self.second * y


class OwnLines(NamedTuple):
    """Each specimen's line, given its readings. Arrays are (runs, specimens)."""

    level: Array  # how far it lies from the mean line, on average...
    gain: Array
    cov: Symmetric  # ...and how sure that is
    pull: Vector  # Zᵀ V⁻¹ residual
    standard: Vector  # Lᵀ pull: the level and gain again, as two independent normal scores
    weight: Symmetric  # Zᵀ V⁻¹ Z
    weight_by_root: Triangle  # the lower triangle of weight · L
    log_det: Array  # of V / noise²
    used: Array  # how many of its readings go on its own line, from 0 to 2
    error: Array  # (runs, readings): what is left of each residual


def own_lines(root: Triangle, variance: Array, u: Array, residual: Array, owner: Array) -> OwnLines:
    """From L and noise² of each run, and the readings in the order of their `owner`."""
    starts = np.flatnonzero(np.diff(owner, prepend=-1))

    def sums(values: Array) -> Array:
        return np.add.reduceat(values, starts, axis=-1) / variance

    # seen = Zᵀ Z / noise² is what the readings tell, and D⁻¹ is what the other specimens tell.
    # Each inverse below is an adjugate over the same divisor, det(I + seen · D).
    seen = Symmetric(sums(np.ones((1, len(owner)))), sums(u), sums(u * u))
    scatter, det_root, det_seen = root.square, root.determinant, seen.determinant
    divisor = 1 + scatter.trace_with(seen) + det_root**2 * det_seen
    cov = Symmetric(*_mixed(scatter, seen.adjugate, det_root**2, divisor))  # (D⁻¹ + seen)⁻¹
    weight = Symmetric(*_mixed(seen, scatter.adjugate, det_seen, divisor))  # (seen⁻¹ + D)⁻¹

    # weight · L = (seen · L + det(seen) det(L) adj(L)ᵀ) / divisor, since adj(L) L = det(L) I.
    on_first, on_cross = seen.times((root.first, root.cross))
    weight_by_root = Triangle(
        first=(on_first + det_seen * det_root * root.second) / divisor,
        cross=on_cross / divisor,
        second=(seen.second * root.second + det_seen * det_root * root.first) / divisor,
    )

    # pull = (I + seen · D)⁻¹ alone, and the specimen's line lies at D · pull = L · standard.
    alone = sums(residual), sums(u * residual)
    # That is (alone + adj(L)ᵀ · turned) / divisor, since adj(D) = adj(L)ᵀ adj(L).
    turned = root.adjugate.times(seen.adjugate.times(alone))
    pull = _mixed(alone, root.adjugate.transposed_times(turned), 1, divisor)
    standard = _mixed(root.transposed_times(alone), turned, det_root, divisor)
    level, gain = root.times(standard)

    return OwnLines(
        level,
        gain,
        cov,
        pull,
        standard,
        weight,
        weight_by_root,
        log_det=np.log(divisor),
        used=cov.trace_with(seen),
        error=residual - level[:, owner] - gain[:, owner] * u,
    )


def _mixed(
    own: tuple[Array, ...], other: tuple[Array, ...], times: Array | float, divisor: Array
) -> tuple[Array, ...]:
    """(own + times · other) / divisor, entry by entry."""
    return tuple((x + times * y) / divisor for x, y in zip(own, other, strict=True))
