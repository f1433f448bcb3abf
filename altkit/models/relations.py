"""Life-stress relations: how mu, the location of log life, depends on one stress.

To add a relation, write a frozen dataclass like `Linear`, and put its name in `__all__`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..base import labels, validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded
from ..base.summary import as_list
from ..base.validate import assign, choice
from ..base.verdict import Doubt

# Each becomes alt.<name>.
__all__ = ["Arrhenius", "Custom", "Eyring", "Factor", "Linear", "Power", "Quadratic"]

BOLTZMANN = 8.617333262e-5  # eV/K
REST = 1e12  # added to mu while a power law's stress is off: in effect, no exposure at all
_ABSOLUTE_ZERO = {"C": -273.15, "K": 0.0, "F": -459.67}
_COLDEST_KELVIN = 200  # few products are tested below this, so such numbers are probably Celsius
_LIKELY_KELVIN = (273, 500)  # the usual tests in kelvin, which as Celsius would be very hot


class Relation:
    """mu(s) = intercept + slope * x(s) + offset(s). A new relation needs only `title` and `x`."""

    title = ""  # for summaries, as in "Weibull life, inverse power"
    terms: tuple[str, ...] = ("slope",)  # the names of its parameters
    rests_at_zero = False  # True if a history may touch 0, where a unit gains no exposure

    # x bends most near an end of the range. A ramp is integrated in pieces over which the distance
    # to that end changes by this part. For Arrhenius, 1% moves mu by about 0.3 for each eV.
    piece_width = 0.01

    def x(self, stress: ArrayLike) -> Array:
        """The transformed stress, in the shape given. It must only rise, or only fall."""
        raise NotImplementedError

    def features(self, stress: Array) -> list[Array]:
        """What each of `terms` multiplies."""
        return [self.x(stress)]

    def slope_names(self, stress: str | None) -> list[str]:
        """Internal: the names of its parameters, for a stress that may have a name."""
        return [term if stress is None else f"{term}_{stress}" for term in self.terms]

    def slope_titles(self, stress: str | None) -> list[str]:
        """Internal: the same parameters in words."""
        return [term if stress is None else f"{term} for {stress}" for term in self.terms]

    def offset(self, stress: Array) -> Array | float:
        """The part of mu that has no parameter."""
        return 0.0

    @property
    def least(self) -> float:
        """The relation holds only for stresses above this."""
        return -np.inf

    @property
    def greatest(self) -> float:
        """The relation holds only for stresses below this."""
        return np.inf

    def outside(self, stress: Array) -> Array:
        """True for each stress that the relation cannot take."""
        too_high = stress >= self.greatest if self.greatest < np.inf else False
        return (stress <= self.least) | too_high

    @property
    def range_advice(self) -> str:
        """What to tell a user whose stress is `outside`."""
        ends = {"above": self.least, "below": self.greatest}
        words = " and ".join(f"{side} {end:g}" for side, end in ends.items() if np.isfinite(end))
        return f"The {self.title} relation needs a stress {words}."

    def doubtful_unit(self, low: float, high: float) -> Doubt | None:
        """A question to ask if stresses from `low` to `high` seem to be in another unit."""
        return None

    @property
    def root(self) -> "Relation":
        """The straight-line relation that this one is built on. It sets the range and the unit."""
        return self


@dataclass(frozen=True)
class Linear(Relation):
    """Log life is a straight line in the stress itself: x = s."""

    title = "linear"

    def x(self, stress: ArrayLike) -> Array:
        return np.asarray(stress, float)


@dataclass(frozen=True)
class Power(Relation):
    """The inverse power law: x = ln s, so life is proportional to s ** slope.

    A history may start from zero stress or rest there. A unit at rest gains no exposure.
    """

    title = "inverse power"
    least = 0.0
    range_advice = (
        "The power law takes the log of the stress, which must be positive; try "
        + Worded("alt.Linear().", "a linear relation.")
    )
    rests_at_zero = True
    piece_width = 0.04  # at a slope of 10, this moves mu by 0.4

    def x(self, stress: ArrayLike) -> Array:
        return np.log(np.where(np.equal(stress, 0), 1.0, stress))  # at rest, `offset` takes over

    def offset(self, stress: Array) -> Array | float:
        return 0.0 if stress.all() else REST * (stress == 0)


@dataclass(frozen=True)
class Arrhenius(Relation):
    """x = 1 / (k T), so the slope is the activation energy in eV.

    `unit` is the unit of your temperatures: "C", "K" or "F".
    """

    unit: str = "C"
    title = "Arrhenius"

    def __post_init__(self) -> None:
        choice(self.unit, "The temperature unit", _ABSOLUTE_ZERO)

    def x(self, stress: ArrayLike) -> Array:
        return 1 / (BOLTZMANN * self.kelvin(stress))

    def kelvin(self, stress: ArrayLike) -> Array:
        """The absolute temperature."""
        return (np.asarray(stress, float) - self.least) / (1.8 if self.unit == "F" else 1.0)

    @property
    def least(self) -> float:
        return _ABSOLUTE_ZERO[self.unit]

    @property
    def range_advice(self) -> str:
        return f"Temperatures must lie above absolute zero, {self.least:g} {self.unit}."

    def doubtful_unit(self, low: float, high: float) -> Doubt | None:
        span = f"{low:g}" if low == high else f"{low:g} to {high:g}"
        call = f"alt.{type(self).__name__}"
        if self.unit == "K" and low < _COLDEST_KELVIN:
            reason = f"{span} K is no plausible temperature for a product."
            change = Worded(f'use {call}("C").', "set the temperature scale to °C.")
            remedy = "Are these degrees Celsius? Then convert them, or " + change
            return Doubt("unit", reason, remedy)
        if self.unit == "C" and _LIKELY_KELVIN[0] <= low and high <= _LIKELY_KELVIN[1]:
            change = Worded(f'use {call}("K").', "set the temperature scale to K.")
            remedy = "If these are kelvin, convert them or " + change
            return Doubt("unit", f"{span} °C is very hot.", remedy)
        return None


@dataclass(frozen=True)
class Eyring(Arrhenius):
    """The Arrhenius relation with -ln T added to mu."""

    title = "Eyring"

    def offset(self, stress: Array) -> Array:
        return -np.log(self.kelvin(stress))


@dataclass(frozen=True)
class Quadratic(Relation):
    """Another relation, linear by default, with curvature * x ** 2 added to mu."""

    base: Relation = Linear()
    terms = ("slope", "curvature")

    def __post_init__(self) -> None:
        if not isinstance(self.base, Relation) or isinstance(self.base, Quadratic | Factor):
            raise AltError(
                f"Quadratic is built on a straight relation such as alt.Power(), not {self.base!r}."
            )
        assign(self, title=f"quadratic ({self.base.title})")

    def x(self, stress: ArrayLike) -> Array:
        return self.base.x(stress)

    def features(self, stress: Array) -> list[Array]:
        x = self.x(stress)
        return [x, x * x]

    def offset(self, stress: Array) -> Array | float:
        return self.base.offset(stress)

    @property
    def least(self) -> float:
        return self.base.least

    @property
    def root(self) -> Relation:
        return self.base


@dataclass(frozen=True, init=False, repr=False)
class Custom(Relation):
    """A relation of your own: log life is a straight line in `x(stress)`.

    `x` takes an array of stresses, and treats each by itself. It must be smooth, and only rise or
    only fall, between the stresses `least` and `greatest`. `title` names it in summaries.

    >>> import altkit as alt
    >>> humidity = alt.Custom(lambda rh: np.log(rh / (100 - rh)), "logit", least=0, greatest=100)
    >>> float(humidity.x(50))
    0.0
    """

    function: Callable[[Array], ArrayLike]
    ends: tuple[float, float]

    def __init__(
        self,
        x: Callable[[Array], ArrayLike],
        title: str = "custom",
        least: float = -np.inf,
        greatest: float = np.inf,
    ) -> None:
        if not callable(x):
            raise AltError(f"x must be a function of the stress, such as np.sqrt, not {x!r:.60}.")
        least = validate.number(least, "least", infinite=True)
        greatest = validate.number(greatest, "greatest", infinite=True)
        if least >= greatest:
            raise AltError(f"least ({least:g}) must lie below greatest ({greatest:g}).")
        assign(self, function=x, title=str(title), ends=(least, greatest))

    def x(self, stress: ArrayLike) -> Array:
        flat = np.array(stress, float).ravel()  # a copy, which the function is free to change
        try:
            with np.errstate(all="ignore"):
                return np.array(self.function(flat), float).reshape(np.shape(stress))
        except (TypeError, ValueError) as error:
            raise AltError(
                f"The {self.title} relation's x must take an array of stresses and give a number "
                f"for each, as np.sqrt does and math.sqrt does not. It failed with: {error}"
            ) from error

    @property
    def least(self) -> float:
        return self.ends[0]

    @property
    def greatest(self) -> float:
        return self.ends[1]

    def outside(self, stress: Array) -> Array:
        outside = super().outside(stress)
        tried = ~outside & np.isfinite(stress)
        if tried.any():
            outside[tried] = ~np.isfinite(self.x(stress[tried]))
            self._require_each_by_itself(stress[tried].min(), stress[tried].max())
        return outside

    def _require_each_by_itself(self, low: float, high: float) -> None:
        """An x such as s / s.max() would mean one thing on test, and another in use."""
        pair = np.array([low, high + 1e-6 * (abs(high) or 1)])  # two levels, even if there is one
        alone = [self.x(pair[:1])[0], self.x(pair[1:])[0]]
        if not np.allclose(self.x(pair), alone, rtol=1e-10, atol=0, equal_nan=True):
            raise AltError(
                f"The {self.title} relation's x of one stress depends on the other stresses in the "
                "array, as s - s.mean() does. Use a fixed number, as in s - 85."
            )

    @property
    def range_advice(self) -> str:
        ends = f" {super().range_advice}" if np.isfinite(self.ends).any() else ""
        return f"Its x must be a finite number there.{ends}"

    def __repr__(self) -> str:
        return f"Custom({self.title!r})"


@dataclass(frozen=True, init=False)
class Factor(Relation):
    """A category, such as a vendor or a lot, whose levels may be text or numbers.

    Each level but the `reference` has a parameter, `slope_<name>[<level>]`: ln of its life over
    the reference's. By default the reference is the first level: in sorted order, or in that of a
    pandas Categorical. A fit finds the `levels` in the data; a `LifeModel` must be given them.
    """

    reference: str | None
    levels: tuple[str, ...]  # the reference comes first. The engine knows each by its position.
    title = "factor"

    def __init__(
        self, reference: str | float | None = None, levels: Sequence[str | float] = ()
    ) -> None:
        if isinstance(levels, str):
            raise AltError(f"levels must be a list, such as ['A', 'B'], not {levels!r:.60}.")
        names = list(dict.fromkeys(labels.label(level) for level in levels))
        first = None if reference is None else labels.label(reference, "The reference")
        if names:
            first = names[0] if first is None else labels.find(first, names)
            if first is None:
                raise AltError(
                    f"The reference {reference!r} is not among the factor's levels, "
                    + as_list(names)
                    + "."
                )
            names.sort(key=lambda name: name != first)
        assign(self, reference=first, levels=tuple(names), terms=tuple(names[1:]))

    def slope_names(self, stress: str | None) -> list[str]:
        stem = "slope" if stress is None else f"slope_{stress}"
        return [f"{stem}[{level}]" for level in self.terms]

    def slope_titles(self, stress: str | None) -> list[str]:
        return [f"effect of {stress or 'level'} {level}" for level in self.terms]

    def features(self, stress: Array) -> list[Array]:
        """Internal: for each level but the reference, 1 at that level and 0 elsewhere."""
        return [np.equal(stress, number).astype(float) for number in range(1, len(self.levels))]

    def number_of(self, level: object, stress: str | None) -> int:
        """Internal: the position of a level."""
        if (name := labels.find(level, self.levels)) is None:
            raise AltError(
                f"The model has never seen the level {labels.label(level)!r} of "
                f"{stress or 'the factor'}. Its levels are " + as_list(self.levels) + "."
            )
        return self.levels.index(name)


def doubtful_use(relation: Relation, low: float, high: float, tested: Array) -> Doubt | None:
    """A question to ask if the stresses of an answer seem in another unit than the test's."""
    least, most = tested.min(), tested.max()
    if least <= low <= most or relation.root.doubtful_unit(least, most):
        return None  # any doubt was raised with the test's own stresses
    return relation.root.doubtful_unit(low, high)
