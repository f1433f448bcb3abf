"""An estimate with bounds, by any method, for any function of the parameters."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypedDict

import numpy as np
from scipy import special

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError, warn
from ..base.parameter_words import ParameterWords
from ..base.plain import Worded, plain
from ..base.progress import task
from ..base.summary import listed
from ..base.validate import Seed
from ..base.verdict import Doubt
from .delta import Function, standard_error
from .estimate import METHODS, Estimate, bound_levels
from .maximum import Maximum
from .methods import Adjusted, Bootstrap, Bound, LikelihoodRatio, Method, Wald

MOST_DRAWS = 1_000_000
_WITHOUT_DRAWS: dict[str, Callable[[Maximum, str], Method]] = {
    "wald": Wald,
    "likelihood": LikelihoodRatio,
    "adjusted": Adjusted,
}


@dataclass(frozen=True)
class Quantity:
    """Something to estimate. Its bounds are found on a *working* scale that has no ends."""

    label: str
    value: float  # the estimate, on the working scale
    working: Function
    natural: Callable[[float], Array | float] = float  # from the working scale to the user's
    limits: tuple[float, float] = (-np.inf, np.inf)  # of the user's scale
    unit: str = ""
    bound: Callable[[Method, float], Bound] | None = None  # its own way from a method and z
    limit_words: str = ""  # what the warning of an open bound calls the limit, if not its number
    open_above: str = ""  # a sentence on what else may leave the upper bound open
    assumed: str = ""  # what the estimate takes for granted
    gap: Callable[[float], Function] | None = None  # a smoother form of `working` less a value
    words: ParameterWords | None = None  # if it is a parameter


class Options(TypedDict, total=False):
    """The further arguments of `estimate`."""

    side: str
    kind: str
    rng: Seed
    draws: int


def parameter(found: Maximum, name: str) -> Quantity:
    """One of the likelihood's own parameters. A positive one is bounded through its log."""
    problem, likelihood = found.problem, found.problem.likelihood
    j = likelihood.names.index(validate.choice(name, "The parameter", likelihood.names))
    words = likelihood.words_for(name)
    if name in likelihood.positive:
        value, limits = np.log(found.params[j]), problem.ranges.get(name, (0.0, np.inf))
        return Quantity(
            name, value, lambda params: np.log(params[:, j]), np.exp, limits, words=words
        )
    limits = problem.ranges.get(name, (-np.inf, np.inf))
    return Quantity(name, found.params[j], lambda params: params[:, j], limits=limits, words=words)


def check_options(alpha: float, method: str, side: str, kind: str) -> None:
    """Refuse options that `estimate` cannot follow."""
    bound_levels(alpha, side)
    if validate.choice(method, "method", METHODS) != "wald" and kind != "observed":
        raise AltError(f'kind={kind!r} applies to method="wald" only.')


@task("Finding the bounds")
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
    if found.on_edge:  # the other methods all take the top of the likelihood to be level
        if method not in ("wald", "likelihood") or kind != "observed":
            names = [found.problem.likelihood.words_for(name).the for name in found.on_edge]
            reason = (
                "The estimate of " + listed(names) + " is on the edge of its bounds, where only "
                "the likelihood-ratio bound exists."
            )
            warn(Doubt("edge", reason, "That is given instead."))
        method, kind = "likelihood", "observed"
    found = found if method == "wald" else found.nearby
    chosen: Method
    if method == "bootstrap":
        tail = alpha / 2 if side == "two-sided" else alpha
        chosen = Bootstrap(found, _checked_draws(draws, tail), validate.generator(rng))
    else:
        chosen = _WITHOUT_DRAWS[method](found, kind)

    notes: list[str] = []
    ends, assumed = [], quantity.assumed
    words = quantity.words or ParameterWords(quantity.label, plain(quantity.label))
    for which, level, limit in zip(("lower", "upper"), levels, quantity.limits, strict=True):
        if level is None:
            ends.append(limit)
            continue
        bound = bound_on(quantity, chosen, z=float(special.ndtri(level)))
        name = (
            words.way(which == "upper", "upper", "lower")
            + " bound of the "
            + Worded(quantity.label, words.title)
        )
        if (
            method == "wald"
            and bound.theta is not None
            and found.problem.on_edge(bound.theta).any()
        ):
            assumed = quantity.assumed + " (this Wald interval reaches beyond that range)"
        if bound.lost:
            notes.append(
                f"{bound.lost} of {draws} bootstrap draws gave no value. "
                "They count against each bound."
            )
        if bound.unadjusted:
            notes.append(
                "The adjustment does not exist for the " + name + ", so the plain likelihood-ratio "
                "bound is given. In a small test it may be too narrow."
            )
        is_open = np.isfinite(quantity.value) and not np.isfinite(bound.value)
        if is_open:
            given = quantity.limit_words or words.number(limit)
            notes.append("The data do not close the " + name + ", so it is given as " + given + ".")
            if which == "upper" and quantity.open_above:
                notes[-1] += " " + quantity.open_above
        ends.append(limit if is_open else _natural(quantity, bound.value))

    for note in dict.fromkeys(notes):
        warn(note)
    value, (lower, upper) = _natural(quantity, quantity.value), ends
    return Estimate(
        value, lower, upper, quantity.label, alpha, method, side, quantity.unit, assumed
    )


def bound_on(quantity: Quantity, method: Method, z: float) -> Bound:
    """One bound on the working scale, at the normal score z."""
    if z == 0 or np.isinf(quantity.value):
        return Bound(quantity.value)
    return quantity.bound(method, z) if quantity.bound else method.bound(quantity.working, z)


@np.errstate(over="ignore")
def _natural(quantity: Quantity, working: float) -> float:
    return float(np.clip(quantity.natural(working), *quantity.limits))


def _checked_draws(draws: int, tail: float) -> int:
    fewest = int(np.ceil(1 / tail - 1 - 1e-9))  # with fewer, no draw lies as far out as the bound
    validate.whole(draws, "For this alpha, draws", fewest)
    return validate.whole(draws, "draws", most=MOST_DRAWS)


def wald_band(found: Maximum, function: Function, alpha: float) -> Array:
    """The lower Wald bounds, the values and the upper bounds of a function with many values."""
    _, level = bound_levels(alpha, "two-sided")
    with np.errstate(all="ignore"):
        values = function(found.params[None])[0]
    margin = special.ndtri(level) * standard_error(found, function, found.cov)
    return np.array([values - margin, values, values + margin])
