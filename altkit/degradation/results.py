"""A fitted degradation model: its estimates, their uncertainty, and the answers that follow."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import special
from scipy.linalg import block_diag

from ..base import validate
from ..base.arrays import Array
from ..base.errors import warn
from ..base.summary import Summary
from ..inference.bounds import Quantity, estimate
from ..inference.delta import standard_error
from ..inference.estimate import Estimate
from ..inference.methods import Bound, Method, Wald
from ..inference.results import Results, estimates_table, fit_summary
from ..models.relations import BOLTZMANN
from ..models.wording import describe_time
from .model import Model, coldness, degrees, unit_question
from .problem import DegradationMaximum

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LARGEST_LOG_SHIFT = 100  # a larger one puts the bound at 1 all the same, and would overflow


@dataclass(frozen=True, eq=False, repr=False)
class DegradationFit(Results):
    """The result of `alt.degradation.fit`. It exists only at a single finite maximum.

    `llf` is the log-likelihood, for the density of the values. `warnings` holds what the fit warned
    of. Answers have bounds at confidence 1 - `alpha`, by the `method` "wald", "likelihood" or
    "adjusted", on the `side` "two-sided", "lower" or "upper".
    """

    time: Array
    temperature: Array
    value: Array
    time_unit: str
    value_unit: str
    model: Model
    llf: float
    warnings: tuple[str, ...]
    maximum: DegradationMaximum  # what the search found, for the engine's own use
    logged = ("beta", "sigma")

    @property
    def params(self) -> pd.Series:
        """The estimates: alpha, beta, gamma and sigma."""
        return self.model.params

    def working_cov(self) -> Array:
        # A normal model's sigma is uncorrelated with the parameters of its mean.
        cov = self.maximum.params_cov()
        return block_diag(cov[:-1, :-1], cov[-1, -1] / self.model.sigma**2)

    @property
    def residuals(self) -> Array:
        """Each log value less its fitted mean, in units of sigma."""
        drop = self.model.drop(self.time, self.temperature)
        return (np.log(self.value) - self.model.alpha) / self.model.sigma + drop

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
        x, where = self.use(temperature)
        self.model.margin(p, threshold)  # refuses a quantile that is 0
        working = partial(log_life, p=p, x=x, threshold=threshold)
        (value,) = working(self.maximum.params[None])
        label = f"B{100 * p:g} life at {where}"
        quantity = Quantity(
            label, value, working, np.exp, limits=(0.0, np.inf), unit=self.time_unit
        )
        return self._estimate(quantity, alpha, method, side)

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
        found = self.maximum
        x, where = self.use(temperature)
        drop = float(self.model.drop(validate.number(time, "time"), temperature))
        value = self.model.z_new(threshold) + drop

        def z_new(params: Array) -> Array:
            alpha, _, _, sigma = params.T
            return (np.log(threshold) - alpha) / sigma

        def log_rate(params: Array) -> Array:
            _, log_beta, gamma, sigma = params.T
            return log_beta - gamma * x - np.log(sigma)

        def score(params: Array) -> Array:
            return z_new(params) + (np.exp(np.log(time) + log_rate(params)) if time else 0)

        def bound(by: Method, z: float) -> Bound:
            if not isinstance(by, Wald):
                return by.bound(score, z)
            log_shift = z * standard_error(found, log_rate, found.cov)
            weight = drop * special.exprel(min(log_shift, _LARGEST_LOG_SHIFT))
            error = standard_error(found, lambda p: z_new(p) + weight * log_rate(p), found.cov)
            return Bound(value + z * float(error))

        label = f"failure probability at {describe_time(time, self.time_unit)} and {where}"
        quantity = Quantity(label, value, score, special.ndtr, limits=(0.0, 1.0), bound=bound)
        return self._estimate(quantity, alpha, method, side)

    def _estimate(self, quantity: Quantity, alpha: float, method: str, side: str) -> Estimate:
        validate.choice(method, "method", ("wald", "likelihood", "adjusted"))
        quantity = replace(quantity, limit_words="the end of the range")
        return estimate(self.maximum, quantity, alpha, method, side=side)

    def use(self, temperature: float) -> tuple[float, str]:
        """Internal: 1 / kelvin, and the temperature in words. One in another unit is doubted."""
        unit, tested = self.model.unit, self.temperature[self.time > 0]
        x = float(coldness(validate.number(temperature, "temperature"), unit))
        if question := unit_question(temperature, unit, tested):
            warn(question)
        return x, f"{temperature:g} {degrees(unit)}"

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
        pooled = self.maximum.problem.likelihood
        within = pooled.spread**2 * (pooled.within @ pooled.share)
        df_means, df_within = pooled.count.size - 3, len(self.value) - pooled.count.size
        if df_means <= 0 or within <= pooled.rounding**2:
            return []
        ratio = max(self.model.sigma**2 / within - 1, 0) * df_within / df_means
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
        from ..plots.degradation import overview

        return overview(self, temperature, threshold)

    def __repr__(self) -> str:
        return f"DegradationFit({self.model!r}, llf={self.llf:.4f})"


def log_life(params: Array, p: float, x: Array | float, threshold: float) -> Array:
    """ln of the `p` quantile of life at each 1 / kelvin in `x`, for each row of the estimates."""
    alpha, log_beta, gamma, sigma = params.T
    room = alpha + sigma * special.ndtri(p) - np.log(threshold)  # to fall, before p have failed
    return (np.log(room) - log_beta + np.multiply.outer(x, gamma)).T
