"""The plans of least variance."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..base import validate
from ..base.errors import AltError, warn
from ..base.plain import message_of
from ..base.validate import Column
from ..models.conditions import Stress
from ..models.life_model import LifeModel, ModelOrFit, as_model
from ..models.targets import Target
from .families import constant_family, ramp_family, steps_family
from .information import Known, names_in
from .plan import Plan, variances_of
from .search import Family, least_failures, minimise


class Search(NamedTuple):
    """How an optimum was found, so that the search can be run again for other planning values."""

    kind: str  # "ramp", "steps" or "constant"
    options: dict[str, Any]  # that optimiser's keywords, but for those that an `Optimum` holds


@dataclass(frozen=True)
class Optimum:
    """The best plan of its kind, and its `variance` for one unit (the papers' n·Avar)."""

    plan: Plan
    variance: float
    model: LifeModel = field(repr=False)
    target: Target = field(repr=False)
    known: tuple[str, ...] = field(repr=False)
    search: Search = field(repr=False, compare=False)  # for the kit's own use

    def sensitivity(self, models: validate.Pairs[Hashable, ModelOrFit]) -> pd.DataFrame:
        """What this plan loses if the truth is one of `models`, a dict of them by name.

        `ratio` is its variance over that of the best plan of the same kind for that truth: the
        factor by which it needs more units. It is inf if the plan then cannot estimate the target.
        """
        rows = {}
        for name, model in validate.pairs(models, "models", "{name: model}"):
            best = self._again(model)
            variance = variances_of(best.model, self.target, self.known)([self.plan])[0, 0]
            rows[name] = variance, best.variance
        columns = ["variance", "best variance"]
        table = pd.DataFrame(list(rows.values()), index=list(rows), columns=columns)
        return table.assign(ratio=table["variance"] / table["best variance"])

    def _again(self, model: ModelOrFit) -> "Optimum":
        """The best plan of the same kind, within the same limits, for another model."""
        return _OPTIMISERS[self.search.kind](
            model,
            self.target,
            end=self.plan.end,
            inspections=self.plan.inspections,
            known=self.known,
            **self.search.options,
        )


def optimize_ramp(
    model: ModelOrFit,
    target: Target,
    end: float = np.inf,
    limit: float | None = np.inf,
    start: float | None = 0.0,
    *,
    bounds: tuple[float, float] | None = None,
    known: Known = (),
    inspections: Column | None = None,
) -> Optimum:
    """The best rate for one ramp from `start` to `limit`. With `start=None`, the best start too.

    A free start may go down to the least stress that the relation allows, or as `bounds` says.
    """
    schedule = partial(Plan, end=end, inspections=inspections)
    family = partial(
        ramp_family, target=target, schedule=schedule, limit=limit, start=start, bounds=bounds
    )
    search = Search("ramp", {"limit": limit, "start": start, "bounds": bounds})
    return _solve(model, target, known, family, search)


def optimize_steps(
    model: ModelOrFit,
    target: Target,
    end: float = np.inf,
    levels: Sequence[float | None] = (),
    *,
    bounds: tuple[float, float] | None = None,
    min_share: float = 0.0,
    min_failures: float = 0.0,
    n: int | None = None,
    known: Known = (),
    inspections: Column | None = None,
) -> Optimum:
    """The best change times for steps through `levels`, and the best level wherever one is None.

    Free levels lie within `bounds`: by default, from the use stress to the highest given level.
    Each step lasts at least `min_share` of the test, and expects at least `min_failures` of `n`
    units to fail.
    """
    schedule = partial(Plan, end=end, inspections=inspections)
    family = partial(
        steps_family,
        target=target,
        schedule=schedule,
        levels=levels,
        bounds=bounds,
        min_share=min_share,
    )
    limits = {"bounds": bounds, "min_share": min_share, "min_failures": min_failures, "n": n}
    search = Search("steps", {"levels": levels, **limits})
    return _solve(model, target, known, family, search, min_failures, n)


def optimize_constant(
    model: ModelOrFit,
    target: Target,
    end: float = np.inf,
    levels: Sequence[Stress | None] = (),
    *,
    rule: str = "optimum",
    shares: Sequence[float | None] | None = None,
    bounds: tuple[float, float] | None = None,
    min_share: float = 0.0,
    min_failures: float = 0.0,
    n: int | None = None,
    known: Known = (),
    inspections: Column | None = None,
) -> Optimum:
    """The best shares of units for constant `levels`, and the best level wherever one is None.

    `shares` fixes those that are not None. The `rule` "compromise" puts a third level halfway
    between two, in x(s), with 20% of the units unless `shares` says otherwise; "4:2:1" does so with
    those shares from low to high. The limits are those of `optimize_steps`, with `min_share` a
    share of the units.
    """
    usual = {"optimum": None, "compromise": [None, 0.2, None], "4:2:1": [4 / 7, 2 / 7, 1 / 7]}
    middle = validate.choice(rule, "rule", usual) != "optimum"
    if middle and np.array(levels, dtype=object).shape != (2,):
        raise AltError(f"The {rule} rule takes a low and a high level, and adds the middle one.")
    family = partial(
        constant_family,
        target=target,
        schedule=partial(Plan, end=end, inspections=inspections),
        levels=levels,
        bounds=bounds,
        shares=usual[rule] if shares is None else shares,
        min_share=min_share,
        middle=middle,
    )
    limits = {"bounds": bounds, "min_share": min_share, "min_failures": min_failures, "n": n}
    search = Search("constant", {"levels": levels, "rule": rule, "shares": shares, **limits})
    return _solve(model, target, known, family, search, min_failures, n)


_OPTIMISERS: dict[str, Callable[..., Optimum]] = {
    "ramp": optimize_ramp,
    "steps": optimize_steps,
    "constant": optimize_constant,
}


def _solve(
    model: ModelOrFit,
    target: Target,
    known: Known,
    family_for: Callable[[LifeModel], Family],
    search: Search,
    min_failures: float = 0.0,
    n: int | None = None,
) -> Optimum:
    """The plan of least variance in a family."""
    model = as_model(model)
    cost, family = variances_of(model, target, known), family_for(model)
    point = minimise(family, cost, least_failures([model], min_failures, n))
    plan = family.build(point)
    try:
        variance = plan.variance(model, target, known=known)
    except AltError as error:
        raise AltError("No plan of this kind will do. " + message_of(error)) from None

    # A ramp's first coordinate sets its rate.
    if search.kind == "ramp" and np.abs(family.bounds[0] - point[0]).min() < 0.5:
        warn(
            "The variance falls as the ramp becomes a constant stress, so no rate is best. "
            "Plan a constant-stress test instead."
        )
    return Optimum(plan, variance, model, target, names_in(known), search)
