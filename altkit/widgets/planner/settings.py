"""Every setting's name, the text that it starts with, and the options of those that are lists."""

import math
from collections.abc import Collection, Mapping
from typing import Any

from ...base import units, validate
from ...base.errors import AltError
from ...models.distributions import DISTRIBUTIONS
from ...models.relations import Arrhenius, Eyring, Linear, Power, Relation
from ...planning.shortlist import KINDS
from ..common.form import TICKED
from .source import Given, Source, unsuitable
from .stresses import Stress, levels_of, raised

ESTIMATE, DEMONSTRATION = "estimate", "demonstration"
SECOND = "2"  # the suffix of a second stress that is typed in
RELATIONS: dict[str, Relation] = {
    f"{kind.title} ({units.usual(unit)})": kind(unit)
    for kind in (Arrhenius, Eyring)
    for unit in "CKF"
} | {"inverse power": Power(), "linear": Linear()}

# The options of each list, from its value to its text. A stress's own have no suffix here.
OPTIONS: dict[str, dict[str, str]] = {
    "part": {ESTIMATE: "Estimate a life", DEMONSTRATION: "Demonstration"},
    "kind": {kind: kind for kind in KINDS},
    "distribution": {name: name for name in DISTRIBUTIONS},
    "stresses": {"1": "One", "2": "Two"},
    "relation": {name: name for name in RELATIONS},
    "effect": {"fractions": "Two fractions failed", "slope": "Its slope"},
    "posterior": {"whole": "All of the posterior", "middle": "Its middle only"},
    "steps": {"up": "up", "down": "down"},
    "three_level": {"": "No", TICKED: "Yes"},
    "readouts": {
        "exact": "At once",
        "every": "At regular readouts",
        "times": "At readouts that I list",
        "chosen": "At the best readouts",
    },
    "demo_find": {
        "units": "The units to test",
        "length": "The length of the test",
        "shown": "What a test has shown",
    },
}

_OF_ANY_PLANNER = {
    "p": "0.1",
    "precision": "2",
    "confidence": "95",
    "length": "",
    "failures": "5",
    "steps": "up",
    "units": "",
    "chambers": "",
    "chamber_sets": "all",
    "three_level": "",
    "readouts": "exact",
    "readout_every": "",
    "readout_times": "",
    "readout_count": "",
    "life_doubt": "",
    "time_unit": "",
    "kind": KINDS[0],
    "part": ESTIMATE,
    "demo_find": "units",
    "demo_time": "",
    "demo_reliability": "95",
    "demo_confidence": "90",
    "demo_good": "",
    "demo_length": "",
    "demo_units": "",
    "demo_failures": "0",
    "demo_failed": "0",
}
_SLOPES = ("energy", "power", "slope")  # each has its own keys, so none is taken for another
_OF_EACH_STRESS = dict.fromkeys(
    [
        *("use", "lowest", "highest", "resolution", "stress_unit", "known_at", "demo_stress"),
        *(f"{slope}_{end}" for slope in _SLOPES for end in ("lowest", "highest")),
    ],
    "",
)

# The example that typed values start with: an invented adhesive, and a voltage if one is added.
_EXAMPLE = {
    "distribution": "weibull",
    "sigma": "0.6",
    "time": "4000",
    "high_failed": "0.9",
    "stresses": "1",
    "time_unit": "h",
    "length": "4000",
    "demo_time": "20000",
    "demo_length": "200",
    "demo_units": "30",
}
_SLOPES_OF_EXAMPLE = {"energy": "0.7", "power": "3", "slope": ""}
_FIRST_STRESS = _SLOPES_OF_EXAMPLE | {
    "name": "temperature",
    "relation": "Arrhenius (°C)",
    "effect": "fractions",
    "low_failed": "0.001",
    "low": "50",
    "high": "120",
    "use": "50",
    "highest": "120",
    "demo_stress": "120",
}
_SECOND_STRESS = _SLOPES_OF_EXAMPLE | {
    "name": "voltage",
    "relation": "inverse power",
    "stress_unit": "V",
    "effect": "slope",
    "low_failed": "0.1",
    "low": "5",
    "high": "10",
    "use": "5",
    "highest": "10",
    "demo_stress": "10",
}


