"""Fit Lee's model by maximum likelihood."""

from dataclasses import replace

import numpy as np

from ...base import validate
from ...base.errors import AltError, warn
from ...base.progress import task
from ...base.validate import Column, warn_if_misaligned
from ...inference.maximum import INTERVAL_FALL
from ...inference.results import weak_maximum
from ...models.predictor import LinearPredictor
from ...models.relations import Arrhenius
from ..likelihood import GAIN
from ..maximum import problem_of, specified
from ..problem import PathMaximum, search
from ..readings import Readings
from ..refusals import best_other_peak, check_maximum, tie
from ..results import PathFit
from .model import Model, check_conditions, coldness, columns, degrees, unit_question
from .results import DegradationFit, in_lees_symbols

_LARGEST_LOG = 690  # of a float, with room to spare
_LEAST_FALL = 1e-9  # as a part of the values' own scatter


@task("Fitting")
def fit(
    time: Column,
    temperature: Column,
    value: Column,
    unit: str = "C",
    *,
    time_unit: str = "",
    value_unit: str = "",
) -> DegradationFit:
    """Fit ln(value) = alpha - beta * time * exp(-gamma / kelvin) + sigma * (a standard normal).

    Parameters
    ----------
    time, temperature, value : columns with one row for each specimen, paired by position
        How long it was aged (0 for a new one), at what temperature, and what it then measured.
    unit : "C", "K" or "F"
    time_unit, value_unit : labels for answers and plots

    >>> import altkit as alt
    >>> data = alt.datasets.load("dielectric_strength")
    >>> found = fit(data.time_weeks, data.temp_C, data.strength_kV, time_unit="weeks")
    >>> found.quantile(0.1, temperature=150, threshold=2)
    B10 life at 150 °C: 271,000 weeks (95% Wald interval 81,000 to 907,000)
    """
    warn_if_misaligned(time, temperature, value)
    time, temperature, value = columns(time=time, temperature=temperature, value=value)
    advice = "The model is for the log of a strength, so give the strength itself, above 0."
    validate.refuse_rows(value <= 0, "value is not positive", value, advice)
    check_conditions(time, coldness(temperature, unit))
    labels = {"time_unit": time_unit, "value_unit": value_unit, "stress_unit": degrees(unit)}
    readings = Readings(time, value, temperature, **labels)
    spec = specified(readings, LinearPredictor.of(Arrhenius(unit)), "log", "linear")
    found = _falling(search(problem_of(spec, readings, held={})))
    check_maximum(found)
    ((alpha, log_beta, gamma, sigma),) = in_lees_symbols(spec, found.params[None])
    if abs(log_beta) > _LARGEST_LOG:
        raise AltError(
            f"The best fit has gamma = {gamma:.3g} K, which puts beta beyond any number's range. "
            "The temperatures lie too close together to show their effect."
        )
    warnings = _doubts(found, gamma)
    if question := unit_question(temperature[time > 0], unit):
        warnings.insert(0, question)
    for message in warnings:
        warn(message)
    return DegradationFit(
        time=time,
        temperature=temperature,
        value=value,
        time_unit=time_unit,
        value_unit=value_unit,
        model=Model(alpha, np.exp(log_beta), gamma, sigma, unit),
        llf=found.llf,
        warnings=tuple(warnings),
        paths=PathFit(found),
    )


def _falling(found: PathMaximum) -> PathMaximum:
    """The same search with only the climbs whose values fall, if one of those is the highest."""
    falls = np.flatnonzero(found.ends.theta[:, GAIN] < -_LEAST_FALL)
    if found.ends.value[falls].max(initial=-np.inf) < found.llf - tie(found):
        raise AltError(
            "The values do not fall with age: the best fit rises. For a measure that grows as "
            "it degrades, use alt.degradation.fit_paths."
        )
    ends = found.ends.take(falls)
    if found.top.theta[0, GAIN] < 0:
        return replace(found, ends=ends)
    top = ends.take(ends.value.argmax(axis=0, keepdims=True))
    exists = found.problem.is_peak(top, np.zeros(1, int))
    return replace(found, top=top, exists=exists, ends=ends)


def _doubts(found: PathMaximum, gamma: float) -> list[str]:
    assert found.scan is not None
    specimens, parameters = len(found.problem.likelihood.readings), len(found.params)
    best_rival = max(best_other_peak(found), *found.scan.value[0, [0, -1]])
    doubts = []
    if gamma < 0:
        doubts.append(
            f"The fitted degradation is slower when hotter (gamma is {gamma:.3g}), which is not "
            "what an accelerated test assumes. Check the temperatures, and gamma's interval."
        )
    if specimens <= parameters + 1:
        doubts.append(weak_maximum(f"{specimens} specimens must carry {parameters} parameters"))
    elif best_rival > found.llf - INTERVAL_FALL:
        doubts.append(weak_maximum("a far gamma fits nearly as well"))
    return doubts
