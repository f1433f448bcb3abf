"""A fitted life model: its estimates, their uncertainty, and the answers that follow."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Unpack

import numpy as np
import pandas as pd

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError, warn
from ..base.progress import task
from ..base.summary import Summary, symmetric_table
from ..base.validate import Seed
from ..base.verdict import Doubt, Verdict
from ..inference import bounds
from ..inference.estimate import Estimate
from ..inference.results import Results
from ..models.conditions import Stress
from ..models.life_model import LifeModel
from ..models.targets import (
    AccelerationFactor,
    MeanLife,
    Quantile,
    Reliability,
    Target,
    as_target,
    question_units,
)
from .data import LifeData
from .doubts import FEW_FAILURES, too_little_data
from .problem import LifeMaximum
from .summary import levels_table, summarise
from .varying_use import bound_of, short_log
from .verdict import Judge

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, init=False, eq=False, repr=False)
class LifeFit(Results):
    """The result of `alt.fit`. It exists only if the likelihood has a single finite maximum.

    `llf` is the log-likelihood, for the density of time. `warnings` holds what `alt.fit` warned of:
    the part of the `verdict` that needs no further fit and no use stress.
    Every answer takes the options of `estimate`. Its `stress` defaults to the data's use stress.
    """

    data: LifeData
    model: LifeModel
    llf: float
    iterations: int
    warnings: tuple[Doubt, ...]
    maximum: LifeMaximum  # what the search found, for the engine's own use
    _judge: Judge

    def __init__(self, data: LifeData, maximum: LifeMaximum) -> None:
        model = LifeModel.from_vector(maximum.problem.likelihood.spec, maximum.params)
        judge = Judge(data, model, maximum)
        validate.assign(
            self,
            data=data,
            model=model,
            llf=maximum.llf,
            iterations=int(maximum.top.iterations[0]),
            warnings=tuple(judge.at_once),
            maximum=maximum,
            _judge=judge,
        )

    @property
    def params(self) -> pd.Series:
        """The estimates: intercept, slope(s) and sigma."""
        return self.model.params

    def working_cov(self) -> Array:
        return self.maximum.params_cov()

    @property
    def aic(self) -> float:
        """Akaike's criterion, 2k - 2 llf, for k estimated parameters."""
        return 2 * len(self.maximum.cov) - 2 * self.llf

    @property
    def bic(self) -> float:
        """Schwarz's criterion, k ln(units) - 2 llf."""
        return float(len(self.maximum.cov) * np.log(self.data.n_units) - 2 * self.llf)

    @property
    def levels(self) -> pd.DataFrame:
        """The units and the failures at each stress level."""
        return levels_table(self.data)

    def residuals(self) -> pd.DataFrame:
        """Each row's bounds as z, which under the model is a sample from the standard distribution.

        They are censored as the times are: `upper` is inf for a unit still running.
        """
        data, spec = self.data, self.model.spec
        stresses, times = data.stresses.ordered(spec.predictor), np.array([data.lower, data.time])
        lower, upper = spec.z_of_rows(self.model.batch.repeat(2, axis=0), stresses, times)
        upper = np.where(data.failed, upper, np.inf)
        return pd.DataFrame({"lower": lower, "upper": upper, "count": data.count})

    def cov_params(self, kind: str = "observed") -> pd.DataFrame:
        """The covariance of the estimated parameters.

        "observed" inverts the observed information. "sandwich" is White's estimate, which does not
        assume that the model is right; it takes a count as that many independent units.
        """
        free = self.maximum.problem.free
        return symmetric_table(
            self.maximum.params_cov(kind)[free][:, free], self.params.index[free]
        )

    @task("Finding the bounds")
    def conf_int(
        self, alpha: float = 0.05, method: str = "wald", **options: Unpack[bounds.Options]
    ) -> pd.DataFrame:
        """Bounds for each parameter, with the options of `estimate`. Sigma's come from its log."""
        rows = []
        for name in self.model.spec.names:
            quantity = bounds.parameter(self.maximum, name)
            answer = bounds.estimate(self.maximum, quantity, alpha, method, **options)
            rows.append((answer.lower, answer.upper))
        return pd.DataFrame(rows, index=self.params.index, columns=["lower", "upper"])

    def quantile(
        self,
        p: float,
        stress: Stress | None = None,
        alpha: float = 0.05,
        method: str = "wald",
        **options: Unpack[bounds.Options],
    ) -> Estimate:
        """The time by which a fraction `p` has failed. The B10 life has p = 0.1."""
        return self.estimate(Quantile(p, self._use(stress)), alpha, method, **options)

    def reliability(
        self,
        time: float,
        stress: Stress | None = None,
        alpha: float = 0.05,
        method: str = "wald",
        **options: Unpack[bounds.Options],
    ) -> Estimate:
        """The fraction still running at `time`."""
        return self.estimate(Reliability(time, self._use(stress)), alpha, method, **options)

    def mean_life(
        self,
        stress: Stress | None = None,
        alpha: float = 0.05,
        method: str = "wald",
        **options: Unpack[bounds.Options],
    ) -> Estimate:
        """The mean life. It is an error to ask for one that is infinite."""
        mean = self.estimate(MeanLife(self._use(stress)), alpha, method, **options)
        if method == "wald" and mean.upper < np.inf and "sigma" in self.model.spec.names:
            sigma = self.conf_int(alpha, **options).loc["sigma", "upper"]
            if np.isinf(self.model.spec.distribution.log_mean(np.array(sigma))):
                warn(
                    f"Sigma may be as high as {sigma:.3g}, so the mean may be infinite whatever "
                    'its Wald bound says. Ask for method="adjusted", or for a quantile.'
                )
        return mean

    def acceleration_factor(
        self,
        stress: Stress,
        use_stress: Stress | None = None,
        alpha: float = 0.05,
        method: str = "wald",
        *,
        p: float = 0.5,
        **options: Unpack[bounds.Options],
    ) -> Estimate:
        """Life at `use_stress` over life at `stress`; with a history, of the `p` quantiles."""
        target = AccelerationFactor(stress, self._use(use_stress, "use_stress"), p)
        return self.estimate(target, alpha, method, **options)

    def estimate(
        self,
        target: Target,
        alpha: float = 0.05,
        method: str = "wald",
        *,
        side: str = "two-sided",
        kind: str = "observed",
        rng: Seed = None,
        draws: int = 2000,
    ) -> Estimate:
        """A target's estimate, with bounds at confidence 1 - `alpha`.

        Parameters
        ----------
        method : "wald", "likelihood", "adjusted" or "bootstrap"
            "adjusted" keeps its level in small tests, and is the one to sign off on.
        side : "two-sided", or "lower" or "upper" for a one-sided bound
        kind : "observed" or "sandwich", the covariance behind a Wald interval
        rng, draws : the seed and the number of refits of the bootstrap, a million at most
        """
        bounds.check_options(alpha, method, side, kind)
        spec, params, data = self.model.spec, self.model.batch[0], self.data
        value = as_target(target).checked(spec, params)
        tested = self.maximum.problem.likelihood.standardise.integral.levels
        question_units(target, spec.predictor, tested)
        if method == "wald" and data.n_failures < FEW_FAILURES:
            warn(str(too_little_data(self.maximum)))
        quantity = bounds.Quantity(
            label=target.words(data.stress_unit, data.time_unit),
            value=value,
            working=partial(target.working, spec),
            natural=partial(target.natural, spec),
            limits=target.limits,
            unit=data.time_unit if isinstance(target, Quantile | MeanLife) else "",
            bound=partial(bound_of, target, spec),
            open_above=short_log(target, spec),
        )
        return bounds.estimate(
            self.maximum, quantity, alpha, method, side=side, kind=kind, rng=rng, draws=draws
        )

    def _use(self, stress: Stress | None, name: str = "stress") -> Stress:
        stress = self.data.use_stress if stress is None else stress
        if stress is None:
            raise AltError(f"Give {name}=, since the data has no use stress.")
        return stress

    def verdict(self, stress: Stress | None = None) -> Verdict:
        """The reasons to doubt an answer at the use `stress`, worst first, each with what to do.

        With no use stress, here or in the data, the extrapolation is not judged.

        >>> import altkit as alt
        >>> fit = alt.fit(alt.datasets.load("ic_device"), "lognormal", alt.Arrhenius("C"))
        >>> [doubt.kind for doubt in fit.verdict(stress=100)]
        ['failed check', 'extrapolation']
        """
        return self._judge.verdict(stress)

    def summary(self, alpha: float = 0.05, stress: Stress | None = None) -> Summary:
        """The `verdict` at the use `stress`, then the estimates: as text, or as HTML in Jupyter."""
        note = (
            f"Log-likelihood {self.llf:.3f}, AIC {self.aic:.2f}, BIC {self.bic:.2f}. "
            "Wald intervals, from the observed information."
        )
        return summarise(self, self.data, self.model.spec, self.verdict(stress), alpha, note)

    def checks(self, stress: Stress | None = None) -> Summary:
        """Tests of the model's assumptions, and how far an answer at use `stress` extrapolates."""
        return self._judge.record(stress)

    def plot(self, stress: Stress | None = None) -> "Figure":
        """The four plots of `alt.plots` in one figure, with `stress` as the use stress."""
        from ..plots import overview

        return overview(self, stress)

    def __repr__(self) -> str:
        return f"LifeFit({self.model!r}, llf={self.llf:.4f})"
