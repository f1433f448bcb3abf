"""Steps of a schedule in which the stress ramps, by columns such as "Ramp rate: bias (V/h)".

In such a step the stress starts at the step's level, and changes at the rate until any limit.
"""

import re
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.declarations import LIMIT, RATE
from ..base.errors import AltError
from ..base.units import normalised
from ..models.histories import History, Logged, Ramp
from . import words
from .columns import Column
from .notation import numbers, times
from .questions import refuse
from .state import Reading
from .tables import Table

_ROLES = {RATE: "ramp rate", LIMIT: "ramp limit"}
_SLACK = 1e-3  # of a ramp's rise: how far a later step's level, rounded by hand, may lie off it
_ROUNDING = 1e-9  # relative, of a time


class Pieces(NamedTuple):
    """One stress through the steps of one group."""

    starts: Array
    end: float  # of the last step, or NaN
    levels: Array
    rates: Array  # 0 in a step that holds its level
    limits: Array  # NaN where there is none


def take(reading: Reading) -> None:
    """Give the columns of rates and limits their roles. Each must belong to a stress."""
    for table in reading.sides.values() if reading.has("schedule") else ():
        for column in reading.free(table):
            if column.declared and column.declared.kind in _ROLES:
                stresses = [each for each in table if _belongs_to(column, each)]
                if not stresses:
                    refuse(
                        f"{column.name!r} names no stress among {table.listing()}.",
                        reading.ignoring("it does not matter", column.name),
                    )
                is_used = any(reading.used.get(each) == "stress" for each in stresses)
                reading.used[column] = _ROLES[column.declared.kind] if is_used else "ignored"


def _belongs_to(part: Column, stress: Column) -> bool:
    """True if a column of rates or limits has the name of this column of set points."""
    assert part.declared is not None
    if stress.declared:
        return stress.declared.kind not in _ROLES and stress.declared.name == part.declared.name
    return stress.heading.name == words.plain(part.declared.name)


def rates_and_limits(reading: Reading, table: Table, stress: Column) -> tuple[Array, Array]:
    """For each row of a schedule, the rate of one stress, or 0; and its limit, or NaN."""
    found = {role: np.full(len(table.rows), np.nan) for role in _ROLES.values()}
    for column in table:
        role = reading.used.get(column, "")
        if column.declared and role in found and _belongs_to(column, stress):
            _check_units(reading, column, stress)
            found[role] = numbers.numbers(reading, column, blank=True)
    return np.nan_to_num(found[_ROLES[RATE]]), found[_ROLES[LIMIT]]


def _check_units(reading: Reading, column: Column, stress: Column) -> None:
    unit, advice = normalised(column.unit), "Give both in one unit."
    is_rate = reading.used[column] == _ROLES[RATE]
    if is_rate and (found := re.fullmatch(r"(.*)(?:/|\bper )(.*)", unit)):
        unit, per = found[1].strip(), found[2].strip()
        times.check_same_unit(reading, words.unit(per), column.name, advice)
    own = normalised(stress.unit)
    if unit and own and (words.unit(unit) or unit) != (words.unit(own) or own):
        raise AltError(
            f"{column.name!r} is in {unit}, but {stress.name!r} in {stress.unit}. {advice}"
        )


def history(column: Column, at: Array, pieces: Pieces) -> History:
    """One ramp, or else straight lines. `at` gives the steps' rows in the `column` of levels."""

    def refuse_steps(wrong: Array, fault: str) -> None:
        column.refuse(np.isin(np.arange(len(column.cells)), at[wrong]), fault)

    starts, end, levels, rates, limits = pieces
    refuse_steps((limits - levels) * rates < 0, "its ramp leads away from its limit.")
    ends = np.append(starts[1:], end)
    with np.errstate(divide="ignore", invalid="ignore"):
        at_limit = np.where(rates != 0, starts + (limits - levels) / rates, np.nan)
    stops = np.fmin(at_limit, ends)  # when each step's stress comes to rest
    reached = np.where(stops == at_limit, limits, levels + rates * (stops - starts))

    jumps = abs(levels[1:] - reached[:-1]) > _SLACK * abs(reached - levels)[:-1]
    jumps &= ~np.isclose(levels[1:], reached[:-1], rtol=_ROUNDING, atol=0)
    if jumps.any():
        refuse_steps(
            np.append(False, jumps),
            f"the step before ends at {reached[jumps.argmax()]:.10g}, and a stress that ramps "
            "cannot also jump. Correct this level or its time, or the ramp before it.",
        )
    if ramp := _as_one_ramp(pieces):
        return ramp
    refuse_steps(np.isnan(ends), "this stress ramps, so its last step needs an end.")
    rests = (stops > starts) & (stops < ends * (1 - _ROUNDING))
    time = np.r_[starts, stops[rests], end]
    level = np.r_[levels, reached[rests], reached[-1]]
    return Logged(np.sort(time), level[np.argsort(time)])


def _as_one_ramp(pieces: Pieces) -> Ramp | None:
    """The first step's ramp, if every later step goes on with it or holds its limit."""
    _, _, levels, rates, limits = pieces
    if rates[0] == 0 or (rates[0] < 0 and np.isnan(limits[0])):
        return None
    ramp = Ramp(levels[0], rates[0], None if np.isnan(limits[0]) else limits[0])
    goes_on = (rates == ramp.rate) & (np.nan_to_num(limits, nan=np.inf) == ramp.limit)
    holds = (rates == 0) & (levels == ramp.limit)
    return ramp if (goes_on | holds).all() else None
