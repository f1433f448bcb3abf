"""What every kind of fit offers: estimates, their errors and bounds, and a summary's parts."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import special

from ..base.arrays import Array
from ..base.plain import Worded
from ..base.summary import Part, Section, Summary, symmetric_table
from ..base.verdict import Doubt
from .estimate import bound_levels

CONVERGED = "Converged to a single finite maximum of the likelihood."


class Results(ABC):
    """A fit supplies `params` and `working_cov`, and the rest follows."""

    warnings: tuple[str, ...]
    logged: Sequence[str] = ()  # positive parameters, whose errors are nearer normal in their logs

    @property
    @abstractmethod
    def params(self) -> pd.Series:
        """The estimates."""

    @abstractmethod
    def working_cov(self) -> Array:
        """Internal: the covariance of the parameters, with the `logged` ones as their logs."""

    @property
    def bse(self) -> pd.Series:
        """The standard errors of the estimates; 0 for a parameter that is held."""
        params = self.params
        errors = np.sqrt(self.working_cov().diagonal()) * self._scale(params)
        return pd.Series(errors, params.index, copy=False)

    def cov_params(self) -> pd.DataFrame:
        """The covariance of the estimates."""
        scale = self._scale(self.params)
        return symmetric_table(self.working_cov() * np.outer(scale, scale), self.params.index)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Wald bounds for each parameter. Those of a positive one come from its log."""
        z = special.ndtri(bound_levels(alpha, "two-sided"))
        shifts = np.outer(np.sqrt(self.working_cov().diagonal()), z)
        values, logged = self.params.to_numpy()[:, None], self.params.index.isin(self.logged)
        bounds = values + shifts
        with np.errstate(over="ignore"):
            bounds[logged] = np.exp(np.log(values[logged]) + shifts[logged])
        return pd.DataFrame(bounds, index=self.params.index, columns=["lower", "upper"])

    def _scale(self, params: pd.Series) -> Array:
        """The derivative of each parameter in its working value."""
        if not self.logged:
            return np.ones(len(params))
        return np.where([name in self.logged for name in params.index], params.to_numpy(), 1.0)


def estimates_table(fit: Results, alpha: float) -> pd.DataFrame:
    """Each parameter's estimate, its standard error and its two bounds."""
    bounds = fit.conf_int(alpha).add_suffix(f" {100 * (1 - alpha):g}%")
    return pd.DataFrame({"estimate": fit.params, "std error": fit.bse}).join(bounds)


def fit_summary(
    warnings: Sequence[str],
    title: str,
    *,
    iterative: bool,
    data: Sequence[Part],
    estimates: Sequence[Part],
    source: Sequence[str] = (),
) -> Summary:
    """A fit's health comes before its estimates: how it ended, its warnings, and its `data`."""
    warnings = [f"Warning: {message}" for message in warnings] or ["No warnings."]
    health = [CONVERGED, *warnings, *data] if iterative else [*warnings, *data]
    sections: list[Section] = [("Health", health), ("Estimates", estimates)]
    return Summary(title, [*sections, ("Source", source)] if source else sections)


def weak_maximum(reason: str, advice: str = "") -> Doubt:
    """The doubt of a maximum that exists, but that the data hardly support."""
    return Doubt(
        "weak maximum",
        Worded("The maximum is weak: ", "The fit is uncertain: ") + reason + ".",
        "Do not rely on the estimates or their Wald intervals, but on "
        + Worded('method="adjusted".', "the adjusted bounds.")
        + advice,
    )
