"""The data as the plots need it: grouped and named."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..base import validate
from ..base.arrays import Array
from ..base.summary import listed
from ..degradation.readings import Readings
from ..fitting.data import LifeData
from ..fitting.modes.results import ModesFit
from ..models.conditions import Condition, Stress
from ..models.histories import (
    Constant,
    Cycle,
    History,
    Level,
    Logged,
    Ramp,
    Steps,
    as_history_or_level,
)
from ..models.wording import describe, describe_time, unit_of, varies
from .fits import AnyFit, Fit, use_stress
from .style import COLOURS, titled

Data = LifeData | Readings
_MOST_POINTS = 5000  # of one kind; more are thinned evenly, in the picture only
_WIDEST_LEVELS = 40  # characters
UNSEEN = "late entry: units that failed before it were never seen"


def groups(fit: Fit) -> Iterator[tuple[str, Array]]:
    """The rows under each history, or all rows as one group if there are many histories."""
    conditions, codes = fit.data.stresses.ordered(fit.model.spec.predictor).groups
    if not 1 < len(conditions) <= len(COLOURS):
        yield "failures", codes >= 0
    else:
        yield from (
            (f"from {named(fit, condition)}", codes == j) for j, condition in enumerate(conditions)
        )


def use_condition(fit: Fit, stress: Stress | None) -> Condition:
    """The stress given, or the data's use stress, or else the mildest with a failure."""
    return fit.model.spec.condition(use_stress(fit, stress))


def named(fit: Fit, condition: Condition) -> str:
    """A short name for a unit's stresses. With no relation, they are those of the test."""
    if not fit.takes_stress:
        return _of_the_test(fit.data) or "all units"
    return in_words(fit.data, fit.model.spec.predictor.names, condition)


def where(fit: AnyFit, use: Stress) -> str:
    """The end of a title, such as " at 55 °C". It is empty if there is no stress."""
    if use is None:
        words = _of_the_test(fit.data)
    elif not isinstance(fit, ModesFit):
        words = named(fit, fit.model.spec.condition(use))
    elif isinstance(use, Mapping):
        words = in_words(fit.data, tuple(use), list(map(as_history_or_level, use.values())))
    else:
        names = fit.data.stresses.names or ()
        words = in_words(fit.data, names if len(names) == 1 else None, [as_history_or_level(use)])
    link = "under" if varies(fit.data.first_stress if use is None else use) else "at"
    return f" {link} {words}" if words else ""


def all_modes(modes: ModesFit) -> str:
    """What to call the modes together, if some may have been designed out."""
    gone = [str(mode) for mode in modes.data.failures_by_mode if mode not in modes.fits]
    return f"all modes but {listed(gone)}" if gone else "all modes"


def as_label(text: str) -> str:
    """Text for a legend, which drops any label that starts with an underscore."""
    return re.sub("^_", " _", text)


def _of_the_test(data: Data) -> str:
    return in_words(data, data.stresses.names, data.stresses.of_row(0))


def in_words(data: Data, names: tuple[str, ...] | None, histories: Sequence[History]) -> str:
    """A short name for the histories of some of the data's stresses."""
    words = []
    for name, each in zip((None,) if names is None else names, histories, strict=True):
        unit = unit_of(data.stress_unit, name)
        if isinstance(each, Level):
            words.append(f"{name or ''} {each.name}".strip())
        elif isinstance(each, Constant):
            words.append(f"{'' if unit or name is None else name} {describe(each)} {unit}".strip())
        elif isinstance(each, Ramp):
            per = f" {unit}/{data.time_unit}" if unit and data.time_unit else ""
            words.append(f"ramp {f'from {each.start:g} ' * bool(each.start)}at {each.rate:g}{per}")
        elif isinstance(each, Logged | Cycle):
            low, high = each.extremes
            words.append(f"{type(each).__name__.lower()}, {low:.4g} to {high:.4g} {unit}".strip())
        elif isinstance(each, Steps):
            words.append(f"{_steps(each)} {unit}".strip() + _timing(each, data))
    return as_label(", ".join(words))


def _steps(history: Steps) -> str:
    """The levels of some steps or, if a legend has no room for them, their number and range."""
    levels = ", ".join(f"{level:g}" for level in history.levels)
    if len(levels) <= _WIDEST_LEVELS:
        return f"steps {levels}"
    low, high = history.extremes
    return f"{len(history.levels)} steps, {low:.4g} to {high:.4g}"


def _timing(history: Steps, data: Data) -> str:
    """When the last step begins, if the levels alone would not tell two histories apart."""
    tested = data.stresses.varying.conditions if data.stresses.varying else []
    steps = {each for condition in tested for each in condition if isinstance(each, Steps)}
    if not any(each.levels == history.levels for each in steps - {history}):
        return ""
    return f" (the last from {describe_time(history.change_times[-1], data.time_unit)})"


def stress_axis(data: Data, names: tuple[str, ...] | None, which: str | None) -> tuple[int, str]:
    """The position of the stress to draw, and its axis label."""
    j = validate.position(which, names)
    name = names[j] if names else None
    return j, titled(name or "Stress", unit_of(data.stress_unit, name))


def categories(data: Data, j: int) -> dict[int, str]:
    """The name of each number that stands for text in stress j. It is empty if there is no text."""
    labels = data.stresses.labels[j] if data.stresses.labels else ()
    if not labels:
        return {}
    numbers = np.unique(data.stresses.at(data.time)[j]).astype(int).tolist()
    return {number: labels[number] for number in numbers}


def time_label(data: Data, name: str = "Time") -> str:
    return titled(name, data.time_unit)


def thinned(values: Array, most: int = _MOST_POINTS) -> Array:
    return values[np.linspace(0, len(values) - 1, min(len(values), most)).round().astype(int)]
