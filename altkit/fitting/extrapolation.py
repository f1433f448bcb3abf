"""How far an answer at a use stress lies from what the test saw."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded, joined
from ..base.summary import from_to, rounded, with_power_of_ten
from ..base.verdict import Doubt
from ..models.conditions import Condition, Stress
from ..models.histories import History
from ..models.life_model import LifeModel
from ..models.predictor import LinearPredictor
from ..models.relations import Factor, Relation
from ..models.wording import StressUnit, describe, unit_of
from .data import LifeData

# An extrapolation is long beyond so many widths of the range that had failures, or if the B10 life
# is so many times the longest time on test.
_LONG_IN_STRESS, _LONG_IN_TIME = 2, 100
_FIRST_TENTH = np.linspace(0.1, 0.01, 19)  # fractions failed, from that of the B10 life down


class _Range(NamedTuple):
    """The levels of one stress at which units failed, beside its history in use."""

    relation: Relation
    low: float
    high: float
    use: History
    unit: str
    name: str | None

    @property
    def words(self) -> str:
        span = from_to(self.low, self.high)
        return f"{span} {self.unit}".strip() + (f" ({self.name})" if self.name else "")

    @property
    def levels(self) -> list[float]:
        """The lowest and the highest level in use. A ramp may have no highest."""
        return [level for level in self.use.extremes if level < np.inf]

    def gap(self, level: float) -> float:
        """How far outside a level lies, in widths of the range on the relation's scale."""
        if self.low <= level <= self.high:
            return 0.0
        if self.high == self.low or level <= self.relation.least:
            return np.inf
        x, x_low, x_high = self.relation.x(np.array([level, self.low, self.high]))
        return float(min(abs(x - x_low), abs(x - x_high)) / abs(x_high - x_low))


class Reach:
    """The distance in each stress, and in time, from a test to a condition in `use`.

    `tested` holds the levels at which something was `seen`, as (stresses, levels). `lives` are
    quantiles in use, if they exist. The first is the `life` to set against the `longest` time.
    """

    def __init__(
        self,
        predictor: LinearPredictor,
        tested: Array,
        use: Condition,
        stress_unit: StressUnit,
        *,
        lives: Array | None,
        longest: float,
        seen: str = "Units failed",
        life: str = "B10 life",
    ) -> None:
        self._use, self._seen, self._life = use, seen, life
        self._ranges = {}
        for j, (name, relation) in enumerate(predictor.named):
            if not isinstance(relation, Factor):  # whose levels were all tested
                low, high, unit = tested[j].min(), tested[j].max(), unit_of(stress_unit, name)
                self._ranges[j] = _Range(relation, low, high, use[j], unit, name)

        # A use history counts by its levels at those lives, or else by its highest level.
        self._ratio = np.nan if lives is None else float(lives[0] / longest)
        self._failing_at = self.use_levels[:, 1:] if lives is None else use.levels_at(lives)

    @property
    def use_levels(self) -> Array:
        """The ends of each stress's range in use, as (stresses, 2). An endless ramp has one end."""
        ends = self._use.extremes
        return np.where(ends < np.inf, ends, ends[:, :1])

    def sentences(self) -> list[str]:
        """The distances in words."""
        sentences = [
            f"{self._seen} at {each.words}. {_distance(each)}" for each in self._ranges.values()
        ]
        return sentences if np.isnan(self._ratio) else [*sentences, self._in_time()]

    def doubts(self) -> list[Doubt]:
        """The doubt of a long extrapolation, if it is one."""
        gaps = [
            float(np.median([each.gap(level) for level in self._failing_at[j]]))
            for j, each in self._ranges.items()
        ]
        reasons = [
            f"{self._seen} at {each.words}, and the use stress lies outside that range"
            + f" by {rounded(gap, 2)} times its width on the relation's scale" * (gap < np.inf)
            + "."
            for each, gap in zip(self._ranges.values(), gaps, strict=True)
            if gap > _LONG_IN_STRESS
        ]
        if any(gaps) and self._ratio > _LONG_IN_TIME:
            reasons.append(self._in_time())
        if not reasons:
            return []
        remedy = (
            "The bounds hold only if the relation does, and the data cannot show that. Back it "
            "with the physics of the failure, or test nearer to the use stress."
        )
        reason = joined(" ", ["The answer is a long extrapolation.", *reasons])
        return [Doubt("extrapolation", reason, remedy)]

    def _in_time(self) -> str:
        ratio = rounded(self._ratio, 2)
        times = Worded(ratio, with_power_of_ten(ratio))
        return f"The {self._life} there is " + times + " times the longest time on test."


class Extrapolation(Reach):
    """The same from life data: from where units failed, to where the first tenth fail in use."""

    def __init__(self, data: LifeData, model: LifeModel, use: Stress) -> None:
        predictor, failed = model.spec.predictor, np.flatnonzero(data.failed & (data.count > 0))
        tested = data.stresses.ordered(predictor).take(failed).at(data.time[failed])
        condition, longest = Condition.of(use, predictor), data.time[data.count > 0].max()
        try:
            lives = np.asarray(model.quantile(_FIRST_TENTH, use))
        except AltError:
            lives = None
        super().__init__(
            predictor, tested, condition, data.stress_unit, lives=lives, longest=longest
        )


def _distance(seen: _Range) -> str:
    """Where the farthest level of the use history lies."""
    use = max(seen.levels, key=lambda level: max(seen.low - level, level - seen.high))
    if not (gap := seen.gap(use)):
        return "The use stress lies within that range."
    side = "below" if use < seen.low else "above"
    farthest = "at its farthest " if len(set(seen.levels)) > 1 else ""
    text = f"The use stress, {farthest}{describe(use, seen.unit)}, lies {side} that"
    if gap < np.inf:
        text += f", by {gap:.2g} times its width on the relation's scale"
    return f"{text}. The data cannot show that the relation holds there."
