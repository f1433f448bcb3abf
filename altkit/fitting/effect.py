"""How stress acts on life: z at each of the data's times, with its derivatives.

The optimiser does not work in (intercept, slopes, sigma), whose likelihood has long curved ridges.
It works in theta = (alpha, slopes, ln sigma), where -alpha is z at one typical point of the data,
the anchor. Then z = (ln w - ln w at the anchor) / sigma - alpha, and the ridges are straight.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.validate import Array
from ..models.exposure import Exposure
from ..models.pieces import ALL, Runs, pick
from ..models.relations import combine
from ..models.specification import Form
from ..models.stresses import Stresses


class Standardised(NamedTuple):
    """z at every point, and ln(dz/dt) at the exact failures. Derivatives have parameters first."""

    z: Array
    dz: Array
    log_rate: Array
    d_log_rate: Array
    bend: Callable[[Array, Array], Array]  # (u, v) -> the Hessian of Σ u z + Σ v log_rate


class CumulativeExposure:
    """z = ln w(t) / sigma. The first `exact` points are failures, and the last is the anchor."""

    def __init__(self, form: Form, stresses: Stresses, times: Array, exact: int) -> None:
        self.form, self.exact = form, exact
        self.exposure = Exposure(form.design, stresses, times)
        self.constant = self.concave = self.exposure.track is None
        self.size = times.shape[1] + (len(self.exposure.track.start) if self.exposure.track else 0)
        self.x, offset = form.design.features(self.exposure.levels[..., :exact])
        self.offset = np.atleast_2d(offset)
        self._centred_x = self.x - self.exposure.centre if self.exposure.summed else self.x
        self._anchor_at = stresses.take(np.array([-1])), times[:1, -1:]

    @cached_property
    def _anchor(self) -> Exposure:
        """An exposure whose last point is the anchor. In a small problem, the one at hand."""
        return self.exposure if self.size < 500 else Exposure(self.form.design, *self._anchor_at)

    def __call__(self, theta: Array, runs: Runs = ALL) -> Standardised:
        slopes, log_sigma, e = theta[:, 1:-1], theta[:, -1:], self.exact
        log_w, mean, cov = self.exposure.centred(slopes, runs)
        x, scale = pick(self.x, runs), np.exp(-log_sigma)
        dz = np.empty((theta.shape[1], *log_w.shape))
        dz[0] = -1
        np.multiply(mean[..., -1:] - mean, scale, out=dz[1:-1])
        np.multiply(log_w[:, -1:] - log_w, scale, out=dz[-1])
        mu = combine(slopes, pick(self._centred_x, runs)) + pick(self.offset, runs)
        log_rate = -(mu + log_w[:, :e] + log_sigma)
        d_log_rate = np.empty((len(dz), *log_rate.shape))
        d_log_rate[0], d_log_rate[1:-1], d_log_rate[-1] = 0, mean[..., :e] - x, -1

        def bend(u: Array, v: Array) -> Array:
            hessian = np.zeros((len(theta), len(dz), len(dz)))
            hessian[:, -1, 1:] = hessian[:, 1:, -1] = -total(dz[1:], u)
            if cov is not None:
                weights = u * scale
                weights[:, -1] -= weights.sum(axis=1)
                weights[:, :e] -= v
                hessian[:, 1:-1, 1:-1] = np.vecdot(cov, weights).T
            return hessian

        return Standardised(-theta[:, :1] - dz[-1], dz, log_rate, d_log_rate, bend)

    def natural(self, theta: Array) -> tuple[Array, Array]:
        """The model's parameters at theta, and their Jacobian (runs, parameter, theta)."""
        log_w, mean, _ = self._anchor(theta[:, 1:-1], slice(1))
        alpha, sigma = theta[:, 0], np.exp(theta[:, -1])
        params = theta.copy()
        params[:, 0], params[:, -1] = log_w[:, -1] + alpha * sigma, sigma
        jacobian = np.eye(theta.shape[1])[None].repeat(len(theta), axis=0)
        jacobian[:, 0, 0] = jacobian[:, -1, -1] = sigma
        jacobian[:, 0, 1:-1], jacobian[:, 0, -1] = -mean[..., -1].T, alpha * sigma
        return params, jacobian

    def anchored(self, params: Array) -> Array:
        """The inverse of `natural`."""
        theta = params.copy()
        log_w = self._anchor(params[:, 1:-1], slice(1)).log_w[:, -1]
        theta[:, 0] = (params[:, 0] - log_w) / params[:, -1]
        theta[:, -1] = np.log(params[:, -1])
        return theta

    def log_life(self, slopes: Array, runs: Runs) -> Array:
        """A log time for each point that, given the slopes, has a scatter of about sigma."""
        return self.exposure.centred(slopes, runs).log_w

    def heights(self, theta: Array, log_life: Array, runs: Runs) -> Array:
        """z at theta with alpha 0, given its `log_life`."""
        return (log_life - log_life[:, -1:]) * np.exp(-theta[:, -1:])

    def slope_axes(self, free: Array) -> Array:
        """Directions in the `free` slopes, as columns, that each move mu by about ±1 over the test.

        There are fewer than free slopes if the stresses do not vary enough to tell them all apart.
        """
        _, mean, cov = self.exposure.centred(np.zeros((1, len(self.x))), slice(1))
        sample = mean[:, 0] if cov is None else np.concatenate([mean[:, 0], self.x[:, 0]], 1)
        noise = np.abs(sample[:, 0]) * (1e-12 if cov is None else 1e-7)
        sample = sample - sample[:, :1]
        sample -= sample.sum(axis=1, keepdims=True) / sample.shape[1]
        spread = sample @ sample.T / sample.shape[1]
        if cov is not None:
            spread += cov[:, :, 0].sum(axis=-1) / cov.shape[-1]
        size = np.sqrt(np.maximum(spread.diagonal(), 0))
        scale = np.where(free & (size > noise), 1 / size, 0)
        variances, axes = np.linalg.eigh(spread * scale * scale[:, None])
        axes, variances = scale[:, None] * axes[:, variances > 1e-13], variances[variances > 1e-13]
        return axes / np.maximum(np.ptp(axes.T @ sample, axis=1) / 2, np.sqrt(variances))


def total(derivatives: Array, weights: Array) -> Array:
    """Σ weight * derivative over the points, as (runs, parameters)."""
    return np.vecdot(derivatives, weights).T


def outer(derivatives: Array, weights: Array) -> Array:
    """Σ weight * derivative * derivativeᵀ over the points, as (runs, parameters, parameters)."""
    return (derivatives * weights).transpose(1, 0, 2) @ derivatives.transpose(1, 2, 0)
