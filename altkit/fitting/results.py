"""A fitted life model: its estimates, their uncertainty, and the answers that follow."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import special

from ..base import validate
from ..base.errors import AltError, warn
from ..base.summary import Summary, symmetric_table
from ..base.validate import Array, Seed
from ..inference.estimate import METHODS, Bound, Estimate, Levels, bound_levels, bounds_at
from ..models.life_model import LifeModel, as_target
from ..models.targets import (
    AccelerationFactor,
    MeanLife,
    Parameter,
    Quantile,
    Reliability,
    Target,
    question_units,
)
from . import health, intervals
from .data import LifeData
from .effect import outer
from .maximum import Maximum, Search

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, init=False, eq=False, repr=False)
class LifeFit:
    """The result of `alt.fit`. It exists only if the likelihood has a single finite maximum.

    `llf` is the log-likelihood, for the density of time. `warnings` holds what `alt.fit` warned of.
    Every answer takes the options of `estimate`. Its `stress` defaults to the data's use stress.
    """

    data: LifeData
    model: LifeModel
    llf: float
    iterations: int
    warnings: tuple[str, ...]
    _search: Search
    _found: Maximum
    _cov: Array  # along the search's axes
    _jacobian: Array  # from those axes to the parameters

    def __init__(self, data: LifeData, search: Search, found: Maximum) -> None:
        params, jacobian = search.natural(found.top.theta)
        cov = np.linalg.inv(found.top.curvature[0])
        validate.assign(
            self,
            data=data,
            model=LifeModel._of(search.likelihood.form, params[0]),
            llf=float(found.top.value[0]),
            iterations=int(found.top.iterations[0]),
            warnings=tuple(health.doubts(search, found, cov)),
            _search=search,
            _found=found,
            _cov=cov,
            _jacobian=jacobian[0],
        )

    @property
    def params(self) -> pd.Series:
        """The estimates: intercept, slope(s) and sigma."""
        return self.model.params

    @property
    def bse(self) -> pd.Series:
        """Standard errors from the observed information; 0 for a parameter that is held."""
        variances = np.vecdot(self._jacobian @ self._cov, self._jacobian)
        return pd.Series(np.sqrt(variances), self.model._form.index, copy=False)

    @property
    def aic(self) -> float:
        """Akaike's criterion, 2k - 2 llf, for k estimated parameters."""
        return 2 * len(self._cov) - 2 * self.llf

    @property
    def bic(self) -> float:
        """Schwarz's criterion, k ln(units) - 2 llf."""
        return float(len(self._cov) * np.log(self.data.n_units) - 2 * self.llf)

    @property
    def levels(self) -> pd.DataFrame:
        """The units and the failures at each stress level."""
        return health.levels_table(self.data)

    def residuals(self) -> pd.DataFrame:
        """Each row's bounds as z, which under the model is a sample from the standard distribution.

        They are censored as the times are: `upper` is inf for a unit still running.
        """
        data, form = self.data, self.model._form
        stresses, times = data._stresses.ordered(form.design), np.array([data.lower, data.time])
        lower, upper = form.z_of_rows(self.model._batch.repeat(2, axis=0), stresses, times)
        upper = np.where(data.failed, upper, np.inf)
        return pd.DataFrame({"lower": lower, "upper": upper, "count": data.count})

    def cov_params(self, kind: str = "observed") -> pd.DataFrame:
        """The covariance of the estimated parameters.

        "observed" inverts the observed information. "sandwich" is White's estimate, which does not
        assume that the model is right; it takes a count as that many independent units.
        """
        free = self._jacobian.any(axis=1)
        jacobian, names = self._jacobian[free], self.params.index[free]
        return symmetric_table(jacobian @ self._covariance(kind) @ jacobian.T, names)

    def _covariance(self, kind: str) -> Array:
        if validate.choice(kind, "kind", ("observed", "sandwich")) == "observed":
            return self._cov
        likelihood = self._search.likelihood
        products = outer(likelihood.scores(self._found.top.theta), likelihood.count)[0]
        half = self._search.axes @ self._cov
        return half.T @ products @ half

    def conf_int(self, alpha: float = 0.05, method: str = "wald", **options: Any) -> pd.DataFrame:
        """Bounds for each parameter, with the options of `estimate`. Sigma's come from its log."""
        answers = [
            self.estimate(Parameter(name), alpha, method, **options) for name in self.params.index
        ]
        bounds = [(answer.lower, answer.upper) for answer in answers]
        return pd.DataFrame(bounds, index=self.params.index, columns=["lower", "upper"])

    def quantile(
        self,
        p: float,
        stress: Any = None,
        alpha: float = 0.05,
        method: str = "wald",
        **options: Any,
    ) -> Estimate:
        """The time by which a fraction `p` has failed. The B10 life has p = 0.1."""
        return self.estimate(Quantile(p, self._use(stress)), alpha, method, **options)

    def reliability(
        self,
        time: float,
        stress: Any = None,
        alpha: float = 0.05,
        method: str = "wald",
        **options: Any,
    ) -> Estimate:
        """The fraction still running at `time`."""
        return self.estimate(Reliability(time, self._use(stress)), alpha, method, **options)

    def mean_life(
        self, stress: Any = None, alpha: float = 0.05, method: str = "wald", **options: Any
    ) -> Estimate:
        """The mean life. It is an error to ask for one that is infinite."""
        mean = self.estimate(MeanLife(self._use(stress)), alpha, method, **options)
        if method == "wald" and mean.upper < np.inf and "sigma" in self.model._form.names:
            sigma = self.estimate(Parameter("sigma"), alpha, **options).upper
            if np.isinf(self.model._form.distribution.log_mean(np.array(sigma))):
                warn(
                    f"Sigma may be as high as {sigma:.3g}, so the mean may be infinite whatever "
                    'its Wald bound says. Ask for method="likelihood", or for a quantile.'
                )
        return mean

    def acceleration_factor(
        self,
        stress: Any,
        use_stress: Any = None,
        alpha: float = 0.05,
        method: str = "wald",
        *,
        p: float = 0.5,
        **options: Any,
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
        method : "wald", "likelihood" or "bootstrap"
        side : "two-sided", or "lower" or "upper" for a one-sided bound
        kind : "observed" or "sandwich", the covariance behind a Wald interval
        rng, draws : the seed and the number of refits of the bootstrap
        """
        levels = bound_levels(alpha, side)
        if validate.choice(method, "method", METHODS) != "wald" and kind != "observed":
            raise AltError(f'kind={kind!r} applies to method="wald" only.')
        form = self.model._form
        value = as_target(target).checked(form, self.model._batch[0])
        question_units(target, form.design, self._search.likelihood.effect.exposure.levels)
        advice = health.few_failures(self.data.n_failures)
        if advice and method == "wald" and not isinstance(target, Parameter):
            warn(advice)

        refit = partial(self._refits, partial(target.working, form), levels, draws, rng)
        bound = self._bound(target, value, method, self._covariance(kind), refit)
        label = target.words(self.data.stress_unit, self.data.time_unit)
        lower, upper = bounds_at(levels, bound, target.limits, label)
        unit = self.data.time_unit if isinstance(target, Quantile | MeanLife) else ""
        estimate = float(target.natural(form, value))
        return Estimate(estimate, lower, upper, label, alpha, method, side, unit)

    def _bound(
        self, target: Target, value: float, method: str, cov: Array, refit: Callable[[], Array]
    ) -> Bound:
        """A function that gives the bound at any level, for a target with this working `value`."""
        search, found, form = self._search, self._found, self.model._form
        g = target.smooth(form, self.model._batch[0])
        se = float(intervals.standard_errors(search, g, found.top.theta, cov[None])[1][0])
        certain = np.isinf(value) or se < 1e-10 * np.sqrt(cov.trace())
        refits = refit() if method == "bootstrap" and not certain else np.empty(0)

        def bound(level: float) -> float | None:
            z = float(special.ndtri(level))
            if certain or z == 0:
                return float(target.natural(form, value))
            if not np.isfinite(se):
                return None
            if method == "wald":
                return target.wald(form, value, z * se)
            if method == "likelihood":
                working = intervals.likelihood_bound(search, found, g, se, z)
            else:
                working = intervals.bootstrap_bound(search, refits, value, level)
            return float(target.natural(form, working)) if np.isfinite(working) else None

        return bound

    def _band(self, g: intervals.Function, alpha: float) -> Array:
        """The lower Wald bounds, the values and the upper bounds of a vector function."""
        value, se = intervals.standard_errors(
            self._search, g, self._found.top.theta, self._cov[None]
        )
        return value + special.ndtri(bound_levels(alpha, "two-sided")[1]) * se * [[-1], [0], [1]]

    def _refits(self, g: intervals.Function, levels: Levels, draws: int, rng: Seed) -> Array:
        tail = min(min(level, 1 - level) for level in levels if level)
        draws = validate.whole(draws, "For this alpha, draws", int(np.ceil(1 / tail - 1 - 1e-9)))
        refits = intervals.bootstrap_values(
            self._search, self._found, g, draws, validate.generator(rng)
        )
        if lost := int(np.isnan(refits).sum()):
            warn(f"{lost} of {draws} bootstrap draws gave no value. They count against each bound.")
        return refits

    def _use(self, stress: Any, name: str = "stress") -> Any:
        if stress is None and self.data.use_stress is None:
            raise AltError(f"Give {name}=, since the data has no use stress.")
        return self.data.use_stress if stress is None else stress

    def summary(self, alpha: float = 0.05) -> Summary:
        """The fit's health, then its estimates. It prints as text, and shows as HTML in Jupyter."""
        from .summary import summarise

        return summarise(self, alpha)

    def checks(self, stress: Any = None) -> Summary:
        """Tests of the model's assumptions, and how far an answer at use `stress` extrapolates."""
        from .summary import check

        return check(self, self.data.use_stress if stress is None else stress)

    def plot(self, stress: Any = None) -> "Figure":
        """The four plots of `alt.plots` in one figure, with `stress` as the use stress."""
        from ..plots import overview

        return overview(self, stress)

    def __repr__(self) -> str:
        return f"LifeFit({self.model!r}, llf={self.llf:.4f})"
