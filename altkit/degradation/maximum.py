"""From readings and a model to the maximum of their likelihood."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded
from ..fitting.assumptions import Fixed
from ..fitting.rows import check_ranges
from ..inference.problem import Held
from ..models.conditions import Stress
from ..models.exposure.integral import exposure_integral, tested_levels
from ..models.predictor import LinearPredictor
from ..models.relations import Factor
from . import refusals
from .destructive import DestructiveLikelihood
from .problem import PathMaximum, PathProblem, search
from .readings import Readings
from .repeated import RepeatedLikelihood
from .specification import PathSpecification, checked_value, reference_levels

_MANY_READINGS, _MANY_SPECIMENS = 1000, 150
_SAMPLE = 0.25  # of the specimens
_CLEAR = 5  # in log-likelihood: how far a peak stands above any far slopes


def maximise(spec: PathSpecification, readings: Readings, held: Held) -> PathMaximum:
    """The maximum. It is an error if there is no single finite one."""
    refusals.check_readings(spec, readings, held)
    found = _from_a_sample(problem_of(spec, readings, held))
    refusals.check_maximum(found)
    return found


def _from_a_sample(problem: PathProblem) -> PathMaximum:
    """A shortcut for speed alone: a large test leaves the scan to some of its specimens.

    If they show one clear peak, all the specimens climb from there. Otherwise all are searched.
    """
    likelihood, readings = problem.likelihood, problem.likelihood.readings
    is_large = len(likelihood.y) >= _MANY_READINGS and readings.n_specimens >= _MANY_SPECIMENS
    if not (is_large and problem.needs_scan):
        return search(problem)
    chosen = np.random.default_rng(0).random(readings.n_specimens) < _SAMPLE
    with suppress(AltError):  # the sample may lack a stress level
        rough = maximise(likelihood.spec, readings.subset(chosen[readings.owner]), problem.held)
        if refusals.best_rival(rough) < rough.llf - _CLEAR:
            found = search(problem, start=likelihood.theta_of(rough.params[None]))
            if found.exists[0]:
                return found
    return search(problem)


def problem_of(
    spec: PathSpecification, readings: Readings, held: Held, weight: Array | None = None
) -> PathProblem:
    """What is to be searched, if the readings can show the mean path."""
    kind = RepeatedLikelihood if spec.repeated else DestructiveLikelihood
    problem = PathProblem(kind(spec, readings, held, weight), held)
    refusals.check_design(problem)
    return problem


def specified(
    readings: Readings,
    predictor: LinearPredictor,
    value_scale: str,
    time_scale: str,
    reference: Stress = None,
) -> PathSpecification:
    """The model that the arguments mean for these readings."""
    aged = np.flatnonzero(readings.time > 0)
    if not len(aged):
        raise AltError("Every reading is at time 0, so none shows any degradation.")
    stresses = readings.stresses.take(aged).compacted()
    if not predictor.relations:
        _require_one_condition(readings, aged)
    predictor = stresses.with_levels(predictor)
    check_ranges(readings.aged_stresses.ordered(predictor), predictor)
    spec = PathSpecification(predictor, (), value_scale, time_scale, readings.repeated)
    if reference is not None:
        return replace(spec, reference=reference_levels(reference, predictor))

    integral = exposure_integral(predictor, stresses.ordered(predictor), readings.time[None, aged])
    highest = [
        0.0 if isinstance(relation, Factor) else float(levels.max())
        for relation, levels in zip(predictor.relations, tested_levels(integral), strict=True)
    ]
    return replace(spec, reference=tuple(highest))


def _require_one_condition(readings: Readings, aged: Array) -> None:
    give = Worded('Give one such as alt.Arrhenius("C")', "Choose one")
    if (conditions := len(np.unique(readings.stresses.codes[aged]))) > 1:
        raise AltError(
            f"No relation was given, but the specimens were aged under {conditions} different "
            "stresses. " + give + ", or leave out all levels but one."
        )
    condition = readings.stresses.of_row(aged[0])
    if condition.levels is None and condition.period is None:
        raise AltError("No relation was given, but the stress changes with time. " + give + ".")


def held_values(spec: PathSpecification, fixed: Fixed) -> Held:
    """The user's `fixed`, checked. A standard deviation of 0 leaves no correlation to estimate."""
    held = {}
    for name, value in validate.pairs({} if fixed is None else fixed, "fixed", "{name: value}"):
        if name not in spec.names:
            raise AltError(
                Worded(f"fixed names {name!r:.60}, which is", "Something that was assumed is")
                + " no parameter of this model. Its parameters are "
                + spec.list_of(spec.names)
                + "."
            )
        held[name] = checked_value(name, value, "The held " + spec.words_for(name).bare)
    if 0 in (held.get("sd_a"), held.get("sd_b")):
        held["correlation"] = 0.0
    if len(held) == len(spec.names):
        advice = Worded("Use alt.degradation.PathModel.", "Let one be estimated.")
        raise AltError("Every parameter is held, so there is nothing to fit. " + advice)
    return held


def held_by_user(held: Held) -> Held:
    """The same, without a correlation that has no meaning."""
    is_idle = 0 in (held.get("sd_a"), held.get("sd_b"))
    return {name: value for name, value in held.items() if name != "correlation" or not is_idle}
