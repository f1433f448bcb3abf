"""The levels of a plan's groups or steps, of which the search chooses some."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...base import validate
from ...base.arrays import Array
from ...base.errors import AltError
from ...models.conditions import Stress
from ...models.life_model import LifeModel
from ...models.targets import Target
from .box import Bounds, Box, box_of, each_stress


class Free(NamedTuple):
    """A value that one coordinate sets: from 0 at the lowest allowed, to 1 at the highest."""

    coordinate: int


@dataclass(frozen=True)
class Levels:
    """For each level, the value of each stress by its position. Levels may share a `Free` one.

    With a `direction`, "up" or "down", no stress goes the other way from one level to the next.
    """

    box: Box
    values: list[dict[int, Any]]
    direction: str | None = None

    def __len__(self) -> int:
        return len(self.values)

    @property
    def size(self) -> int:
        """The number of coordinates."""
        every = [value for level in self.values for value in level.values()]
        return len({value for value in every if isinstance(value, Free)})

    def at(self, point: Array) -> list[Stress]:
        """The levels, with the free values filled in from the first coordinates of `point`."""
        levels = [dict(level) for level in self.values]
        upwards = levels[::-1] if self.direction == "down" else levels
        for j, (lowest, highest) in self.box.ranges.items():
            for i, level in enumerate(upwards):
                if not isinstance(level[j], Free):
                    continue
                low, high = lowest, highest
                if self.direction:
                    later = [each[j] for each in upwards[i:] if not isinstance(each[j], Free)]
                    high = min([highest, *later])
                    low = max(lowest, upwards[i - 1][j]) if i else lowest
                level[j] = float(min(low + (high - low) * point[level[j].coordinate], high))
        return [self.box.stress(level) for level in levels]


def levels_of(
    model: LifeModel, target: Target, levels: object, bounds: Bounds, direction: str | None = None
) -> Levels:
    """From a user's list, in which None is a free level, or a free stress within a level."""
    if not isinstance(levels, list | tuple | np.ndarray) or len(levels) < 2:
        raise AltError(
            f"levels must list two or more, with None for a free one; got {levels!r:.60}."
        )
    values = [dict(enumerate(each_stress(model, level, "A level"))) for level in levels]
    if any(value is None for level in values for value in level.values()):
        box = box_of(model, target, list(levels), bounds)
    else:
        named = [level for level in levels if isinstance(level, Mapping)]
        box = Box((model.spec.predictor.names or tuple(named[0])) if named else None, {}, {})

    size = 0
    for level in values:
        for j in [j for j, value in level.items() if value is None]:
            level[j] = box.held[j] if j in box.held else Free(size)
            size += j not in box.held
    if direction is not None:
        _check_direction(values, validate.choice(direction, "direction", ["up", "down"]))
    return Levels(box, values, direction)


def _check_direction(values: Sequence[dict[int, Any]], direction: str) -> None:
    for j in values[0]:
        given = [level[j] for level in values if not isinstance(level[j], Free | str)]
        given = [validate.number(value, "A level") for value in given]
        if given != sorted(given, reverse=direction == "down"):
            raise AltError(
                f"The levels {given} do not go {direction}, as direction says they must."
            )
