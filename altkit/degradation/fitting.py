"""Fit the degradation model by maximum likelihood."""

from typing import Any

import numpy as np
from scipy import special

from ..base import validate
from ..base.errors import AltError, warn
from ..models.stresses import warn_if_misaligned
from .likelihood import Likelihood
from .model import Model, coldness, columns, unit_question
from .results import DegradationFit


def fit(
    time: Any,
    temperature: Any,
    value: Any,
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
    x, y, n = coldness(temperature, unit), np.log(value), len(value)
    likelihood = Likelihood(time, x, y)
    gamma, rss, rival = likelihood.maximum()

    top = np.max(likelihood.log_time - gamma * likelihood.x)
    log_beta = np.log(likelihood.lines(np.array([gamma]))[2, 0]) - top
    if abs(log_beta) > 690:
        raise AltError(
            f"The best fit has gamma = {gamma:.3g} K, which puts beta beyond any number's range. "
            "The temperatures lie too close together to show their effect."
        )
    drop = time * np.exp(log_beta - gamma * np.where(time > 0, x, x[time.argmax()]))
    model = Model(np.mean(y + drop), np.exp(log_beta), gamma, np.sqrt(rss / n), unit)

    # The observed information for alpha, the log rate at x = centre, gamma and ln sigma. At the
    # maximum the residuals drop out of all its terms but one.
    centre = np.average(x, weights=drop**2)
    slopes = np.array([np.ones(n), -drop, drop * (x - centre)])
    information = np.diag([0.0, 0, 0, 2 * n])
    information[:3, :3] = slopes @ slopes.T / model.sigma**2
    information[2, 2] += (y - model.alpha + drop) @ (drop * (x - centre) ** 2) / model.sigma**2
    scale = np.outer(*[information.diagonal() ** -0.5] * 2)
    cov = np.linalg.inv(information * scale) * scale

    doubts = [unit_question(temperature[time > 0], unit)]
    if gamma < 0:
        doubts.append(
            f"The fitted degradation is slower when hotter (gamma is {gamma:.3g}), which is not "
            "what an accelerated test assumes. Check the temperatures, and gamma's interval."
        )
    if n <= 5 or n * np.log(rival / rss) < special.chdtri(1, 0.05):
        why = (
            f"{n} specimens must carry 4 parameters"
            if n <= 5
            else "a far gamma fits nearly as well"
        )
        doubts.append(
            f"The maximum is weak: {why}. Do not rely on the estimates or their Wald "
            'intervals; ask for method="likelihood".'
        )
    warnings = tuple(filter(None, doubts))
    for message in warnings:
        warn(message)
    llf = float(-n / 2 * np.log(2 * np.pi * np.e * rss / n) - y.sum())
    given = time, temperature, value, time_unit, value_unit
    return DegradationFit(*given, model, llf, warnings, likelihood, centre, validate.frozen(cov))
