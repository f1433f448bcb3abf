"""The box: where each stress may be set."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...base import validate
from ...base.arrays import Array
from ...base.errors import AltError
from ...models.conditions import Condition, OneStress, Stress
from ...models.life_model import LifeModel
from ...models.relations import Factor
from ...models.targets import Target, as_target
from ..information import Known, names_in, slopes_of

Range = tuple[float, float]  # the lowest and the highest level
Bounds = Range | Mapping[str, Range | float | str] | None  # by name; one value holds a stress


@dataclass(frozen=True)
class Box:
    """The range of each stress that may vary, and the value of each that is held, by position."""

    names: tuple[str, ...] | None  # None if a level is written as a bare number
    ranges: dict[int, Range]
    held: dict[int, OneStress]

    def __len__(self) -> int:
        return len(self.ranges) + len(self.held)

    def stress(self, values: Mapping[int, Any]) -> Stress:
        """A level as users write it, from the values of the stresses that vary."""
        every = {**self.held, **values}
        if self.names is None:
            return every[0]
        return {name: every[j] for j, name in enumerate(self.names)}

    def values(self, stress: Stress) -> dict[int, Any]:
        """The inverse of `stress`."""
        if isinstance(stress, Mapping):
            return {j: stress[name] for j, name in enumerate(self.names or stress)}
        return {0: stress}

    def places(self, size: int) -> Array:
        """A grid of about `size` places. A place is from 0 to 1 in each stress that varies."""
        axis = np.linspace(0, 1, max(round(size ** (1 / len(self.ranges))), 2))
        return np.array(list(itertools.product(axis, repeat=len(self.ranges))))

    def levels(self, places: Array) -> list[Stress]:
        """The level at each place."""
        low, high = np.array(list(self.ranges.values())).T
        rows = np.where(places < 1, low + (high - low) * places, high).tolist()
        return [self.stress(dict(zip(self.ranges, row, strict=True))) for row in rows]

    def part(self, low: Array, high: Array) -> "Box":
        """The smaller box between two places."""
        first, last = map(self.values, self.levels(np.array([low, high])))
        return replace(self, ranges={j: (first[j], last[j]) for j in self.ranges})

    @property
    def above_zero(self) -> "Box":
        """With any lowest level of 0 raised a little. A ramp may start where no level can be."""
        ranges = {j: (low or 1e-9 * high, high) for j, (low, high) in self.ranges.items()}
        return replace(self, ranges=ranges)

    @property
    def corners(self) -> list[Stress]:
        """The levels at which each stress is at an end of its range. The last is the highest."""
        return self.levels(self.places(1))

    def idle(self, model: LifeModel, known: Known) -> tuple[str, ...]:
        """The `known` parameters, and the slopes that held stresses leave out of the test."""
        return (*names_in(known), *slopes_of(model, set(self.held)))


def use_condition(model: LifeModel, target: Target) -> Condition:
    """The stresses in use."""
    stress = getattr(as_target(target), "use_stress", target.stress)
    return Condition.of(stress, model.spec.predictor)


def box_of(model: LifeModel, target: Target, levels: Sequence[Any], bounds: Bounds) -> Box:
    """By default a stress lies from its use level to the highest of `levels`.

    A factor is held at its use level.
    """
    predictor = model.spec.predictor
    if all(isinstance(relation, Factor) for relation in predictor.relations):
        raise AltError("This model has no stress whose levels could be chosen.")
    by_name = len(predictor.relations) > 1 or any(isinstance(each, Mapping) for each in levels)
    use, limits = use_condition(model, target), each_stress(model, bounds, "bounds")
    given = [each_stress(model, level, "A level") for level in levels]
    ranges: dict[int, Range] = {}
    held: dict[int, OneStress] = {}
    for j, (name, relation) in enumerate(predictor.named):
        of = f" of {name}" if len(predictor.relations) > 1 else ""
        if isinstance(relation, Factor):
            if isinstance(limits[j], list | tuple):
                raise AltError(
                    f"{name} is a factor, which a plan holds at one level. Give one level in "
                    "bounds, or leave it out to test at its use level."
                )
            held[j] = use[j].words() if limits[j] is None else limits[j]
        elif limits[j] is None:
            ranges[j] = _from_use(use[j].extremes[0], [level[j] for level in given], of)
        elif np.isscalar(limits[j]) and of:
            held[j] = validate.number(limits[j], f"The held level{of}")
        else:
            ranges[j] = _checked(limits[j], of)
    if not ranges:
        raise AltError("bounds holds every stress at one level. Give one a (lowest, highest).")
    box = Box(predictor.names if by_name else None, ranges, held)
    Condition.of(box.corners[-1], predictor)
    return box


def each_stress(model: LifeModel, given: object, what: str) -> list[Any]:
    """One value for each stress, from a dict by name. What is not given is None."""
    names = model.spec.predictor.names or ()
    if given is None:
        return [None] * len(model.spec.predictor.relations)
    if not isinstance(given, Mapping) and len(names) <= 1:
        return [given]
    if isinstance(given, Mapping) and not names and len(given) == 1:
        return list(given.values())
    if not isinstance(given, Mapping) or not set(given) <= set(names):
        form = f"a dict by the names {list(names)}" if names else "for one stress"
        raise AltError(f"{what} must be {form}, as the model is; got {given!r:.80}.")
    return [given.get(name) for name in names]


def _from_use(use: float, levels: list[Any], of: str) -> Range:
    given = [validate.number(level, "A level") for level in levels if level is not None]
    if not levels:
        raise AltError(
            f"bounds needs the lowest and the highest level{of}, or one value to hold it at."
        )
    if not given:
        raise AltError(
            f"Give the highest level{of}, or bounds=(lowest, highest) for the free ones."
        )
    if use >= max(given):
        raise AltError(
            f"The highest level{of}, {max(given):g}, is not above the use stress, {use:g}. "
            "Say where the free levels may lie with bounds=(lowest, highest)."
        )
    return use, max(given)


def _checked(bounds: object, of: str) -> Range:
    if isinstance(bounds, list | tuple) and any(end is None for end in bounds):
        raise AltError(f"bounds{of} needs a number for both the lowest and the highest level.")
    ends = validate.finite_column(bounds, f"bounds{of}")
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise AltError(
            f"bounds{of} must be (lowest, highest), not {ends.tolist()}. "
            "Give two levels, the first below the second."
        )
    return float(ends[0]), float(ends[1])
