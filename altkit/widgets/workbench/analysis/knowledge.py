"""What was known of a parameter before the test: a value, limits, or a likely range."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ....reporting.terms import Term
from ...common.form import Form, key_of
from .code import Python

NOTHING, HELD, LIMITS, LIKELY = "nothing", "held", "limits", "likely"
_KINDS = {
    NOTHING: "Estimate it from the data",
    HELD: "Hold it at a known value",
    LIMITS: "Keep it within limits",
    LIKELY: "Give it a likely range (a prior)",
}
_Z = 1.959964  # a likely range holds 95%: so many standard deviations to each side


class PriorCode(Python):
    """A distribution of scipy.stats, as the Python that makes it."""

    family: str
    numbers: list[float]

    @classmethod
    def of(cls, family: str, *numbers: float) -> "PriorCode":
        """From its name and its arguments, which are rounded so that they read well."""
        short = [float(f"{each:.8g}") for each in numbers]
        prior = cls(f"stats.{family}({', '.join(map(repr, short))})")
        prior.family, prior.numbers = family, short
        return prior

    def frozen(self) -> Any:
        """The distribution itself."""
        from scipy import stats

        return getattr(stats, self.family)(*self.numbers)


class Asked(NamedTuple):
    """One parameter that was asked about. `falls` is True if its physical sign is minus."""

    key: str
    term: Term
    falls: bool


class Knowledge:
    """The fields for one model's parameters, and the arguments of a fit that they make."""

    def __init__(self, form: Form, offers: Sequence[str]) -> None:
        self._form = form
        self._kinds = {kind: _KINDS[kind] for kind in (NOTHING, *offers)}
        self.asked: dict[str, Asked] = {}
        self._fixed: dict[str, float] = {}
        self._bounds: dict[str, tuple[float, float]] = {}
        self._priors: dict[str, PriorCode] = {}

    def ask(self, name: str, key: str, term: Term, *, falls: bool = False) -> None:
        """Ask about one parameter in the engineer's terms, and keep the answer in the model's.

        A power is minus a slope, and a shape is 1 / sigma, so each converts both ways alike.
        """
        form = self._form
        self.asked[name] = Asked(key, term, falls)
        kind = form.pick(key, term.label, self._kinds)
        least = 0.0 if name == "sigma" else -math.inf
        if kind == HELD:
            value = self._number(key_of(key, "value"), "Known", term, least)
            if value is not None:
                self._fixed[name] = float(term.convert(value))
        elif kind != NOTHING and (ends := self._range(key, term, kind, least)):
            if kind == LIMITS:
                self._bounds[name] = ends
            else:
                self._priors[name] = _likely(*ends, positive=name == "sigma")

    def _number(self, key: str, which: str, term: Term, least: float, blank: str = "") -> Any:
        value = self._form.number(key, f"{which} {term.title}", if_blank=blank, above=least)
        if term.unit == "eV":
            self._form.question_energy(key, value)
        return value

    def _range(self, key: str, term: Term, kind: str, least: float) -> tuple[float, float] | None:
        form, blank = self._form, "no limit" if kind == LIMITS else ""
        words = ["Least", "Greatest"] if kind == LIMITS else ["95% sure: lowest", "Highest"]
        low_key, high_key = key_of(key, "low"), key_of(key, "high")
        low = self._number(low_key, words[0], term, least, blank)
        high = self._number(high_key, words[1], term, least, blank)
        if low is None and high is None:
            form.object_to(low_key, "type at least one of the two limits.")
        elif low is not None and high is not None and low >= high:
            form.object_to(high_key, f"type a number above {low:g}.")
        if form.fields[low_key].problem or form.fields[high_key].problem:
            return None
        ends = least if low is None else low, math.inf if high is None else high
        with np.errstate(divide="ignore"):  # a shape of 0 is a sigma with no limit
            first, second = sorted(float(term.convert(end)) + 0.0 for end in ends)
        return first, second

    def options(self) -> dict[str, Any]:
        """The keywords of the fit. A posterior takes limits as a flat prior between them."""
        bounds, priors = {}, dict(self._priors)
        for name, (low, high) in self._bounds.items():
            if not priors:
                bounds[name] = tuple(None if math.isinf(end) else end for end in (low, high))
            elif math.isfinite(high - low):
                priors[name] = PriorCode.of("uniform", low, high - low)
            else:
                self._form.object_to(self.asked[name].key, "beside a prior, give both limits.")
        options = {"fixed": self._fixed, "bounds": bounds, "priors": priors}
        return {key: value for key, value in options.items() if value}


def _likely(low: float, high: float, *, positive: bool) -> PriorCode:
    """A normal prior with 95% in the range; a lognormal one for a parameter that is positive."""
    if positive:
        return PriorCode.of("lognorm", math.log(high / low) / (2 * _Z), 0, math.sqrt(low * high))
    return PriorCode.of("norm", (low + high) / 2, (high - low) / (2 * _Z))
