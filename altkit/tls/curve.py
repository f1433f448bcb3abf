"""Log mean life as a polynomial in stress, in coordinates that suit the arithmetic."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError, warn
from ..models.relations import Linear, Quadratic, Relation, doubtful_use

LOG_VARIANCE = np.pi**2 / 6  # of the log of an exponential variable, whatever its mean


@dataclass(frozen=True)
class Curve:
    """A polynomial in u = (x(s) - centre) / half, which runs from -1 to 1 over the test."""

    relation: Relation
    degree: int
    centre: float
    half: float
    tested: tuple[float, float]  # the lowest and the highest level

    @classmethod
    def through(cls, levels: Array, degree: int, relation: Relation | None) -> "Curve":
        """The curve for the levels that have failures, if they can determine it."""
        degree = validate.whole(degree, "degree")
        relation = Linear() if relation is None else relation
        if not isinstance(relation, Relation) or isinstance(relation, Quadratic):
            raise AltError(
                "relation must be a straight one such as alt.Power(), with its brackets, and "
                f"degree adds the curvature; got {relation!r:.60}."
            )
        x = np.unique(relation.x(_in_range(levels, relation)))
        if len(x) <= degree:
            raise AltError(
                f"Too few levels: degree {degree} needs failures at {degree + 1} different levels "
                f"or more, not {len(x)}. Lower the degree or add a level."
            )
        tested = levels.min(), levels.max()
        curve = cls(relation, degree, (x[-1] + x[0]) / 2, (x[-1] - x[0]) / 2, tested)
        for message in curve.doubts:
            warn(message)
        if np.linalg.cond(curve.rows(levels)) > 1e8:
            raise AltError(f"The levels lie too close together to determine degree {degree}.")
        return curve

    @property
    def doubts(self) -> tuple[str, ...]:
        """The question to ask, if the levels seem to be in another unit than the relation's."""
        question = self.relation.doubtful_unit(*self.tested)
        return (question,) if question else ()

    @property
    def names(self) -> list[str]:
        """The coefficients of 1, x, x², and so on."""
        higher = [f"term_{power}" for power in range(3, self.degree + 1)]
        return ["intercept", *Quadratic.terms, *higher][: self.degree + 1]

    @property
    def to_params(self) -> Array:
        """The matrix that turns coefficients of powers of u into those of powers of x."""
        j, k = np.indices((self.degree + 1, self.degree + 1))
        return special.comb(k, j) * (-self.centre) ** abs(k - j) / self.half**k

    def rows(self, stress: Array) -> Array:
        """The powers of u, a row for each stress."""
        u = (self.relation.x(_in_range(stress, self.relation)) - self.centre) / self.half
        return np.vander(u, self.degree + 1, increasing=True)

    def use(self, stress: float | None, name: str = "use_stress") -> Array:
        """The use stress as a column of one. In standardised stress, which is linear, it is 0."""
        if stress is None and not isinstance(self.relation, Linear):
            raise AltError(f"Give {name}=, which the {self.relation.title} relation needs.")
        low, high = self.tested
        if stress is None and not 0 <= low <= high <= 1:
            warn(
                f"The answer is for a stress of 0, the use stress on a standardised scale from 0 "
                f"to 1. But the levels run from {low:g} to {high:g}. Give {name}= in their unit."
            )
        level = 0.0 if stress is None else validate.number(stress, name)
        return _in_range(np.array([level]), self.relation)

    def row_at(self, use: Array) -> Array:
        """The row of a `use` stress at which an answer is wanted."""
        if question := doubtful_use(self.relation, use[0], use[0], np.array(self.tested)):
            warn(question)
        return self.rows(use)[0]


def _in_range(stress: Array, relation: Relation) -> Array:
    if relation.outside(stress).any():
        raise AltError(
            f"The stress {stress.min():g} is outside the relation's range. {relation.range_advice}"
        )
    return stress
