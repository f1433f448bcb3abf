"""The derivatives of z when hazards add step by step (see `stairs`), or sigma depends on stress.

theta is (alpha, slopes, the slopes of ln sigma if any, ln sigma). Everything is measured from the
anchor: each term is u = rho * v, with v = (ln t - slopes * x - offset) / sigma - alpha, where sigma
is the anchor's and rho is the anchor's sigma over the term's.
"""

import numpy as np
from scipy.linalg import block_diag

from ..base.validate import Array
from ..models.pieces import ALL, Runs, pick
from ..models.relations import combine
from ..models.specification import LOG_LINEAR, Form
from ..models.stresses import Stresses
from .effect import CumulativeExposure, Standardised, outer, total


class KhamisHiggins(CumulativeExposure):
    """The same interface as `CumulativeExposure`, whose description of the stresses it keeps."""

    def __init__(self, form: Form, stresses: Stresses, times: Array, exact: int) -> None:
        self.stairs = stairs = form.stairs(stresses, times)
        super().__init__(form, stresses, times, exact)
        self.size *= len(stairs.log_time)
        self.concave &= form.sigma_law != LOG_LINEAR
        x, offset = form.design.features(stairs.levels)
        lean = form.design.x(stairs.levels)[: len(form.names) - 2 - len(x)]
        known = np.log(form.known_sigma(stairs.levels)) + np.zeros((1, 1, 1))
        parts = stairs.log_time - offset, x, lean, known
        self.at_anchor = [part[..., 0, 0, -1] for part in parts]
        self.base, self.terms_x, self.lean, self.known = (p - p[..., :1, :1, -1:] for p in parts)
        self.q, self.log_known = len(x), self.at_anchor[3]

    def __call__(self, theta: Array, runs: Runs = ALL) -> Standardised:
        q, e, lean = self.q + 1, self.exact, pick(self.lean, runs)
        x, scale = pick(self.terms_x, runs), np.exp(-theta[:, -1:] - self.log_known)
        y = scale * (pick(self.base, runs) - combine(theta[:, 1:q], x))
        log_rho = -pick(self.known, runs) - (combine(theta[:, q:-1], lean) if len(lean) else 0)
        rho = np.exp(log_rho) + np.zeros(y.shape)
        u = rho * (y - theta[:, :1])
        du = np.empty((theta.shape[1], *u.shape))
        du[0], du[1:q], du[q:-1], du[-1] = -rho, -rho * scale * x, -u * lean, -rho * y
        z, share = self.stairs.add(u, pick(self.stairs.sign, runs))
        dz = (share * du).sum(axis=1)

        # dz/dt = exp(u - z) / (sigma t), for the step that t falls in.
        log_rate = u[0] - z + np.log(rho[0] * scale) - pick(self.stairs.log_time[0], runs)
        d_log_rate = (du[:, 0] - dz)[..., :e]
        d_log_rate[q:-1] -= lean[:, 0, :, :e]
        d_log_rate[-1] -= 1

        def bend(on_z: Array, on_rate: Array) -> Array:
            on_z = on_z.copy()
            on_z[:, :e] -= on_rate
            weights = on_z * share
            hessian = np.einsum("ptbm,qtbm->bpq", du * weights, du) - outer(dz, on_z)
            weights[0, :, :e] += on_rate  # the rest is Σ weight * d²u
            weighted, second = du * weights, np.zeros(hessian.shape)
            second[:, -1, 1:] = second[:, 1:, -1] = -total(
                weighted[1:].sum(axis=1), np.ones(z.shape)
            )
            second[:, q:-1] = -np.einsum("ptbm,qtbm->bpq", lean + 0 * u, weighted)
            second[:, :, q:-1] = second[:, q:-1].transpose(0, 2, 1)
            return hessian + second

        return Standardised(z, dz, log_rate[:, :e], d_log_rate, bend)

    def natural(self, theta: Array) -> tuple[Array, Array]:
        base, x, lean, _ = self.at_anchor
        q, alpha, sigma = self.q + 1, theta[:, 0], np.exp(theta[:, -1] + self.log_known)
        params, jacobian = theta.copy(), np.tile(np.eye(theta.shape[1]), (len(theta), 1, 1))
        params[:, 0] = base - theta[:, 1:q] @ x + alpha * sigma
        jacobian[:, 0, 0], jacobian[:, 0, 1:q], jacobian[:, 0, -1] = sigma, -x, alpha * sigma
        if len(lean):
            params[:, -1] -= theta[:, q:-1] @ lean
            jacobian[:, -1, q:-1] = -lean
        else:
            params[:, -1] = jacobian[:, -1, -1] = np.exp(theta[:, -1])
        return params, jacobian

    def anchored(self, params: Array) -> Array:
        base, x, lean, _ = self.at_anchor
        q, theta = self.q + 1, params.copy()
        theta[:, -1] = (
            params[:, -1] + params[:, q:-1] @ lean if len(lean) else np.log(params[:, -1])
        )
        sigma = np.exp(theta[:, -1] + self.log_known)
        theta[:, 0] = (params[:, 0] - base + params[:, 1:q] @ x) / sigma
        return theta

    def log_life(self, slopes: Array, runs: Runs) -> Array:
        return super().log_life(slopes[:, : self.q] * self.constant, runs)

    def heights(self, theta: Array, log_life: Array, runs: Runs) -> Array:
        return self(theta, runs).z

    def slope_axes(self, free: Array) -> Array:
        axes = super().slope_axes(free[: self.q])
        if not len(self.lean):
            return axes
        spans = np.ptp(self.lean.reshape(len(self.lean), -1), axis=1)
        return block_diag(axes, np.diag(1 / spans)[:, free[self.q :] & (spans > 0)])
