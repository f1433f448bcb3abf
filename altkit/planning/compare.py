"""Judge plans: against each other, and against every other constant-stress plan."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..base import validate
from ..base.errors import AltError
from ..models.conditions import by_name
from ..models.life_model import ModelOrFit
from ..models.targets import Target
from ..models.wording import StressUnit, unit_of
from .families.box import Bounds, box_of
from .information import Known
from .optimum import Optimum
from .plan import Plan, PlanOrOptimum, as_plan, known_with
from .steepness import to_scan
from .truths import PlanningValues, truths_of
from .units import units_of
from .worth import Worth

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEVELS, _LEVELS_OF_SEVERAL = 401, 41**2  # at which a unit's worth is found


def compare_plans(
    plans: validate.Pairs[Hashable, PlanOrOptimum],
    model: ModelOrFit,
    target: Target,
    precision: float,
    alpha: float = 0.05,
    known: Known = (),
) -> pd.DataFrame:
    """Plans side by side: variance for one unit, and the units and failures for a `precision`.

    `plans` is a dict of plans, or of optima, by name. `precision` is that of `Plan.units_needed`.
    """
    rows = {}
    for name, given in validate.pairs(plans, "plans", "{name: plan}"):
        plan = as_plan(given)
        try:
            rows[name] = plan.sizing(model, target, precision, alpha, known, "two-sided")
        except AltError as error:
            raise AltError(f"{name}: {error}") from None
    columns = ["variance", "units needed", "failures expected"]
    table = pd.DataFrame(list(rows.values()), index=list(rows), columns=columns)
    return table.assign(ratio=table["variance"] / table["variance"].min())


@dataclass(frozen=True, eq=False, repr=False)
class Equivalence:
    """What one more unit at each stress would be worth, over the worth of the plan's average unit.

    By the equivalence theorem, a plan is the best of all constant-stress plans if and only if this
    `curve` nowhere exceeds 1. No plan has less than 1 / `peak` of its variance. With several
    stresses, the curve's index has a level for each that varies, and `levels` are tuples.
    `units` has the unit of each stress in the index, or an empty text.
    """

    curve: pd.Series
    levels: tuple[Any, ...]
    units: tuple[str, ...] = ()

    @property
    def peak(self) -> float:
        """The highest value of the curve: 1 for an optimum plan."""
        return float(self.curve.max())

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The curve, or its map over two stresses, with the plan's levels on it."""
        from ..plots.worth import equivalence

        return equivalence(self, ax)

    def __repr__(self) -> str:
        return f"Equivalence(peak {self.peak:.3f}: at least {1 / self.peak:.1%} efficient)"


def equivalence(
    plan: PlanOrOptimum,
    model: PlanningValues,
    target: Target,
    bounds: Bounds = None,
    known: Known = (),
    *,
    stress_unit: StressUnit = "",
) -> Equivalence:
    """Check a constant-stress plan by the equivalence theorem, for levels within `bounds`.

    By default each stress lies from its use level to the plan's highest. For an optimum that was
    given `bounds` by name, those are the default. With several models, it is for the mean variance.
    `stress_unit` labels the plot, and by default is that of a fit's data.
    """
    if bounds is None and isinstance(plan, Optimum):
        searched = plan.search.options["bounds"]
        bounds = searched if isinstance(searched, Mapping) else None
    known = known_with(plan, known)
    plan, truths = as_plan(plan), truths_of(model, target)
    stress_unit = units_of(model, truths.central, stress_unit=stress_unit).stress
    conditions, predictor = plan.conditions(truths.central), truths.central.spec.predictor
    if any(condition.levels is None for condition in conditions):
        raise AltError("The equivalence theorem is for plans whose groups are at constant stress.")
    for truth in truths.models:
        plan.variance(truth, target, known=known)  # refuses a plan that cannot estimate the target

    levels = [[history.extremes[0] for history in condition] for condition in conditions]
    box = box_of(truths.central, target, [by_name(row, predictor.names) for row in levels], bounds)
    size = _LEVELS if len(box.ranges) == 1 else _LEVELS_OF_SEVERAL
    grid = []
    for part in to_scan(box, plan.stop, truths.few(target)):
        grid += part.levels(part.places(size))
    singles = [Plan(each, plan.end, plan.inspections) for each in [*plan.profiles, *grid]]
    shares = np.append(plan.fractions, np.zeros(len(grid)))
    worth = Worth(singles, truths.models, target, known)(shares)

    own = [[row[j] for j in box.ranges] for row in levels]
    places = own + [[box.values(level)[j] for j in box.ranges] for level in grid]
    names = [predictor.named[j][0] for j in box.ranges] if len(box) > 1 else ["stress"]
    index = pd.DataFrame(places, columns=names).set_index(names).index
    curve = pd.Series(worth, index).groupby(level=names).max()
    units = tuple(unit_of(stress_unit, predictor.named[j][0]) for j in box.ranges)
    return Equivalence(curve, tuple(index[: len(own)].tolist()), units)
