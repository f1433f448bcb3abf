"""A model and its parameters in the words and units of reliability engineers."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..base.plain import capitalised
from ..models.relations import Arrhenius, Eyring, Factor, Linear, Power, Relation
from ..models.specification import Specification
from ..models.wording import StressUnit, unit_of
from ..plots.style import titled
from .parts import amount, number

_MEANINGS = {
    "activation energy": "The higher the activation energy, the more heat shortens life.",
    "power": "With a power of n, twice the stress divides life by 2ⁿ.",
    "slope": "A slope is the change in ln life for each unit of what it multiplies.",
    "Weibull shape": "A Weibull shape above 1 is a sign of wear-out, and below 1 of early defects.",
    "sigma": "Sigma is the scatter of ln life.",
}


def _same(value: Any) -> Any:
    return value


class Term(NamedTuple):
    """A parameter as engineers know it. `convert` turns the model's own value into theirs."""

    title: str
    unit: str = ""
    meaning: str = ""
    convert: Callable[[Any], Any] = _same

    @property
    def label(self) -> str:
        """The title with its unit."""
        return titled(capitalised(self.title), self.unit)

    def in_words(self, value: float) -> str:
        """The title and a value of the model's, as in "activation energy 0.7 eV"."""
        return f"{self.title} {amount(number(float(self.convert(value))), self.unit)}"


def of_model(spec: Specification, stress_unit: StressUnit) -> dict[str, Term]:
    """A term for each parameter, by the model's name for it. The intercept comes last."""
    terms = {}
    for name in spec.names:
        words = spec.words_for(name)
        meaning = _MEANINGS.get(words.title.partition(" for ")[0], "")
        terms[name] = Term(words.title, words.unit, meaning, words.convert or _same)
    interacting = {name for pair in spec.predictor.given_interactions for name in pair}
    for stress, relation in spec.predictor.named:
        names, unit = relation.slope_names(stress), unit_of(stress_unit, stress)
        if isinstance(relation, Linear) and unit:
            terms[names[0]] = terms[names[0]]._replace(unit=f"per {unit}")
        elif isinstance(relation, Factor) and stress not in interacting:
            for name, level in zip(names, relation.terms, strict=True):
                terms[name] = _life_ratio(stress, level, relation.levels[0])
    terms.pop("sigma_scale", None)
    del terms["intercept"]
    return terms | {"intercept": Term("intercept of ln life")}


def _life_ratio(stress: str | None, level: str, reference: str) -> Term:
    which = "" if stress is None else f"{stress} "
    return Term(f"life of {which}{level} over that of {reference}", convert=np.exp)


def in_sentences(spec: Specification) -> list[str]:
    """The distribution, and how life depends on each stress."""
    sentences = [f"Life follows the {spec.distribution.title} distribution."]
    for stress, relation in spec.predictor.named:
        sentences.append(_dependence(relation, stress or "the stress"))
    for first, second in spec.predictor.given_interactions:
        sentences.append(f"The effect of {first} changes with {second}: they interact.")
    if not spec.predictor.relations:
        sentences.append("The model gives no stress any effect on it.")
    return sentences


def _dependence(relation: Relation, stress: str) -> str:
    if isinstance(relation, Arrhenius):
        factor = " / T" if isinstance(relation, Eyring) else ""
        return (
            f"It depends on {stress} by the {relation.title} relation: it is proportional to "
            f"exp(Ea / kT){factor}, where Ea is the activation energy, k is Boltzmann's constant "
            "and T is the absolute temperature."
        )
    if isinstance(relation, Power):
        return f"It is inversely proportional to a power of {stress}."
    if isinstance(relation, Linear):
        return f"Its logarithm, ln life, is a straight line in {stress}."
    if isinstance(relation, Factor):
        return f"Each level of {stress} multiplies it by a ratio of its own."
    return f"It depends on {stress} by the {relation.title} relation."
