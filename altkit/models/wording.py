"""Stresses and times in a few words, for labels and messages."""

from collections.abc import Mapping

from ..base.plain import Worded, joined
from .conditions import Stress
from .histories import Constant, History, Level, as_history_or_level

StressUnit = str | Mapping[str, str]  # one unit, or one for each stress by its name
LONGER_LOG = "Give a longer log, or repeat it " + Worded("with alt.Cycle.", "as a cycle.")


def unit_of(unit: StressUnit, name: str | None) -> str:
    """The unit of the stress with this name, or of the one that has none."""
    return unit.get(name or "", "") if isinstance(unit, Mapping) else unit


def describe(stress: Stress, unit: StressUnit = "", time_unit: str = "") -> str:
    """A stress in a few words. A history shows as code, and has its words in the plain twin."""
    if stress is None:
        return "all units"
    if isinstance(stress, Mapping):
        words = []
        for name, each in stress.items():
            label = Worded(f"{name} ", f"{name}: ") if varies(each) else f"{name} "
            words.append(label + describe(each, unit_of(unit, name), time_unit))
        return joined(Worded(", ", "; ") if varies(stress) else ", ", words)
    history = as_history_or_level(stress)
    unit = unit if isinstance(unit, str) else ""
    if isinstance(history, Level):
        return history.name
    if isinstance(history, Constant):
        return f"{history.level:g} {unit}".strip()
    return Worded(f"{history!r:.120}", history.words(unit, time_unit))


def varies(stress: Stress) -> bool:
    """True if any stress changes with time."""
    if isinstance(stress, Mapping):
        return any(map(varies, stress.values()))
    return isinstance(stress, History) and not isinstance(stress, Constant)


def at(stress: Stress, unit: StressUnit = "", word: str = "at", time_unit: str = "") -> str:
    """The words that follow a quantity's name, as in " at 55 °C"; none if there is no stress."""
    if stress is None:
        return ""
    link = Worded(f" {word} ", " under ") if varies(stress) else f" {word} "
    return link + describe(stress, unit, time_unit)


def describe_units(unit: StressUnit, names: tuple[str, ...] | None) -> str:
    """The units that are known, in the order of the stresses' `names`; "" if none is."""
    if isinstance(unit, str):
        return unit
    return ", ".join(filter(None, map(unit.get, names or unit)))


def describe_time(time: float, unit: str) -> str:
    """A time in a few words. A unit such as "100 h" cannot follow a number, and is left out."""
    return f"{time:g} {unit}" if unit[:1].isalpha() else f"time {time:g}"
