"""A model of degradation paths with known parameters."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..models.conditions import Stress
from ..models.predictor import Interactions, LinearPredictor, Relations
from .crossing import Threshold
from .reaching import Reached, Reaching
from .specification import SCATTER, PathSpecification, checked_value, reference_levels


@dataclass(frozen=True, init=False, repr=False)
class PathModel:
    """g(value) = a + b * h(w(t)) + sigma * Z, with Z standard normal.

    The scales g and h are those of `fit_paths`. The exposure w(t) is the equivalent time at the
    `reference` stress, which a model with a `relation` must be given. So `b` is the rate there.

    Give the parameters by name: `a`, `b`, `sigma`, the slopes as in `alt.LifeModel`, and `power`
    for that time scale. With `sd_a` or `sd_b`, specimens are measured repeatedly: each has an a
    and a b of its own, with those standard deviations and a `correlation`, and sigma is the error
    of measurement. Any of those three that is left out is 0.

    >>> import altkit as alt
    >>> model = PathModel(alt.Arrhenius("C"), reference=125, a=100, b=-0.01, slope=0.7, sigma=2)
    >>> float(model.median(1000, stress=125)), round(model.quantile(0.5, 125, threshold=80))
    (90.0, 2000)
    """

    spec: PathSpecification
    values: tuple[float, ...]  # in the order of `spec.names`

    def __init__(
        self,
        relation: Relations = None,
        value_scale: str = "linear",
        time_scale: str = "linear",
        *,
        reference: Stress = None,
        interactions: Interactions = (),
        **params: float,
    ) -> None:
        predictor = LinearPredictor.of(relation, interactions)
        predictor.require_levels()
        if predictor.relations and reference is None:
            raise AltError("Give reference=, the stress at which b is the rate of degradation.")
        repeated = any(name in params for name in SCATTER)
        levels = reference_levels(reference, predictor)
        spec = PathSpecification(predictor, levels, value_scale, time_scale, repeated)
        given = dict.fromkeys(SCATTER if repeated else (), 0.0) | params
        if set(given) != set(spec.names):
            raise AltError(f"This model needs {', '.join(spec.names)}; got {', '.join(params)}.")
        values = tuple(checked_value(name, given[name], name) for name in spec.names)
        validate.assign(self, spec=spec, values=values)

    @classmethod
    def from_vector(cls, spec: PathSpecification, params: Array) -> "PathModel":
        """Internal: the model with parameters that need no checking."""
        model = object.__new__(cls)
        validate.assign(model, spec=spec, values=tuple(params.tolist()))
        return model

    @property
    def params(self) -> pd.Series:
        """The parameters by name."""
        return pd.Series(self.values, index=self.spec.names)

    @property
    def batch(self) -> Array:
        """Internal: the parameters as a batch of one run."""
        return np.array([self.values])

    @property
    def relation(self) -> Relations:
        """The relation, or the relations by name."""
        return self.spec.predictor.given

    @property
    def interactions(self) -> list[tuple[str, str]]:
        """The pairs of stresses whose product has a slope."""
        return self.spec.predictor.given_interactions

    @property
    def value_scale(self) -> str:
        """The g: "linear" or "log"."""
        return self.spec.value_scale

    @property
    def time_scale(self) -> str:
        """The h: "linear", "sqrt", "log" or "power"."""
        return self.spec.time_scale

    @property
    def reference(self) -> Stress:
        """The stress at which the exposure is the time itself."""
        return self.spec.stress_at(self.spec.reference)

    @property
    def repeated(self) -> bool:
        """True if each specimen has a path of its own, and sigma is the error of measurement."""
        return self.spec.repeated

    def replace(self, **params: float) -> "PathModel":
        """The same model with some parameters changed."""
        return PathModel(
            self.relation,
            self.value_scale,
            self.time_scale,
            reference=self.reference,
            interactions=self.interactions,
            **self.params.to_dict() | params,
        )

    def exposure(self, time: ArrayLike, stress: Stress = None) -> Array:
        """w(t): how long the reference stress takes to do what `stress` does by each time."""
        return np.exp(self._log_w(time, stress)).reshape(np.shape(time))[()]

    def median(self, time: ArrayLike, stress: Stress = None) -> Array:
        """The median value at each time."""
        mean = self.spec.mean(self.batch, self._log_w(time, stress))
        return self.spec.value_of(mean).reshape(np.shape(time))[()]

    def failure_probability(
        self,
        time: ArrayLike,
        stress: Stress = None,
        threshold: float | None = None,
        *,
        of_initial: float | None = None,
    ) -> Array:
        """The fraction of specimens that is past the threshold at each time."""
        z = self.threshold(threshold, of_initial).z(self.batch, self._log_w(time, stress))
        return special.ndtr(z).reshape(np.shape(time))[()]

    def quantile(
        self,
        p: float,
        stress: Stress = None,
        threshold: float | None = None,
        *,
        of_initial: float | None = None,
    ) -> float:
        """The time by which a fraction `p` has crossed the threshold."""
        law = self.law(p, self.threshold(threshold, of_initial))
        return float(np.exp(Reached.of(p, stress).checked(law, self.batch[0])))

    def threshold(self, threshold: float | None, of_initial: float | None) -> Threshold:
        """Internal: the user's threshold, checked against these paths."""
        return Threshold.of(self.spec, self.batch[0], threshold, of_initial)

    def law(self, p: float, threshold: Threshold) -> Reaching:
        """Internal: the law whose median is the `p` quantile of life, if that exists."""
        threshold.require_quantile(self.batch[0], p)
        return Reaching(self.spec, partial(threshold.log_w, p=p))

    def _log_w(self, time: ArrayLike, stress: Stress) -> Array:
        times = validate.times(time).ravel()
        log_w = self.spec.log_exposure(self.batch, self.spec.condition(stress), times)
        if np.isnan(log_w).any():
            raise AltError(
                "With these slopes, the exposure of a ramp from zero stress is infinite. "
                "Degradation must slow down as the stress falls."
            )
        return log_w

    def __repr__(self) -> str:
        words = [repr(each) for each in (self.relation, self.value_scale, self.time_scale)]
        if self.relation is not None:
            words.append(f"reference={self.reference!r}")
        if self.interactions:
            words.append(f"interactions={self.interactions!r}")
        words += [f"{name}={value:.6g}" for name, value in self.params.items()]
        return f"PathModel({', '.join(words)})"


def as_model(model: object) -> PathModel:
    """Planning values: a model, or the model of a fit."""
    found = getattr(model, "model", model)
    if not isinstance(found, PathModel):
        raise AltError(
            f"model must be a degradation.PathModel or the result of fit_paths, not {found!r:.60}."
        )
    return found
