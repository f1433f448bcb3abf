"""Degradation paths: the readings, and the models, fits and plans of them."""

from typing import Any

from ...base import validate
from ...base.arrays import Array
from ...degradation import PathFit, PathModel, PathPlan, Readings, fit_paths
from ...degradation.maximum import held_by_user
from ...reading.report import ReadingsFromFile, Report
from .columns import (
    LABELS,
    STRESS_COLUMNS,
    Coded,
    check_units,
    coded,
    given_stresses,
    stored_stresses,
)
from .fits import results
from .kind import COLUMN, RELATIONS, STRESS, Fields, Kind, check_items
from .plans import restore_fractions
from .reports import storable_report

_LABELS = LABELS | {"value_unit": str}
_FORM = {  # a model without its numbers
    "relation": RELATIONS,
    "interactions": list,
    "value_scale": str,
    "time_scale": str,
    "reference": STRESS,
}


def _readings_fields(readings: Readings) -> Fields:
    report = getattr(readings, "report", None)  # which a subset keeps too
    return {
        "time": readings.time,
        "value": readings.value,
        "stress": stored_stresses(readings.stresses),
        "specimen": None if readings.specimen is None else coded(readings.specimen.tolist()),
        "at_least": readings.at_least.astype(float) if readings.at_least.any() else None,
        "at_most": readings.at_most.astype(float) if readings.at_most.any() else None,
        **{label: getattr(readings, label) for label in _LABELS},
        "report": None if report is None else storable_report(report),
    }


def _readings(
    stress: Any, specimen: Coded | None, report: Report | None, **others: Any
) -> Readings:
    check_units(others["stress_unit"])
    own = Readings if report is None else ReadingsFromFile
    readings = own(
        stress=given_stresses(stress, len(others["time"])),
        specimen=None if specimen is None else specimen.cells,
        **others,
    )
    if report is not None:
        validate.assign(readings, report=report)
    return readings


def _form_of(model: PathModel) -> Fields:
    form = {name: getattr(model, name) for name in _FORM}
    return form | {"interactions": [list(pair) for pair in model.interactions]}


def _model_fields(model: PathModel) -> Fields:
    return _form_of(model) | {"params": model.params.to_dict()}


def _model(params: Fields, **form: Any) -> PathModel:
    model = PathModel(**form, **params)
    if set(params) != set(model.spec.names):  # the constructor takes missing scatter to be 0
        raise ValueError("a parameter is missing")
    return model


def _fit_fields(fit: PathFit) -> Fields:
    fixed = held_by_user(fit.maximum.problem.held)
    return {"data": fit.data, **_form_of(fit.model), "fixed": fixed}


def _fit(data: Readings, **arguments: Any) -> PathFit:
    return fit_paths(data, **arguments)


def _plan_fields(plan: PathPlan) -> Fields:
    return {
        "readouts": list(plan.readouts),
        "stress": stored_stresses(plan.stresses),
        "fractions": plan.fractions,
    }


def _plan(readouts: list[Array], stress: Any, fractions: Array) -> PathPlan:
    check_items(readouts, COLUMN)
    if len(readouts) != len(fractions):  # the constructor would give a lone list to every group
        raise ValueError("each group needs its readouts")
    plan = PathPlan(readouts, given_stresses(stress, len(fractions)), fractions)
    restore_fractions(plan, fractions)
    return plan


_READINGS = {
    "time": COLUMN,
    "value": COLUMN,
    "stress": STRESS_COLUMNS,
    "specimen": Coded | None,
    "at_least": COLUMN | None,
    "at_most": COLUMN | None,
    **_LABELS,
    "report": Report | None,
}
_FIT = {"data": Readings, **_FORM, "fixed": dict}
_PLAN = {"readouts": list, "stress": STRESS_COLUMNS, "fractions": COLUMN}

KINDS = [
    Kind("readings", (Readings, ReadingsFromFile), _READINGS, _readings_fields, _readings),
    Kind("path model", (PathModel,), _FORM | {"params": dict}, _model_fields, _model),
    Kind("path fit", (PathFit,), _FIT, _fit_fields, _fit, results),
    Kind("path plan", (PathPlan,), _PLAN, _plan_fields, _plan),
]
