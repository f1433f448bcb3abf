"""Fits. Each is stored as its data, the arguments that make it, and the results to expect."""

import itertools
from typing import Any

from ... import degradation, tls
from ...fitting.data import LifeData
from ...fitting.fit import fit
from ...fitting.modes import ModesFit, fit_modes
from ...fitting.results import LifeFit
from ...inference.problem import Problem
from ...inference.results import Results
from ...models.relations import Relation
from ...models.specification import Specification
from .kind import COLUMN, NUMBER, Fields, Kind, check_fields
from .models import FORM, form_of

_ARGUMENTS = FORM | {"fixed": dict, "bounds": dict}  # of `alt.fit`


def _estimates(result: Results) -> Fields:
    return {"params": result.params.to_dict(), "bse": result.bse.to_dict()}


def results(
    result: LifeFit | ModesFit | degradation.DegradationFit | degradation.PathFit,
) -> Fields:
    """What a fit by maximum likelihood must give when it is made again."""
    return _estimates(result) | {"llf": result.llf}


def _arguments(spec: Specification, problem: Problem) -> Fields:
    bounds = {name: list(ends) for name, ends in problem.ranges.items()}
    return form_of(spec) | {"fixed": dict(problem.held), "bounds": bounds}


def _life_fields(result: LifeFit) -> Fields:
    return {"data": result.data} | _arguments(result.model.spec, result.maximum.problem)


def _modes_fields(result: ModesFit) -> Fields:
    """Every mode has its arguments, since even one that is designed out was fitted."""
    joint, every = result.maximum.problem, list(result.data.failures_by_mode)
    modes = {}
    for mode, cause, (alone, _) in zip(
        every, joint.likelihood.law.causes, joint.parts, strict=True
    ):
        modes[mode] = _arguments(cause.spec, alone)
    without = [mode for mode in every if mode not in result.fits]
    return {"data": result.data, "modes": modes, "without": without}


def _modes_fit(data: LifeData, modes: dict[Any, Fields], without: list[Any]) -> ModesFit:
    if set(modes) != set(data.failures_by_mode):
        raise ValueError("the modes are not those of the data")
    for arguments in modes.values():
        check_fields(arguments, _ARGUMENTS)
    by_mode: Fields = {name: {mode: modes[mode][name] for mode in modes} for name in _ARGUMENTS}
    return fit_modes(data, **by_mode).without(*without)


def _tls_fields(result: tls.TLSFit) -> Fields:
    table = result.spacings
    steps = [(level, len(list(rows))) for level, rows in itertools.groupby(table["stress"])]
    return {
        "times": table["time"].to_numpy(),
        "levels": [level for level, _ in steps],
        "failures": [failures for _, failures in steps],
        "n": table["running"].iloc[0],
        "degree": result.degree,
        "relation": result.relation,
        "use_stress": result.use_stress,
        "resolution": result.resolution,
    }


def _degradation_fields(result: degradation.DegradationFit) -> Fields:
    return {
        "time": result.time,
        "temperature": result.temperature,
        "value": result.value,
        "unit": result.model.unit,
        "time_unit": result.time_unit,
        "value_unit": result.value_unit,
    }


_LIFE = {"data": LifeData} | _ARGUMENTS
_MODES = {"data": LifeData, "modes": dict, "without": list}
_TLS = {
    "times": COLUMN,
    "levels": list,
    "failures": list,
    "n": int,
    "degree": int,
    "relation": Relation,
    "use_stress": NUMBER | None,
    "resolution": NUMBER | None,
}
_DEGRADATION = {
    "time": COLUMN,
    "temperature": COLUMN,
    "value": COLUMN,
    "unit": str,
    "time_unit": str,
    "value_unit": str,
}

KINDS = [
    Kind("life fit", (LifeFit,), _LIFE, _life_fields, fit, results),
    Kind("modes fit", (ModesFit,), _MODES, _modes_fields, _modes_fit, results),
    Kind("tls fit", (tls.TLSFit,), _TLS, _tls_fields, tls.fit, _estimates),
    Kind(
        "degradation fit",
        (degradation.DegradationFit,),
        _DEGRADATION,
        _degradation_fields,
        degradation.fit,
        results,
    ),
]
