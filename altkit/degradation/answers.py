"""What is asked of fitted paths, each as a `Quantity` that `inference` can bound."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded, message_of
from ..base.summary import listed
from ..fitting.varying_use import bound_of, short_log
from ..inference import bounds
from ..inference.bounds import Quantity
from ..inference.estimate import Estimate
from ..models.conditions import Stress
from ..models.targets import AccelerationFactor, Target
from .crossing import Threshold
from .likelihood import GAIN
from .maximum import held_by_user
from .model import PathModel
from .problem import PathMaximum
from .reaching import Reached, Reaching
from .specification import SD_A, SD_B, SIGMA, A

METHODS = ("wald", "likelihood", "adjusted")
_CLEAR_OF_ZERO = 3  # standard errors
_BLUR = 0.03  # of the standard error of the mean of all readings


def model_of(found: PathMaximum) -> PathModel:
    """The fitted model."""
    return PathModel.from_vector(found.problem.likelihood.spec, found.params)


def assumed(found: PathMaximum) -> list[str]:
    """Each held value in words, as in "slope = 0.7 eV"."""
    phrases: list[str] = []
    for name, value in held_by_user(found.problem.held).items():
        words = found.problem.likelihood.words_for(name)
        unit = Worded(f" {words.unit}".rstrip(), "")  # the plain twin has it already
        phrases.append(words.bare + " = " + words.number(value) + unit)
    return phrases


def log_exposures(found: PathMaximum) -> Array:
    """ln of each reading's fitted exposure."""
    likelihood = found.problem.likelihood
    ageing, slopes = likelihood.ageing, found.top.theta[:, likelihood.spec.slopes]
    return np.append(ageing.exposure(slopes).log_w[0], -np.inf)[ageing.point]


def shows_change(found: PathMaximum) -> bool:
    """True if the 95% interval of the line's gain leaves out 0."""
    axes = found.problem.axes
    error = np.sqrt((axes @ found.cov @ axes.T)[GAIN, GAIN])
    return bool(abs(found.top.theta[0, GAIN]) > special.ndtri(0.975) * error)


def threshold_of(found: PathMaximum, level: float | None, of_initial: float | None) -> Threshold:
    """The user's threshold, checked against the fitted paths and the readings."""
    spec = found.problem.likelihood.spec
    if level is None and of_initial is not None and spec.value_scale == "linear":
        error = np.sqrt(found.params_cov()[A, A])
        if spec.time_scale != "log" and abs(found.params[A]) <= _CLEAR_OF_ZERO * error:
            raise AltError(
                f"The initial value, {found.params[A]:.3g}, cannot be told from 0, so a part of it "
                "is no threshold. Give the threshold as a value."
            )
    try:
        threshold = model_of(found).threshold(level, of_initial)
    except AltError as error:
        if shows_change(found):
            raise
        unclear = "The readings show no clear change with time, so age specimens longer or harder. "
        raise AltError(unclear + message_of(error)) from None
    if spec.time_scale == "log":  # whose paths have no start, so the first reading stands for it
        threshold.require_ahead(found.params, log_exposures(found).min(), "at the first reading")
    return threshold


def estimate(
    found: PathMaximum, quantity: Quantity, alpha: float, method: str, side: str = "two-sided"
) -> Estimate:
    """A quantity with its bounds."""
    validate.choice(method, "method", METHODS)
    quantity = replace(quantity, assumed=listed(assumed(found)))
    return bounds.estimate(found, quantity, alpha, method, side=side)


def life(found: PathMaximum, p: float, use: Stress, threshold: Threshold) -> Quantity:
    """The time by which a fraction `p` has failed. Its working scale is its log."""
    target, model = Reached.of(p, use), model_of(found)
    exact = target.checked(model.law(p, threshold), found.params)
    smooth = Reaching(threshold.spec, partial(blurred(found, threshold).log_w, p=p))
    return replace(_of_target(found, target, smooth), value=exact)


def blurred(found: PathMaximum, threshold: Threshold) -> Threshold:
    """The threshold as bounds take it: with a trace of scatter that is always there.

    If all paths pass through one point, a life has a kink there, which a climb cannot follow. The
    blur rounds that off. It moves a bound by under 1% of its distance from the estimate.
    """
    problem = found.problem
    if not threshold.spec.repeated or not problem.free[[SD_A, SD_B]].any():
        return threshold
    error_of_mean = found.params[SIGMA] / np.sqrt(len(problem.likelihood.readings))
    return replace(threshold, blur=_BLUR * error_of_mean)


def acceleration(found: PathMaximum, stress: Stress, use: Stress) -> Quantity:
    """How many times as fast one constant stress ages a specimen as another does."""
    spec = found.problem.likelihood.spec
    if any(spec.condition(each).levels is None for each in (stress, use)):
        raise AltError(
            "Under a stress that varies, the acceleration depends on the threshold. Give constant "
            "stresses, or compare the lives under the two."
        )
    any_exposure = Reaching(spec, lambda params: np.zeros((len(params), 1)))
    return _of_target(found, AccelerationFactor(stress, use), any_exposure)


def _of_target(found: PathMaximum, target: Target, law: Reaching) -> Quantity:
    readings = found.problem.likelihood.readings
    return Quantity(
        label=target.words(readings.stress_unit, readings.time_unit),
        value=target.checked(law, found.params),
        working=partial(target.working, law),
        natural=np.exp,
        limits=target.limits,
        unit=target.unit(readings.time_unit),
        bound=partial(bound_of, target, law),
        open_above=short_log(target, law),
    )


def parameter(found: PathMaximum, name: str) -> Quantity:
    """A parameter. The correlation is bounded on Fisher's scale, which has no ends."""
    with np.errstate(divide="ignore"):
        quantity = bounds.parameter(found, name)
    if name != "correlation" or name in found.problem.held:
        return quantity
    return replace(
        quantity,
        value=np.arctanh(quantity.value),
        working=lambda params: np.arctanh(quantity.working(params)),
        natural=np.tanh,
        limits=(-1.0, 1.0),
    )
