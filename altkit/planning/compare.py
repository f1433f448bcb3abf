"""Judge plans: against each other, and against every other constant-stress plan."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..base import validate
from ..base.errors import AltError
from ..models.histories import Constant
from ..models.life_model import ModelOrFit, as_model
from ..models.targets import Target
from .families import level_range
from .information import Known, target_gradient
from .plan import Plan, PlanOrOptimum, as_plan, information_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
    `curve` nowhere exceeds 1. No plan has less than 1 / `peak` of its variance.
    """

    curve: pd.Series
    levels: tuple[float, ...]

    @property
    def peak(self) -> float:
        """The highest value of the curve: 1 for an optimum plan."""
        return float(self.curve.max())

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The curve, with the plan's levels on it."""
        from ..plots.plans import equivalence

        return equivalence(self, ax)

    def __repr__(self) -> str:
        return f"Equivalence(peak {self.peak:.3f}: at least {1 / self.peak:.1%} efficient)"


def equivalence(
    plan: PlanOrOptimum,
    model: ModelOrFit,
    target: Target,
    bounds: tuple[float, float] | None = None,
    known: Known = (),
) -> Equivalence:
    """Check a constant-stress plan by the equivalence theorem, for levels within `bounds`."""
    plan, model = as_plan(plan), as_model(model)
    levels = [
        condition[0].level
        for condition in plan.conditions(model)
        if isinstance(condition[0], Constant)
    ]
    if len(levels) < len(plan.profiles):
        raise AltError("The equivalence theorem is for plans whose groups are at constant stress.")
    plan.variance(model, target, known=known)  # refuses a plan that cannot estimate the target
    grid = np.union1d(np.linspace(*level_range(model, target, levels, bounds), 401), levels)
    singles = [Plan(level, plan.end, plan.inspections) for level in grid]
    each, matrices = information_of([plan, *singles], model, known)
    gradient = target_gradient(model.spec, model.batch[0], target)[0]
    variance, (direction,) = each.solve(matrices[:1], gradient)
    worth = direction @ matrices[1:] @ direction / variance
    return Equivalence(pd.Series(worth, index=pd.Index(grid, name="stress")), tuple(levels))
