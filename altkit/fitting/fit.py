"""Fit a life model by maximum likelihood."""

from ..base.errors import AltError, warn
from ..base.progress import task
from ..models.predictor import Relations
from ..models.specification import CUMULATIVE, Sigma, Specification
from .data import LifeData
from .maximum import maximise
from .results import LifeFit
from .rows import rows_of


@task("Fitting")
def fit(
    data: LifeData,
    distribution: str,
    relation: Relations,
    sigma: Sigma = None,
    *,
    stress_effect: str = CUMULATIVE,
) -> LifeFit:
    """Fit F(t) = Φ(ln w(t) / sigma) to life data. No starting values are needed.

    Parameters
    ----------
    data : LifeData
    distribution : "weibull", "lognormal", "loglogistic", "frechet" or "exponential"
    relation : a relation such as `alt.Power()`, or a dict of them by the name of the stress
    sigma : optional
        Hold the scale of log life at this value. The Weibull shape is 1 / sigma. A function of
        stress holds it at that function. With "log-linear", ln sigma is a line in x(s).
    stress_effect : "cumulative-exposure", or "khamis-higgins" for a Weibull under steps

    Raises `AltError` if the likelihood has no single finite maximum, and gives an `AltWarning`
    for each doubt that shows at once. The result's `verdict` adds the checks of the model.

    >>> import altkit as alt
    >>> fit = alt.fit(alt.datasets.load("light_bulbs"), "weibull", alt.Power())
    >>> round(fit.quantile(0.1, stress=2.0).value, 1)
    50.5
    """
    if not isinstance(data, LifeData):
        raise AltError(
            f"data must be an alt.LifeData, not a {type(data).__name__}. "
            "Build it with alt.LifeData(time, failed=..., stress=...)."
        )
    spec, held = Specification.of(distribution, relation, sigma, stress_effect)
    maximum = maximise(spec, rows_of(data, spec.predictor), held)
    result = LifeFit(data, maximum)
    for message in result.warnings:
        warn(message)
    return result
