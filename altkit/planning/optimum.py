"""The plans of least variance."""

import warnings
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..base import validate
from ..base.errors import AltWarning
from ..base.progress import task, tick
from ..base.validate import Column
from ..models.conditions import Stress
from ..models.life_model import LifeModel, ModelOrFit, as_model
from ..models.targets import Target
from .batch import variances_of
from .chambers import Chambers
from .families.box import Bounds
from .information import Known
from .plan import Plan
from .request import Request
from .searches import best_constant, best_ramp, best_steps
from .truths import PlanningValues


class Search(NamedTuple):
    """How an optimum was found, so that the search can be run again for other planning values."""

    kind: str  # "ramp", "steps" or "constant"
    options: dict[str, Any]  # that optimiser's keywords, but for those that an `Optimum` holds


@dataclass(frozen=True)
class Optimum:
    """The best plan of its kind, and its `variance` for one unit (the papers' n·Avar).

    For several planning values, `truths` holds them by name, `variance` is the mean over them, and
    `model` is the central guess.
    """

    plan: Plan
    variance: float
    model: LifeModel = field(repr=False)
    target: Target = field(repr=False)
    known: tuple[str, ...] = field(repr=False)
    search: Search = field(repr=False, compare=False)  # for the kit's own use
    truths: dict[Hashable, LifeModel] = field(default_factory=dict, repr=False, hash=False)

    def sensitivity(self, models: validate.Pairs[Hashable, ModelOrFit]) -> pd.DataFrame:
        """What this plan loses if the truth is one of `models`, a dict of them by name.

        `ratio` is its variance over that of the best plan of the same kind for that truth: the
        factor by which it needs more units. It is inf if the plan then cannot estimate the target.
        """
        pairs, rows = validate.pairs(models, "models", "{name: model}"), {}
        with task("Planning for each truth", len(pairs)) as progress:
            for name, model in pairs:
                best = self.again(as_model(model))
                variance = variances_of(best.model, self.target, self.known)([self.plan])[0, 0]
                rows[name] = variance, best.variance
                progress.done += 1
                tick()
        columns = ["variance", "best variance"]
        table = pd.DataFrame(list(rows.values()), index=list(rows), columns=columns)
        return table.assign(ratio=table["variance"] / table["best variance"])

    def losses(self) -> pd.DataFrame:
        """The `sensitivity` under each of the `truths`, beside the plan for the central guess.

        That plan's columns are `central variance` and `central ratio`. Each truth's best plan
        is free of `min_failures`.
        """
        return self.losses_beside(self.again(self.model).plan)

    def losses_beside(self, central: Plan) -> pd.DataFrame:
        """Internal: `losses`, given the plan for the central guess."""
        truths = self.truths or {1: self.model}
        options = self.search.options
        if options.get("min_failures"):  # under some truths no plan may give so many
            options = options | {"min_failures": 0}
        with warnings.catch_warnings(action="ignore", category=AltWarning):  # about other plans
            table = replace(self, search=Search(self.search.kind, options)).sensitivity(truths)
        variances = variances_of(list(truths.values()), self.target, self.known)([central])[0]
        table["central variance"] = variances
        table["central ratio"] = variances / table["best variance"]
        return table.rename_axis("truth")

    def again(self, model: LifeModel) -> "Optimum":
        """Internal: the best plan of the same kind, within the same limits, for another model."""
        chosen = self.search.options.get("n_inspections")
        return _OPTIMISERS[self.search.kind](
            model,
            self.target,
            end=self.plan.end,
            inspections=None if chosen else self.plan.inspections,
            known=self.known,
            **self.search.options,
        )


