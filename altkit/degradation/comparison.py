"""Rank the value and time scales by AIC, each with its answer."""

import itertools
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from ..base.errors import AltError, AltWarning
from ..base.plain import joined, message_of
from ..base.progress import task
from ..inference.estimate import Estimate
from ..inference.problem import Held
from .maximum import held_by_user, held_values, maximise
from .problem import PathMaximum
from .specification import TIME_SCALES, VALUE_SCALES, PathSpecification

_COLUMNS = [
    "value_scale",
    "time_scale",
    "llf",
    "aic",
    "delta_aic",
    "value",
    "lower",
    "upper",
    "note",
]


class Rival(NamedTuple):
    """One pair of scales: its maximum, or None and the reason."""

    spec: PathSpecification
    found: PathMaximum | None
    reason: str = ""


def aic(found: PathMaximum) -> float:
    """Akaike's criterion, 2k - 2 llf, for k estimated parameters."""
    return float(2 * found.problem.free.sum() - 2 * found.llf)


def rivals(found: PathMaximum) -> list[Rival]:
    """A fit for each pair of scales, among them this one."""
    own, readings = found.problem.likelihood.spec, found.problem.likelihood.readings
    pairs, fits = list(itertools.product(VALUE_SCALES, TIME_SCALES)), []
    with task("Comparing scales", len(pairs)) as progress:
        for value_scale, time_scale in pairs:
            spec = replace(own, value_scale=value_scale, time_scale=time_scale)
            try:
                held = _still_held(found, spec)
                fits.append(Rival(spec, found if spec == own else maximise(spec, readings, held)))
            except AltError as error:
                fits.append(Rival(spec, None, message_of(error)))
            progress.done += 1
    return fits


def _still_held(found: PathMaximum, other: PathSpecification) -> Held:
    """The held values that mean the same on other scales."""
    own, held = found.problem.likelihood.spec, held_by_user(found.problem.held)
    same_start = "log" not in (own.time_scale, other.time_scale)
    kept = list(own.predictor.slope_names)
    if own.value_scale == other.value_scale:
        kept += ["sigma", "a", "sd_a"] if same_start else ["sigma"]
    kept += [name for name in ("sd_a", "sd_b") if held.get(name) == 0 and same_start]
    return held_values(other, {name: held[name] for name in kept if name in held})


def ranking(fits: list[Rival], answer: Callable[[PathMaximum], Estimate] | None) -> pd.DataFrame:
    """The best first. Scales that cannot be fitted come last."""
    table = pd.DataFrame([_row(rival, answer) for rival in fits], columns=_COLUMNS, dtype=object)
    table = table.astype(dict.fromkeys(_COLUMNS[2:-1], float))
    table["delta_aic"] = table["aic"] - table["aic"].min()
    return table.sort_values("aic", kind="stable", ignore_index=True)


def _row(rival: Rival, answer: Callable[[PathMaximum], Estimate] | None) -> dict[str, object]:
    row: dict[str, object] = {"value_scale": rival.spec.value_scale, "note": rival.reason}
    row["time_scale"] = rival.spec.time_scale
    if rival.found is None:
        return row
    row |= {"llf": rival.found.llf, "aic": aic(rival.found)}
    if answer is None:
        return row
    with warnings.catch_warnings(record=True, action="always", category=AltWarning) as caught:
        try:
            found = answer(rival.found)
        except AltError as error:
            return row | {"note": message_of(error)}
    notes = [message_of(each.message) for each in caught if isinstance(each.message, AltWarning)]
    if rival.found.on_edge:
        notes.append("Its maximum is on the edge, so its bounds are from the likelihood ratio.")
    row |= {"value": found.value, "lower": found.lower, "upper": found.upper}
    return row | {"note": joined(" ", notes)}
