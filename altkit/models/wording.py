"""Stresses and times in a few words, for labels and messages."""

from collections.abc import Mapping

from .conditions import Stress
from .histories import Constant, Level, as_history_or_level

StressUnit = str | Mapping[str, str]  # one unit, or one for each stress by its name


def unit_of(unit: StressUnit, name: str | None) -> str:
    """The unit of the stress with this name, or of the one that has none."""
    return unit.get(name or "", "") if isinstance(unit, Mapping) else unit


def describe(stress: Stress, unit: StressUnit = "") -> str:
    """A stress in a few words."""
    if stress is None:
        return "all units"
    if isinstance(stress, Mapping):
        words = (f"{name} {describe(each, unit_of(unit, name))}" for name, each in stress.items())
        return ", ".join(words)
    history = as_history_or_level(stress)
    if isinstance(history, Level):
        return history.name
    if isinstance(history, Constant):
        return f"{history.level:g} {unit if isinstance(unit, str) else ''}".strip()
    return f"{history!r:.120}"


def at(stress: Stress, unit: StressUnit = "", word: str = "at") -> str:
    """The words that follow a quantity's name, as in " at 55 °C"; none if there is no stress."""
    return "" if stress is None else f" {word} {describe(stress, unit)}"


def describe_units(unit: StressUnit, names: tuple[str, ...] | None) -> str:
    """The units that are known, in the order of the stresses' `names`; "" if none is."""
    if isinstance(unit, str):
        return unit
    return ", ".join(filter(None, map(unit.get, names or unit)))


def describe_time(time: float, unit: str) -> str:
    """A time in a few words. A unit such as "100 h" cannot follow a number, and is left out."""
    return f"{time:g} {unit}" if unit[:1].isalpha() else f"time {time:g}"
