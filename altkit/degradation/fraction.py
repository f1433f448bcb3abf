"""The fraction of specimens that has failed by a time, and its bounds.

They are found on its normal score. But after a long extrapolation the score's error is far from
normal, so Wald's bounds need more care than the estimate plus z standard errors.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..inference.bounds import Quantity
from ..inference.delta import standard_error
from ..inference.methods import Bound, Method, Wald
from ..models.conditions import Condition, Stress
from ..models.wording import at, describe_time
from .answers import blurred, model_of
from .crossing import Lines, Threshold, population
from .problem import PathMaximum

_LARGEST_LOG_SHIFT = 100  # a larger one puts the bound at 1 all the same, and would overflow
_CERTAIN = 40  # a score beyond which the fraction is 0 or 1 to the last digit
_TRIES = 400  # scores, from the estimate outwards
_WHEN_NEW = np.array([[-np.inf]])  # ln w


def fraction_failed(found: PathMaximum, time: float, use: Stress, threshold: Threshold) -> Quantity:
    """The fraction that has failed by a time. Its working scale is the normal score."""
    readings, top = found.problem.likelihood.readings, found.params[None]
    time = validate.number(time, "time")
    is_aged = model_of(found).exposure(time, use) > 0
    score = _Score(blurred(found, threshold), threshold.spec.condition(use), time)
    value = threshold.z(top, score.log_w(top)).item()
    if is_aged and not np.isfinite(value):  # the paths were estimated to be all alike
        value = score(top).item()
    if is_aged and not np.isfinite(value):
        raise AltError(
            "The specimens' lives are held to have no scatter, so all fail at one time, and the "
            "fraction failed has no bounds. Ask for a quantile of life."
        )
    label = f"failure probability at {describe_time(time, readings.time_unit)}"
    label += at(use, readings.stress_unit, "and", readings.time_unit)
    return Quantity(label, value, score, special.ndtr, limits=(0.0, 1.0), bound=score.bound)


@dataclass(frozen=True)
class _Score:
    """The normal score at one time in use, as a function of the parameters."""

    threshold: Threshold
    condition: Condition
    time: float

    def __call__(self, params: Array) -> Array:
        return self.threshold.z(params, self.log_w(params))[:, 0]

    def log_w(self, params: Array) -> Array:
        return self.threshold.spec.log_exposure(params, self.condition, np.array([self.time]))

    def _excess(self, params: Array) -> Lines:
        return self.threshold.excess(population(self.threshold.spec, params))

    def bound(self, method: Method, z: float) -> Bound:
        """One bound on the score."""
        spec = self.threshold.spec
        if not spec.repeated:
            in_parts = isinstance(method, Wald) and self.time > 0 and spec.time_scale != "log"
            return self._in_two_parts(method, z) if in_parts else method.bound(self, z)
        if isinstance(method, Wald) and (bound := self._by_quantiles(method, z)):
            return bound

        # With little scatter the score may be in the thousands, so it is put on a shorter scale.
        bound = method.bound(lambda params: np.arcsinh(self(params)), z)
        with np.errstate(over="ignore"):
            return Bound(np.sinh(bound.value), bound.theta, bound.unadjusted)

    def _in_two_parts(self, method: Method, z: float) -> Bound:
        """In a destructive test the score is that of new specimens, plus a rise from ageing.

        The error of the rise is nearer normal in its log. So the bound combines the distances from
        the two parts to their own bounds.
        """
        found, top = method.found, method.found.params[None]

        def when_new(params: Array) -> Array:
            return self.threshold.z(params, _WHEN_NEW)[:, 0]

        def log_rise(params: Array) -> Array:
            excess, power = self._excess(params), self.threshold.spec.split(params).power
            log_rate = np.log(excess.rate / np.sqrt(excess.var_start))
            return (log_rate + power * self.log_w(params))[:, 0]

        log_shift = z * standard_error(found, log_rise, found.cov)
        weight = np.exp(log_rise(top)) * special.exprel(min(log_shift, _LARGEST_LOG_SHIFT))
        error = standard_error(found, lambda at: when_new(at) + weight * log_rise(at), found.cov)
        return Bound(float(self(top)[0] + z * error))

    @np.errstate(all="ignore")
    def _by_quantiles(self, method: Method, z: float) -> Bound | None:
        """A score is within the bounds if this time is within the bounds of its quantile.

        Early on, the score may fall for a while. No quantile then lies at this time: it is None.
        """
        found, top, spec = method.found, method.found.params[None], self.threshold.spec
        estimate = self(top).item()

        # Wald's bounds on a quantile come from ln h. So that there are some at h = 0 too, asinh
        # stands in for the log, with the h that is lost in the doubt of the initial value as unit.
        doubt = standard_error(found, lambda params: self._excess(params).start[:, 0], found.cov)
        unit = np.hypot(doubt, self.threshold.blur) / self._excess(top).rate.item()

        def scaled(h: Array) -> Array:
            return h if spec.time_scale == "log" else np.arcsinh(h / unit)

        def room(scores: Array) -> Array:
            """Positive within the bounds, negative outside, and NaN if there is no quantile."""

            def lead(params: Array) -> Array:
                now = spec.h(params, self.log_w(params))
                ahead = scaled(now) - scaled(self._excess(params).h_at(scores))
                return ahead if spec.time_scale == "log" else ahead / spec.split(params).power

            return np.sign(z) * lead(top)[0] + abs(z) * standard_error(found, lead, found.cov)

        now = spec.h(top, self.log_w(top))
        if not np.isclose(scaled(self._excess(top).h_at(estimate)), scaled(now), atol=1e-6).all():
            return None
        end = np.sign(z) * max(_CERTAIN, np.sign(z) * estimate)
        scores = np.sinh(np.linspace(np.arcsinh(estimate), np.arcsinh(end), _TRIES))
        rooms = room(scores)
        if not (rooms < 0).any():
            return Bound(end)
        first = (rooms < 0).argmax()
        if not first or np.isnan(rooms[first - 1]):
            return Bound(scores[first])
        return Bound(optimize.brentq(lambda x: room(np.array([x]))[0], *scores[[first - 1, first]]))
