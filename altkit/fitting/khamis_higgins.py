"""z and its derivatives when hazards add step by step, or sigma depends on stress.

z = ln Σ ±exp(u), over the terms of a `HazardSum`. With ln t and x measured from the anchor's,

    u = rho * (y - alpha),    y = (ln t - slopes · x - offset) / sigma,

where sigma is the anchor's, and rho is the anchor's sigma over the term's own.
"""

import numpy as np

from ..base.arrays import ALL, Array, Runs, combine, pick, weighted_outer
from ..models.specification import LOCATION, LOG_LINEAR, SCALE, Specification, split
from .points import Points
from .standardised import Standardised, Standardiser

NOW = 0  # the term for the time itself; the others are for earlier changes of stress


class KhamisHiggins(Standardiser):
    """In each step, the hazard is that of a unit of the same age that was always at that stress."""

    def __init__(self, spec: Specification, points: Points) -> None:
        super().__init__(spec, points)
        self.terms = terms = spec.hazard_sum(points.stresses, points.times)
        self.work *= len(terms.log_time)
        self.log_linear = spec.sigma_law == LOG_LINEAR

        x, offset = spec.predictor.features(terms.levels)
        sigma_x = spec.predictor.x(terms.levels) if self.log_linear else x[:0]
        log_known = np.log(spec.known_sigma(terms.levels)) + np.zeros((1, 1, 1))
        self.anchor_log_time, self.log_time = _from_anchor(terms.log_time - offset)
        self.anchor_x, self.x = _from_anchor(x)
        self.anchor_sigma_x, self.sigma_x = _from_anchor(sigma_x)  # what ln sigma is linear in
        self.anchor_log_known, self.log_known = _from_anchor(log_known)  # of a known sigma

    def __call__(self, theta: Array, runs: Runs = ALL) -> Standardised:
        of_mu, of_sigma, failures = (
            self.spec.mu_slopes,
            self.spec.sigma_slopes,
            self.points.failures,
        )
        x, sigma_x = pick(self.x, runs), pick(self.sigma_x, runs)
        alpha, _, log_scale = split(theta)
        per_sigma = np.exp(-log_scale - self.anchor_log_known)

        y = (pick(self.log_time, runs) - combine(theta[:, of_mu], x)) * per_sigma
        trend = combine(theta[:, of_sigma], sigma_x) if self.log_linear else np.zeros(y.shape)
        rho = np.exp(-pick(self.log_known, runs) - trend)
        u = rho * (y - alpha)
        du = np.empty((theta.shape[1], *u.shape))
        du[LOCATION] = -rho
        du[of_mu] = -rho * per_sigma * x
        du[of_sigma] = -u * sigma_x
        du[SCALE] = -rho * y

        # z = ln Σ ±exp(u), so dz is the mean of du, weighted by each term's share of the sum.
        z, share = self.terms.add(u, runs)
        dz = (share * du).sum(axis=1)

        # dz/dt = exp(u - z) / (sigma t), with the u and the sigma of the step that t falls in
        log_time = pick(self.terms.log_time[NOW], runs)
        log_rate = (u[NOW] - z + np.log(rho[NOW] * per_sigma) - log_time)[:, failures]
        d_log_rate = (du[:, NOW] - dz)[..., failures]
        d_log_rate[of_sigma] -= sigma_x[:, NOW, :, failures]
        d_log_rate[SCALE] -= 1

        def hessian_of(on_z: Array, on_rate: Array) -> Array:
            # d²z = Σ share * (du duᵀ + d²u) - dz dzᵀ, and d² ln(dz/dt) = d²u(now) - d²z
            on_z = on_z.copy()
            on_z[:, failures] -= on_rate
            on_u = on_z * share
            products = np.einsum("ptrm,qtrm->rpq", du * on_u, du) - weighted_outer(dz, on_z)
            on_u[NOW, :, failures] += on_rate

            # d²u is -du in ln sigma (but for alpha), and -sigma_x * du in a slope of ln sigma.
            weighted, second = du * on_u, np.zeros(products.shape)
            by_scale = -weighted.sum(axis=(1, 3)).T
            by_scale[:, LOCATION] = 0
            second[:, SCALE] = second[:, :, SCALE] = by_scale
            for_each_run = np.broadcast_to(sigma_x, (len(sigma_x), *u.shape))
            second[:, of_sigma] = -np.einsum("ptrm,qtrm->rpq", for_each_run, weighted)
            second[:, :, of_sigma] = second[:, of_sigma].mT
            return products + second

        return Standardised(z, dz, log_rate, d_log_rate, hessian_of)

    # At the anchor, intercept = ln t - slopes · x - offset + alpha * sigma.

    def params(self, theta: Array) -> Array:
        params, log_scale = theta.copy(), theta[:, SCALE]
        params[:, LOCATION] = self._anchor_life(theta) + theta[:, LOCATION] * self._sigma(theta)
        if self.log_linear:
            params[:, SCALE] = log_scale - theta[:, self.spec.sigma_slopes] @ self.anchor_sigma_x
        else:
            params[:, SCALE] = np.exp(log_scale)
        return params

    def jacobian(self, theta: Array) -> Array:
        jacobian = np.tile(np.eye(theta.shape[1]), (len(theta), 1, 1))
        jacobian[:, LOCATION, LOCATION] = self._sigma(theta)
        jacobian[:, LOCATION, self.spec.mu_slopes] = -self.anchor_x
        jacobian[:, LOCATION, SCALE] = theta[:, LOCATION] * self._sigma(theta)
        if self.log_linear:
            jacobian[:, SCALE, self.spec.sigma_slopes] = -self.anchor_sigma_x
        else:
            jacobian[:, SCALE, SCALE] = np.exp(theta[:, SCALE])
        return jacobian

    def theta_of(self, params: Array) -> Array:
        theta, scale = params.copy(), params[:, SCALE]
        if self.log_linear:
            theta[:, SCALE] = scale + params[:, self.spec.sigma_slopes] @ self.anchor_sigma_x
        else:
            theta[:, SCALE] = np.log(scale)
        theta[:, LOCATION] = (params[:, LOCATION] - self._anchor_life(params)) / self._sigma(theta)
        return theta

    def _anchor_life(self, theta: Array) -> Array:
        """ln t - slopes · x - offset at the anchor."""
        return self.anchor_log_time - theta[:, self.spec.mu_slopes] @ self.anchor_x

    def _sigma(self, theta: Array) -> Array:
        """Sigma at the anchor."""
        return np.exp(theta[:, SCALE] + self.anchor_log_known)


def _from_anchor(values: Array) -> tuple[Array, Array]:
    """The anchor's own among values (..., terms, runs, points), and all of them less that."""
    at_anchor = values[..., NOW, 0, -1]
    return at_anchor, values - at_anchor[..., None, None, None]
