"""Importance sampling: draw from a *proposal* that is near the posterior, and weight each draw by

    the posterior's density / the proposal's.

The proposal is a mixture with a Student's t on each patch of the survey. Its tails are heavier than
the posterior's, so no draw can get a huge weight. The draws are scrambled Sobol points, which
spread more evenly than random ones, and so give a quantile with less error.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ...base.arrays import Array
from .density import LogPosterior
from .survey import Patches

_DF = 5  # of each t
_EVENING = 0.6  # a patch is drawn from in proportion to this power of its mass, to cover the tails
_LEAST_SHARE = 1e-4  # of the draws: a patch that would get fewer is left to its neighbours' tails


class Draws(NamedTuple):
    """Weighted draws from a posterior."""

    u: Array
    theta: Array
    params: Array
    log_likelihood: Array
    weight: Array  # they add up to 1

    @property
    def effective_size(self) -> float:
        """Kish's number of equally weighted draws that would tell as much."""
        return float(1 / np.sum(self.weight**2))

    def quantile(self, values: Array, levels: Any) -> Array:
        """Quantiles of some values (draws, ...), without the draws that have none."""
        known = ~np.isnan(values.reshape(len(values), -1)).any(axis=1)
        weights = self.weight[known]
        return np.quantile(values[known], levels, axis=0, weights=weights, method="inverted_cdf")

    def resampled(self, count: int, rng: np.random.Generator) -> Array:
        """So many of the draws, by number, each about as often as its weight deserves."""
        evenly = (np.arange(count) + rng.random()) / count
        chosen = self.weight.cumsum().searchsorted(evenly).clip(max=len(self.weight) - 1)
        return rng.permutation(chosen)


def sample(density: LogPosterior, patches: Patches, count: int, rng: np.random.Generator) -> Draws:
    """Make `count` draws, and keep those that have any weight."""
    share = special.softmax(_EVENING * patches.log_mass)
    kept = share > _LEAST_SHARE
    proposal = _Mixture(
        patches.centre[kept], _roots(patches.cov[kept]), share[kept] / share[kept].sum()
    )
    u = proposal.draw(count, rng)
    theta = density.theta(u)
    log_likelihood = density.log_likelihood(theta)
    weight = special.softmax(log_likelihood + density.log_prior(u, theta) - proposal.log_density(u))
    kept = weight > np.finfo(float).eps / count
    return Draws(
        u[kept], theta[kept], density.params(theta[kept]), log_likelihood[kept], weight[kept]
    )


def _roots(cov: Array) -> Array:
    """The symmetric matrices R with R Rᵀ = cov.

    Any other root depends on the signs of the eigenvectors, which differ between processors. One
    seed would then give different draws on different machines.
    """
    variances, ways = np.linalg.eigh(cov)
    least = np.finfo(float).eps * variances[:, -1:]  # rounding may leave a thin patch no width
    return (ways * np.sqrt(variances.clip(least))[:, None]) @ ways.mT


class _Mixture(NamedTuple):
    centre: Array
    root: Array
    share: Array

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        from scipy.stats import qmc  # slow to import

        # Of each point's numbers, the first picks a patch. The next give a normal vector, and the
        # last a chi-square, by whose root that is divided to make a t.
        sobol = qmc.Sobol(self.centre.shape[1] + 2, bits=52, rng=rng)
        points = sobol.random_base2(int(np.ceil(np.log2(count))))[:count]
        which = self.share.cumsum().searchsorted(points[:, 0]).clip(max=len(self.share) - 1)
        t = special.ndtri(points[:, 1:-1]) / np.sqrt(special.chdtri(_DF, points[:, -1:]) / _DF)
        return self.centre[which] + np.vecdot(self.root[which], t[:, None])

    def log_density(self, u: Array) -> Array:
        """Up to a constant."""
        total, power = np.full(len(u), -np.inf), -(_DF + u.shape[1]) / 2
        for centre, root, share in zip(self.centre, self.root, self.share, strict=True):
            t = (u - centre) @ np.linalg.inv(root).T
            log_height = np.log(share) - np.linalg.slogdet(root).logabsdet
            total = np.logaddexp(total, log_height + power * np.log1p(np.vecdot(t, t) / _DF))
        return total
