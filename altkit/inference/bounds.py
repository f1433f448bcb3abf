"""An estimate with bounds, by any method, for any function of the parameters."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypedDict

import numpy as np
from scipy import special

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError, warn
from ..base.validate import Seed
from .bootstrap import bootstrap_bound, bootstrap_values
from .delta import Function, standard_error
from .estimate import METHODS, Estimate, bound_levels
from .likelihood_ratio import likelihood_bound
from .maximum import Maximum

_CERTAIN = 1e-10  # a standard error this small beside the parameters' is rounding: it is really 0


@dataclass(frozen=True)
class Quantity:
    """Something to estimate. Its bounds are found on a *working* scale that has no ends."""

    label: str
    value: float  # the estimate, on the working scale
    working: Function
    natural: Callable[[float], Array | float] = float  # from the working scale to the user's
    limits: tuple[float, float] = (-np.inf, np.inf)  # of the user's scale
    unit: str = ""
    smooth: Function | None = None  # to differentiate in place of `working`, if that is too rough
    wald: Callable[[float, float], float] | None = None  # its own Wald bound, from z and the error
    limit_words: str = ""  # what the warning of an open bound calls the limit, if not its number


class Options(TypedDict, total=False):
    """The further arguments of `estimate`."""

    side: str
    kind: str
    rng: Seed
    draws: int


def parameter(found: Maximum, name: str) -> Quantity:
    """One of the likelihood's own parameters. A positive one is bounded through its log."""
    likelihood = found.problem.likelihood
    j = likelihood.names.index(name)
    if name in likelihood.positive:
        value = np.log(found.params[j])
        return Quantity(name, value, lambda params: np.log(params[:, j]), np.exp, (0.0, np.inf))
    return Quantity(name, found.params[j], lambda params: params[:, j])


def check_options(alpha: float, method: str, side: str, kind: str) -> None:
    """Refuse options that `estimate` cannot follow."""
    bound_levels(alpha, side)
    if validate.choice(method, "method", METHODS) != "wald" and kind != "observed":
        raise AltError(f'kind={kind!r} applies to method="wald" only.')


def estimate(
    found: Maximum,
    quantity: Quantity,
    alpha: float = 0.05,
    method: str = "wald",
    *,
    side: str = "two-sided",
    kind: str = "observed",
    rng: Seed = None,
    draws: int = 2000,
) -> Estimate:
    """The quantity at a maximum, with bounds at confidence 1 - `alpha`."""
    check_options(alpha, method, side, kind)
    levels = bound_levels(alpha, side)
    value, cov = quantity.value, found.covariance(kind)
    smooth = quantity.smooth or quantity.working
    error = float(standard_error(found, smooth, cov))
    certain = np.isinf(value) or error < _CERTAIN * np.sqrt(cov.trace())
    if method == "bootstrap" and not certain:
        tail = alpha / 2 if side == "two-sided" else alpha
        refits = _bootstrap(found, quantity, tail, draws, rng)

    def natural(working: float) -> float:
        with np.errstate(over="ignore"):
            return float(quantity.natural(working))

    def bound_at(level: float) -> float | None:
        """The bound with the probability `level` below it, or None if it is open."""
        z = float(special.ndtri(level))
        if certain or z == 0:
            return natural(value)
        if not np.isfinite(error):
            return None
        if method == "wald":
            return quantity.wald(z, error) if quantity.wald else natural(value + z * error)
        if method == "likelihood":
            working = likelihood_bound(found, smooth, error, z)
        else:
            working = bootstrap_bound(found, refits, value, level)
        return natural(working) if np.isfinite(working) else None

    bounds = []
    for which, level, limit in zip(("lower", "upper"), levels, quantity.limits, strict=True):
        bound = limit if level is None else bound_at(level)
        if bound is None:
            warn(
                f"The data do not close the {which} bound of the {quantity.label}, so it is given "
                f"as {quantity.limit_words or format(limit, 'g')}."
            )
        bounds.append(limit if bound is None else bound)
    lower, upper = bounds
    return Estimate(
        natural(value), lower, upper, quantity.label, alpha, method, side, quantity.unit
    )


def wald_band(found: Maximum, function: Function, alpha: float) -> Array:
    """The lower Wald bounds, the values and the upper bounds of a function with many values."""
    _, level = bound_levels(alpha, "two-sided")
    with np.errstate(all="ignore"):
        values = function(found.params[None])[0]
    margin = special.ndtri(level) * standard_error(found, function, found.cov)
    return np.array([values - margin, values, values + margin])


def _bootstrap(found: Maximum, quantity: Quantity, tail: float, draws: int, rng: Seed) -> Array:
    fewest = int(np.ceil(1 / tail - 1 - 1e-9))  # with fewer, no draw lies as far out as the bound
    draws = validate.whole(draws, "For this alpha, draws", fewest)
    values = bootstrap_values(found, quantity.working, draws, validate.generator(rng))
    if lost := int(np.isnan(values).sum()):
        warn(f"{lost} of {draws} bootstrap draws gave no value. They count against each bound.")
    return values
