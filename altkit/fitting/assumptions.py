"""What a user takes as known: parameters that are held, and parameters that are kept in a range."""

from collections.abc import Mapping

import numpy as np

from ..base import validate
from ..base.errors import AltError
from ..base.parameter_words import ParameterWords
from ..base.plain import Worded, opening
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
        words = spec.words_for(known_name(spec, name, "fixed"))
        value = check(given, "The held " + words.bare)
        if held.setdefault(name, value) != value:
            raise AltError(
                Worded(f"fixed holds {name} at ", f"The {words.title} is to be held at ")
                + words.number(value)
                + ", but the distribution "
                + Worded("or sigma= ", "")
                + "holds it at "
                + words.number(held[name])
                + "."
            )
    form = "{name: (low, high)}"
    for name, ends in validate.pairs({} if bounds is None else bounds, "bounds", form):
        words = spec.words_for(known_name(spec, name, "bounds"))
        low, high = _range(words, ends)
        if name not in held and (low, high) != (-np.inf, np.inf):
            ranges[name] = low, high
        elif name in held and not low <= held[name] <= high:
            span = Worded(f" of {low:g} to {high:g}", f" ({words.between(low, high)})")
            raise AltError(
                opening(words.the)
                + " is held at "
                + words.number(held[name])
                + ", outside its bounds"
                + span
                + "."
            )
    if len(held) == len(spec.names):
        advice = Worded("Use alt.LifeModel.", "Let one be estimated.")
        raise AltError("Every parameter is held, so there is nothing to fit. " + advice)
    return held, ranges


def known_name(spec: Specification, name: str, argument: str) -> str:
    """The name, if the model has such a parameter."""
    if name not in spec.names:
        hint = " The Weibull shape is 1 / sigma." if name in ("shape", "beta") else ""
        raise AltError(
            Worded(f"{argument} names {name!r}, which is", "Something that was assumed is")
            + " no parameter of this model. Its parameters are "
            + spec.list_of(spec.names)
            + "."
            + Worded(hint, "")
        )
    return name


def _range(words: ParameterWords, ends: tuple[float | None, float | None]) -> tuple[float, float]:
    """A pair of ends, of which one may be None for no limit."""
    name = words.name
    ((low, high),) = validate.pairs([ends], f"The bounds of {name}", "(low, high)")
    low = -np.inf if low is None else validate.number(low, f"The low end of {name}", infinite=True)
    high = (
        np.inf if high is None else validate.number(high, f"The high end of {name}", infinite=True)
    )
    if name in LifeLikelihood.positive:
        low = max(low, 0.0)
    if low >= high:
        raise AltError(
            Worded(
                f"The bounds of {name} leave it no room: {low:g} is not below {high:g}. Give (low, "
                "high), or hold it at one value with fixed=.",
                f"The range of {words.the.plain} leaves it no room. Give a low end below the "
                "high end, or hold it at one value.",
            )
        )
    return low, high


def in_words(spec: Specification, problem: Problem, prefix: str = "") -> list[str]:
    """Each assumption, as in "slope = 0.7 eV". What the distribution itself holds is left out."""
    own = {"sigma_scale", "sigma"} if spec.distribution.sigma else {"sigma_scale"}
    phrases: list[str] = []
    for name in [*problem.held, *problem.ranges]:
        if name in own:
            continue
        words = spec.words_for(name)
        if name in problem.held:
            phrase = "= " + words.number(problem.held[name])
        else:
            low, high = problem.ranges[name]
            phrase = Worded(_between(low, high), words.between(low, high))
        unit = Worded(f" {words.unit}".rstrip(), "")  # the plain twin has it already
        phrases.append(prefix + words.bare + " " + phrase + unit)
    return phrases


def _between(low: float, high: float) -> str:
    if high == np.inf:
        return f"at least {low:g}"
    return f"at most {high:g}" if low == -np.inf else f"from {low:g} to {high:g}"
