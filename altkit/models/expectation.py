"""Expected values as integrals over z: Gauss-Legendre panels, and the mean life from them."""

import numpy as np

from ..base.arrays import Array, gauss_legendre
from .conditions import Condition
from .distributions import Distribution
from .exposure.inverse import FOR_EVER
from .law import Law
from .specification import Specification

_NODES, _WEIGHTS = gauss_legendre(8)

# Panels are narrow where the densities bend, and wide in their straight tails.
_EDGES = np.array([-36, -24, -16, -11, -7.5, -5, -3, -1.5, 0, 1.5, 3, 5, 7.5, 11, 16, 24, 36])
_BESIDE_A_KINK = np.array([-2.5, -0.6, -0.12, -0.02, 0, 0.02, 0.12, 0.6])
_FEW_KINKS = 16  # with more, the kinks themselves make the panels fine enough
_MOST_KINKS = 500  # of more, an even selection is used
_MOST_CYCLES = 200  # later cycles are too small a part of the life for their kinks to matter
NO_SURVIVORS = 1e-10  # with a smaller fraction still running, all units count as failed
_LEAST_DECAY = 1e-9  # an integrand that falls more slowly in z has no finite integral


def panel_edges(distribution: Distribution, kinks: Array, top: float, *, graded: bool) -> Array:
    """The edges of panels for an integral over z up to `top`, for each row of `kinks`.

    A kink is a z at which the stress jumps or bends, and panels end there. Just beside one, time
    can change fast with z, so `graded` panels are finer there.
    """
    low, high = distribution.span
    fixed = np.append(_EDGES[(low < _EDGES) & (high > _EDGES)], [low, high, 1.5 * high, top])
    beside = (kinks[..., None] + (_BESIDE_A_KINK if graded else 0)).reshape(len(kinks), -1)
    edges = np.hstack([np.broadcast_to(fixed, (len(kinks), len(fixed))), beside])
    return np.sort(edges.clip(low, top), axis=1)


def panel_nodes(lower: Array, upper: Array) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights in each panel, along a new last axis."""
    widths = (upper - lower)[..., None]
    return lower[..., None] + widths * _NODES, widths * _WEIGHTS


@np.errstate(all="ignore")
def log_mean_life(spec: Law, params: Array, condition: Condition) -> Array:
    """ln of the mean life, ∫ t(z) φ(z) dz, for each row of `params`."""
    distribution, runs = spec.distribution, len(params)
    if isinstance(spec, Specification) and (levels := condition.levels) is not None:
        mu, sigma = spec.mu_and_sigma(params, levels[:, None, None])
        return (mu + distribution.log_mean(sigma))[:, 0]

    end, top = condition.end, 2 * distribution.span[1]  # t(z) grows, so go beyond the usual span
    knots = condition.knots(min(end, FOR_EVER, *(_MOST_CYCLES * p for p in condition.periods)))
    kinks = spec.z(params, condition, knots[None, :: len(knots) // _MOST_KINKS + 1])
    edges = panel_edges(distribution, kinks, top, graded=kinks.shape[1] <= _FEW_KINKS)
    z, weights = (part.reshape(runs, -1) for part in panel_nodes(edges[:, :-1], edges[:, 1:]))

    z = np.hstack([z, np.tile([top - 1, top], (runs, 1))])  # two more points, for the tail
    time = spec.time(params, condition, z)
    if end < np.inf:
        log_running = distribution.logsf(spec.z(params, condition, np.array([[end]])))
        time = np.where(log_running < np.log(NO_SURVIVORS), np.minimum(time, end), np.inf)
    log_density, _, _ = distribution.density(z)
    log_terms = np.log(time) + log_density
    body = np.where(weights > 0, weights * np.exp(log_terms[:, :-2]), 0).sum(axis=1)

    # Beyond the top the integrand is exponential in z, so its integral is height / decay.
    decay = log_terms[:, -2] - log_terms[:, -1]
    tail = np.where(decay > _LEAST_DECAY, np.exp(log_terms[:, -1]) / decay, np.inf)
    return np.log(body + tail)
