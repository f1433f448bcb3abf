"""The quantities that a test is run to learn."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..base import units, validate
from ..base.arrays import Array
from ..base.errors import AltError, warn
from .conditions import Condition, Stress, checked_stress
from .expectation import log_mean_life
from .histories import Constant, History
from .law import Law
from .predictor import LinearPredictor
from .relations import doubtful_use
from .specification import Specification
from .survivors import Survivors
from .wording import LONGER_LOG, StressUnit, at, describe, describe_time


class Target:
    """A function of the parameters.

    Bounds are found on its *working* scale, on which it can take any value: the log of a life, say.
    Users see its *natural* scale.
    """

    stress: Stress
    limits = (0.0, np.inf)  # of the natural scale

    @property
    def stresses(self) -> list[Stress]:
        """Every stress that the target is about."""
        return [self.stress]

    def words(self, stress_unit: StressUnit = "", time_unit: str = "") -> str:
        """The target in words."""
        raise NotImplementedError

    def unit(self, time_unit: str) -> str:
        """Internal: the unit of the target's value."""
        return ""

    def working(self, spec: Law, params: Array) -> Array:
        """The value for each row of `params`, on the unbounded scale. Both scales rise together."""
        raise NotImplementedError

    def natural(self, spec: Law, working: Array | float) -> Array:
        """From the working scale to the user's."""
        with np.errstate(over="ignore"):
            return np.exp(working)

    def reported(self, spec: Law, working: Array | float) -> tuple[Array, Array]:
        """The value on the scale of a plan's variance, and its derivative in the working value."""
        return np.asarray(working), np.ones(np.shape(working))

    # `form` is the `spec` of the other methods, under the name that was released.
    def wald(self, form: Law, working: float, shift: float) -> float:
        """The Wald bound that lies `shift` away on the working scale."""
        return float(self.natural(form, working + shift))

    def checked(self, spec: Law, params: Array) -> float:
        """The working value for one set of parameters, or an error if it does not exist."""
        value = float(self.working(spec, params[None])[0])
        if np.isnan(value):
            raise AltError(
                "The " + self.words() + " does not exist: with these parameters, the exposure of a "
                "ramp from zero stress is infinite. Life must grow as the stress falls."
            )
        if np.isinf(value):
            raise AltError(
                "The " + self.words() + " does not exist: " + self._why_not(spec, params)
            )
        return value

    def _why_not(self, spec: Law, params: Array) -> str:
        end = spec.condition(self.stress).end
        if end < np.inf:
            return f"the log ends at {end:g}, with too many units still running. " + LONGER_LOG
        return "under this stress too few units ever fail, or life is beyond any number's range."


@dataclass(frozen=True)
class Quantile(Target):
    """The time by which a fraction `p` has failed at `stress`. The B10 life has p = 0.1."""

    p: float
    stress: Stress = None

    def __post_init__(self) -> None:
        validate.assign(
            self, p=validate.probability(self.p, "p"), stress=checked_stress(self.stress)
        )

    def words(self, stress_unit: StressUnit = "", time_unit: str = "") -> str:
        return f"B{100 * self.p:g} life" + at(self.stress, stress_unit, "at", time_unit)

    def unit(self, time_unit: str) -> str:
        return time_unit

    def working(self, spec: Law, params: Array) -> Array:
        z = np.full((1, 1), spec.distribution.ppf(self.p))
        with np.errstate(divide="ignore"):
            return np.log(spec.time(params, spec.condition(self.stress), z)[:, 0])


@dataclass(frozen=True)
class MeanLife(Target):
    """The mean life at `stress`."""

    stress: Stress = None

    def __post_init__(self) -> None:
        validate.assign(self, stress=checked_stress(self.stress))

    def words(self, stress_unit: StressUnit = "", time_unit: str = "") -> str:
        return "mean life" + at(self.stress, stress_unit, "at", time_unit)

    def unit(self, time_unit: str) -> str:
        return time_unit

    def working(self, spec: Law, params: Array) -> Array:
        return log_mean_life(spec, params, spec.condition(self.stress))

    def _why_not(self, spec: Law, params: Array) -> str:
        (sigma,) = spec.sigma_at(params[None], spec.condition(self.stress).extremes[:, 1:])
        if isinstance(spec, Specification) and np.isinf(spec.distribution.log_mean(sigma)):
            return (
                f"a {spec.distribution.title} with sigma of 1 or more ({sigma:.3g} here) has "
                "so heavy a tail that its mean is infinite. Ask for a quantile, such as the median."
            )
        return super()._why_not(spec, params)


