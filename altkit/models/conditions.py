"""What a stress is: as a user gives it, and as the engine keeps it for one unit."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from .histories import Constant, Cycle, History, Logged, Steps, as_history
from .predictor import LinearPredictor
from .relations import Relation

# The stress on one unit: a number or a history, or a dict of those by the name of the stress.
Stress = float | History | Mapping[str, float | History]


class Condition(tuple[History, ...]):
    """A test condition: the history of each stress on one unit, in the order of the relations."""

    @classmethod
    def of(cls, stress: Stress, predictor: LinearPredictor) -> "Condition":
        """From a user's stress, checked against the relations."""
        if isinstance(stress, Mapping):
            names, histories = tuple(stress), [as_history(each) for each in stress.values()]
        else:
            names, histories = None, [as_history(stress)]
        condition = cls(histories[j] for j in predictor.positions_in(names))
        for relation, history in zip(predictor.relations, condition, strict=True):
            check_range(relation, history)
        return condition

    @property
    def levels(self) -> Array | None:
        """The level of each stress, if all are constant."""
        levels = [history.level for history in self if isinstance(history, Constant)]
        return np.array(levels) if len(levels) == len(self) else None

    @property
    def extremes(self) -> Array:
        """The lowest and the highest level of each stress, as (stresses, 2)."""
        return np.array([history.extremes for history in self])

    @property
    def end(self) -> float:
        """The last time at which all the stresses are known."""
        return min(history.end for history in self)

    @property
    def settles(self) -> bool:
        """True if every stress stays at one level in the end."""
        return all(history.settles for history in self)

    @property
    def ripples(self) -> bool:
        """True if some stress may change very many times."""
        return any(isinstance(history, Cycle | Logged) for history in self)

    @property
    def jumps(self) -> bool:
        """True if some stress may change suddenly."""
        return self.ripples or any(isinstance(history, Steps) for history in self)

    @property
    def periods(self) -> list[float]:
        """The period of each stress that is a cycle."""
        return [history.period for history in self if isinstance(history, Cycle)]

    @property
    def period(self) -> float | None:
        """The period with which all the stresses repeat together, if they do."""
        repeats = all(isinstance(history, Cycle | Constant) for history in self)
        return self.periods[0] if repeats and len(set(self.periods)) == 1 else None

    def knots(self, until: float) -> Array:
        """The times before `until` at which any stress jumps or bends."""
        if len(self) == 1:
            return self[0].knots(until)
        return np.unique(np.concatenate([history.knots(until) for history in self]))

    def levels_at(self, times: Array) -> Array:
        """The stresses at some times, as (stresses, times)."""
        return np.array([history.level_at(times) for history in self])


def check_range(relation: Relation, history: History) -> None:
    """Refuse a history that leaves the relation's range."""
    low, high = history.extremes
    if high == np.inf and relation.root.greatest < np.inf:
        raise AltError(
            f"{history!r:.100} rises for ever: give it a limit. {relation.root.range_advice}"
        )
    levels = np.array([low, high])
    outside = relation.root.outside(levels)
    if relation.root.rests_at_zero and high > low:  # a unit may rest, but not for the whole test
        outside &= levels != 0
    if outside.any():
        raise AltError(
            f"The stress {levels[outside][0]:g} in {history!r:.100} is outside the relation's "
            f"range. {relation.root.range_advice}"
        )


def by_name(stresses: Sequence[float | History], names: tuple[str, ...] | None) -> Stress:
    """One unit's stresses as a user would give them."""
    return stresses[0] if names is None else dict(zip(names, stresses, strict=True))


def checked_stress(stress: Stress) -> Stress:
    """A checked copy of a stress, which later changes to the user's dict cannot reach."""
    if isinstance(stress, Mapping):
        return {name: _number_or_history(each) for name, each in stress.items()}
    return _number_or_history(stress)


def _number_or_history(stress: object) -> float | History:
    return stress if isinstance(stress, History) else validate.number(stress, "stress")
