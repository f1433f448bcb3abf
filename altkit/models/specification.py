"""A model without its numbers: its parameters, and z and its inverse for a batch of their values.

z is the standardised log life, so that F(t) = Φ(z). Under cumulative exposure, z = ln w(t) / sigma.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pandas as pd

from ..base import validate
from ..base.arrays import Array, combine, log_difference
from ..base.errors import AltError
from ..base.parameter_words import ParameterWords
from ..base.plain import Worded
from ..base.summary import listed
from .conditions import Condition, Stress, by_name
from .distributions import Distribution, get_distribution
from .exposure.integral import exposure_integral
from .exposure.inverse import TINY_TIME, time_to_reach
from .khamis_higgins import HazardSum, steps_of
from .predictor import Interactions, LinearPredictor, Relations
from .relations import REST, Factor
from .stresses import Stresses
from .wording import LONGER_LOG

CUMULATIVE, KHAMIS_HIGGINS = "cumulative-exposure", "khamis-higgins"
LOG_LINEAR = "log-linear"
SigmaLaw = Callable[..., float] | str | None  # a known function of stress, LOG_LINEAR, or constant
Sigma = float | SigmaLaw  # what a user may give as sigma=

# The parts of a vector of parameters: the intercept, every slope, and what sets the size of sigma.
LOCATION, SLOPES, SCALE = 0, slice(1, -1), -1

_index = cache(pd.Index)  # building one takes a tenth of the time of a small fit


def split(params: Array) -> tuple[Array, Array, Array]:
    """The location, the slopes and the scale of `params` (runs, parameters), each as columns."""
    return params[:, LOCATION, None], params[:, SLOPES], params[:, SCALE, None]


@dataclass(frozen=True)
class Specification:
    """Which model is meant. `params` is always (runs, parameters), in the order of `names`.

    Methods return NaN or inf where a value does not exist; `LifeModel` turns those into errors.
    """

    distribution: Distribution
    predictor: LinearPredictor
    stress_effect: str = CUMULATIVE
    sigma_law: SigmaLaw = None

    @classmethod
    def of(
        cls,
        distribution: str,
        relation: Relations,
        sigma: Sigma,
        stress_effect: str,
        interactions: Interactions = (),
    ) -> tuple["Specification", dict[str, float]]:
        """From the user's arguments. Also the parameters that those hold, with their values."""
        family = get_distribution(distribution)
        validate.choice(stress_effect, "stress_effect", (CUMULATIVE, KHAMIS_HIGGINS))
        if stress_effect == KHAMIS_HIGGINS and not family.is_weibull:
            raise AltError(
                "The Khamis-Higgins model is defined for the Weibull and the exponential only, "
                f"not for the {family.title}."
            )
        if isinstance(sigma, str):
            validate.choice(sigma, "sigma, if it is no number or function,", [LOG_LINEAR])
        elif sigma is not None and not callable(sigma):
            sigma = validate.positive(sigma, "sigma")
        if family.sigma is not None:
            if sigma not in (None, family.sigma):
                raise AltError(
                    Worded(
                        'The exponential has sigma 1. For any other, use "weibull".',
                        "The exponential has a shape of 1. For any other, choose the Weibull.",
                    )
                )
            sigma = family.sigma
        predictor = LinearPredictor.of(relation, interactions)
        if relation is None and not isinstance(sigma, int | float | None):
            raise AltError("With no relation there is no stress for sigma to change with.")
        if isinstance(sigma, int | float):
            return cls(family, predictor, stress_effect), {"sigma": sigma}
        held = {"sigma_scale": 1.0} if callable(sigma) else {}
        return cls(family, predictor, stress_effect, sigma_law=sigma), held

    @cached_property
    def names(self) -> list[str]:
        """The parameters. A sigma that is a known function has a factor, `sigma_scale`, of 1."""
        slopes = self.predictor.slope_names
        if self.sigma_law == LOG_LINEAR:
            straight = self.predictor.straight_names
            of_sigma = [f"sigma_{name}" for name in [*straight, "intercept"]]
        else:
            of_sigma = ["sigma" if self.sigma_law is None else "sigma_scale"]
        return ["intercept", *slopes, *of_sigma]

    def words_for(self, name: str) -> ParameterWords:
        """How people speak of a parameter: of a power law by its power, a Weibull by its shape."""
        if name == "sigma" and self.distribution.is_weibull:
            return ParameterWords(name, "Weibull shape", convert=np.reciprocal)
        title = self.predictor.title_of(name)
        if name in self.predictor.powers:
            return ParameterWords(name, "power" + title.removeprefix("slope"), convert=np.negative)
        return ParameterWords(name, title, self.predictor.unit_of(name))

    def list_of(self, names: Iterable[str]) -> str:
        """Some parameters, for a sentence."""
        return listed([self.words_for(name).the for name in names])

    @property
    def index(self) -> pd.Index:
        """The parameters as labels for a table."""
        return _index(tuple(self.names)).view()

    @cached_property
    def mu_slopes(self) -> slice:
        """Those of the SLOPES that belong to mu."""
        return slice(SLOPES.start, SLOPES.start + len(self.predictor.slope_names))

    @property
    def sigma_slopes(self) -> slice:
        """The rest of the SLOPES, which only a log-linear sigma has."""
        return slice(self.mu_slopes.stop, SLOPES.stop)

    @property
    def adds_hazards(self) -> bool:
        """True if z comes from the sum in `khamis_higgins`, and not from the exposure."""
        return self.stress_effect == KHAMIS_HIGGINS or self.sigma_law is not None

    def condition(self, stress: Stress) -> Condition:
        """A user's stress, checked against the relations."""
        return Condition.of(stress, self.predictor)

    def z(self, params: Array, condition: Condition, times: Array) -> Array:
        """z at times (runs or 1, m) under one condition."""
        if times.size == 0:
            return np.empty((len(params), 0))
        if times.max() > condition.end:
            raise AltError(
                f"Time {times.max():g} is past the last reading of the log, at {condition.end:g}. "
                + LONGER_LOG
            )
        stresses = Stresses.under([condition], np.zeros(times.shape[1], int))
        return self.z_of_rows(params, stresses, times)

    @np.errstate(all="ignore")
    def z_of_rows(self, params: Array, stresses: Stresses, times: Array) -> Array:
        """The same, with each time under its own stresses."""
        positive = np.maximum(times, TINY_TIME)
        if self.adds_hazards:
            terms = self.hazard_sum(stresses, positive)
            mu, sigma = self.mu_and_sigma(params, terms.levels)
            z, _ = terms.add((terms.log_time - mu) / sigma)
        else:
            intercept, slopes, sigma = split(params)
            integral = exposure_integral(self.predictor, stresses, positive)
            if (
                integral.pieces is not None and len(times) == 1 and slopes.size
            ):  # runs often share their slopes
                slopes, run = np.unique(slopes, axis=0, return_inverse=True)
                log_w = integral(slopes).log_w[run.ravel()]
            else:
                log_w = integral(slopes).log_w
            z = (log_w - intercept) / sigma  # `log_w` leaves the intercept out
        return np.where(times > 0, z, -np.inf)

    def hazard_sum(self, stresses: Stresses, times: Array) -> HazardSum:
        """The terms of the sum at each time, if this model is defined under these stresses."""
        if stresses.levels is None:
            self._refuse_changing_stress()
        return HazardSum(stresses, times)

    def _refuse_changing_stress(self) -> None:
        if self.stress_effect == CUMULATIVE:
            raise AltError(
                "Cumulative exposure has one sigma, so a sigma that changes with stress defines no "
                'model under changing stress. For steps, use stress_effect="khamis-higgins".'
            )

    @np.errstate(all="ignore")
    def time(self, params: Array, condition: Condition, z: Array) -> Array:
        """The inverse of `z`."""
        if not self.adds_hazards:
            intercept, slopes, sigma = split(params)
            return time_to_reach(self.predictor, condition, slopes, intercept + sigma * z)
        if condition.levels is None:
            self._refuse_changing_stress()
        starts, levels = steps_of(condition)
        z_at_starts = self.z(params, condition, starts[None])
        steps_begun = (z_at_starts[:, None] < z[..., None]).sum(axis=-1)
        step = np.maximum(steps_begun - 1, 0)
        z_at_start = np.take_along_axis(z_at_starts, step, axis=1)
        return self.time_in_step(params, levels[:, step], starts[step], z_at_start, z)

    def time_in_step(
        self, params: Array, levels: Array, start: Array, z_at_start: Array, z: Array
    ) -> Array:
        """When hazards that add reach z, in a step at `levels` that began at `start`."""
        # exp(z) = exp(z_at_start) + exp(u(t)) - exp(u(start)), with u(t) = (ln t - mu) / sigma
        mu, sigma = self.mu_and_sigma(params, levels)
        u = np.logaddexp(log_difference(z, z_at_start), (np.log(start) - mu) / sigma)
        return np.exp(mu + sigma * u)

    @np.errstate(all="ignore")
    def log_hazard(self, params: Array, condition: Condition, times: Array) -> Array:
        """ln of the hazard at positive times: that of z, times dz/dt."""
        z = self.z(params, condition, times)
        mu, sigma = self.mu_and_sigma(params, condition.levels_at(times))
        if self.adds_hazards:  # dz/dt = exp(u - z) / (sigma t), with u = (ln t - mu) / sigma
            log_rate = (np.log(times) - mu) / sigma - z - np.log(sigma * times)
        else:  # dz/dt = exp(-mu) / (sigma w), with ln w = sigma z
            log_rate = -mu - np.log(sigma) - sigma * z
        return np.where(mu > REST / 2, -np.inf, self.distribution.log_hazard(z) + log_rate)

    def sigma_at(self, params: Array, levels: Array) -> Array:
        """Sigma for each run, at `levels` (stresses, 1)."""
        return self.mu_and_sigma(params, levels[:, None])[1][:, 0]

    def log_time_at(self, params: Array, levels: Array, z: Array) -> Array:
        """ln of the time to reach each z (m,), at its own constant `levels` (stresses, m)."""
        mu, sigma = self.mu_and_sigma(params, levels[:, None])
        return mu + sigma * z

    def mu_and_sigma(self, params: Array, levels: Array) -> tuple[Array, Array]:
        """The location and the scale of log life at `levels` (stresses, ..., runs or 1, m)."""
        intercept, _, scale = split(params)
        mu = intercept + self.predictor.mu(params[:, self.mu_slopes], levels)
        if self.sigma_law == LOG_LINEAR:
            trend = combine(params[:, self.sigma_slopes], self.predictor.x(levels))
            return mu, np.exp(scale + trend)
        return mu, scale * self.known_sigma(levels)

    def known_sigma(self, levels: Array) -> Array:
        """The user's function of stress at `levels`, or 1 if there is none.

        It is called once for each distinct stress, with a number, or with a dict of them by name.
        """
        if not callable(self.sigma_law):
            return np.ones((1, 1))
        distinct, where = np.unique(levels.reshape(len(levels), -1), axis=1, return_inverse=True)
        values = []
        for level in distinct.T:
            pairs = zip(self.predictor.relations, level, strict=True)
            given = [each.levels[int(s)] if isinstance(each, Factor) else s for each, s in pairs]
            stress = by_name(given, self.predictor.names)
            at = ", ".join(f"{value:g}" for value in level)
            values.append(validate.positive(self.sigma_law(stress), f"sigma at the stress {at}"))
        return np.array(values)[where].reshape(levels.shape[1:])
