"""Starting values for the optimiser, worked out from the data."""

import numpy as np

from ..base.validate import Array
from ..models.pieces import Runs, pick
from .effect import outer, total
from .likelihood import Likelihood

LEAST_SIGMA = 1e-9  # below this, z is mostly rounding error
_ONE_SD = np.array([0.16, 0.84])


def regression(likelihood: Likelihood, axes: Array, slopes: Array, runs: Runs) -> tuple[Array]:
    """Slopes at constant stress, by least squares of log time, as if every unit had failed."""
    q = len(likelihood.effect.x)
    log_t, x, _ = likelihood.effect.exposure(slopes[:, :q], runs)
    weights = pick(likelihood.weight, runs) + np.zeros(log_t.shape)
    weights /= weights.sum(axis=1, keepdims=True) + 1e-300
    x = np.einsum("qa,qbm->abm", axes[:q], x - x[..., -1:])
    x = np.concatenate([np.ones((1, *x.shape[1:])), x])
    normal = outer(x, weights) + 1e-9 * np.eye(len(x))
    fitted = np.linalg.solve(normal, total(x, weights * log_t)[..., None])[..., 0]
    return (slopes + fitted[:, 1:] @ axes.T,)


def sane_theta(
    likelihood: Likelihood, held: float | None, slopes: Array, runs: Runs
) -> tuple[Array]:
    """Complete the slopes with a sigma, unless it is `held`, and an alpha that suit the data."""
    effect, distribution = likelihood.effect, likelihood.form.distribution
    units, failed = _weights(likelihood, runs)

    def centred(values: Array) -> tuple[Array, Array, Array, Array]:
        centre = np.vecdot(failed, values)[:, None]
        y = np.where(units > 0, values - centre, 0)
        return centre, y, (y * (failed > 0)).min(1, keepdims=True), y.max(1, keepdims=True)

    log_life = effect.log_life(slopes, runs)
    _, y, lowest, highest = centred(log_life)
    low, high = distribution.ppf(_ONE_SD)
    sigma = np.sqrt(np.vecdot(failed * y, y)[:, None]) * (2 / (high - low))
    sigma = np.maximum(sigma, np.maximum(highest / 6, lowest / min(distribution.span[0] / 2, -6)))
    if effect.constant or not slopes.any():  # on a scan, a scatter lost in rounding is no start
        sigma = np.where(sigma > 0, np.maximum(sigma, 1e4 * LEAST_SIGMA), 1)
    if held is not None:
        sigma[:] = held
    theta = np.concatenate([0 * sigma, slopes, np.log(sigma)], axis=1)

    # z at the centre: the Weibull's exact estimate, then the same probability for the others.
    centre, y, lowest, highest = centred(effect.heights(theta, log_life, runs))
    z = -highest - np.log(np.vecdot(units, np.exp(y - highest))[:, None])
    if not distribution.is_weibull:
        z = distribution.ppf(-np.expm1(-np.exp(z.clip(-30, 1))))
        z = np.maximum(z, 0.6 * distribution.span[0] - lowest)
    theta[:, :1] = centre - z
    return (theta,)


def _weights(likelihood: Likelihood, runs: Runs) -> tuple[Array, Array]:
    """The weight of each point among all units, and among the failures, per failure."""
    units = pick(likelihood.weight, runs).copy()
    units[:, likelihood.upper.start :] /= 2
    failed = units.copy()
    failed[:, likelihood.survivors] = 0
    failures = failed.sum(axis=1, keepdims=True)
    return units / failures, failed / failures
