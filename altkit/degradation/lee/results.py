"""A fit of Lee's model: its estimates, their uncertainty, and the answers that follow."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import special
from scipy.linalg import block_diag

from ...base import validate
from ...base.arrays import Array
from ...base.errors import warn
from ...base.summary import Summary
from ...inference.bounds import Quantity
from ...inference.estimate import Estimate
from ...inference.results import Results, estimates_table, fit_summary
from ...models.relations import BOLTZMANN
from .. import answers
from ..checks import lack_of_fit
from ..fraction import fraction_failed
from ..problem import PathMaximum
from ..results import PathFit
from ..specification import PathSpecification
from .model import Model, below, coldness, unit_question

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class DegradationFit(Results):
    """The result of `alt.degradation.fit`. It exists only at a single finite maximum.

    `llf` is the log-likelihood, for the density of the values. `warnings` holds what the fit warned
    of. Answers have bounds at confidence 1 - `alpha`, by the `method` "wald", "likelihood" or
    "adjusted", on the `side` "two-sided", "lower" or "upper". `paths` is the same fit as a
    `PathFit`, which has the checks and the verdict.
    """

    time: Array
    temperature: Array
    value: Array
    time_unit: str
    value_unit: str
    model: Model
    llf: float
    warnings: tuple[str, ...]
    paths: PathFit  # the same fit, with all that the general model offers
    logged = ("beta", "sigma")

    @property
    def maximum(self) -> PathMaximum:
        """Internal: what the search found."""
        return self.paths.maximum

    @property
    def params(self) -> pd.Series:
        """The estimates: alpha, beta, gamma and sigma."""
        return self.model.params

    def working_cov(self) -> Array:
        # By `in_lees_symbols`. A normal model's sigma is uncorrelated with its mean's parameters.
        cov, b = self.maximum.params_cov(), self.paths.params["b"]
        change = np.array([[1, 0, 0], [0, 1 / b, _x(self.paths.model.spec)], [0, 0, 1 / BOLTZMANN]])
        return block_diag(change @ cov[:-1, :-1] @ change.T, cov[-1, -1] / self.model.sigma**2)

    @property
    def residuals(self) -> Array:
        """Each log value less its fitted mean, in units of sigma."""
        return self.paths.residuals()["residual"].to_numpy(copy=True)

    def quantile(
        self,
        p: float,
        temperature: float,
        threshold: float,
        alpha: float = 0.05,
        method: str = "wald",
        *,
        side: str = "two-sided",
    ) -> Estimate:
        """The time by which a fraction `p` is below `threshold`. Wald bounds come from its log."""
        self.check_use(temperature)
        self.model.margin(p, threshold)  # refuses a quantile that is 0
        life = answers.life(self.maximum, p, temperature, below(threshold, self.paths.model.spec))
        return self._estimate(life, alpha, method, side)

    def failure_probability(
        self,
        time: float,
        temperature: float,
        threshold: float,
        alpha: float = 0.05,
        method: str = "wald",
        *,
        side: str = "two-sided",
    ) -> Estimate:
        """The fraction below `threshold` after `time`.

        Its normal score is that of new specimens plus a drop, whose error is normal in its log.
        Wald bounds combine the distances from the two parts to their own bounds.
        """
        self.check_use(temperature)
        failed = below(threshold, self.paths.model.spec)
        fraction = fraction_failed(self.maximum, time, temperature, failed)
        return self._estimate(fraction, alpha, method, side)

    def _estimate(self, quantity: Quantity, alpha: float, method: str, side: str) -> Estimate:
        quantity = replace(quantity, limit_words="the end of the range")
        return answers.estimate(self.maximum, quantity, alpha, method, side)

    def check_use(self, temperature: float) -> None:
        """Internal: refuse what is no temperature, and doubt one that seems in another unit."""
        unit, tested = self.model.unit, self.temperature[self.time > 0]
        coldness(validate.number(temperature, "temperature"), unit)
        if question := unit_question(temperature, unit, tested):
            warn(question)

    def summary(self, alpha: float = 0.05) -> Summary:
        """The fit's health, then its estimates. It prints as text, and shows as HTML in Jupyter."""
        conditions = self.maximum.problem.likelihood.count.size
        size = f"{len(self.value)} specimens at {conditions} conditions of age and temperature."
        table = estimates_table(self, alpha)
        table.loc["activation energy (eV)"] = table.loc["gamma"] * BOLTZMANN
        note = f"Log-likelihood {self.llf:.3f}. Wald intervals, from the observed information."
        return fit_summary(
            self.warnings,
            "Degradation: ln value = alpha - beta t exp(-gamma / kelvin)",
            iterative=True,
            data=[size, *self._lack_of_fit()],
            estimates=[table, note],
        )

    def _lack_of_fit(self) -> list[str]:
        """The F test of the conditions' means against their replicates, if there are any."""
        if (test := lack_of_fit(self.maximum)) is None:
            return []
        ratio, df_means, df_within = test
        p = special.fdtrc(df_means, df_within, ratio)
        text = (
            f"Lack of fit: F = {ratio:.2f} on {df_means} and {df_within} degrees of freedom, "
            f"p = {p:.2g}."
        )
        if p < 0.05:
            text += (
                " The conditions stray from the model by more than their replicates explain, "
                "so the intervals may be too narrow."
            )
        return [text]

    def plot(self, temperature: float | None = None, threshold: float | None = None) -> "Figure":
        """The data with the fit, and the residuals. With a `threshold`, also life against
        temperature, as far as the use `temperature`."""
        from ...plots.degradation import overview

        return overview(self, temperature, threshold)

    def __repr__(self) -> str:
        return f"DegradationFit({self.model!r}, llf={self.llf:.4f})"


@np.errstate(divide="ignore")
def in_lees_symbols(spec: PathSpecification, params: Array) -> Array:
    """alpha, ln beta, gamma and sigma. beta is the rate at an infinite temperature."""
    a, b, energy, sigma = params.T
    return np.column_stack([a, np.log(-b) + energy * _x(spec), energy / BOLTZMANN, sigma])


def _x(spec: PathSpecification) -> float:
    """1 / (k T) at the reference temperature, at which b is the rate."""
    return spec.predictor.x(np.array([spec.reference])).item()