def starting(source: Source) -> dict[str, str]:
    """All the settings that a planner has, whether or not their fields are on the screen."""
    first = _OF_EACH_STRESS
    if source.model is None:
        second = {f"{key}/{SECOND}": text for key, text in (first | _SECOND_STRESS).items()}
        return first | _OF_ANY_PLANNER | _EXAMPLE | _FIRST_STRESS | second
    stresses = raised(source.stresses)
    settings = dict(first) if len(stresses) < 2 else {}
    for stress in source.stresses:
        settings |= {stress.key(field): "" for field in (["use"] if stress.is_factor else first)}
    if source.posterior is not None:
        settings["posterior"] = "whole"
    return settings | _OF_ANY_PLANNER


def of_last_test(given: Given, source: Source) -> dict[str, str]:
    """The limits of the test that was fitted. What is not known is left empty."""
    data = getattr(given, "data", None)
    if data is None or source.model is None or unsuitable(source.model):
        return {}
    conditions = data.stresses.ordered(source.model.spec.predictor).groups.conditions
    settings = dict.fromkeys(["length", "demo_length"], _as_typed(data.time.max()))
    for j, stress in enumerate(source.stresses):
        if not stress.is_factor:
            highest = _as_typed(max(condition[j].extremes[1] for condition in conditions))
            settings |= {stress.key(key): highest for key in ("highest", "known_at", "demo_stress")}
    return settings | of_use(data.use_stress, source)


def of_use(use: Any, source: Source) -> dict[str, str]:
    """The settings for a use stress. One that varies is left empty."""
    by_name = use if isinstance(use, Mapping) else {None: use}
    stresses, settings = source.stresses, {}
    for stress in stresses:
        is_lone = len(by_name) == len(stresses) == 1
        value = next(iter(by_name.values())) if is_lone else by_name.get(stress.name)
        if stress.is_factor:
            level = value if isinstance(value, str) else getattr(value, "name", _as_typed(value))
            settings[stress.key("use")] = level if level in levels_of(stress) else ""
        else:
            settings[stress.key("use")] = _as_typed(getattr(value, "level", value))
    return settings


def _as_typed(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, int | float) and math.isfinite(value) else ""


def chamber_options(stresses: list[Stress]) -> dict[str, str]:
    """What a chamber sets: all the stresses, or only one, which is given by its position."""
    only = {str(place): f"Only {stress.name}" for place, stress in enumerate(stresses, 1)}
    return {"all": "All the stresses"} | only


def options_of(name: str, source: Source) -> Collection[str] | None:
    """The values that a setting may have, or None if it takes any text."""
    if name == "chamber_sets":
        count = 2 if source.model is None else len(raised(source.stresses))
        return ["all", *map(str, range(1, count + 1))]
    for stress in source.stresses:
        if stress.is_factor and name == stress.key("use"):
            return levels_of(stress)
    return OPTIONS.get(name.partition("/")[0])


def checked(changes: Mapping[str, str], source: Source) -> dict[str, str]:
    """Settings that come from code or from a file, if the planner has such settings."""
    names, settings = starting(source), {}
    for name, text in validate.pairs(changes, "settings", "{name: text}"):
        validate.choice(name, "A setting's name", names)
        if (options := options_of(name, source)) is not None:
            validate.choice(text, f"The setting {name!r}", options)
        elif not isinstance(text, str):
            raise AltError(f"The setting {name!r} must be text, as typed; got {text!r:.60}.")
        settings[name] = text
    return settings


def that_apply(settings: Mapping[str, str], source: Source) -> dict[str, str]:
    """Of settings that were typed for another model, those that this one has too."""
    names, kept = starting(source), {}
    for name, text in settings.items():
        options = options_of(name, source)
        if name in names and (options is None or text in options):
            kept[name] = text
    return kept


def of_search(settings: Mapping[str, str]) -> dict[str, str]:
    """The settings on which the search for plans depends."""
    others = ("demo_", "kind", "part")
    return {name: text for name, text in settings.items() if not name.startswith(others)}
