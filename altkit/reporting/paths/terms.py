"""A model of paths and its parameters, in the words and units of the test."""

from ...base.plain import plain
from ...degradation.readings import Readings
from ...degradation.specification import PathSpecification
from ...models.wording import at
from ..terms import Term, effects_in_sentences, of_slopes

_OF_VALUE = {"linear": "value", "log": "ln value"}
_OF_AGE = {"linear": "w", "sqrt": "√w", "log": "ln w", "power": "wᵖ"}


def of_paths(spec: PathSpecification, readings: Readings) -> dict[str, Term]:
    """A term for each parameter, by the model's name for it. The effects of stress come first."""
    level = readings.value_unit
    if spec.value_scale == "log":
        level = f"ln {level or 'value'}"
    age = readings.time_unit and _OF_AGE[spec.time_scale].replace("w", readings.time_unit)
    rate = f"{level} per {age}".strip() if age else ""
    units = {"a": level, "sd_a": level, "sigma": level, "b": rate, "sd_b": rate}

    where = _at_reference(spec, readings)
    start = "when new" if spec.time_scale != "log" else f"after one unit of time{where}"
    scatter = "the error of one measurement" if spec.repeated else "the scatter between specimens"
    meanings = {
        "a": f"The starting level, a, is the mean {_OF_VALUE[spec.value_scale]} {start}.",
        "b": f"The rate of change, b, is the slope of the mean path{where}.",
        "power": "A power of time below 1 means that the change slows down.",
        "sd_a": "Each scatter is a standard deviation between specimens.",
        "sigma": f"Sigma is {scatter}, as a standard deviation.",
    }
    terms = of_slopes(spec.life, readings.stress_unit)
    for name in spec.names:
        if name not in terms:
            title = spec.words_for(name).title + (where if name in ("b", "sd_b") else "")
            terms[name] = Term(title, units.get(name, ""), meanings.get(name, ""))
    return terms


def in_sentences(spec: PathSpecification, readings: Readings) -> list[str]:
    """The shape of a path, and how life depends on each stress."""
    formula = f"{_OF_VALUE[spec.value_scale]} = a + b · {_OF_AGE[spec.time_scale]}"
    sentences = [
        f"A specimen's path is the way its value changes with age. It is taken to be a straight "
        f"line of {spec.scales_in_words}: {formula}."
    ]
    if spec.time_scale == "power":
        sentences.append("The p is the power of time.")
    if not spec.predictor.relations:
        return [*sentences, "Here w is the time on test."]
    sentences.append(
        f"Here w is the equivalent time: the time{_at_reference(spec, readings)} that would age "
        "the specimen as much as its own stress has. Life is the time that a path takes to reach "
        "the threshold."
    )
    return [*sentences, *effects_in_sentences(spec.predictor)]


def _at_reference(spec: PathSpecification, readings: Readings) -> str:
    if not spec.predictor.relations:
        return ""
    return plain(at(spec.stress_at(spec.reference), readings.stress_unit))
