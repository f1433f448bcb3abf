"""Fit the groups of a constant-stress plan into the chambers that a laboratory has."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded
from ..models.life_model import LifeModel
from .exchange import Design
from .families.box import Box, each_stress
from .information import Known, held_by

Chambers = int | Mapping[str, int] | None  # each sets every stress, or else just the one named


@dataclass(frozen=True)
class Room:
    """The most `groups` that a plan may have, and the most `levels` of a stress, by position."""

    groups: float
    levels: dict[int, int]

    @classmethod
    def of(cls, chambers: Chambers, model: LifeModel) -> "Room":
        """From a user's argument."""
        if chambers is None:
            return cls(np.inf, {})
        if not isinstance(chambers, Mapping):
            return cls(validate.whole(chambers, "chambers"), {})
        counts = enumerate(each_stress(model, chambers, "chambers"))
        return cls(np.inf, {j: validate.whole(n, "chambers") for j, n in counts if n is not None})

    def holds(self, levels: list[dict[int, object]]) -> bool:
        """True if there is room for groups at these levels, each with its stresses by position."""
        distinct = {j: len({level[j] for level in levels}) for j in self.levels}
        return len(levels) <= self.groups and all(distinct[j] <= self.levels[j] for j in distinct)

    def shortage(self, model: LifeModel, known: Known) -> AltError | None:
        """The error if no constant-stress plan within this room can estimate the model."""
        terms, held = model.spec.predictor.terms, held_by(model, known)
        rooms = [(self.groups, groups_needed(model, known), "")]
        for j, levels in self.levels.items():
            own = [term for term in terms if term.stresses == (j,) and term.name not in held]
            rooms.append((levels, len(own) + 1, f" for {model.spec.predictor.named[j][0] or 'it'}"))
        for most, needed, what in rooms:
            if most < needed:
                share = Worded(
                    ' If only one stress needs a chamber, say so, as in chambers={"temp": 2}.',
                    " If only one stress needs a chamber, say which.",
                )
                return AltError(
                    f"At constant stress this model needs {needed} chambers{what}, and the limit "
                    f"is {most}. Allow more chambers, or raise the stress in steps."
                    + (share if most > 1 and len(model.spec.predictor.relations) > 1 else "")
                )
        return None

    def layouts(self, design: Design, box: Box, fewest: int) -> Iterator[tuple[Design, Array]]:
        """Each way to keep some of the groups, and to have them share chambers.

        It comes with the `sources` that `Design.family` takes: for each group and stress, the
        number of the chamber that sets it. No two stresses use the same number.
        """
        count = len(design.shares)
        for size in range(min(fewest, count), int(min(self.groups, count)) + 1):
            for kept in map(list, itertools.combinations(range(count), size)):
                some = Design(design.places[kept], design.shares[kept])
                ways = [_sharings(size, self.levels.get(j, size)) for j in box.ranges]
                for columns in itertools.product(*ways):
                    first_numbers = size * np.arange(len(columns))  # of each stress's chambers
                    yield some, np.transpose(columns) + first_numbers


def groups_needed(model: LifeModel, known: Known) -> int:
    """The fewest constant levels that can estimate the intercept and slopes that are not known."""
    names, held = ["intercept", *model.spec.predictor.slope_names], held_by(model, known)
    return max(sum(name not in held for name in names), 1)


def _sharings(groups: int, chambers: int) -> list[list[int]]:
    """Each way to put groups into chambers, as the number of each one's. None is left empty."""
    ways: list[list[int]] = [[0]]
    for _ in range(groups - 1):
        ways = [[*way, k] for way in ways for k in range(min(max(way) + 2, chambers))]
    return [way for way in ways if max(way) + 1 == min(groups, chambers)]
