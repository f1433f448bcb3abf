"""Plans, and what the optimisers found. No search is run again."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ... import degradation
from ...base import validate
from ...base.arrays import Array
from ...degradation.lee import optima
from ...models.life_model import LifeModel
from ...models.targets import Target
from ...models.wording import StressUnit
from ...planning.demonstration import Demonstration
from ...planning.lab_test import LabTest
from ...planning.optimum import Optimum, Search
from ...planning.plan import Plan
from ...planning.units import units_of
from ...planning.wrong_model import Misspecification, RobustOptimum
from .kind import COLUMN, NUMBER, STRESS, Fields, Kind, check_fields, check_items, simple

_SHARED = {"bounds": list | dict | None, "n_inspections": int | None}
_LIMITS = {"levels": list, "min_share": NUMBER, "min_failures": NUMBER, "n": NUMBER | None}
_CONSTANT = {"rule": str, "shares": list | None, "chambers": NUMBER | dict | None}
_OPTIONS: dict[str, Fields] = {  # of each search
    "ramp": {**_SHARED, "limit": NUMBER | None, "start": NUMBER | None},
    "steps": {**_SHARED, **_LIMITS, "direction": str | None},
    "constant": {**_SHARED, **_LIMITS, **_CONSTANT},
}
_OPTIONS_SINCE_VERSION_2 = "n_inspections", "direction", "chambers"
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
    restore_fractions(plan, tuple(map(float, fractions)))
    return plan


def _degradation_plan(times: Array, temperatures: Array, fractions: Array) -> degradation.Plan:
    plan = degradation.Plan(times, temperatures, fractions)
    restore_fractions(plan, fractions)
    return plan


def restore_fractions(plan: object, fractions: Array | tuple[float, ...]) -> None:
    """Give a plan its saved shares, since to divide by their sum again could move a last digit."""
    if abs(sum(fractions) - 1) < _ROUNDING:
        validate.assign(plan, fractions=fractions)


def _option(value: Any) -> Any:
    """An optimiser's argument, with a list for a tuple or an array."""
    if isinstance(value, Mapping):
        return {name: _option(each) for name, each in value.items()}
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
        "truths": best.truths,
    }


def _optimum_from_version_1(fields: Fields) -> Fields:
    added = [name for name in _OPTIONS_SINCE_VERSION_2 if name in _OPTIONS[fields["search"]]]
    return {"truths": {}, **fields, "options": dict.fromkeys(added) | fields["options"]}


def _optimum(known: list[str], search: str, options: Fields, **others: Any) -> Optimum:
    check_items(known, str)
    check_items(others["truths"].values(), LifeModel)
    check_fields(options, _OPTIONS[search])
    return Optimum(known=tuple(known), search=Search(search, options), **others)


def _lab_test_fields(test: LabTest) -> Fields:
    own = {name: getattr(test, name) for name in ("plan", "n", "variance", "alpha", "ideal")}
    units = {"time_unit": test.units.time, "stress_unit": test.units.stress}
    return {**own, "central": test.central, **units}


def _lab_test(time_unit: str, stress_unit: StressUnit, **others: Any) -> LabTest:
    units = units_of(None, others["ideal"].model, time_unit, stress_unit)
    others["plan"].units(others["n"])  # refuses too few for its groups
    validate.probability(others["alpha"], "alpha")
    return LabTest(units=units, **others)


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
    "truths": dict,
}
_LAB_TEST = {
    "plan": Plan,
    "n": int,
    "variance": NUMBER,
    "alpha": NUMBER,
    "ideal": Optimum,
    "central": Plan,
    "time_unit": str,
    "stress_unit": str | dict,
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
    Kind(
        "optimum",
        (Optimum,),
        _OPTIMUM,
        _optimum_fields,
        _optimum,
        from_version_1=_optimum_from_version_1,
    ),
    Kind("laboratory test", (LabTest,), _LAB_TEST, _lab_test_fields, _lab_test),
    simple(
        "demonstration",
        Demonstration,
        model=LifeModel,
        target=Target,
        required=NUMBER,
        stress=STRESS,
        n=int,
        end=NUMBER,
        failures=int,
        alpha=NUMBER,
        time_unit=str,
        stress_unit=str | dict,
    ),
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
