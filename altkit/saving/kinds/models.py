"""Histories, relations, targets, models and estimates."""

from dataclasses import replace
from typing import Any

import numpy as np

from ... import degradation
from ...base import validate
from ...inference.estimate import METHODS, POSTERIOR, SIDES, Estimate
from ...models.histories import Constant, Cycle, History, Logged, Ramp, Steps
from ...models.life_model import LifeModel
from ...models.relations import Arrhenius, Eyring, Factor, Linear, Power, Quadratic, Relation
from ...models.specification import LOG_LINEAR, Specification
from ...models.targets import AccelerationFactor, Hazard, MeanLife, Quantile, Reliability
from .kind import COLUMN, NUMBER, RELATIONS, STRESS, Fields, Kind, simple

FORM = {  # a model without its numbers
    "distribution": str,
    "relation": RELATIONS,
    "interactions": list,
    "stress_effect": str,
    "sigma": str | None,
}


def form_of(spec: Specification) -> Fields:
    """The `FORM` of a model, as `alt.fit` takes it."""
    return {
        "distribution": spec.distribution.name,
        "relation": spec.predictor.given,
        "interactions": [list(pair) for pair in spec.predictor.given_interactions],
        "stress_effect": spec.stress_effect,
        "sigma": spec.sigma_law,
    }


def _model_fields(model: LifeModel) -> Fields:
    return form_of(model.spec) | {"params": model.params.to_dict()}


def _model(params: Fields, sigma: str | None, **form: Any) -> LifeModel:
    model = LifeModel(**form, **params)
    if set(params) != set(model.spec.names) or sigma != model.spec.sigma_law:
        raise ValueError(f"the parameters do not suit the model, or its {LOG_LINEAR} sigma")
    return model


def _steps_fields(steps: Steps) -> Fields:
    return {"levels": np.array(steps.levels), "change_times": np.array(steps.change_times)}


def _factor_fields(factor: Factor) -> Fields:
    return {"reference": factor.reference, "levels": list(factor.levels)}


def _estimate(**fields: Any) -> Estimate:
    validate.choice(fields["method"], "method", [*METHODS, POSTERIOR])
    validate.choice(fields["side"], "side", SIDES)
    return Estimate(**fields)


_ESTIMATE = simple(
    "estimate",
    Estimate,
    value=NUMBER,
    lower=NUMBER,
    upper=NUMBER,
    label=str,
    alpha=NUMBER,
    method=str,
    side=str,
    unit=str,
    assumed=str,
)

KINDS = [
    simple("constant", Constant, level=NUMBER),
    Kind("steps", (Steps,), {"levels": COLUMN, "change_times": COLUMN}, _steps_fields, Steps),
    simple("ramp", Ramp, start=NUMBER, rate=NUMBER, limit=NUMBER),
    simple("log", Logged, times=COLUMN, levels=COLUMN),
    simple("cycle", Cycle, profile=History, period=NUMBER),
    simple("linear", Linear),
    simple("power", Power),
    simple("arrhenius", Arrhenius, unit=str),
    simple("eyring", Eyring, unit=str),
    simple("quadratic", Quadratic, base=Relation),
    Kind("factor", (Factor,), {"reference": str | None, "levels": list}, _factor_fields, Factor),
    simple("quantile", Quantile, p=NUMBER, stress=STRESS),
    simple("mean life", MeanLife, stress=STRESS),
    simple("reliability", Reliability, time=NUMBER, stress=STRESS, scale=str),
    simple("hazard", Hazard, time=NUMBER, stress=STRESS),
    simple("acceleration factor", AccelerationFactor, stress=STRESS, use_stress=STRESS, p=NUMBER),
    Kind("life model", (LifeModel,), FORM | {"params": dict}, _model_fields, _model),
    simple(
        "degradation model",
        degradation.Model,
        alpha=NUMBER,
        beta=NUMBER,
        gamma=NUMBER,
        sigma=NUMBER,
        unit=str,
    ),
    replace(_ESTIMATE, build=_estimate),
]
