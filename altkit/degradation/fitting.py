"""Fit the degradation model by maximum likelihood."""

import numpy as np

from ..base import validate
from ..base.errors import AltError, warn
from ..base.progress import task
from ..base.validate import Column, warn_if_misaligned
from ..inference.maximum import INTERVAL_FALL
from ..inference.results import weak_maximum
from .model import Model, coldness, columns, unit_question
from .problem import DegradationMaximum, best_rival, maximise
from .results import DegradationFit

_LARGEST_LOG = 690  # of a float, with room to spare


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
    found = maximise(time, coldness(temperature, unit), np.log(value))
    alpha, log_beta, gamma, sigma = found.params
    if abs(log_beta) > _LARGEST_LOG:
        raise AltError(
            f"The best fit has gamma = {gamma:.3g} K, which puts beta beyond any number's range. "
            "The temperatures lie too close together to show their effect."
        )
    warnings = _doubts(found)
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
        maximum=found,
    )


def _doubts(found: DegradationMaximum) -> list[str]:
    _, _, gamma, _ = found.params
    specimens, parameters = found.problem.likelihood.size[0], len(found.params)
    doubts = []
    if gamma < 0:
        doubts.append(
            f"The fitted degradation is slower when hotter (gamma is {gamma:.3g}), which is not "
            "what an accelerated test assumes. Check the temperatures, and gamma's interval."
        )
    if specimens <= parameters + 1:
        doubts.append(weak_maximum(f"{specimens} specimens must carry {parameters} parameters"))
    elif best_rival(found) > found.llf - INTERVAL_FALL:
        doubts.append(weak_maximum("a far gamma fits nearly as well"))
    return doubts
