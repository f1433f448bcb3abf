"""A life model with known parameters."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError, warn
from ..base.plain import Worded
from .conditions import Condition, Stress
from .predictor import Interactions, Relations
from .specification import CUMULATIVE, LOG_LINEAR, Sigma, Specification
from .stresses import Stresses
from .targets import AccelerationFactor, MeanLife, Quantile, Target, as_target

_NEAR_ZERO = (1e-200, 1e-100)  # two times that show where the hazard is heading at time 0
_WRONG_WAY_ROUND = "These probabilities fall as the stress rises. Are they the right way round?"
_WRONG_SIGN = "By these values, life grows as a stress rises." + Worded(
    " Check the signs in fixed=: an inverse power of 3 is a slope of -3.", " Check their signs."
)


@dataclass(frozen=True, init=False, repr=False)
class LifeModel:
    """F(t) = Φ(ln w(t) / sigma), with w(t) = ∫ exp(-mu(s(u))) du, mu(s) = intercept + slope x(s).

    Give the parameters by name: `intercept`, `slope` and `sigma`; `curvature` for a quadratic;
    `slope_<name>` for each of several stresses. Each also becomes an attribute. Wherever a method
    takes a `stress`, it is a number, a history, a factor's level, or a dict of those by name.
    With no `relation`, the model is a plain life distribution, and takes no stress.

    A name such as `slope_temp:volts`, for one of the `interactions`, goes in `**{name: value}`.

    `sigma` may be a function of stress, or be replaced by `sigma_intercept` and `sigma_slope`, a
    line for ln sigma in x(s). Under steps that needs `stress_effect="khamis-higgins"`.

    >>> import altkit as alt
    >>> model = alt.LifeModel("weibull", alt.Power(), intercept=10, slope=-3, sigma=0.5)
    >>> round(model.acceleration_factor(stress=10, use_stress=5), 6)
    8.0
    """

    spec: Specification
    values: tuple[float, ...]  # in the order of `spec.names`

    def __init__(
        self,
        distribution: str,
        relation: Relations = None,
        *,
        stress_effect: str = CUMULATIVE,
        interactions: Interactions = (),
        **params: Sigma,
    ) -> None:
        sigma = params.pop("sigma", LOG_LINEAR if "sigma_intercept" in params else None)
        spec, held = Specification.of(distribution, relation, sigma, stress_effect, interactions)
        spec.predictor.require_levels()
        params |= held
        given = [name for name, value in params.items() if value is not None]
        if set(given) != set(spec.names):
            raise AltError(f"This model needs {', '.join(spec.names)}; got {', '.join(given)}.")
        values = tuple(validate.number(params[name], name) for name in spec.names)
        validate.assign(self, spec=spec, values=values)

    @classmethod
    def from_probabilities(
        cls,
        distribution: str,
        relation: Relations,
        *,
        time: float,
        probabilities: validate.Pairs[Stress, float],
        sigma: Sigma = None,
        stress_effect: str = CUMULATIVE,
        interactions: Interactions = (),
        fixed: Mapping[str, float] | None = None,
    ) -> "LifeModel":
        """The model under which given fractions fail by `time`, at two constant stresses.

        `probabilities` is a dict of stress: fraction. A quadratic needs three. Several stresses
        need one more than there are slopes, as a list of (dict of stresses, fraction).

        `fixed` gives slopes that are known, and each needs one probability fewer. An activation
        energy of 0.7 eV is `{"slope": 0.7}`, and an inverse power of 3 is `{"slope": -3}`.

        >>> import altkit as alt
        >>> model = alt.LifeModel.from_probabilities(
        ...     "weibull", alt.Power(), sigma=0.5, time=2400, probabilities={20: 0.001, 40: 0.9}
        ... )
        >>> round(float(model.cdf(2400, stress=40)), 6)
        0.9
        """
        spec, held = Specification.of(distribution, relation, sigma, stress_effect, interactions)
        if not held:
            raise AltError("Failure probabilities do not fix sigma. Give sigma= as well.")
        slopes = _known_slopes(spec, {} if fixed is None else fixed)
        held |= slopes
        pairs = validate.pairs(probabilities, "probabilities", "{stress: fraction failed}")
        needed = len(spec.names) - len(held)
        if len(pairs) != needed:
            wanted = f"probabilities at {needed} stresses"
            if needed == 1:
                wanted = "a probability at 1 stress"
            raise AltError(f"This model needs {wanted}, not {len(pairs)}.")
        conditions = [Condition.of(stress, spec.predictor) for stress, _ in pairs]
        levels = Stresses.under(conditions, np.arange(needed)).levels
        if levels is None:
            raise AltError("The probabilities must be for constant stresses.")
        fractions = np.array([validate.probability(p, "Each fraction") for _, p in pairs])

        # At each stress, ln(time) = intercept + slopes · x + (offset + sigma * z).
        # The terms of the known slopes go into `rest`, with the offset and sigma.
        params = np.array([held.get(name, 0.0) for name in spec.names])
        rest = spec.log_time_at(params[None], levels, spec.distribution.ppf(fractions))[0]
        log_time = np.log(validate.positive(time, "time"))
        features, _ = spec.predictor.features(levels)
        unknown = np.flatnonzero([name not in held for name in spec.names])
        x = np.column_stack([np.ones(needed), *features])[:, unknown]
        if np.linalg.matrix_rank(x / np.abs(x).max(axis=0).clip(np.finfo(float).tiny)) < needed:
            raise AltError("The probabilities must be at stresses that differ, each on its own.")
        params[unknown] = np.linalg.solve(x, log_time - rest)

        for question in spec.predictor.doubtful_units(levels):
            warn(question)
        if spec.predictor.life_grows(params[None, spec.mu_slopes], levels)[0]:
            warn(_WRONG_SIGN if slopes else _WRONG_WAY_ROUND)
        return cls.from_vector(spec, params)

    @classmethod
    def from_vector(cls, spec: Specification, params: Array) -> "LifeModel":
        """Internal: the model with parameters that need no checking."""
        model = object.__new__(cls)
        validate.assign(model, spec=spec, values=tuple(params.tolist()))
        return model

    @property
    def distribution(self) -> str:
        """The name of the distribution."""
        return self.spec.distribution.name

    @property
    def relation(self) -> Relations:
        """The relation, or the relations by name."""
        return self.spec.predictor.given

    @property
    def interactions(self) -> list[tuple[str, str]]:
        """The pairs of stresses whose product has a slope."""
        return self.spec.predictor.given_interactions

    @property
    def stress_effect(self) -> str:
        """How a change of stress acts: "cumulative-exposure" or "khamis-higgins"."""
        return self.spec.stress_effect

    def replace(self, **params: Sigma) -> "LifeModel":
        """The same model with some parameters, or its `stress_effect`, changed."""
        effect = str(params.pop("stress_effect", self.stress_effect))
        given = self._given | params
        return LifeModel(
            self.distribution,
            self.relation,
            stress_effect=effect,
            interactions=self.interactions,
            **given,
        )

    def varied(
        self, stress: Stress, slopes: Mapping[str, float], life_ratio: float = 1.0
    ) -> "LifeModel":
        """Internal: the model with other slopes, and `life_ratio` times the life at `stress`.

        `replace` would keep the intercept, which is the life at an x of 0, far from any test.
        """
        tilted = self.replace(**_known_slopes(self.spec, slopes))
        levels = self.spec.condition(stress).levels
        if levels is None:
            raise AltError("The stress at which life is kept must be constant.")
        before, after = (
            self.spec.log_time_at(each.batch, np.reshape(levels, (-1, 1)), np.zeros(1)).item()
            for each in (self, tilted)
        )
        return tilted.replace(intercept=self.intercept + before - after + np.log(life_ratio))

    @property
    def _given(self) -> dict[str, Sigma]:
        """The parameters as the constructor takes them."""
        given: dict[str, Sigma] = dict(zip(self.spec.names, self.values, strict=True))
        if given.pop("sigma_scale", None):
            given["sigma"] = self.spec.sigma_law
        return given

    @property
    def params(self) -> pd.Series:
        """The parameters by name."""
        return pd.Series(self.batch[0], index=self.spec.index)

    @property
    def batch(self) -> Array:
        """Internal: the parameters as a batch of one run."""
        return np.array([self.values])

    def __getattr__(self, name: str) -> Any:
        if "spec" in vars(self) and name in self._given:  # it is empty while being unpickled
            return self._given[name]
        raise AttributeError(f"'LifeModel' object has no attribute {name!r}")

    def cdf(self, time: ArrayLike, stress: Stress = None) -> Array:
        """The fraction failed by each time."""
        return np.exp(self.spec.distribution.logcdf(self._z(time, stress)))

    def reliability(self, time: ArrayLike, stress: Stress = None) -> Array:
        """The fraction still running at each time."""
        return np.exp(self.spec.distribution.logsf(self._z(time, stress)))

    def pdf(self, time: ArrayLike, stress: Stress = None) -> Array:
        """The density of life: the fraction of all units that fails per unit of time."""
        return self.hazard(time, stress) * self.reliability(time, stress)

    def hazard(self, time: ArrayLike, stress: Stress = None) -> Array:
        """The fraction of the units still running that fails per unit of time, at each time."""
        shape, condition = self._z(time, stress).shape, self.spec.condition(stress)
        times = np.append(validate.times(time), _NEAR_ZERO)
        log_hazard = self.spec.log_hazard(self.batch, condition, times[None])[0]

        # At time 0 it is the limit: 0 if it rises from there, and infinite if it falls.
        first, second = log_hazard[-2:]
        at_zero = first if np.isclose(first, second) else np.where(first < second, -np.inf, np.inf)
        return np.exp(np.where(times > 0, log_hazard, at_zero)[:-2].reshape(shape))

    def exposure(self, time: ArrayLike, stress: Stress = None) -> Array:
        """w(t), the part of a characteristic life that is used up by each time."""
        if self.spec.sigma_law is not None:
            raise AltError("Exposure is not defined when sigma changes with stress.")
        return np.exp(self.sigma * self._z(time, stress))

    def quantile(self, p: ArrayLike, stress: Stress = None) -> Array:
        """The time by which each fraction `p` has failed."""
        flat = validate.column(np.ravel(p), "p")
        validate.refuse_rows(~((flat > 0) & (flat < 1)), "p is not between 0 and 1", flat)
        condition, z = Condition.of(stress, self.spec.predictor), self.spec.distribution.ppf(flat)
        time = self.spec.time(self.batch, condition, z[None])[0]
        if not np.isfinite(time).all():
            self.evaluate(Quantile(flat.max(), stress))  # raises, with the reason
        return time.reshape(np.shape(p))[()]

    def mean_life(self, stress: Stress = None) -> float:
        """The mean life."""
        return self.evaluate(MeanLife(stress))

    def acceleration_factor(self, stress: Stress, use_stress: Stress, p: float = 0.5) -> float:
        """Life at `use_stress` over life at `stress`; with a history, of the `p` quantiles."""
        return self.evaluate(AccelerationFactor(stress, use_stress, p))

    def evaluate(self, target: Target) -> float:
        """The value of a target such as `alt.Quantile(0.1, stress=20)`."""
        working = as_target(target).checked(self.spec, self.batch[0])
        return float(target.natural(self.spec, working))

    def _z(self, time: ArrayLike, stress: Stress = None) -> Array:
        time = validate.times(time)
        z = self.spec.z(self.batch, Condition.of(stress, self.spec.predictor), time.reshape(1, -1))
        if np.isnan(z).any():
            self.evaluate(Quantile(0.5, stress))  # raises, with the reason
        return z.reshape(time.shape)

    def __repr__(self) -> str:
        words = [
            f"{k}={v:.6g}" if isinstance(v, float) else f"{k}=<function>"
            for k, v in self._given.items()
        ]
        if self.interactions:
            words.append(f"interactions={self.interactions!r}")
        if self.stress_effect != CUMULATIVE:
            words.append(f"stress_effect={self.stress_effect!r}")
        return f"LifeModel({self.distribution!r}, {self.relation!r}, {', '.join(words)})"


def _known_slopes(spec: Specification, fixed: Mapping[str, float]) -> dict[str, float]:
    """The user's `fixed`, which may name only slopes."""
    names, slopes = spec.predictor.slope_names, {}
    for name, value in validate.pairs(fixed, "fixed", "{name: value}"):
        if name not in names:
            raise AltError(f"fixed names {name!r:.60}, but can hold only the slopes {names}.")
        slopes[name] = validate.number(value, f"The fixed {name}")
    return slopes


class Fitted(Protocol):
    """Anything that holds a model, such as a fit."""

    @property
    def model(self) -> LifeModel: ...


ModelOrFit = LifeModel | Fitted


def as_model(model: ModelOrFit) -> LifeModel:
    """Planning values: a model, or the model of a fit."""
    found = getattr(model, "model", model)
    if not isinstance(found, LifeModel):
        pick = " Pick one failure mode from its .fits." if hasattr(found, "fits") else ""
        raise AltError(f"model must be an alt.LifeModel or a fit, not {found!r:.60}.{pick}")
    return found