@dataclass(frozen=True)
class Reliability(Target):
    """The fraction R still running at `time` under `stress`.

    `scale` is the scale of a plan's variance and bias: R itself ("probability"), "logit", or
    "cloglog", which is ln(-ln R). The working scale is -z.
    """

    time: float
    stress: Stress = None
    scale: str = "probability"
    limits = (0.0, 1.0)

    def __post_init__(self) -> None:
        time = validate.number(self.time, "time")
        if time < 0:
            raise AltError(f"time is negative ({time:g}).")
        validate.choice(self.scale, "scale", ("probability", "logit", "cloglog"))
        validate.assign(self, time=time, stress=checked_stress(self.stress))

    def words(self, stress_unit: StressUnit = "", time_unit: str = "") -> str:
        time = describe_time(self.time, time_unit)
        return f"reliability at {time}" + at(self.stress, stress_unit, "and", time_unit)

    def working(self, spec: Law, params: Array) -> Array:
        condition = spec.condition(self.stress)
        return -spec.z(params, condition, np.full((1, 1), self.time))[:, 0]

    def checked(self, spec: Law, params: Array) -> float:
        return np.inf if self.time == 0 else super().checked(spec, params)

    def natural(self, spec: Law, working: Array | float) -> Array:
        return np.exp(spec.distribution.logsf(-np.asarray(working)))

    def reported(self, spec: Law, working: Array | float) -> tuple[Array, Array]:
        z, distribution = -np.asarray(working), spec.distribution
        log_r, slope, _ = distribution.survival(z)
        hazard = -slope  # d ln R / d(-z)
        if self.scale == "logit":
            log_f, (log_density, _, _) = distribution.logcdf(z), distribution.density(z)
            return log_r - log_f, hazard + np.exp(log_density - log_f)
        if self.scale == "cloglog":
            return np.log(-log_r), hazard / log_r
        return np.exp(log_r), hazard * np.exp(log_r)


@dataclass(frozen=True)
class AccelerationFactor(Target):
    """Life at `use_stress` over life at `stress`.

    Between constant stresses it is the same for every quantile. With a history it is the ratio of
    the `p` quantiles.
    """

    stress: Stress
    use_stress: Stress
    p: float = 0.5

    def __post_init__(self) -> None:
        stresses = {
            "stress": checked_stress(self.stress),
            "use_stress": checked_stress(self.use_stress),
        }
        validate.assign(self, p=validate.probability(self.p, "p"), **stresses)

    @property
    def stresses(self) -> list[Stress]:
        return [self.stress, self.use_stress]

    @property
    def lives(self) -> tuple[Quantile, Quantile]:
        """Internal: the life in use, and the life on test."""
        return Quantile(self.p, self.use_stress), Quantile(self.p, self.stress)

    def words(self, stress_unit: StressUnit = "", time_unit: str = "") -> str:
        test, use = (describe(stress, stress_unit, time_unit) for stress in self.stresses)
        return "acceleration factor of " + test + " over " + use

    def working(self, spec: Law, params: Array) -> Array:
        use, test = self.lives
        with np.errstate(invalid="ignore"):
            return use.working(spec, params) - test.working(spec, params)

    def checked(self, spec: Law, params: Array) -> float:
        use, test = self.lives
        return use.checked(spec, params) - test.checked(spec, params)


@dataclass(frozen=True)
class Hazard(Target):
    """The rate at which units that are still running at `time` fail, under `stress`."""

    time: float
    stress: Stress = None

    def __post_init__(self) -> None:
        time = validate.positive(self.time, "The time of a hazard")
        validate.assign(self, time=time, stress=checked_stress(self.stress))

    def words(self, stress_unit: StressUnit = "", time_unit: str = "") -> str:
        time = describe_time(self.time, time_unit)
        each = self.stress.values() if isinstance(self.stress, Mapping) else [self.stress]
        varies = any(isinstance(s, History) and not isinstance(s, Constant) for s in each)
        name = "momentary hazard" if varies else "hazard"
        return f"{name} at {time}" + at(self.stress, stress_unit, "and", time_unit)

    def unit(self, time_unit: str) -> str:
        return units.rate_unit(time_unit)[1]

    def working(self, spec: Law, params: Array) -> Array:
        time = np.full((1, 1), self.time)
        return spec.log_hazard(params, spec.condition(self.stress), time)[:, 0]

    def checked(self, spec: Law, params: Array) -> float:
        at_rest = self.working(spec, params[None])[0] == -np.inf
        return -np.inf if at_rest else super().checked(spec, params)


@dataclass(frozen=True)
class Remaining(Target):
    """Another target, for units that have lasted to an `age`. Its times count from that age."""

    target: Target
    age: float

    def __post_init__(self) -> None:
        age = validate.number(self.age, "The age")
        if age < 0:
            raise AltError(f"The age is negative ({age:g}).")
        validate.assign(self, age=age, stress=self.target.stress, limits=self.target.limits)

    def words(self, stress_unit: StressUnit = "", time_unit: str = "") -> str:
        lasted = f"a unit that has lasted to {describe_time(self.age, time_unit)}"
        if isinstance(self.target, Reliability):
            in_all = Reliability(self.age + self.target.time, self.stress)
            return in_all.words(stress_unit, time_unit) + f", of {lasted}"
        return "remaining " + self.target.words(stress_unit, time_unit) + f", of {lasted}"

    def unit(self, time_unit: str) -> str:
        return self.target.unit(time_unit)

    def working(self, spec: Law, params: Array) -> Array:
        return self.target.working(Survivors(spec, self.age), params)

    def natural(self, spec: Law, working: Array | float) -> Array:
        return self.target.natural(spec, working)

    def checked(self, spec: Law, params: Array) -> float:
        return self.target.checked(Survivors(spec, self.age), params)


def as_target(target: object) -> Target:
    """The target itself, if it is one."""
    if not isinstance(target, Target):
        raise AltError(f"target must be one such as alt.Quantile(0.1, stress=20), not {target!r}.")
    return target


def question_units(target: Target, predictor: LinearPredictor, tested: Array) -> None:
    """Warn of a target's stress that seems to be in another unit than the `tested` ones."""
    for stress in target.stresses:
        condition = Condition.of(stress, predictor)
        for relation, history, levels in zip(predictor.relations, condition, tested, strict=True):
            if question := doubtful_use(relation, *history.extremes, levels):
                warn(question)
