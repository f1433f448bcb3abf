"""The quantities that a test is run to learn."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from ..base import validate
from ..base.errors import AltError, warn
from ..base.validate import Array
from .histories import Constant, Cycle, History, Logged, as_history
from .relations import Design
from .specification import Form
from .stresses import doubtful_use, path_of
from .track import end_of, knots_of

Function = Callable[[Array], Array]  # from parameters (runs, k) to a value for each run


class Target:
    """A function of the parameters, worked with on a scale on which it has no bounds."""

    stress: Any
    limits = (0.0, np.inf)

    def words(self, stress_unit: Any = "", time_unit: str = "") -> str:
        """The target in words."""
        raise NotImplementedError

    def working(self, form: Form, params: Array) -> Array:
        """The value for each row of `params`, on the unbounded scale. Both scales rise together."""
        raise NotImplementedError

    def smooth(self, form: Form, near: Array) -> Function:
        """`working` as a function to differentiate, around one set of parameters."""
        return partial(self.working, form)

    def natural(self, form: Form, working: Any) -> Array:
        """From the working scale to the user's."""
        with np.errstate(over="ignore"):
            return np.exp(working)

    def reported(self, form: Form, working: Any) -> tuple[Array, Array]:
        """The value on the scale of a plan's variance, and its derivative in the working value."""
        return np.asarray(working), np.ones(np.shape(working))

    def wald(self, form: Form, working: float, shift: float) -> float:
        """The Wald bound that lies `shift` away on the working scale."""
        return float(self.natural(form, working + shift))

    def checked(self, form: Form, params: Array) -> float:
        """The working value for one set of parameters, or an error if it does not exist."""
        value = float(self.working(form, params[None])[0])
        if np.isnan(value):
            raise AltError(
                f"The {self.words()} does not exist: with these parameters, the exposure of a ramp "
                "from zero stress is infinite. Life must grow as the stress falls."
            )
        if np.isinf(value):
            raise AltError(f"The {self.words()} does not exist: {self._why_not(form, params)}")
        return value

    def _why_not(self, form: Form, params: Array) -> str:
        end = end_of(path_of(self.stress, form.design))
        if end < np.inf:
            return (
                f"the log ends at {end:g}, with too many units still running. "
                "Give a longer log, or repeat it with alt.Cycle."
            )
        return "under this stress too few units ever fail, or life is beyond any number's range."


@dataclass(frozen=True)
class Quantile(Target):
    """The time by which a fraction `p` has failed at `stress`. The B10 life has p = 0.1."""

    p: float
    stress: Any

    def __post_init__(self) -> None:
        validate.assign(self, p=validate.probability(self.p, "p"), stress=kept(self.stress))

    def words(self, stress_unit: Any = "", time_unit: str = "") -> str:
        return f"B{100 * self.p:g} life at {describe(self.stress, stress_unit)}"

    def working(self, form: Form, params: Array) -> Array:
        z = np.full((1, 1), form.distribution.ppf(self.p))
        with np.errstate(divide="ignore"):
            return np.log(form.time(params, path_of(self.stress, form.design), z)[:, 0])

    def smooth(self, form: Form, near: Array) -> Function:
        z = form.distribution.ppf(self.p)
        return _trend(self, form, near, lambda sigma: sigma * z) or super().smooth(form, near)


