"""What a stress is: as a user gives it, and as the engine keeps it for one unit."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded
from .histories import Constant, Cycle, History, Level, Logged, Steps, as_history_or_level
from .predictor import LinearPredictor
from .relations import Factor, Relation

# The stress on one unit: a number, a history or a factor's level; or a dict of those by name.
OneStress = float | History | str
Stress = OneStress | Mapping[str, OneStress] | None


class Condition(tuple[History, ...]):
    """A test condition: the history of each stress on one unit, in the order of the relations."""

    @classmethod
    def of(cls, stress: Stress, predictor: LinearPredictor) -> "Condition":
        """From a user's stress, checked against the relations."""
        names: tuple[str, ...] | None
        if stress is None:
            names, given = (), []
        elif isinstance(stress, Mapping):
            names, given = tuple(stress), list(stress.values())
        else:
            names, given = None, [stress]
        histories = []
        for j, (name, relation) in zip(predictor.positions_in(names), predictor.named, strict=True):
            histories.append(fitted_to(relation, as_history_or_level(given[j]), name))
            check_range(relation, histories[-1])
        return cls(histories)

    @property
    def levels(self) -> Array | None:
        """The level of each stress, if all are constant."""
        levels = [history.level for history in self if isinstance(history, Constant)]
        return np.array(levels) if len(levels) == len(self) else None

    @property
    def extremes(self) -> Array:
        """The lowest and the highest level of each stress, as (stresses, 2)."""
        return np.array([history.extremes for history in self]).reshape(-1, 2)

    @property
    def end(self) -> float:
        """The last time at which all the stresses are known."""
        return min((history.end for history in self), default=np.inf)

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
        return np.unique(np.concatenate([[], *(history.knots(until) for history in self)]))

    def levels_at(self, times: Array) -> Array:
        """The stresses at some times, as (stresses, times)."""
        levels = [history.level_at(times) for history in self]
        return np.array(levels).reshape(len(self), *times.shape)


def fitted_to(relation: Relation, history: History, name: str | None) -> History:
    """A stress as its relation takes it. A factor takes a level, and the others take numbers."""
    stress = f"stress {name!r}" if name else "stress"
    if isinstance(relation, Factor):
        if not isinstance(history, Constant):
            raise AltError(f"The {stress} is a factor, so a unit has one level and no history.")
        number = relation.number_of(
            history.name if isinstance(history, Level) else history.level, name
        )
        return Level(number, relation.levels[number])
    if not isinstance(history, Level):
        return history
    try:
        return Constant(float(history.name))
    except ValueError:
        raise AltError(
            f"The {stress} must be one number for the {relation.title} relation, not "
            f"{history.name!r:.60}. For a category such as a vendor, the relation is "
            + Worded("alt.Factor().", "a factor.")
        ) from None


def check_range(relation: Relation, history: History) -> None:
    """Refuse a history that leaves the relation's range."""
    low, high = history.extremes
    if high == np.inf and relation.root.greatest < np.inf:
        ramp = Worded(f"{history!r:.100}", "The ramp")
        raise AltError(ramp + " rises for ever: give it a limit. " + relation.root.range_advice)
    levels = np.array([low, high])
    outside = relation.root.outside(levels)
    if relation.root.rests_at_zero and high > low:  # a unit may rest, but not for the whole test
        outside &= levels != 0
    if outside.any():
        in_words = f" (of {history.words()})" if high > low else ""
        raise AltError(
            f"The stress {levels[outside][0]:g}"
            + Worded(f" in {history!r:.100}" if high > low else "", in_words)
            + " is outside the relation's range. "
            + relation.root.range_advice
        )


def by_name(stresses: Sequence[OneStress], names: tuple[str, ...] | None) -> Stress:
    """One unit's stresses as a user would give them."""
    return stresses[0] if names is None else dict(zip(names, stresses, strict=True)) or None


def checked_stress(stress: Stress) -> Stress:
    """A checked copy of a stress, which later changes to the user's dict cannot reach."""
    if isinstance(stress, Mapping):
        return {name: _checked(each) for name, each in stress.items()}
    return None if stress is None else _checked(stress)


def _checked(stress: object) -> OneStress:
    if isinstance(stress, str | bool | np.bool_):
        return str(stress)
    return stress if isinstance(stress, History) else validate.number(stress, "stress")
