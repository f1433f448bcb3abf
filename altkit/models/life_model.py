"""A life model with known parameters."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..base import validate
from ..base.errors import AltError, warn
from ..base.validate import Array
from .relations import Relations
from .specification import CUMULATIVE, LOG_LINEAR, Form
from .stresses import Stresses, doubtful_unit, path_of
from .targets import AccelerationFactor, MeanLife, Quantile, Target


@dataclass(frozen=True, init=False, repr=False)
class LifeModel:
    """F(t) = Φ(ln w(t) / sigma), with w(t) = ∫ exp(-mu(s(u))) du, mu(s) = intercept + slope x(s).

    Give the parameters by name: `intercept`, `slope` and `sigma`; `curvature` for a quadratic;
    `slope_<name>` for each of several stresses. Each also becomes an attribute. Wherever a method
    takes a `stress`, it is a number, a history, or a dict of those by name.

    `sigma` may be a function of stress, or be replaced by `sigma_intercept` and `sigma_slope`, a
    line for ln sigma in x(s). Under steps that needs `stress_effect="khamis-higgins"`.

    >>> import altkit as alt
    >>> model = alt.LifeModel("weibull", alt.Power(), intercept=10, slope=-3, sigma=0.5)
    >>> round(model.acceleration_factor(stress=10, use_stress=5), 6)
    8.0
    """

    _form: Form
    _values: tuple[float, ...]

    def __init__(
        self,
        distribution: str,
        relation: Relations,
        *,
        stress_effect: str = CUMULATIVE,
        **params: Any,
    ) -> None:
        sigma = LOG_LINEAR if "sigma_intercept" in params else None
        form, held = Form.of(distribution, relation, params.pop("sigma", sigma), stress_effect)
        params |= held
        given = [name for name, value in params.items() if value is not None]
        if set(given) != set(form.names):
            raise AltError(f"This model needs {', '.join(form.names)}; got {', '.join(given)}.")
        values = tuple(validate.number(params[name], name) for name in form.names)
        validate.assign(self, _form=form, _values=values)

    @classmethod
    def from_probabilities(
        cls,
        distribution: str,
        relation: Relations,
        *,
        time: float,
        probabilities: Any,
        sigma: Any = None,
        stress_effect: str = CUMULATIVE,
    ) -> "LifeModel":
        """The model under which given fractions fail by `time`, at two constant stresses.

        `probabilities` is a dict of stress: fraction. A quadratic needs three. Several stresses
        need one more than there are slopes, as a list of (dict of stresses, fraction).

        >>> import altkit as alt
        >>> model = alt.LifeModel.from_probabilities(
        ...     "weibull", alt.Power(), sigma=0.5, time=2400, probabilities={20: 0.001, 40: 0.9}
        ... )
        >>> round(float(model.cdf(2400, stress=40)), 6)
        0.9
        """
        form, held = Form.of(distribution, relation, sigma, stress_effect)
        if not held:
            raise AltError("Failure probabilities do not fix sigma. Give sigma= as well.")
        pairs = validate.pairs(probabilities, "probabilities", "{stress: fraction failed}")
        if len(pairs) != len(form.names) - 1:
            needed = len(form.names) - 1
            raise AltError(
                f"This model needs probabilities at {needed} stresses, not {len(pairs)}."
            )
        paths = [path_of(stress, form.design) for stress, _ in pairs]
        levels = Stresses.along(paths, np.arange(len(paths))).levels
        if levels is None:
            raise AltError("The probabilities must be for constant stresses.")
        z = form.distribution.ppf(
            np.array([validate.probability(p, "Each fraction") for _, p in pairs])
        )
        blank = np.append(np.zeros(len(pairs)), list(held.values()))
        mu = np.log(validate.positive(time, "time")) - form.log_time_at(blank[None], levels, z)[0]
        x = np.vstack([np.ones(len(pairs)), form.design.features(levels)[0]]).T
        if np.linalg.matrix_rank(x / np.abs(x).max(axis=0).clip(1e-300)) < len(pairs):
            raise AltError("The probabilities must be at stresses that differ, each on its own.")
        blank[:-1] = np.linalg.solve(x, mu)
        for each, tested in zip(form.design.relations, levels, strict=True):
            if question := doubtful_unit(each, tested.min(), tested.max()):
                warn(question)
        if np.any(form.design.usual_signs * blank[1:-1] < 0):
            warn("These probabilities fall as the stress rises. Are they the right way round?")
        return cls._of(form, blank)

    @classmethod
    def _of(cls, form: Form, values: Array) -> "LifeModel":
        model = object.__new__(cls)
        validate.assign(model, _form=form, _values=tuple(values.tolist()))
        return model

    @property
    def distribution(self) -> str:
        """The name of the distribution."""
        return self._form.distribution.name

    @property
    def relation(self) -> Relations:
        """The relation, or the relations by name."""
        return self._form.design.given

    @property
    def stress_effect(self) -> str:
        """How a change of stress acts: "cumulative-exposure" or "khamis-higgins"."""
        return self._form.stress_effect

    def replace(self, **params: Any) -> "LifeModel":
        """The same model with some parameters, or its `stress_effect`, changed."""
        given = {**self._given, "stress_effect": self.stress_effect, **params}
        return LifeModel(self.distribution, self.relation, **given)

    @property
    def _given(self) -> dict[str, Any]:
        """The parameters as the constructor takes them."""
        given: dict[str, Any] = dict(zip(self._form.names, self._values, strict=True))
        if given.pop("sigma_scale", None):
            given["sigma"] = self._form.sigma_law
        return given

    @property
    def params(self) -> pd.Series:
        """The parameters by name."""
        return pd.Series(self._batch[0], index=self._form.index)

    @property
    def _batch(self) -> Array:
        return np.array([self._values])

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_") and name in self._given:
            return self._given[name]
        raise AttributeError(f"'LifeModel' object has no attribute {name!r}")

    def cdf(self, time: Any, stress: Any) -> Array:
        """The fraction failed by each time."""
        return np.exp(self._form.distribution.logcdf(self._z(time, stress)))

    def reliability(self, time: Any, stress: Any) -> Array:
        """The fraction still running at each time."""
        return np.exp(self._form.distribution.logsf(self._z(time, stress)))

    def exposure(self, time: Any, stress: Any) -> Array:
        """w(t), the part of a characteristic life that is used up by each time."""
        if self._form.sigma_law is not None:
            raise AltError("Exposure is not defined when sigma changes with stress.")
        return np.exp(self.sigma * self._z(time, stress))

    def quantile(self, p: Any, stress: Any) -> Array:
        """The time by which each fraction `p` has failed."""
        flat = validate.column(np.ravel(p), "p")
        validate.refuse_rows(~((flat > 0) & (flat < 1)), "p is not between 0 and 1", flat)
        path, z = path_of(stress, self._form.design), self._form.distribution.ppf(flat)
        time = self._form.time(self._batch, path, z[None])[0]
        if not np.isfinite(time).all():
            self.evaluate(Quantile(flat.max(), stress))  # raises, with the reason
        return time.reshape(np.shape(p))[()]

    def mean_life(self, stress: Any) -> float:
        """The mean life."""
        return self.evaluate(MeanLife(stress))

    def acceleration_factor(self, stress: Any, use_stress: Any, p: float = 0.5) -> float:
        """Life at `use_stress` over life at `stress`; with a history, of the `p` quantiles."""
        return self.evaluate(AccelerationFactor(stress, use_stress, p))

    def evaluate(self, target: Target) -> float:
        """The value of a target such as `alt.Quantile(0.1, stress=20)`."""
        working = as_target(target).checked(self._form, self._batch[0])
        return float(target.natural(self._form, working))

    def _z(self, time: Any, stress: Any) -> Array:
        time = validate.times(time)
        z = self._form.z(self._batch, path_of(stress, self._form.design), time.reshape(1, -1))
        if np.isnan(z).any():
            self.evaluate(Quantile(0.5, stress))  # raises, with the reason
        return z.reshape(time.shape)

    def __repr__(self) -> str:
        words = [
            f"{k}={v:.6g}" if isinstance(v, float) else f"{k}=<function>"
            for k, v in self._given.items()
        ]
        words += [f"stress_effect={self.stress_effect!r}"] * (self.stress_effect != CUMULATIVE)
        return f"LifeModel({self.distribution!r}, {self.relation!r}, {', '.join(words)})"


def as_model(model: Any) -> LifeModel:
    """Planning values: a model, or the model of a fit."""
    model = getattr(model, "model", model)
    if not isinstance(model, LifeModel):
        raise AltError(f"model must be an alt.LifeModel or a fit, not {model!r:.60}.")
    return model


def as_target(target: Any) -> Target:
    """The target itself, if it is one."""
    if not isinstance(target, Target):
        raise AltError(f"target must be one such as alt.Quantile(0.1, stress=20), not {target!r}.")
    return target
