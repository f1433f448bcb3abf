"""A model and its parameters in the words and units of reliability engineers."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..base.parameter_words import ParameterWords
from ..base.plain import capitalised
from ..models.predictor import LinearPredictor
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
    terms = of_slopes(spec, stress_unit)
    for name in spec.names:
        if name not in (*terms, "intercept", "sigma_scale"):
            terms[name] = _term(spec.words_for(name))
    return terms | {"intercept": Term("intercept of ln life")}


def of_slopes(spec: Specification, stress_unit: StressUnit) -> dict[str, Term]:
    """A term for each effect of a stress. They mean the same for lives and for degradation."""
    predictor = spec.predictor
    terms = {name: _term(spec.words_for(name)) for name in predictor.slope_names}
    interacting = {name for pair in predictor.given_interactions for name in pair}
    for stress, relation in predictor.named:
        names, unit = relation.slope_names(stress), unit_of(stress_unit, stress)
        if isinstance(relation, Linear) and unit:
            terms[names[0]] = terms[names[0]]._replace(unit=f"per {unit}")
        elif isinstance(relation, Factor) and stress not in interacting:
            for name, level in zip(names, relation.terms, strict=True):
                terms[name] = _life_ratio(stress, level, relation.levels[0])
    return terms


def _term(words: ParameterWords) -> Term:
    meaning = _MEANINGS.get(words.title.partition(" for ")[0], "")
    return Term(words.title, words.unit, meaning, words.convert or _same)


def _life_ratio(stress: str | None, level: str, reference: str) -> Term:
    which = "" if stress is None else f"{stress} "
    return Term(f"life of {which}{level} over that of {reference}", convert=np.exp)


def in_sentences(spec: Specification) -> list[str]:
    """The distribution, and how life depends on each stress."""
    distribution = f"Life follows the {spec.distribution.title} distribution."
    return [distribution, *effects_in_sentences(spec.predictor)]


def effects_in_sentences(predictor: LinearPredictor) -> list[str]:
    """How life depends on each stress, to follow a sentence whose subject is life."""
    sentences = [_dependence(relation, name or "the stress") for name, relation in predictor.named]
    for first, second in predictor.given_interactions:
        sentences.append(f"The effect of {first} changes with {second}: they interact.")
    if not predictor.relations:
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
