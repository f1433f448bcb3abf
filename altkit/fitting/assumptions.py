"""What a user takes as known: parameters that are held, and parameters that are kept in a range."""

from collections.abc import Mapping

import numpy as np

from ..base import validate
from ..base.errors import AltError
from ..base.summary import listed
from ..inference.problem import Held, Problem, Ranges
from ..models.specification import Specification
from .likelihood import LifeLikelihood

Fixed = Mapping[str, float] | None
Bounds = Mapping[str, tuple[float | None, float | None]] | None


def checked(spec: Specification, held: Held, fixed: Fixed, bounds: Bounds) -> tuple[Held, Ranges]:
    """The user's `fixed` and `bounds`, joined with what the model or sigma= already holds."""
    held, ranges = dict(held), {}
    for name, given in validate.pairs({} if fixed is None else fixed, "fixed", "{name: value}"):
        check = validate.positive if name in LifeLikelihood.positive else validate.number
        value = check(given, f"The held {known_name(spec, name, 'fixed')}")
        if held.setdefault(name, value) != value:
            raise AltError(
                f"fixed holds {name} at {value:g}, but the distribution or sigma= holds it at "
                f"{held[name]:g}."
            )
    form = "{name: (low, high)}"
    for name, ends in validate.pairs({} if bounds is None else bounds, "bounds", form):
        low, high = _range(known_name(spec, name, "bounds"), ends)
        if name not in held and (low, high) != (-np.inf, np.inf):
            ranges[name] = low, high
        elif name in held and not low <= held[name] <= high:
            raise AltError(
                f"{name} is held at {held[name]:g}, outside its bounds of {low:g} to {high:g}."
            )
    if len(held) == len(spec.names):
        raise AltError("Every parameter is held, so there is nothing to fit. Use alt.LifeModel.")
    return held, ranges


def known_name(spec: Specification, name: str, argument: str) -> str:
    """The name, if the model has such a parameter."""
    if name not in spec.names:
        hint = " The Weibull shape is 1 / sigma." if name in ("shape", "beta") else ""
        raise AltError(
            f"{argument} names {name!r}, which is no parameter of this model. Its parameters are "
            f"{listed(spec.names)}.{hint}"
        )
    return name


def _range(name: str, ends: tuple[float | None, float | None]) -> tuple[float, float]:
    """A pair of ends, of which one may be None for no limit."""
    ((low, high),) = validate.pairs([ends], f"The bounds of {name}", "(low, high)")
    low = -np.inf if low is None else validate.number(low, f"The low end of {name}", infinite=True)
    high = (
        np.inf if high is None else validate.number(high, f"The high end of {name}", infinite=True)
    )
    if name in LifeLikelihood.positive:
        low = max(low, 0.0)
    if low >= high:
        raise AltError(
            f"The bounds of {name} leave it no room: {low:g} is not below {high:g}. Give (low, "
            "high), or hold it at one value with fixed=."
        )
    return low, high


def in_words(spec: Specification, problem: Problem, prefix: str = "") -> list[str]:
    """Each assumption, as in "slope = 0.7 eV". What the distribution itself holds is left out."""
    own = {"sigma_scale", "sigma"} if spec.distribution.sigma else {"sigma_scale"}
    phrases = {name: f"= {value:g}" for name, value in problem.held.items() if name not in own}
    for name, (low, high) in problem.ranges.items():
        if high == np.inf:
            phrases[name] = f"at least {low:g}"
        else:
            phrases[name] = f"at most {high:g}" if low == -np.inf else f"from {low:g} to {high:g}"
    return [
        f"{prefix}{name} {phrase} {spec.predictor.unit_of(name)}".rstrip()
        for name, phrase in phrases.items()
    ]