@dataclass(frozen=True)
class MeanLife(Target):
    """The mean life at `stress`."""

    stress: Any

    def __post_init__(self) -> None:
        validate.assign(self, stress=kept(self.stress))

    def words(self, stress_unit: Any = "", time_unit: str = "") -> str:
        return f"mean life at {describe(self.stress, stress_unit)}"

    def working(self, form: Form, params: Array) -> Array:
        return form.log_mean(params, path_of(self.stress, form.design))

    def smooth(self, form: Form, near: Array) -> Function:
        repeats = any(isinstance(history, Cycle) for history in path_of(self.stress, form.design))
        trend = _trend(self, form, near, form.distribution.log_mean) if repeats else None
        return trend or super().smooth(form, near)

    def _why_not(self, form: Form, params: Array) -> str:
        highest = np.array(
            [[[history.extremes[1]]] for history in path_of(self.stress, form.design)]
        )
        sigma = form.mu_and_sigma(params[None], highest)[1][0, 0]
        if np.isinf(form.distribution.log_mean(sigma)):
            return (
                f"a {form.distribution.title} with sigma of 1 or more ({sigma:.3g} here) has "
                "so heavy a tail that its mean is infinite. Ask for a quantile, such as the median."
            )
        return super()._why_not(form, params)


@dataclass(frozen=True)
class Reliability(Target):
    """The fraction R still running at `time` under `stress`.

    `scale` is the scale of a plan's variance and bias: R itself ("probability"), "logit", or
    "cloglog", which is ln(-ln R). The working scale is -z.
    """

    time: float
    stress: Any
    scale: str = "probability"
    limits = (0.0, 1.0)

    def __post_init__(self) -> None:
        time = validate.number(self.time, "time")
        if time < 0:
            raise AltError(f"time is negative ({time:g}).")
        validate.choice(self.scale, "scale", ("probability", "logit", "cloglog"))
        validate.assign(self, time=time, stress=kept(self.stress))

    def words(self, stress_unit: Any = "", time_unit: str = "") -> str:
        time = describe_time(self.time, time_unit)
        return f"reliability at {time} and {describe(self.stress, stress_unit)}"

    def working(self, form: Form, params: Array) -> Array:
        path = path_of(self.stress, form.design)
        return -form.z(params, path, np.full((1, 1), self.time))[:, 0]

    def checked(self, form: Form, params: Array) -> float:
        return np.inf if self.time == 0 else super().checked(form, params)

    def natural(self, form: Form, working: Any) -> Array:
        return np.exp(form.distribution.logsf(-np.asarray(working)))

    def reported(self, form: Form, working: Any) -> tuple[Array, Array]:
        z, distribution = -np.asarray(working), form.distribution
        (log_s, fall, _), log_f = distribution.survival(z), distribution.logcdf(z)
        if self.scale == "logit":
            return log_s - log_f, np.exp(distribution.density(z)[0] - log_f) - fall
        if self.scale == "cloglog":
            return np.log(-log_s), -fall / log_s
        return np.exp(log_s), -fall * np.exp(log_s)

    def wald(self, form: Form, working: float, shift: float) -> float:
        """The bound is built on the logit of the reliability."""
        logit, slope = replace(self, scale="logit").reported(form, working)
        return float(special.expit(logit + shift * slope))


@dataclass(frozen=True)
class AccelerationFactor(Target):
    """Life at `use_stress` over life at `stress`.

    Between constant stresses it is the same for every quantile. With a history it is the ratio of
    the `p` quantiles.
    """

    stress: Any
    use_stress: Any
    p: float = 0.5

    def __post_init__(self) -> None:
        stresses = {"stress": kept(self.stress), "use_stress": kept(self.use_stress)}
        validate.assign(self, p=validate.probability(self.p, "p"), **stresses)

    def words(self, stress_unit: Any = "", time_unit: str = "") -> str:
        test, use = describe(self.stress, stress_unit), describe(self.use_stress, stress_unit)
        return f"acceleration factor of {test} over {use}"

    def working(self, form: Form, params: Array) -> Array:
        use, test = (Quantile(self.p, stress) for stress in (self.use_stress, self.stress))
        with np.errstate(invalid="ignore"):
            return use.working(form, params) - test.working(form, params)

    def smooth(self, form: Form, near: Array) -> Function:
        use, test = (Quantile(self.p, s).smooth(form, near) for s in (self.use_stress, self.stress))
        return lambda params: use(params) - test(params)

    def checked(self, form: Form, params: Array) -> float:
        use, test = (Quantile(self.p, stress) for stress in (self.use_stress, self.stress))
        return use.checked(form, params) - test.checked(form, params)


