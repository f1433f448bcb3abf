"""Plans, and what the optimisers found. No search is run again."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ... import degradation
from ...base import validate
from ...base.arrays import Array
from ...degradation import optima
from ...models.life_model import LifeModel
from ...models.targets import Target
from ...planning.optimum import Optimum, Search
from ...planning.plan import Plan
from ...planning.wrong_model import Misspecification, RobustOptimum
from .kind import COLUMN, NUMBER, Fields, Kind, check_fields, check_items, simple

_LIMITS = {"bounds": list | None, "min_share": NUMBER, "min_failures": NUMBER, "n": NUMBER | None}
_OPTIONS: dict[str, Fields] = {  # of each search
    "ramp": {"limit": NUMBER | None, "start": NUMBER | None, "bounds": list | None},
    "steps": {"levels": list, **_LIMITS},
    "constant": {"levels": list, "rule": str, "shares": list | None, **_LIMITS},
}
_ROUNDING = 1e-12


def _plan_fields(plan: Plan) -> Fields:
    return {
        "stresses": list(plan.profiles),
        "fractions": list(plan.fractions),
        "end": plan.end,
        "inspections": None if plan.inspections is None else np.array(plan.inspections),
    }


def _plan(stresses: list[Any], fractions: list[float], end: float, inspections: Array) -> Plan:
    plan = Plan(list(zip(stresses, fractions, strict=True)), end, inspections)
    if abs(sum(fractions) - 1) < _ROUNDING:  # to divide by their sum again could move a last digit
        validate.assign(plan, fractions=tuple(map(float, fractions)))
    return plan


def _degradation_plan(times: Array, temperatures: Array, fractions: Array) -> degradation.Plan:
    plan = degradation.Plan(times, temperatures, fractions)
    if abs(fractions.sum() - 1) < _ROUNDING:
        validate.assign(plan, fractions=fractions)
    return plan


def _option(value: Any) -> Any:
    """An optimiser's argument, with a list for a tuple or an array."""
    if isinstance(value, Mapping):
        return dict(value)
    if pd.api.types.is_list_like(value):
        return [_option(item) for item in value]
    return value.item() if isinstance(value, np.ndarray) else value


def _optimum_fields(best: Optimum) -> Fields:
    return {
        "plan": best.plan,
        "variance": best.variance,
        "model": best.model,
        "target": best.target,
        "known": list(best.known),
        "search": best.search.kind,
        "options": {name: _option(value) for name, value in best.search.options.items()},
    }


def _optimum(known: list[str], search: str, options: Fields, **others: Any) -> Optimum:
    check_items(known, str)
    check_fields(options, _OPTIONS[search])
    return Optimum(known=tuple(known), search=Search(search, options), **others)


def _wrong_fields(case: Misspecification) -> Fields:
    return {
        "model": case.model,
        "bias": case.bias,
        "variance": case.variance,
        "n": case.n,
        "estimated": case.A.index.tolist(),
        "A": list(case.A.to_numpy()),
        "B": list(case.B.to_numpy()),
        "sandwich": list(case.sandwich.to_numpy()),
    }


def _wrong(
    model: LifeModel, bias: float, variance: float, n: float, estimated: list[str], **rows: Any
) -> Misspecification:
    if estimated != [name for name in model.spec.names if name in estimated]:
        raise ValueError("the estimated parameters are not the model's")
    a, b, sandwich = (np.array(rows[name], float) for name in ("A", "B", "sandwich"))
    if not a.shape == b.shape == sandwich.shape == (len(estimated), len(estimated)):
        raise ValueError("each matrix needs a row and a column for each estimated parameter")
    free = model.spec.index.isin(estimated)
    return Misspecification(model, bias, variance, n, free, (a, b, sandwich))


def _robust_fields(best: RobustOptimum) -> Fields:
    return {"plan": best.plan, "amse": best.amse, "cases": list(best.cases)}


def _robust(plan: Plan, amse: float, cases: list[Misspecification]) -> RobustOptimum:
    check_items(cases, Misspecification)
    return RobustOptimum(plan, amse, tuple(cases))


_PLAN = {"stresses": list, "fractions": list, "end": NUMBER, "inspections": COLUMN | None}
_OPTIMUM = {
    "plan": Plan,
    "variance": NUMBER,
    "model": LifeModel,
    "target": Target,
    "known": list,
    "search": str,
    "options": dict,
}
_WRONG = {
    "model": LifeModel,
    "bias": NUMBER,
    "variance": NUMBER,
    "n": NUMBER,
    "estimated": list,
    "A": list,
    "B": list,
    "sandwich": list,
}
_ROBUST = {"plan": Plan, "amse": NUMBER, "cases": list}
_DEGRADATION_PLAN = simple(
    "degradation plan", degradation.Plan, times=COLUMN, temperatures=COLUMN, fractions=COLUMN
)

KINDS = [
    Kind("plan", (Plan,), _PLAN, _plan_fields, _plan),
    Kind("optimum", (Optimum,), _OPTIMUM, _optimum_fields, _optimum),
    Kind("misspecification", (Misspecification,), _WRONG, _wrong_fields, _wrong),
    Kind("robust optimum", (RobustOptimum,), _ROBUST, _robust_fields, _robust),
    replace(_DEGRADATION_PLAN, build=_degradation_plan),
    simple(
        "degradation optimum",
        optima.Optimum,
        plan=degradation.Plan,
        counts=tuple,
        eta=NUMBER,
        variance=NUMBER,
    ),
    simple(
        "standard degradation optimum",
        optima.StandardOptimum,
        fractions=tuple,
        eta=NUMBER,
        scaled_variance=NUMBER,
    ),
]
