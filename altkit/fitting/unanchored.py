"""Coordinates for a fit that holds or limits the intercept. A first reading can skip this file.

To hold a parameter, its coordinate must depend on it alone, and alpha mixes the intercept with all
the others. Here theta is the parameters themselves, with sigma as its log. z comes from the
anchored coordinates, by the chain rule.
"""

import copy

import numpy as np

from ..base.arrays import ALL, Array, Runs, weighted_sum
from ..models.specification import LOCATION, LOG_LINEAR, SCALE
from .standardised import Standardised, Standardiser

MIXED = frozenset({"intercept", "sigma_intercept"})  # they have no anchored coordinate of their own


class Unanchored(Standardiser):
    """theta = (intercept, slopes, ln sigma)."""

    def __init__(self, anchored: Standardiser) -> None:
        super().__init__(anchored.spec, anchored.points)
        self.anchored = anchored
        self._logged = anchored.spec.sigma_law != LOG_LINEAR  # or else it is a log already

    def __call__(self, theta: Array, runs: Runs = ALL) -> Standardised:
        inner = self.anchored.theta_of(self.params(theta))
        at, to_params = self.anchored(inner, runs), self.anchored.jacobian(inner)
        chain = np.linalg.solve(to_params, self.jacobian(theta))  # d inner / d theta

        def hessian_of(on_z: Array, on_rate: Array) -> Array:
            # Only alpha = (intercept - ln w(anchor)) / sigma(anchor) is not linear in theta.
            d_alpha, d_log_sigma = chain[:, LOCATION, :, None], chain[:, SCALE, :, None]
            alpha, sigma = inner[:, LOCATION, None, None], to_params[:, LOCATION, LOCATION]
            crossed = d_alpha @ d_log_sigma.mT
            bend = -crossed - crossed.mT - alpha * d_log_sigma @ d_log_sigma.mT
            slopes = self.spec.mu_slopes
            bend[:, slopes, slopes] -= self.anchored.anchor_bend(inner) / sigma[:, None, None]

            score = weighted_sum(at.dz, on_z) + weighted_sum(at.d_log_rate, on_rate)
            straight = chain.mT @ at.hessian_of(on_z, on_rate) @ chain
            return straight + score[:, LOCATION, None, None] * bend

        dz, d_log_rate = (np.einsum("irm,rij->jrm", each, chain) for each in (at.dz, at.d_log_rate))
        return Standardised(at.z, dz, at.log_rate, d_log_rate, hessian_of)

    def tabulated(self) -> Standardiser:
        other = copy.copy(self)
        other.anchored = self.anchored.tabulated()
        other.work = other.anchored.work
        return other

    def params(self, theta: Array) -> Array:
        params = theta.copy()
        if self._logged:
            params[:, SCALE] = np.exp(theta[:, SCALE])
        return params

    def jacobian(self, theta: Array) -> Array:
        jacobian = np.tile(np.eye(theta.shape[1]), (len(theta), 1, 1))
        if self._logged:
            jacobian[:, SCALE, SCALE] = np.exp(theta[:, SCALE])
        return jacobian

    def theta_of(self, params: Array) -> Array:
        theta = params.copy()
        if self._logged:
            theta[:, SCALE] = np.log(params[:, SCALE])
        return theta
