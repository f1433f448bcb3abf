"""What a plot of life is asked: at which stress, and with what threshold."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...degradation import PathFit
from ...degradation.crossing import Threshold
from ...degradation.specimens import own_paths
from ...models.conditions import Condition, Stress
from .. import fits

USE = "use stress"


@dataclass(frozen=True)
class Question:
    """A fit with a stress and a threshold that have been checked."""

    fit: PathFit
    use: Stress
    use_name: str
    threshold: Threshold

    @classmethod
    def of(
        cls, fit: PathFit, stress: Stress, threshold: float | None, of_initial: float | None
    ) -> "Question":
        """At the stress given, or the readings' use stress, or else the mildest tested."""
        limit, relations = fit.threshold(threshold, of_initial), fit.model.spec.predictor.relations
        if relations and stress is None and fit.data.use_stress is None:
            return cls(fit, _mildest(fit), fits.mildest_among(relations), limit)
        return cls(fit, fit.in_use(stress), USE, limit)

    @property
    def condition(self) -> Condition:
        """The stress, as the model takes it."""
        return self.fit.model.spec.condition(self.use)

    @property
    def failure(self) -> str:
        """What counts as a failure, for a legend."""
        return "threshold: " + self.threshold.words(self.fit.data.value_unit)

    @np.errstate(all="ignore")
    def own_log_exposures(self) -> Array:
        """ln of the exposure at which each specimen's own path crosses the threshold.

        It is inf for a path that leads away, and -inf for one that starts past the threshold.
        """
        spec, params = self.fit.model.spec, self.fit.model.batch
        h = self.threshold.excess(own_paths(spec, params, self.fit.data)).h_at(0)
        log_w = spec.log_w_of(params, h if spec.time_scale == "log" else h.clip(0))
        return np.where(np.isnan(h), np.inf, log_w)[0]


def tested_levels(fit: PathFit) -> Array:
    """Levels that span the test, as (stresses, levels), without those at which nothing ages."""
    levels = fit.maximum.problem.likelihood.ageing.tested
    least = np.array([relation.least for relation in fit.model.spec.predictor.relations])
    return levels[:, np.all(levels > least[:, None], axis=0)]


def log_times(fit: PathFit, params: Array, levels: Array, log_w: Array | float) -> Array:
    """ln of the time that each column of constant `levels` takes to give an exposure."""
    spec = fit.model.spec
    return spec.life.log_time_at(spec.life_params(params), levels, np.zeros(1)) + log_w


def _mildest(fit: PathFit) -> Stress:
    levels = tested_levels(fit)
    slowest = log_times(fit, fit.model.batch, levels, 0.0).argmax()
    return fit.model.spec.stress_at(levels[:, slowest])
