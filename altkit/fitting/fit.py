"""Fit a life model by maximum likelihood."""

from dataclasses import replace

import numpy as np

from ..base.errors import AltError, warn
from ..base.plain import Worded
from ..base.progress import task
from ..inference.problem import Held
from ..models.predictor import Interactions, Relations
from ..models.specification import CUMULATIVE, Sigma, Specification
from . import assumptions
from .assumptions import Bounds, Fixed
from .data import LifeData
from .maximum import maximise
from .results import LifeFit
from .rows import rows_of


@task("Fitting")
def fit(
    data: LifeData,
    distribution: str,
    relation: Relations = None,
    sigma: Sigma = None,
    *,
    stress_effect: str = CUMULATIVE,
    interactions: Interactions = (),
    fixed: Fixed = None,
    bounds: Bounds = None,
) -> LifeFit:
    """Fit F(t) = Φ(ln w(t) / sigma) to life data. No starting values are needed.

    Parameters
    ----------
    data : LifeData
    distribution : "weibull", "lognormal", "loglogistic", "frechet" or "exponential"
    relation : a relation such as `alt.Power()`, or a dict of them by the name of the stress
        Leave it out for a plain life distribution, if the data have no stress or one level.
    sigma : optional
        Hold the scale of log life at this value. The Weibull shape is 1 / sigma. A function of
        stress holds it at that function. With "log-linear", ln sigma is a line in x(s).
    stress_effect : "cumulative-exposure", or "khamis-higgins" for a Weibull under steps
    interactions : pairs of names, such as [("temp", "volts")]
        Each adds a slope on the product of the two x's.
    fixed : parameters to hold, such as {"slope": 0.7}
    bounds : ranges to keep parameters in, such as {"slope": (0.3, 1.2)}; None is no limit

    Raises `AltError` if the likelihood has no single finite maximum, and gives an `AltWarning`
    for each doubt that shows at once. The result's `verdict` adds the checks of the model.

    >>> import altkit as alt
    >>> fit = alt.fit(alt.datasets.load("light_bulbs"), "weibull", alt.Power())
    >>> round(fit.quantile(0.1, stress=2.0).value, 1)
    50.5
    """
    spec, held = specified(data, distribution, relation, sigma, stress_effect, interactions)
    result = fit_quietly(data, spec, held, fixed, bounds)
    for message in result.warnings:
        warn(message)
    return result


def fit_quietly(
    data: LifeData, spec: Specification, held: Held, fixed: Fixed, bounds: Bounds
) -> LifeFit:
    """The fit itself, whose warnings are left for the caller to give."""
    held, ranges = assumptions.checked(spec, held, fixed, bounds)
    return LifeFit(data, maximise(spec, rows_of(data, spec.predictor), held, ranges))


def specified(
    data: LifeData,
    distribution: str,
    relation: Relations,
    sigma: Sigma,
    stress_effect: str,
    interactions: Interactions,
) -> tuple[Specification, Held]:
    """The model that the arguments mean for these data, and the parameters that they hold."""
    stresses = as_data(data).stresses
    spec, held = Specification.of(distribution, relation, sigma, stress_effect, interactions)
    if relation is None:
        require_one_condition(data)
    return replace(spec, predictor=stresses.with_levels(spec.predictor)), held


def as_data(data: object) -> LifeData:
    """The data themselves, if they are life data."""
    if not isinstance(data, LifeData):
        raise AltError(
            f"data must be an alt.LifeData, not a {type(data).__name__}. "
            "Build it with alt.LifeData(time, failed=..., stress=...). Readings of wear go to "
            "alt.degradation.fit_paths."
        )
    return data


def require_one_condition(data: LifeData) -> None:
    """Refuse a plain distribution for units that were not all under one steady stress."""
    if (conditions := len(np.unique(data.stresses.codes))) > 1:
        raise AltError(
            f"No relation was given, but the units were under {conditions} different stresses. "
            + Worded(
                "Give one such as alt.Power(), or pick one level with data.subset(...).",
                "Choose a relation, or leave out all levels but one.",
            )
        )
    condition = data.stresses.of_row(0)
    if condition.levels is None and condition.period is None:
        raise AltError(
            "No relation was given, but the stress changes during the test. "
            + Worded(
                "Give one such as alt.Power(). If its slope is known, hold it with fixed=.",
                "Choose a relation. If its slope is known, hold it at that value.",
            )
        )
