"""Life-stress relations: how the location of log life, mu, depends on stress."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.errors import AltError
from ..base.validate import Array, choice

BOLTZMANN = 8.617333262e-5  # eV/K
REST = 1e12  # added to mu while a power law's stress is off: in effect, no exposure at all


class Relation:
    """mu(s) = intercept + slope * x(s). A relation supplies x and the range of s."""

    title = ""
    terms: tuple[str, ...] = ("slope",)
    usual_sign = 0  # the sign of a slope under which stress shortens life, where one is expected

    @property
    def least(self) -> float:
        """The stress at which the relation ends."""
        return -np.inf

    @property
    def root(self) -> "Relation":
        """The straight-line relation that this one is built on."""
        return self

    def x(self, stress: Any) -> Array:
        """The transformed stress."""
        raise NotImplementedError

    def features(self, stress: Array) -> list[Array]:
        """What each of `terms` multiplies."""
        return [self.x(stress)]

    def offset(self, stress: Array) -> Array | float:
        """The part of mu that has no parameter."""
        return 0.0


@dataclass(frozen=True)
class Linear(Relation):
    """Log life is a straight line in the stress itself: x = s."""

    title = "linear"

    def x(self, stress: Any) -> Array:
        return np.asarray(stress, float)


@dataclass(frozen=True)
class Power(Relation):
    """The inverse power law: x = ln s, so life is proportional to s ** slope.

    A history may start from zero stress or rest there. A unit at rest gains no exposure.
    """

    title = "inverse power"
    usual_sign = -1

    @property
    def least(self) -> float:
        return 0.0

    def x(self, stress: Any) -> Array:
        return np.log(stress + np.equal(stress, 0))

    def offset(self, stress: Array) -> Array | float:
        return 0.0 if stress.all() else REST * (stress == 0)


@dataclass(frozen=True)
class Arrhenius(Relation):
    """x = 1 / (k T), so the slope is the activation energy in eV.

    `unit` is the unit of your temperatures: "C", "K" or "F".
    """

    unit: str = "C"
    title = "Arrhenius"
    usual_sign = 1

    def __post_init__(self) -> None:
        choice(self.unit, "The temperature unit", ("C", "K", "F"))

    @property
    def least(self) -> float:
        return {"C": -273.15, "K": 0.0, "F": -459.67}[self.unit]

    def kelvin(self, stress: Any) -> Array:
        """The absolute temperature."""
        return (np.asarray(stress, float) - self.least) / (1.8 if self.unit == "F" else 1.0)

    def x(self, stress: Any) -> Array:
        return 1 / (BOLTZMANN * self.kelvin(stress))


@dataclass(frozen=True)
class Eyring(Arrhenius):
    """The Arrhenius relation with -ln T added to mu."""

    title = "Eyring"
    usual_sign = 0

    def offset(self, stress: Array) -> Array:
        return -np.log(self.kelvin(stress))


@dataclass(frozen=True)
class Quadratic(Relation):
    """Another relation, linear by default, with curvature * x ** 2 added to mu."""

    base: Relation = Linear()
    terms = ("slope", "curvature")

    def __post_init__(self) -> None:
        if not isinstance(self.base, Relation) or isinstance(self.base, Quadratic):
            raise AltError(
                f"Quadratic is built on a straight relation such as alt.Power(), not {self.base!r}."
            )
        object.__setattr__(self, "title", f"quadratic ({self.base.title})")

    @property
    def least(self) -> float:
        return self.base.least

    @property
    def root(self) -> Relation:
        return self.base

    def x(self, stress: Any) -> Array:
        return self.base.x(stress)

    def features(self, stress: Array) -> list[Array]:
        x = self.x(stress)
        return [x, x * x]

    def offset(self, stress: Array) -> Array | float:
        return self.base.offset(stress)


Relations = Relation | Mapping[str, Relation]


@dataclass(frozen=True)
class Design:
    """One relation for each stress. Arrays of levels have one stress to a row."""

    relations: tuple[Relation, ...]
    names: tuple[str, ...] | None  # None for a single stress that has no name

    @classmethod
    def of(cls, relation: Relations) -> "Design":
        """From one relation, or a dict of them by the name of the stress."""
        named = isinstance(relation, Mapping)
        relations = tuple(relation.values()) if isinstance(relation, Mapping) else (relation,)
        if not relations or not all(isinstance(each, Relation) for each in relations):
            raise AltError(
                "relation must be one such as alt.Power() or alt.Arrhenius('C'), with its "
                f"brackets, or a dict of those by the name of the stress; got {relation!r:.80}."
            )
        return cls(relations, tuple(relation) if named else None)  # type: ignore[arg-type]

    @property
    def given(self) -> Relations:
        """The relation in the form that users write."""
        if self.names is None:
            return self.relations[0]
        return dict(zip(self.names, self.relations, strict=True))

    @property
    def slope_names(self) -> list[str]:
        """The parameters between the intercept and sigma."""
        if self.names is None:
            return list(self.relations[0].terms)
        pairs = zip(self.names, self.relations, strict=True)
        return [f"{term}_{name}" for name, relation in pairs for term in relation.terms]

    @property
    def usual_signs(self) -> Array:
        """The sign of each slope under which stress shortens life; 0 where none is expected."""
        return np.array([each.usual_sign for each in self.relations for _ in each.terms])

    def is_unusual(self, slopes: Array) -> Array:
        """True for each run whose slopes make life grow with a stress that should shorten it."""
        signs = self.usual_signs
        return (signs * slopes[:, : len(signs)]).min(axis=1) < 0

    @property
    def title(self) -> str:
        """The relations in words."""
        if self.names is None:
            return self.relations[0].title
        pairs = zip(self.names, self.relations, strict=True)
        return ", ".join(f"{relation.title} in {name}" for name, relation in pairs)

    def features(self, levels: Array) -> tuple[Array, Array | float]:
        """Return (x, offset), such that mu = intercept + sum(slopes * x) + offset."""
        pairs = list(zip(self.relations, levels, strict=True))
        x = np.array([feature for relation, s in pairs for feature in relation.features(s)])
        return x, sum(relation.offset(s) for relation, s in pairs)

    def x(self, levels: Array) -> Array:
        """Each stress's own x, without any square."""
        return np.array([relation.x(s) for relation, s in zip(self.relations, levels, strict=True)])

    def mu(self, slopes: Array, levels: Array) -> Array:
        """mu less the intercept, for slopes (runs, q) and levels (stresses, runs or 1, m)."""
        x, offset = self.features(levels)
        return combine(slopes, x) + offset


def combine(slopes: Array, x: Array) -> Array:
    """The sum of slope * feature, for slopes (runs, q) and x (q, runs or 1, m)."""
    total = slopes[:, :1] * x[0]
    for j in range(1, len(x)):
        total += slopes[:, j : j + 1] * x[j]
    return total
