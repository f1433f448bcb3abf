"""A fitted degradation model: its estimates, their uncertainty, and the answers that follow."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import special

from ..base import validate
from ..base.errors import warn
from ..base.summary import CONVERGED, Section, Summary, estimates_table, warning_lines
from ..base.validate import Array
from ..inference.estimate import Estimate, bound_levels, bounds_at
from ..models.relations import BOLTZMANN
from ..models.targets import describe_time
from .likelihood import Claim, Likelihood
from .model import NAMES, Model, coldness, unit_question

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class DegradationFit:
    """The result of `alt.degradation.fit`. It exists only at a single finite maximum.

    `llf` is the log-likelihood, for the density of the values. `warnings` holds what the fit warned
    of. Answers have bounds at confidence 1 - `alpha`, by the `method` "wald" or "likelihood", on
    the `side` "two-sided", "lower" or "upper".
    """

    time: Array
    temperature: Array
    value: Array
    time_unit: str
    value_unit: str
    model: Model
    llf: float
    warnings: tuple[str, ...]
    _likelihood: Likelihood
    _centre: float
    _cov: Array  # of alpha, the log rate where 1 / kelvin is _centre, gamma and ln sigma

    @property
    def params(self) -> pd.Series:
        """The estimates: alpha, beta, gamma and sigma."""
        return self.model.params

    @property
    def bse(self) -> pd.Series:
        """Standard errors from the observed information."""
        cov, scale = self._log_cov()
        return pd.Series(np.sqrt(cov.diagonal()) * scale, index=NAMES)

    @property
    def residuals(self) -> Array:
        """Each log value less its fitted mean, in units of sigma."""
        drop = self.model._drop(self.time, self.temperature)
        return (np.log(self.value) - self.model.alpha) / self.model.sigma + drop

    def cov_params(self) -> pd.DataFrame:
        """The covariance of the estimates, from the observed information."""
        cov, scale = self._log_cov()
        return pd.DataFrame(cov * np.outer(scale, scale), index=NAMES, columns=NAMES)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Wald bounds for each parameter. Those of beta and sigma come from their logs."""
        z = special.ndtri(bound_levels(alpha, "two-sided"))
        shifts = np.outer(np.sqrt(self._log_cov()[0].diagonal()), z)
        params = self.params.to_numpy()[:, None]
        bounds = params + shifts
        with np.errstate(over="ignore"):
            bounds[1::2] = np.exp(np.log(params[1::2]) + shifts[1::2])
        return pd.DataFrame(bounds, index=NAMES, columns=["lower", "upper"])

    def _log_cov(self) -> tuple[Array, Array]:
        """The covariance of alpha, ln beta, gamma and ln sigma, and what undoes the logs."""
        jacobian = np.eye(4)
        jacobian[1, 2] = self._centre
        scale = np.array([1, self.model.beta, 1, self.model.sigma])
        return jacobian @ self._cov @ jacobian.T, scale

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
        x, where = self._use(temperature)
        value, gradient = self._log_life(p, temperature, threshold)

        def claim(log_life: float) -> tuple[float, ...]:
            return log_life, x, special.ndtri(p), np.log(threshold)

        label, se = f"B{100 * p:g} life at {where}", self._error(gradient)
        bounds = self._bounds(value, lambda _: se, claim, label, alpha, method, side)
        with np.errstate(over="ignore"):
            life, lower, upper = np.exp([value, *bounds]).tolist()
        return Estimate(life, lower, upper, label, alpha, method, side, self.time_unit)

    def _log_life(self, p: float, temperature: Any, threshold: float) -> tuple[Any, Array]:
        """The log quantile at each temperature, and its gradient."""
        model, x = self.model, coldness(temperature, self.model.unit)
        margin = model._margin(p, threshold)
        value = np.log(margin * model.sigma) - np.log(model.beta) + model.gamma * x
        gradient = 1 / (margin * model.sigma), -1, x - self._centre, special.ndtri(p) / margin
        return value, np.array(np.broadcast_arrays(*gradient))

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
        model, (x, where) = self.model, self._use(temperature)
        drop = float(model._drop(validate.number(time, "time"), temperature))
        z_new, log_time = model._z_new(threshold), np.log(time) if time else -np.inf
        of_new = np.array([-1 / model.sigma, 0, 0, -z_new])
        of_log_drop = np.array([0, 1, self._centre - x, -1])

        def error(z: float) -> float:
            stretch = special.exprel(min(z * self._error(of_log_drop), 100))
            return self._error(of_new + drop * stretch * of_log_drop)

        def claim(score: float) -> tuple[float, ...]:
            return log_time, x, score, np.log(threshold)

        label = f"failure probability at {describe_time(time, self.time_unit)} and {where}"
        bounds = self._bounds(z_new + drop, error, claim, label, alpha, method, side)
        value, lower, upper = special.ndtr([z_new + drop, *bounds]).tolist()
        return Estimate(value, lower, upper, label, alpha, method, side)

    def _use(self, temperature: float) -> tuple[float, str]:
        """1 / kelvin, and the temperature in words. One that seems in another unit is doubted."""
        unit, tested = self.model.unit, self.temperature[self.time > 0]
        x = float(coldness(validate.number(temperature, "temperature"), unit))
        if question := unit_question(temperature, unit, tested):
            warn(question)
        return x, f"{temperature:g} {self._degrees}"

    @property
    def _degrees(self) -> str:
        return "K" if self.model.unit == "K" else f"°{self.model.unit}"

    def _error(self, gradient: Array) -> float:
        return float(np.sqrt(gradient @ self._cov @ gradient))

    def _bounds(
        self,
        value: float,
        error: Callable[[float], float],
        claim: Claim,
        label: str,
        alpha: float,
        method: str,
        side: str,
    ) -> tuple[float, float]:
        """Bounds on a scale with no ends. The Wald bound at normal score z is z * error(z) away."""
        validate.choice(method, "method", ("wald", "likelihood"))

        def bound(level: float) -> float | None:
            z = special.ndtri(level)
            if method == "wald" or z == 0:
                found = value + z * error(z)
            else:
                found = self._likelihood.bound(claim, value, error(0), z, self.model.gamma)
            return None if np.isinf(found) else found

        levels = bound_levels(alpha, side)
        return bounds_at(levels, bound, (-np.inf, np.inf), label, "the end of the range")

    def summary(self, alpha: float = 0.05) -> Summary:
        """The fit's health, then its estimates. It prints as text, and shows as HTML in Jupyter."""
        pooled = self._likelihood
        n, cells = pooled.n, len(pooled.count)
        health: list[str | pd.DataFrame] = [
            CONVERGED,
            *warning_lines(self.warnings),
            f"{n} specimens at {cells} conditions of age and temperature.",
        ]
        if cells > 3 and pooled.scatter > pooled.noise:
            excess = max(n * self.model.sigma**2 / pooled.scatter - 1, 0)
            ratio = excess * (n - cells) / (cells - 3)
            p = special.fdtrc(cells - 3, n - cells, ratio)
            health.append(
                f"Lack of fit: F = {ratio:.2f} on {cells - 3} and {n - cells} degrees of freedom, "
                f"p = {p:.2g}."
                + " The conditions stray from the model by more than their replicates explain, "
                "so the intervals may be too narrow." * int(p < 0.05)
            )
        table = estimates_table(self, alpha)
        table.loc["activation energy (eV)"] = table.loc["gamma"] * BOLTZMANN
        note = f"Log-likelihood {self.llf:.3f}. Wald intervals, from the observed information."
        sections: list[Section] = [("Health", health), ("Estimates", [table, note])]
        return Summary("Degradation: ln value = alpha - beta t exp(-gamma / kelvin)", sections)

    def plot(self, temperature: float | None = None, threshold: float | None = None) -> "Figure":
        """The data with the fit, and the residuals. With a `threshold`, also life against
        temperature, as far as the use `temperature`."""
        from ..plots.degradation import overview

        return overview(self, temperature, threshold)

    def __repr__(self) -> str:
        return f"DegradationFit({self.model!r}, llf={self.llf:.4f})"
