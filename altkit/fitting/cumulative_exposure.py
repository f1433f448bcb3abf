"""z and its derivatives under cumulative exposure:

z = (ln w(t) - ln w(anchor)) / sigma - alpha
"""

import copy
from functools import cached_property

import numpy as np

from ..base.arrays import ALL, Array, Runs, combine, pick, weighted_sum
from ..models.exposure.integral import ConstantIntegral, PiecewiseIntegral, exposure_integral
from ..models.exposure.moments import Exposure
from ..models.exposure.rules import Quadrature
from ..models.exposure.table import Table
from ..models.specification import LOCATION, SCALE, SLOPES, Specification, split
from .points import Points
from .standardised import Standardise, Standardised, Standardiser

ANCHOR = slice(-1, None)  # the last point
_MOST_TABULATED = 2  # slopes: a table of more would seldom be asked for one point twice


class CumulativeExposure(Standardiser):
    """What is left of a unit's life depends only on the exposure w that it has gained."""

    def __init__(self, spec: Specification, points: Points) -> None:
        super().__init__(spec, points)
        self.x, offset = self.at_failures
        self.offset = np.atleast_2d(offset)

    def __call__(self, theta: Array, runs: Runs = ALL) -> Standardised:
        return self._standardise(theta, runs, self.integral(theta[:, SLOPES], runs))

    def at_slopes(self, theta: Array, runs: Array) -> Standardise:
        exposure = self.integral(theta[:, SLOPES], runs)  # it depends on the slopes alone
        return lambda moved, which: self._standardise(moved, runs[which], exposure.of_runs(which))

    def tabulated(self) -> Standardiser:
        pieces = self.integral.pieces
        if pieces is None or len(self.x) > _MOST_TABULATED:
            return self
        if pieces.rule is not Quadrature and len(pieces) < len(self.points):
            return self  # the integral is no great part of the work
        other = copy.copy(self)
        vars(other).update(integral=Table(self.integral), _to_anchor=Table(self._to_anchor))  # type: ignore[arg-type]
        other.work = len(self.points)
        return other

    def _standardise(self, theta: Array, runs: Runs, exposure: Exposure) -> Standardised:
        alpha, slopes, log_sigma = split(theta)
        log_w, mean, failures = exposure.log_w, exposure.mean, self.points.failures
        per_sigma, x = np.exp(-log_sigma), pick(self.x, runs)

        # z = y - alpha, with y = (ln w - ln w at the anchor) / sigma, and d ln w / d slopes = -mean
        y = (log_w - log_w[:, ANCHOR]) * per_sigma
        dz = np.empty((theta.shape[1], *y.shape))
        dz[LOCATION] = -1
        dz[SLOPES] = (mean[..., ANCHOR] - mean) * per_sigma
        dz[SCALE] = -y

        # dz/dt = exp(-mu(t)) / (w sigma)
        mu = combine(slopes, x) + pick(self.offset, runs)
        log_rate = -(mu + log_w[:, failures] + log_sigma)
        d_log_rate = np.empty((len(dz), *log_rate.shape))
        d_log_rate[LOCATION] = 0
        d_log_rate[SLOPES] = mean[..., failures] - x
        d_log_rate[SCALE] = -1

        def hessian_of(on_z: Array, on_rate: Array) -> Array:
            hessian = np.zeros((len(theta), len(dz), len(dz)))

            # y is proportional to 1 / sigma, so each of its derivatives changes sign in ln sigma.
            by_scale = -weighted_sum(dz, on_z)
            by_scale[:, LOCATION] = 0
            hessian[:, SCALE] = hessian[:, :, SCALE] = by_scale

            # d² ln w / d slopes² = cov, and ln w stands in z, at the anchor, and in the rate.
            if not self.constant:
                on_log_w = on_z * per_sigma
                on_log_w[:, ANCHOR] -= on_log_w.sum(axis=1, keepdims=True)
                on_log_w[:, failures] -= on_rate
                hessian[:, SLOPES, SLOPES] = np.vecdot(exposure.cov, on_log_w).T
            return hessian

        return Standardised(y - alpha, dz, log_rate, d_log_rate, hessian_of)

    # At the anchor z is -alpha. `log_w` leaves the intercept out, so there
    #     intercept = log_w + alpha * sigma.

    @cached_property
    def _to_anchor(self) -> ConstantIntegral | PiecewiseIntegral:
        return exposure_integral(self.spec.predictor, *self.anchor)

    def params(self, theta: Array) -> Array:
        alpha, slopes, log_sigma = split(theta)
        sigma = np.exp(log_sigma)
        return np.hstack([self._to_anchor(slopes).log_w + alpha * sigma, slopes, sigma])

    def jacobian(self, theta: Array) -> Array:
        alpha, sigma = theta[:, LOCATION], np.exp(theta[:, SCALE])
        jacobian = np.tile(np.eye(theta.shape[1]), (len(theta), 1, 1))
        jacobian[:, LOCATION, LOCATION] = sigma
        jacobian[:, LOCATION, SLOPES] = -self._to_anchor(theta[:, SLOPES]).mean[..., 0].T
        jacobian[:, LOCATION, SCALE] = alpha * sigma
        jacobian[:, SCALE, SCALE] = sigma
        return jacobian

    def anchor_bend(self, theta: Array) -> Array:
        return self._to_anchor(theta[:, SLOPES]).cov[..., 0].T

    def theta_of(self, params: Array) -> Array:
        intercept, slopes, sigma = split(params)
        alpha = (intercept - self._to_anchor(slopes).log_w) / sigma
        return np.hstack([alpha, slopes, np.log(sigma)])
