"""Scale the slopes to the test, so that the search does not depend on the units of stress.

A move of 1 along an axis changes mu by about ±1 between the stresses that were tested.
"""

import numpy as np
from scipy.linalg import block_diag

from ..base.arrays import Array
from ..models.exposure.moments import Exposure
from ..models.predictor import LinearPredictor
from ..models.specification import LOCATION, LOG_LINEAR
from .likelihood import LifeLikelihood

# A feature does not vary if its spread is below this part of its size. A history rounds more.
_NOISE_AT_CONSTANT_STRESS, _NOISE_UNDER_A_HISTORY = 1e-12, 1e-7
_IN_STEP = 1e-13  # features whose correlations have an eigenvalue below this move in step


@np.errstate(all="ignore")
def slope_axes(likelihood: LifeLikelihood, free: Array) -> Array:
    """A column for each direction in the slopes, given which parameters are `free`.

    There are fewer than free slopes if the stresses do not vary enough to tell them all apart.
    """
    spec = likelihood.spec
    axes = _axes_of_mu(likelihood, free[spec.mu_slopes], intercept_free=free[LOCATION])
    if spec.sigma_law != LOG_LINEAR:
        return axes
    standardise = likelihood.standardise
    levels = standardise.integral.levels.reshape(len(spec.predictor.relations), -1)
    if (pieces := standardise.integral.pieces) is not None:
        levels = np.hstack([levels, pieces.first])
    spans = np.ptp(spec.predictor.x(levels), axis=1)
    return block_diag(axes, np.diag(1 / spans)[:, free[spec.sigma_slopes] & (spans > 0)])


def _axes_of_mu(likelihood: LifeLikelihood, free: Array, *, intercept_free: bool) -> Array:
    """The principal axes of the features, over the points of the first run and their pasts."""
    integral, predictor = likelihood.standardise.integral, likelihood.standardise.predictor
    so_far = integral(np.zeros((1, len(free))), slice(1))  # with no slopes, exposure is time
    x, constant = so_far.mean[:, 0], likelihood.standardise.constant
    if not constant:
        features, _ = likelihood.standardise.at_failures
        x = np.hstack([x, features[:, 0]])
    return principal_axes(
        so_far, x, predictor, free, constant=constant, intercept_free=intercept_free
    )


@np.errstate(all="ignore")
def principal_axes(
    so_far: Exposure,
    x: Array,
    predictor: LinearPredictor,
    free: Array,
    *,
    constant: bool,
    intercept_free: bool,
) -> Array:
    """The axes for features `x` at some points, whose exposure with no slopes is `so_far`."""
    noise = _NOISE_AT_CONSTANT_STRESS if constant else _NOISE_UNDER_A_HISTORY

    # The covariance between the points, plus that within each one's past.
    centred = x - x.mean(axis=1, keepdims=True)
    if not intercept_free:  # then nothing makes up for a move of all the points together
        centred = x + np.array(predictor.centre)[:, None]
    cov = centred @ centred.T / x.shape[1] + so_far.cov[:, :, 0].mean(axis=-1)

    spread = np.sqrt(np.maximum(cov.diagonal(), 0))
    scale = np.where(free & (spread > noise * np.abs(predictor.centre)), 1 / spread, 0)
    variances, directions = np.linalg.eigh(cov * scale * scale[:, None])
    varies = variances > _IN_STEP
    axes = scale[:, None] * directions[:, varies]
    half_range = np.ptp(axes.T @ centred, axis=1) / 2
    return axes / np.maximum(half_range, np.sqrt(variances[varies]))
