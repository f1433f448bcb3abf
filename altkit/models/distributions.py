"""The standard distributions of z = ln(exposure) / sigma. Each is a small record."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from ..base.validate import Array, choice

Terms = tuple[Array, Array, Array]  # a logarithm, and its first two derivatives in z


@dataclass(frozen=True, repr=False)
class Distribution:
    """A standard cdf Φ(z), with what the likelihood needs of it."""

    name: str
    title: str
    density: Callable[[Array], Terms]
    logcdf: Callable[[Array], Array]
    logsf: Callable[[Array], Array]
    ppf: Callable[[Any], Array]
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

    def log_between(self, lower: Array, upper: Array) -> Array:
        """ln(Φ(upper) - Φ(lower)), taken from whichever tail keeps the digits."""
        right = lower > 0
        large = np.where(right, self.logsf(lower), self.logcdf(upper))
        small = np.where(right, self.logsf(upper), self.logcdf(lower))
        return large + np.log(-np.expm1(small - large))

    def __repr__(self) -> str:
        return repr(self.name)

    def __reduce__(self) -> tuple[Any, ...]:
        return get_distribution, (self.name,)


def _exp(z: Array) -> Array:
    """exp, capped so that a row of weight zero cannot turn a sum into NaN."""
    return np.exp(np.minimum(z, 300.0))


def _sev_density(z: Array) -> Terms:
    e = -_exp(z)
    return z + e, 1 + e, e


def _sev_logsf(z: Array) -> Array:
    return -_exp(z)


def _sev_logcdf(z: Array) -> Array:
    e = _exp(np.maximum(z, -40.0))
    body = np.where(z < 0, np.log(-np.expm1(-e)), np.log1p(-np.exp(-np.maximum(e, 1.0))))
    return np.where(z < -40, z, body)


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
        log_mean=_lev_log_mean,
        span=(-4.5, 36.0),
    ),
    _weibull("exponential", "exponential", 1.0),
)
DISTRIBUTIONS = {distribution.name: distribution for distribution in _ALL}


def get_distribution(name: Any) -> Distribution:
    """Look a distribution up by name, in any case."""
    if isinstance(name, str):
        name = name.lower().replace("é", "e")
    return DISTRIBUTIONS[choice(name, "distribution", DISTRIBUTIONS)]
