"""The log density of a posterior: the log-likelihood, plus that of the priors."""

from collections.abc import Mapping

import numpy as np

from ...base.arrays import Array
from ..likelihood import Derivatives
from ..problem import Problem
from .prior import Prior

_STEP = 1e-4  # in a normal score, for differences


class LogPosterior:
    """A function of u: the normal score of each prior, and then moves along the problem's axes.

    The `problem` holds the parameters that have `priors`, so its axes are those of the flat ones.
    A prior that is flat in the parameters need not be flat in theta: if a parameter is a
    coordinate times exp(c), its density there is exp(c). `tilt` · theta is the sum of such c's.
    """

    def __init__(self, problem: Problem, priors: Mapping[str, Prior], tilt: Array) -> None:
        self.problem, self.priors, self.tilt = problem, priors, tilt
        self.columns = [problem.likelihood.names.index(name) for name in priors]
        self.scores, self.flat = slice(len(priors)), slice(len(priors), None)
        self.dimension = len(priors) + problem.axes.shape[1]

    @np.errstate(all="ignore")
    def theta(self, u: Array) -> Array:
        """The likelihood's coordinates at each row of u."""
        theta = self.problem.origin + u[:, self.flat] @ self.problem.axes.T
        for (name, prior), j, v in zip(self.priors.items(), self.columns, u.T, strict=False):
            theta[:, j] = self.problem.likelihood.coordinate(name, prior.value(v))
        return theta

    def params(self, theta: Array) -> Array:
        """The parameters at each theta. Only those without a prior are really held."""
        likelihood = self.problem.likelihood
        params = np.vstack(
            [likelihood.params(theta[some]) for some in likelihood.chunks(len(theta))]
        )
        for name, value in self.problem.held.items():
            if name not in self.priors:
                params[:, likelihood.names.index(name)] = value
        return params

    @np.errstate(all="ignore")
    def u_of(self, theta: Array) -> Array:
        """The inverse of `theta`."""
        params = self.problem.likelihood.params(theta)[:, self.columns]
        scores = [
            prior.score(own) for prior, own in zip(self.priors.values(), params.T, strict=True)
        ]
        return np.column_stack([*scores, theta @ self.problem.to_axes.T])

    @np.errstate(all="ignore")
    def log_likelihood(self, theta: Array) -> Array:
        """The log-likelihood, or -inf wherever it has no value."""
        values = self.problem.likelihood.values(theta)
        return np.where(self.problem.allows(theta) & np.isfinite(values), values, -np.inf)

    def log_prior(self, u: Array, theta: Array) -> Array:
        """The rest of the log density, up to a constant."""
        return np.nan_to_num(theta) @ self.tilt - np.sum(u[:, self.scores] ** 2, axis=1) / 2

    @np.errstate(all="ignore")
    def __call__(self, u: Array) -> Derivatives:
        """The log density with its derivatives in u, by the chain rule:

        score = Jᵀ g - v,    Hessian = Jᵀ H J + diag(g · d²theta / dv²) - 1 for each v,

        where g and H are the derivatives in theta, J is d theta / d u, and v are the normal scores.
        """
        down, theta, up = np.split(self.theta(np.vstack([u - _STEP, u, u + _STEP])), 3)
        at = self.problem.objective(np.nan_to_num(theta), np.zeros(len(u), int))
        on_theta, own = at.score + self.tilt, np.arange(len(self.priors))

        chain = np.zeros((*theta.shape, self.dimension))  # d theta / d u
        chain[..., self.flat] = self.problem.axes
        chain[:, self.columns, own] = (up - down)[:, self.columns] / (2 * _STEP)
        score, hessian = np.vecdot(chain.mT, on_theta[:, None]), chain.mT @ at.hessian @ chain
        score[:, own] -= u[:, own]
        hessian[:, own, own] += (on_theta * (up - 2 * theta + down))[:, self.columns] / _STEP**2 - 1
        return Derivatives(at.value + self.log_prior(u, theta), score, hessian)