@dataclass(frozen=True)
class Parameter(Target):
    """One of the model's own parameters, for `conf_int`. Sigma is worked with as its log."""

    name: str

    def __post_init__(self) -> None:
        validate.assign(self, limits=(0.0 if self.name == "sigma" else -np.inf, np.inf))

    def words(self, stress_unit: Any = "", time_unit: str = "") -> str:
        return self.name

    def working(self, form: Form, params: Array) -> Array:
        values = params[:, form.names.index(self.name)]
        return np.log(values) if self.name == "sigma" else values

    def natural(self, form: Form, working: Any) -> Array:
        return super().natural(form, working) if self.name == "sigma" else working


def _trend(target: Target, form: Form, near: Array, log_w: Function) -> Function | None:
    """A log life without the ripple of a history that changes many times before it, or else None.

    Under a cycle or a long log, life is a staircase in the parameters, and its slope at the
    estimate says nothing of its slope across an interval. The exposure that the life stands for,
    `log_w(sigma)`, is smooth. So that is followed, at the average rate of time to exposure.
    """
    path = path_of(target.stress, form.design)
    if not any(isinstance(history, Cycle | Logged) for history in path):
        return None
    value = target.checked(form, near)
    time = np.full((1, 1), np.exp(value))
    until = min([time[0, 0]] + [10 * h.period for h in path if isinstance(h, Cycle)])
    if len(knots_of(path, until)) < 8:
        return None
    z = form.z(near[None], path, time) + np.linspace(-1, 1, 41) / near[-1]
    times = np.log(form.time(near[None], path, z)[0])
    rate = np.polyfit(near[-1] * z[0, times < np.inf], times[times < np.inf], 1)[0]

    def gap(params: Array) -> Array:
        return log_w(params[:, -1]) - params[:, -1] * form.z(params, path, time)[:, 0]

    centre = gap(near[None])
    return lambda params: value + rate * (gap(params) - centre)


def describe(stress: Any, unit: Any = "") -> str:
    """A stress in a few words. With named stresses, `unit` is a dict."""
    if isinstance(stress, Mapping):
        units = unit if isinstance(unit, Mapping) else dict.fromkeys(stress, unit)
        return ", ".join(f"{k} {describe(v, units.get(k, ''))}" for k, v in stress.items())
    history, unit = as_history(stress), unit if isinstance(unit, str) else ""
    return (
        f"{history.level:g} {unit}".strip()
        if isinstance(history, Constant)
        else f"{history!r:.120}"
    )


def describe_units(unit: Any, names: tuple[str, ...] | None) -> str:
    """The units that are known, in the order of the stresses' `names`; "" if none is."""
    if isinstance(unit, str):
        return unit
    return ", ".join(filter(None, map(unit.get, names or unit)))


def describe_time(time: float, unit: str) -> str:
    """A time in a few words. A unit such as "100 h" cannot follow a number, and is left out."""
    return f"{time:g} {unit}" if unit[:1].isalpha() else f"time {time:g}"


def question_units(target: Target, design: Design, tested: Array) -> None:
    """Warn of a target's temperature that seems to be in another unit than the `tested` ones."""
    for key in "stress", "use_stress":
        if hasattr(target, key):
            path = path_of(getattr(target, key), design)
            for relation, history, levels in zip(design.relations, path, tested, strict=True):
                if question := doubtful_use(relation, *history.extremes, levels):
                    warn(question)


def kept(stress: Any) -> Any:
    """A checked copy of a stress, which later changes to the user's dict cannot reach."""
    if isinstance(stress, Mapping):
        return {name: kept(value) for name, value in stress.items()}
    return stress if isinstance(stress, History) else validate.number(stress, "stress")
