"""What planning a demonstration test and judging one have in common.

Both take a model's shape and acceleration as known. That leaves one unknown, the intercept, and
every life rises with it. So each question is a search for one *borderline* intercept: that of the
product which only just meets a requirement, or which a test only just rules out.
"""

import decimal
import math
from collections.abc import Callable

import numpy as np
from scipy import optimize

from ..base.arrays import Array
from ..base.errors import AltError, warn
from ..base.plain import Worded, plain
from ..base.summary import listed, rounded, with_unit
from ..models.life_model import LifeModel
from ..models.specification import LOCATION
from ..models.targets import MeanLife, Quantile, Reliability, Target, question_units
from ..models.wording import StressUnit

INFINITE_EXPOSURE = (
    "With this acceleration, the exposure of a ramp from zero stress is infinite. "
    "Life must grow as the stress falls: check the sign of the effect of stress."
)
_FIRST_STEP = 1 / 16  # in the intercept; each further step is twice as long
_STEPS = 19  # the last ends e^16384 away: beyond any life, and short of a stress that is off
_TOLERANCE = 1e-14  # in the intercept, and so relative in any life
_DIGITS = 4  # of an assumed parameter
_NEARLY_CERTAIN = 0.999999999  # no sentence claims more, even if a bound has rounded to 1
_ROUNDING_DIGITS = 5  # a difference so many places past the last that is shown is only rounding


def as_requirement(target: object) -> Target:
    """The target, if a demonstration test can be about it."""
    if not isinstance(target, Reliability | Quantile | MeanLife):
        kinds = Worded(
            f"an alt.Reliability, an alt.Quantile or an alt.MeanLife, not about {target!r:.60}.",
            "a reliability, a B life or a mean life.",
        )
        raise AltError("A demonstration test is about " + kinds)
    if isinstance(target, Reliability) and target.time == 0:
        raise AltError("Every unit is running at time 0. Give the time that units must last.")
    return target


def with_intercept(model: LifeModel, intercept: float) -> LifeModel:
    """The product with the same shape and acceleration, and another length of life."""
    params = np.array(model.values)
    params[LOCATION] = intercept
    return LifeModel.from_vector(model.spec, params)


def product_where(
    model: LifeModel, excess: Callable[[LifeModel], float], start: float = 0.0
) -> LifeModel | None:
    """The product at which `excess`, which rises with life, is 0. None if there is none."""

    def at(intercept: float) -> float:
        value = excess(with_intercept(model, intercept))
        if np.isnan(value):
            raise AltError(INFINITE_EXPOSURE)
        return value

    direction, near = (1 if at(start) < 0 else -1), start
    for step in _FIRST_STEP * 2.0 ** np.arange(_STEPS):
        far = start + direction * step
        if direction * at(far) >= 0:
            return with_intercept(model, optimize.brentq(at, near, far, xtol=_TOLERANCE))
        near = far
    return None


def product_with(model: LifeModel, target: Target, value: float) -> LifeModel:
    """The product whose `target` has this value. The model's own intercept plays no part."""
    if isinstance(target, Reliability):
        time, fraction_failed = target.time, 1 - value
    else:  # for a mean, the product with that median is a start
        time, fraction_failed = value, target.p if isinstance(target, Quantile) else 0.5
    spec, condition = model.spec, model.spec.condition(target.stress)
    z = float(spec.distribution.ppf(fraction_failed))
    found = product_where(
        model, lambda product: z - spec.z(product.batch, condition, np.array([[time]])).item()
    )
    if found is not None and isinstance(target, MeanLife):
        found = product_where(
            model,
            lambda product: target.checked(spec, product.batch[0]) - np.log(value),
            start=found.intercept,
        )
    if found is None:
        raise AltError(
            f"The use stress gives no exposure by time {time:g}, so no unit could fail by then and "
            "there is nothing to show. Check the use stress and the time."
        )
    return found


def question_model(model: LifeModel, target: Target, tested: Array) -> None:
    """Warn of a unit or a sign that looks like a slip. The `tested` levels are (stresses, any)."""
    predictor = model.spec.predictor
    if not predictor.relations:
        return
    for question in predictor.doubtful_units(tested):
        warn(question)
    question_units(target, predictor, tested)
    in_use = model.spec.condition(target.stress).extremes
    levels = np.hstack([tested, in_use[:, np.isfinite(in_use).all(axis=0)]])
    if predictor.life_grows(model.batch[:, model.spec.mu_slopes], levels)[0]:
        warn(
            "Under this model life grows with stress, which is not what an accelerated test "
            "assumes. Check the sign of the effect of stress"
            + Worded(": under alt.Power the slope is minus the power.", ".")
        )


def assumptions(model: LifeModel) -> str:
    """All of a model but its intercept, in a sentence."""
    spec = model.spec
    phrases = [f"life is {spec.distribution.title}"]
    if spec.predictor.relations:
        phrases.append(f"the relation is {spec.predictor.title}")
    for name, value in zip(spec.names, model.values, strict=True):
        if name == "sigma_scale":
            phrases.append("sigma is the given function of stress")
        elif name != "intercept" and not (name == "sigma" and spec.distribution.sigma):
            words = spec.words_for(name)
            phrases.append(plain(words.the + " is " + words.number(value, _DIGITS)))
    if spec.stress_effect == "khamis-higgins":
        phrases.append("steps act as in the Khamis-Higgins model")
    return f"This assumes, and does not check, that {listed(phrases)}."


def claim(
    target: Target, value: float, digits: int, time_unit: str, stress_unit: StressUnit
) -> str:
    """The words that a target is at least some value, which is rounded down."""
    if isinstance(target, Reliability):
        value = min(value, _NEARLY_CERTAIN)
        digits += int(-math.log10(1 - value))  # one for each leading 9
    number = with_unit(rounded_to(decimal.ROUND_FLOOR, value, digits), target.unit(time_unit))
    return f"the {plain(target.words(stress_unit, time_unit))} is at least {number}"


def rounded_to(way: str, value: float, digits: int) -> str:
    """A number that is rounded up or down, so that a sentence never claims too much."""
    tidy = f"{value:.{digits + _ROUNDING_DIGITS}g}"
    short = decimal.Context(prec=digits, rounding=way).create_decimal(tidy)
    return rounded(float(short), digits)


def confidence(alpha: float) -> str:
    """1 - alpha in words."""
    return f"{100 * (1 - alpha):.10g}% confidence"


def counted(number: int, noun: str) -> str:
    """A count and its noun, as in "1 unit" and "1,200 units"."""
    return f"{number:,} {noun}" + "s" * (number != 1)