def optimize_ramp(
    model: PlanningValues,
    target: Target,
    end: float = np.inf,
    limit: float | None = np.inf,
    start: float | None = 0.0,
    *,
    bounds: Bounds = None,
    known: Known = (),
    inspections: Column | None = None,
    n_inspections: int | None = None,
) -> Optimum:
    """The best rate for one ramp from `start` to `limit`. With `start=None`, the best start too.

    A free start may go down to the least stress that the relation allows, or as `bounds` says.

    With several stresses, give only `bounds`, as a dict. Each stress with a range then has a ramp
    of its own, from the best start up to its highest level, and one with a single value is held.
    The other arguments are as in `optimize_constant`.
    """
    request = Request.of(model, target, known, end, inspections, n_inspections)
    options = {"limit": limit, "start": start, "bounds": bounds}
    return _optimum(request, best_ramp(request, limit, start, bounds), "ramp", options)


def optimize_steps(
    model: PlanningValues,
    target: Target,
    end: float = np.inf,
    levels: Sequence[Stress | None] = (),
    *,
    bounds: Bounds = None,
    min_share: float = 0.0,
    min_failures: float = 0.0,
    n: int | None = None,
    known: Known = (),
    inspections: Column | None = None,
    n_inspections: int | None = None,
    direction: str | None = None,
) -> Optimum:
    """The best change times for steps through `levels`, and the best level wherever one is None.

    Free levels lie within `bounds`: by default, from the use stress to the highest given level.
    With `direction` "up" or "down", no stress ever goes the other way. Each step lasts at least
    `min_share` of the test, and expects at least `min_failures` of `n` units to fail. The other
    arguments are as in `optimize_constant`.
    """
    request = Request.of(model, target, known, end, inspections, n_inspections, min_failures, n)
    plan = best_steps(request, levels, bounds, min_share, direction)
    limits = {"bounds": bounds, "min_share": min_share, "min_failures": min_failures, "n": n}
    return _optimum(request, plan, "steps", {"levels": levels, "direction": direction, **limits})


def optimize_constant(
    model: PlanningValues,
    target: Target,
    end: float = np.inf,
    levels: Sequence[Stress | None] = (),
    *,
    rule: str = "optimum",
    shares: Sequence[float | None] | None = None,
    bounds: Bounds = None,
    min_share: float = 0.0,
    min_failures: float = 0.0,
    n: int | None = None,
    known: Known = (),
    inspections: Column | None = None,
    n_inspections: int | None = None,
    chambers: Chambers = None,
) -> Optimum:
    """The best shares of units for constant `levels`, and the best level wherever one is None.

    Parameters
    ----------
    model : a model or a fit
        A list or a dict of them, or a posterior, gives the plan of least mean variance.
    levels : with several stresses, each is None or a dict by name, in which any value may be None
        Leave them out to get the best plan within `bounds`, with as many groups as it takes.
    bounds : (lowest, highest) for the free levels, or a dict of those by name
        One value in place of a range holds that stress. A factor is held at its use level.
    rule : "optimum", "compromise" or "4:2:1"
        "compromise" puts a third level halfway between two, in x(s), with 20% of the units unless
        `shares` says otherwise. "4:2:1" does so with those shares from low to high.
    shares : fixes those that are not None
    min_share, min_failures, n : each level's least share of the units, and failures among `n`
    inspections, n_inspections : the times of inspection before `end`, or how many to choose
    chambers : with `levels` left out, the most groups; or by name, the most levels of one stress
    """
    request = Request.of(model, target, known, end, inspections, n_inspections, min_failures, n)
    plan = best_constant(request, levels, bounds, min_share, rule, shares, chambers)
    options = {"levels": levels, "rule": rule, "shares": shares, "chambers": chambers}
    limits = {"bounds": bounds, "min_share": min_share, "min_failures": min_failures, "n": n}
    return _optimum(request, plan, "constant", options | limits)


_OPTIMISERS: dict[str, Callable[..., Optimum]] = {
    "ramp": optimize_ramp,
    "steps": optimize_steps,
    "constant": optimize_constant,
}


def _optimum(request: Request, plan: Plan, kind: str, options: dict[str, Any]) -> Optimum:
    truths, target, known = request.truths, request.target, request.known
    search = Search(kind, {**options, "n_inspections": request.timing.chosen or None})
    several = truths.named if len(truths.named) > 1 else {}
    return Optimum(plan, request.variance(plan), truths.central, target, known, search, several)
