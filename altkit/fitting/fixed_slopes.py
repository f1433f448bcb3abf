"""The profile likelihood of the slopes: alpha and sigma at their best, for many slopes at once."""

import numpy as np

from ..base.validate import Array
from ..models.pieces import ALL, Runs
from .effect import total
from .space import Space


class Profile:
    """Call it with slopes and their runs, for theta, its value, and the score in the slopes there.

    Only values near the highest one of their run are worked out in full. If it is `rough`, Newton's
    forecast for a value is taken much sooner.
    """

    def __init__(self, space: Space, *, rough: bool) -> None:
        self.space, self.likelihood = space, space.likelihood
        failures = self.likelihood.failures
        self.enough = 0.5 + 0.04 * failures if rough else 0.003 + 0 * failures  # of gain left
        self.margin = 3 + 0.1 * failures  # a higher peak may hide between two points this low
        self.worth = np.full(len(failures), -np.inf)  # the least value that deserves a closer look

    def __call__(self, slopes: Array, runs: Array) -> tuple[Array, ...]:
        work = self._by_climbing if self.likelihood.form.by_hazard else self._by_scaling
        return self.likelihood.in_chunks(work, slopes, runs)

    def _note(self, value: Array, runs: Array) -> Array:
        """Take note of some values, and return what is worth a look in their runs."""
        np.fmax.at(self.worth, runs, value - self.margin[runs])
        return self.worth[runs]

    def _by_scaling(self, slopes: Array, runs: Array) -> tuple[Array, ...]:
        """With the slopes fixed, z = k * y - alpha, where k is the factor by which sigma shrinks.

        So the exposure is worked out only once, and the likelihood is concave in alpha and k.
        """
        space, likelihood, enough = self.space, self.likelihood, self.enough[runs]
        theta = space.start(slopes, runs)
        at = likelihood.effect(theta, runs)
        exact, rates = likelihood.rates(at, runs)
        y = at.dz[-1] = -at.dz[-1]
        failures, ridge = exact.sum(axis=1) + 0 * rates, 1e-9 * likelihood.failures[runs]
        most = np.exp(theta[:, -1]) / space.least_sigma(slopes)

        def look(alpha: Array, k: Array, which: Runs) -> Array:
            """The point, its Newton step, twice the gain of that, the value, and the score."""
            z, r = k[:, None] * y[which] - alpha[:, None], failures[which]
            value, score, hessian, _ = likelihood.of_z(z, at.dz[:, which], runs[which])
            by_alpha, by_k = score[:, 0], score[:, -1] + r / k
            a, b = ridge[which] - hessian[:, 0, 0], hessian[:, 0, -1]
            c = (r + ridge[which]) / (k * k) - hessian[:, -1, -1]
            to_k = (a * by_k + b * by_alpha) / (a * c - b * b) if space.sigma is None else 0 * k
            to_alpha = (by_alpha + b * to_k) / a
            gain = to_alpha * by_alpha + to_k * by_k
            value += rates[which] + r * np.log(k)
            value[~(np.isfinite(value + gain) & (k < most[which]))] = -np.inf
            ahead = score.T[1:-1] + hessian.T[0, 1:-1] * to_alpha + hessian.T[-1, 1:-1] * to_k
            return np.array([alpha, k, to_alpha, to_k, gain, value, *ahead])

        best = look(theta[:, 0], np.ones(len(theta)), ALL)
        for _ in range(11):
            gain, value = best[4:6]
            hopeful = value + 4 * gain + 2 > self._note(value, runs)
            if not np.count_nonzero(hopeful & (gain > enough)):
                break
            old = best[:, hopeful]
            alpha, k, to_alpha, to_k, _, value = old[:6]
            old[2:4] /= np.maximum(np.maximum(np.abs(to_alpha) / 8, to_k / (-0.8 * k)), 1)
            new = look(alpha + to_alpha, k + to_k, hopeful.nonzero()[0])
            old[2:4] /= 4  # where that step went too far, the next is shorter
            best[:, hopeful] = np.where(new[5] > value, new, old)
        done = (best[4] <= enough) & (best[5] > -np.inf)
        alpha, k = best[:2] + np.where(done, best[2:4], 0)
        theta[:, 0], theta[:, -1] = alpha, theta[:, -1] - np.log(k)
        score = (k * best[6:]).T + total(at.d_log_rate[1:-1], exact)
        return theta, best[5] + np.where(done, best[4] / 2, 0), score

    def _by_climbing(self, slopes: Array, runs: Array) -> tuple[Array, ...]:
        """Where hazards add, z is no straight line in 1 / sigma, so it takes the general climb."""
        space, start = self.space, self.space.start(slopes, runs)
        worth = self._note(space.objective(start, runs)[0], runs)
        others = space.axes[:, ~space.axes[1:-1].any(axis=0)]
        theta = space.climb(start, runs, others, target=worth, tolerance=0.01, iterations=10).theta
        value, score, _ = space.objective(theta, runs)
        value[~np.isfinite(value)] = -np.inf
        self._note(value, runs)
        return theta, value, score[:, 1:-1]
