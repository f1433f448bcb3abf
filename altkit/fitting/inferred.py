"""What follows from a maximum of the likelihood: errors, tests, bounds and profiles."""

from abc import abstractmethod
from dataclasses import replace
from functools import partial
from typing import NamedTuple, Unpack

import numpy as np
import pandas as pd
from scipy import special

from ..base import validate
from ..base.arrays import Array
from ..base.progress import task
from ..base.summary import listed, symmetric_table
from ..base.validate import Seed
from ..inference import bounds
from ..inference.delta import Function
from ..inference.estimate import Estimate
from ..inference.maximum import Maximum
from ..inference.profile import profile
from ..models.law import Law
from ..models.targets import Target
from .answers import Answers
from .varying_use import bound_of, gap_of, short_log


class Basis(NamedTuple):
    """What a result's bounds rest on."""

    found: Maximum
    law: Law  # of life, for all the parameters of `found`
    own: Array | slice = slice(None)  # which of those are the result's `params`


class Inferred(Answers):
    """A result that supplies a `basis`, and its `params`."""

    llf: float

    @property
    @abstractmethod
    def basis(self) -> Basis:
        """Internal: the maximum, and the law of life."""

    @abstractmethod
    def question(self, target: Target, method: str) -> None:
        """Internal: warn of anything doubtful in asking this."""

    def working_cov(self) -> Array:
        found, _, own = self.basis
        return found.params_cov()[own][:, own]

    @property
    def aic(self) -> float:
        """Akaike's criterion, 2k - 2 llf, for k estimated parameters."""
        return float(2 * self.n_estimated - 2 * self.llf)

    @property
    def bic(self) -> float:
        """Schwarz's criterion, k ln(units) - 2 llf."""
        return float(self.n_estimated * np.log(self.data.n_units) - 2 * self.llf)

    @property
    def n_estimated(self) -> int:
        """Internal: the number of parameters that were estimated to reach `llf`."""
        return int(self._free.sum())

    @property
    def _free(self) -> Array:
        return self.basis.found.problem.free[self.basis.own]

    @property
    def _names(self) -> list[str]:
        """The likelihood's name for each of the `params`."""
        return np.array(self.basis.found.problem.likelihood.names)[self.basis.own].tolist()

    @property
    def pvalues(self) -> pd.Series:
        """For each parameter, Wald's two-sided test that it is 0; for sigma, that it is 1.

        It is NaN for one that is held, and for all if an estimate is on the edge of its bounds.
        """
        found, params, errors = self.basis.found, self.params, self.bse
        logged = np.isin(self._names, found.problem.likelihood.positive)
        with np.errstate(all="ignore"):
            # A positive parameter is tested by its log, whose standard error is errors / params.
            z = np.where(logged, np.log(params) * params, params) / errors
        return (2 * special.ndtr(-np.abs(z))).where(self._free & (not found.on_edge))

    def cov_params(self, kind: str = "observed") -> pd.DataFrame:
        """The covariance of the estimated parameters.

        "observed" inverts the observed information. "sandwich" is White's estimate, which does not
        assume that the model is right; it takes a count as that many independent units.
        """
        (found, _, own), free = self.basis, self._free
        cov = found.params_cov(kind)[own][:, own]
        return symmetric_table(cov[free][:, free], self.params.index[free])

    @task("Finding the bounds")
    def conf_int(
        self, alpha: float = 0.05, method: str = "wald", **options: Unpack[bounds.Options]
    ) -> pd.DataFrame:
        """Bounds for each parameter, with the options of `estimate`. Sigma's come from its log."""
        found, rows = self.basis.found, []
        for name in self._names:
            answer = bounds.estimate(found, bounds.parameter(found, name), alpha, method, **options)
            rows.append((answer.lower, answer.upper))
        return pd.DataFrame(rows, index=self.params.index, columns=["lower", "upper"])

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
            "adjusted" comes nearest to its level in small tests, and is the one to sign off on.
        side : "two-sided", or "lower" or "upper" for a one-sided bound
        kind : "observed" or "sandwich", the covariance behind a Wald interval
        rng, draws : the seed and the number of refits of the bootstrap, a million at most
        """
        bounds.check_options(alpha, method, side, kind)
        target = self.asked(target)
        quantity = self.quantity(target)
        self.question(target, "likelihood" if self.basis.found.on_edge else method)
        return bounds.estimate(
            self.basis.found, quantity, alpha, method, side=side, kind=kind, rng=rng, draws=draws
        )

    def profile(self, of: str | Target) -> pd.DataFrame:
        """The profile likelihood of a parameter, by name, or of a target.

        For each `value`, `llf` is the highest log-likelihood that the model can reach with it. The
        values span a 99.9% likelihood-ratio interval, or as far as they can be followed.
        """
        return profile(self.basis.found, self.quantity(of))

    def quantity(self, of: str | Target) -> bounds.Quantity:
        """Internal: a parameter or a target, as `inference` takes it."""
        found, law, _ = self.basis
        if isinstance(of, str):
            j = self.params.index.get_loc(validate.choice(of, "The parameter", self.params.index))
            return replace(bounds.parameter(found, self._names[j]), label=of)
        target = self.asked(of)
        return bounds.Quantity(
            label=self.label(target),
            value=target.checked(law, found.params),
            working=partial(target.working, law),
            natural=partial(target.natural, law),
            limits=target.limits,
            unit=target.unit(self.data.time_unit),
            bound=partial(bound_of, target, law),
            open_above=short_log(target, law),
            assumed=listed(self.assumed),
            gap=partial(gap_of, target, law, found.params),
        )

    def likelihood_note(self) -> str:
        """Internal: the closing sentences of a table of estimates."""
        intervals = "Wald intervals, from the observed information."
        if self.basis.found.on_edge:
            intervals = "Likelihood-ratio intervals, since an estimate is on an edge."
        return f"Log-likelihood {self.llf:.3f}, AIC {self.aic:.2f}, BIC {self.bic:.2f}. {intervals}"

    def band(self, function: Function, alpha: float) -> Array:
        found, _, own = self.basis
        return bounds.wald_band(found, lambda params: function(params[:, own]), alpha)
