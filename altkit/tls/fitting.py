"""Transformed least squares: regress the logs of the scaled gaps between failures on stress."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError, warn
from ..base.summary import Summary
from ..base.validate import Column
from ..inference.estimate import Estimate, bound_levels
from ..inference.results import Results, estimates_table, fit_summary
from ..models.histories import slack
from ..models.relations import Relation
from ..models.targets import MeanLife
from .curve import LOG_VARIANCE, Curve
from .record import checked_steps, checked_times, running


def fit(
    times: Column,
    levels: Column,
    failures: Column,
    degree: int = 2,
    *,
    n: int | None = None,
    use_stress: float | None = None,
    relation: Relation | None = None,
    resolution: float | None = None,
) -> "TLSFit":
    """Fit ln(mean life) = intercept + slope · x + curvature · x² + ... to a failure-step test.

    Each gap between failures, times the number of units running, is an exponential *spacing* Z
    with the mean life of its level. So ln Z + 0.5772 has mean ln(mean life) and variance π²/6.

    Parameters
    ----------
    times : the failure times in order, counted from the start of the test
    levels, failures : the stresses in the order used, and the number of failures at each
    degree : of the polynomial; 1 is a straight line
    n : the number of units tested, if some were still running at the last failure
    use_stress : where `mean_life` answers; by default 0, as in standardised stress
        That default gives a warning unless the levels lie between 0 and 1.
    relation : gives x(s), such as `alt.Arrhenius("C")`; by default x is the stress itself
    resolution : the step to which times were rounded; by default the least gap above zero
        Failures with tied times are taken to lie at random within that step, with a warning.

    >>> fit([20, 50, 54, 57], levels=[0.5, 1], failures=[2, 2], degree=1, n=10).mean_life()
    Mean life at 0: 3,710 (95% Wald interval 69.7 to 197,000)
    """
    from statsmodels.regression.linear_model import OLS

    levels, failures = checked_steps(levels, failures)
    curve = Curve.through(levels, degree, relation)
    if use_stress is not None:
        curve.use(use_stress)  # refuses a bad one now, not at the first answer
    times, units = checked_times(times, failures), running(n, failures)
    gaps, doubts = _gaps(times, resolution)
    stress, spacing = levels.repeat(failures), units * gaps
    response = np.log(spacing) + np.euler_gamma
    ols = OLS(response - curve.relation.offset(stress), curve.rows(stress)).fit()
    columns = {"time": times, "stress": stress, "running": units, "spacing": spacing}
    table = pd.DataFrame({**columns, "response": response, "fitted": response - ols.resid})
    for message in doubts:
        warn(message)
    use = None if use_stress is None else float(use_stress)
    cov = LOG_VARIANCE * ols.normalized_cov_params
    warnings = curve.doubts + doubts
    step = None if resolution is None else float(resolution)
    return TLSFit(curve.degree, curve.relation, use, step, warnings, curve, ols.params, cov, table)


def _gaps(times: Array, resolution: float | None) -> tuple[Array, tuple[str, ...]]:
    """The gaps between failures with ties broken, and the warning if there were any."""
    gaps = np.diff(times, prepend=0.0)
    tied = gaps <= slack(times)
    smallest = gaps[~tied].min()
    step = smallest if resolution is None else validate.positive(resolution, "resolution")
    if step > 1.01 * smallest:  # the margin is for times stored with few binary digits
        raise AltError(f"The resolution cannot be {step:g}: one gap in the times is {smallest:g}.")
    if not tied.any():
        return gaps, ()
    if tied[1:].all():
        raise AltError(f"Every time is {times[0]:g}, so the gaps between failures are unknown.")
    # k failures at random in a step cut it into k + 1 pieces. The log of a piece has the mean
    # ln(step) - (1 + 1/2 + ... + 1/k), and the outer pieces shorten the gaps on either side.
    group = np.cumsum(~tied) - 1
    k = np.bincount(group)[group]
    piece = step * np.exp(-special.digamma(k + 1) - np.euler_gamma)
    reach = min(step, smallest) * (0.5 - 1 / (k + 1))
    message = (
        f"Tied times: {tied.sum()} of {len(times)} gaps between failures came to 0, first in row "
        f"{tied.argmax()}. Tied failures are taken to lie at random within a rounding step of "
        f"{step:.3g}, which resolution= can set. Maximum likelihood needs no such rule."
    )
    return np.where(tied, piece, gaps - reach - np.append(0, reach[:-1])), (message,)


@dataclass(frozen=True, eq=False, repr=False)
class TLSFit(Results):
    """The result of `alt.tls.fit`. `warnings` holds what it warned of.

    The covariance of the estimates is π²/6 · (X'X)⁻¹: it uses the known variance of a log spacing,
    not that of the residuals.
    """

    degree: int
    relation: Relation
    use_stress: float | None
    resolution: float | None  # as it was given
    warnings: tuple[str, ...]
    _curve: Curve
    _coefficients: Array  # in the curve's own coordinates, as is _cov
    _cov: Array
    _table: pd.DataFrame

    @property
    def params(self) -> pd.Series:
        """The estimates: intercept, slope, curvature, term_3, term_4 and so on."""
        return pd.Series(self._curve.to_params @ self._coefficients, index=self._curve.names)

    def working_cov(self) -> Array:
        return self._curve.to_params @ self._cov @ self._curve.to_params.T

    @property
    def spacings(self) -> pd.DataFrame:
        """For each failure: time, stress, units running, spacing Z, response and fitted value."""
        return self._table.copy()

    def mean_life(
        self, stress: float | None = None, alpha: float = 0.05, *, side: str = "two-sided"
    ) -> Estimate:
        """The mean life at `stress`, by default the use stress, with Wald bounds from its log."""
        low, high = bound_levels(alpha, side)
        at = self._curve.use(self.use_stress if stress is None else stress, "stress")
        row, label = self._curve.row_at(at), MeanLife(at[0]).words()
        z = special.ndtri([0.5, low or 0, high or 1])
        logs = row @ self._coefficients + self.relation.offset(at)
        logs = logs + z * np.sqrt(row @ self._cov @ row)
        if np.any(abs(logs[np.isfinite(z)]) > np.log(np.finfo(float).max)):
            raise AltError(f"The {label} is too far from the test to bound. Check that stress.")
        value, lower, upper = np.exp(logs).tolist()
        return Estimate(value, lower, upper, label, alpha, "wald", side)

    def summary(self, alpha: float = 0.05) -> Summary:
        """The fit's health, then its estimates. It prints as text, and shows as HTML in Jupyter."""
        rows = self._table
        levels = rows.groupby("stress", sort=False).size().to_frame("failures")
        note = "Life is taken to be exponential. Wald intervals."
        return fit_summary(
            self.warnings,
            f"Transformed least squares: {self.relation.title} relation, degree {self.degree}",
            iterative=False,
            data=[f"{len(rows)} of {rows.running[0]} units failed.", levels],
            estimates=[estimates_table(self, alpha), note],
        )

    def __repr__(self) -> str:
        return f"TLSFit({', '.join(f'{name}={value:.6g}' for name, value in self.params.items())})"
