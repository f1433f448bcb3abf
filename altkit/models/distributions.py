"""The standard distributions of z, the standardised log life. Each is a small record.

A Weibull life has the smallest extreme value (SEV) distribution in z, and a Fréchet life the
largest (LEV). Φ is the cdf of z, and φ its density.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..base.arrays import Array
from ..base.validate import choice

Terms = tuple[Array, Array, Array]  # a logarithm, and its first two derivatives in z
_LARGEST_EXPONENT = 300.0  # beyond this exp is capped, so that 0 * exp(z) is 0 and never NaN
_SEV_TAIL = -40.0  # below this z, the SEV's ln Φ(z) equals z to the last digit


@dataclass(frozen=True, repr=False)
class Distribution:
    """A standard cdf Φ(z), with what the likelihood needs of it."""

    name: str
    title: str
    density: Callable[[Array], Terms]  # ln φ(z) and its derivatives
    logcdf: Callable[[Array], Array]  # ln Φ(z)
    logsf: Callable[[Array], Array]  # ln(1 - Φ(z))
    ppf: Callable[[Array | float], Array]  # the z at which Φ(z) = p
    inverse_logsf: Callable[[Array], Array]  # the z at which ln(1 - Φ(z)) has a value
    log_mean: Callable[[Array], Array]  # ln E[exp(sigma Z)], inf where the mean does not exist
    span: tuple[float, float]  # z falls outside this range with a chance below 1e-15
    sigma: float | None = None  # a value that the distribution itself fixes

    @property
    def is_weibull(self) -> bool:
        """True for the Weibull and for its special case, the exponential."""
        return self.logsf is _sev_logsf

    def survival(self, z: Array) -> Terms:
        """ln(1 - Φ(z)) and its derivatives."""
        log_s = self.logsf(z)
        if self.is_weibull:  # -exp(z) is its own derivative; the general form would lose digits
            return log_s, log_s, log_s
        log_f, slope, _ = self.density(z)
        hazard = np.exp(log_f - log_s)
        return log_s, -hazard, -hazard * (slope + hazard)

    def log_hazard(self, z: Array) -> Array:
        """ln(φ(z) / (1 - Φ(z)))."""
        return z if self.is_weibull else self.density(z)[0] - self.logsf(z)

    def log_between(self, lower: Array, upper: Array) -> Array:
        """ln(Φ(upper) - Φ(lower)), taken from whichever tail keeps the digits."""
        right = lower > 0
        large = np.where(right, self.logsf(lower), self.logcdf(upper))
        small = np.where(right, self.logsf(upper), self.logcdf(lower))
        return large + np.log(-np.expm1(small - large))

    def __repr__(self) -> str:
        return repr(self.name)

    def __reduce__(self) -> tuple[object, ...]:
        return get_distribution, (self.name,)


def _exp(z: Array) -> Array:
    return np.exp(np.minimum(z, _LARGEST_EXPONENT))


def _log_complement(log_p: Array) -> Array:
    """ln(1 - p), in the form that keeps the digits for a small p and for a large one."""
    return np.where(log_p < -1, np.log1p(-np.exp(log_p)), np.log(-np.expm1(log_p)))


def _sev_density(z: Array) -> Terms:
    # ln φ = z - exp(z)
    e = -_exp(z)
    return z + e, 1 + e, e


def _sev_logsf(z: Array) -> Array:
    return -_exp(z)


def _sev_logcdf(z: Array) -> Array:
    # ln(1 - exp(-exp(z))), in the form that keeps the digits on each side of 0
    e = _exp(np.maximum(z, _SEV_TAIL))
    body = np.where(z < 0, np.log(-np.expm1(-e)), np.log1p(-np.exp(-np.maximum(e, 1.0))))
    return np.where(z < _SEV_TAIL, z, body)


def _lev_density(z: Array) -> Terms:
    log_f, slope, bend = _sev_density(-z)
    return log_f, -slope, bend


def _normal_density(z: Array) -> Terms:
    return -0.5 * (z * z + np.log(2 * np.pi)), -z, np.full_like(z, -1.0)


def _logistic_density(z: Array) -> Terms:
    log_f = -np.abs(z) - 2 * np.log1p(np.exp(-np.abs(z)))
    return log_f, -np.tanh(z / 2), -2 * np.exp(log_f)


def _lev_log_mean(sigma: Array) -> Array:
    return np.where(sigma < 1, special.gammaln(1 - sigma), np.inf)


def _weibull(name: str, title: str, sigma: float | None) -> Distribution:
    return Distribution(
        name,
        title,
        density=_sev_density,
        logcdf=_sev_logcdf,
        logsf=_sev_logsf,
        ppf=lambda p: np.log(-np.log1p(-p)),
        inverse_logsf=lambda log_s: np.log(-log_s),
        log_mean=lambda s: special.gammaln(1 + s),
        span=(-36.0, 4.5),
        sigma=sigma,
    )


_ALL = (
    _weibull("weibull", "Weibull", None),
    Distribution(
        "lognormal",
        "lognormal",
        density=_normal_density,
        logcdf=special.log_ndtr,
        logsf=lambda z: special.log_ndtr(-z),
        ppf=special.ndtri,
        inverse_logsf=lambda log_s: -special.ndtri_exp(log_s),
        log_mean=lambda s: s * s / 2,
        span=(-8.5, 8.5),
    ),
    Distribution(
        "loglogistic",
        "loglogistic",
        density=_logistic_density,
        logcdf=special.log_expit,
        logsf=lambda z: special.log_expit(-z),
        ppf=special.logit,
        inverse_logsf=lambda log_s: _log_complement(log_s) - log_s,
        log_mean=lambda s: special.gammaln(1 + s) + _lev_log_mean(s),
        span=(-36.0, 36.0),
    ),
    Distribution(
        "frechet",
        "Fréchet",
        density=_lev_density,
        logcdf=lambda z: _sev_logsf(-z),
        logsf=lambda z: _sev_logcdf(-z),
        ppf=lambda p: -np.log(-np.log(p)),
        inverse_logsf=lambda log_s: -np.log(-_log_complement(log_s)),
        log_mean=_lev_log_mean,
        span=(-4.5, 36.0),
    ),
    _weibull("exponential", "exponential", 1.0),
)
DISTRIBUTIONS = {distribution.name: distribution for distribution in _ALL}


def get_distribution(name: str) -> Distribution:
    """Look a distribution up by name, in any case."""
    if isinstance(name, str):
        name = name.lower().replace("é", "e")
    return DISTRIBUTIONS[choice(name, "distribution", DISTRIBUTIONS)]
