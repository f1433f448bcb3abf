"""When a test ends and is inspected. Inspections that the search chooses are coordinates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from ...base import validate
from ...base.arrays import Array
from ...base.errors import AltError
from ...base.plain import Worded
from ...base.validate import Column
from ..plan import Plan
from ..search import Family, spread

Groups = Callable[[Array, Sequence[float]], Any]  # a plan's groups, at a point and its inspections
_MOST_CHOSEN = 12  # inspections
_REACH = 16.0  # of the logit of an inspection's time, as a part of the test
_SCANNED = 32  # plans for each chosen inspection, at the least
_APART = 1e-9  # of their time: inspections that coincide are moved so far apart


@dataclass(frozen=True)
class Timing:
    """A test's `end`, and its `inspections`, or else the number of them that are to be `chosen`."""

    end: float
    inspections: tuple[float, ...] | None
    chosen: int
    stop: float

    @classmethod
    def of(cls, end: float, inspections: Column | None, n_inspections: int | None) -> "Timing":
        """From a user's arguments."""
        checked = Plan(1, end, inspections)
        if n_inspections is None:
            return cls(checked.end, checked.inspections, 0, checked.stop)
        if inspections is not None:
            raise AltError("Give inspections, or n_inspections to have them chosen, but not both.")
        if checked.end == np.inf:
            raise AltError("Inspections can be chosen only for a test with an end.")
        name = Worded("n_inspections", "The number of readouts to choose")
        if (chosen := validate.whole(n_inspections, name)) > _MOST_CHOSEN:
            raise AltError(name + f" can be at most {_MOST_CHOSEN}. For more, give their times.")
        return cls(checked.end, None, chosen, checked.stop)

    @property
    def intervals(self) -> int:
        """How many stretches of time the inspections make. A continuous watch has none."""
        if self.inspections is not None:
            return len({*self.inspections, self.stop})
        return self.chosen + 1 if self.chosen else 0

    def family(self, groups: Groups, bounds: Array, points: Array, **others: Any) -> Family:
        """The plans with these `groups`. Any chosen inspections add coordinates at the end."""
        size = len(bounds)

        def build(point: Array) -> Plan:
            times = self._times(point[size:]) if self.chosen else self.inspections
            return Plan(groups(point[:size], times or ()), self.end, times)

        if self.chosen:
            bounds = np.vstack([bounds, np.tile([-_REACH, _REACH], (self.chosen, 1))])
            points = self._with_inspections(points)
        return Family(build, bounds, points, **others)

    def _times(self, logits: Array) -> tuple[float, ...]:
        times = self.end * special.expit(np.sort(logits)) * (1 + _APART * np.arange(self.chosen))
        return tuple(times.tolist())

    def _with_inspections(self, points: Array) -> Array:
        """Pair the points of a scan with inspections that are spread out, early or late."""
        count = max(2 * len(points), _SCANNED * self.chosen)
        cube = np.random.default_rng(0).permutation(spread(count, self.chosen))
        logits = np.sort(special.logit(cube.clip(0.01, 0.99)), axis=1)
        logits[::2] = 1.5 * logits[::2] - 1
        return np.hstack([points[np.arange(len(logits)) % len(points)], logits])
