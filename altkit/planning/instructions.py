"""A plan in a sentence or two, for those who will run it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..base.plain import plain
from ..base.summary import listed, with_unit
from ..models.conditions import Stress
from ..models.wording import describe, varies
from .families.steps import change_times
from .plan import Plan
from .units import Units

_MOST_LISTED = 6  # readouts


def instructions(plan: Plan, n: int, units: Units) -> str:
    """What to do with `n` units."""
    return f"{_groups(plan, n, units)}. {_readouts(plan, units)}Stop at {_time(plan.stop, units)}."


def _groups(plan: Plan, n: int, units: Units) -> str:
    first = plan.profiles[0]
    if changes := change_times(plan):
        steps = [
            f"{_level(_at(first, until), units)} until {_time(until, units)}" for until in changes
        ]
        steps.append(_level(_at(first, plan.stop), units))
        return f"Run all {n:,} units at " + ", then at ".join(steps)
    if varies(first):
        return f"Run all {n:,} units under {plain(describe(first, units.stress, units.time))}"
    words = [
        f"{count:,} {'unit' if count == 1 else 'units'} at {_level(stress, units)}"
        for count, stress in zip(plan.units(n), plan.profiles, strict=True)
    ]
    return "Put " + listed(words)


def _at(stress: Any, time: float) -> Any:
    """The level of each stress at a time."""
    if isinstance(stress, Mapping):
        return {name: _at(history, time) for name, history in stress.items()}
    return float(stress(time)) if varies(stress) else stress


def _level(stress: Stress, units: Units) -> str:
    words = plain(describe(stress, units.stress))
    return f"({words})" if isinstance(stress, Mapping) and len(stress) > 1 else words


def _time(time: float, units: Units) -> str:
    return with_unit(f"{time:,.10g}", units.time)


def _readouts(plan: Plan, units: Units) -> str:
    times = [time for time in plan.inspections or () if time < plan.stop]
    if plan.inspections is None:
        return ""
    if len(times) <= _MOST_LISTED:
        return f"Inspect at {listed([*(_time(time, units) for time in times), 'the end'])}. "
    if np.allclose(np.diff(times), times[0], rtol=1e-9, atol=0):
        stops_early = times[-1] + times[0] < plan.stop * (1 - 1e-9)
        until = f" until {_time(times[-1], units)}" if stops_early else ""
        return f"Inspect every {_time(times[0], units)}{until}, and at the end. "
    span = f"from {_time(times[0], units)} to {_time(times[-1], units)}"
    return f"Inspect {len(times)} times {span}, and at the end. "
