"""Stress histories: the stress on a unit at every time from the start of the test."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded
from ..base.summary import with_unit
from ..base.units import one_of
from ..base.validate import Column

_MOST_KNOTS = 2_000_000  # more pieces than this would exhaust the memory
_MOST_STEPS_IN_WORDS = 6  # more are summarised


class History:
    """Stress against time, made of straight pieces. Call it to get the stress at a time.

    At a change time it gives the earlier stress: a unit that fails then failed under that one.
    """

    @property
    def end(self) -> float:
        """The last time at which the stress is known."""
        return np.inf

    @property
    def settles(self) -> bool:
        """True if the stress stays at one level in the end."""
        return False

    @property
    def extremes(self) -> tuple[float, float]:
        """The lowest and the highest stress."""
        raise NotImplementedError

    def knots(self, until: float) -> Array:
        """The times between 0 and `until` at which the stress jumps or bends."""
        knots = self.corners(until)
        return knots[(knots > 0) & (knots < until)]

    def __call__(self, time: ArrayLike) -> Array:
        time = validate.times(time)
        if np.any(time > self.end):
            raise AltError(
                f"Time {time.max():g} is past the last reading of the log, at {self.end:g}."
            )
        return self.level_at(time)[()]

    def words(self, unit: str = "", time_unit: str = "") -> str:
        """Internal: the history in words, given the units of its stress and of time."""
        low, high = self.extremes
        return f"a stress from {low:g} to {_amount(high, unit)}"

    def corners(self, until: float) -> Array:
        """Every time up to `until` at which the stress jumps or bends. Later ones do no harm."""
        raise NotImplementedError

    def level_at(self, time: Array) -> Array:
        """The stress at times that need no checking."""
        raise NotImplementedError

    def piece_ends(self, edges: Array) -> tuple[Array, Array]:
        """The stress at the start and at the end of each straight piece between `edges`."""
        levels = self.level_at(edges)
        return levels[:-1], levels[1:]


@dataclass(frozen=True)
class Constant(History):
    """One stress for the whole test."""

    level: float
    settles = True

    def __post_init__(self) -> None:
        validate.assign(self, level=validate.number(self.level, "A constant stress"))

    @property
    def extremes(self) -> tuple[float, float]:
        return self.level, self.level

    def words(self, unit: str = "", time_unit: str = "") -> str:
        return _amount(self.level, unit)

    def corners(self, until: float) -> Array:
        return np.empty(0)

    def level_at(self, time: Array) -> Array:
        return np.full(time.shape, self.level)


@dataclass(frozen=True)
class Level(Constant):
    """One level of a factor, such as a vendor. It has a `name`, and `level` is its number."""

    name: str

    def words(self, unit: str = "", time_unit: str = "") -> str:
        return self.name


@dataclass(frozen=True, init=False)
class Steps(History):
    """Stress held at each of `levels` in turn, up or down. The last level lasts for ever.

    >>> Steps(levels=[2.25, 2.44], change_times=[96])([50, 96, 100]).tolist()
    [2.25, 2.25, 2.44]
    """

    levels: tuple[float, ...]
    change_times: tuple[float, ...]
    settles = True

    def __init__(self, levels: Column, change_times: Column) -> None:
        levels = validate.finite_column(levels, Worded("levels", "A step's level"))
        changes = validate.finite_column(change_times, Worded("change_times", "A step's time"))
        if len(changes) != len(levels) - 1:
            counts = f"has {len(levels)} levels and {len(changes)}"
            raise AltError(
                Worded(f"Steps {counts} change_times", f"The history {counts} change times")
                + ". It needs one change time fewer than levels: leave out the start and the end "
                "of the test."
            )
        validate.refuse_rows(
            np.diff(changes, prepend=0.0) <= 0,
            Worded(
                "change_times must be positive and increasing, and is not",
                "The times of the steps must be positive and increasing, and one is not",
            ),
            changes,
            "Count each from the start of the test.",
        )
        validate.assign(self, levels=tuple(levels.tolist()), change_times=tuple(changes.tolist()))

    @property
    def extremes(self) -> tuple[float, float]:
        return min(self.levels), max(self.levels)

    def words(self, unit: str = "", time_unit: str = "") -> str:
        if len(self.levels) > _MOST_STEPS_IN_WORDS:
            low, high = self.extremes
            last = _amount(self.change_times[-1], time_unit)
            span = f"between {low:g} and {_amount(high, unit)}"
            return f"{len(self.levels)} steps {span}, the last from {last}"
        words = _amount(self.levels[0], unit)
        for level, time in zip(self.levels[1:], self.change_times, strict=True):
            words += f", then {_amount(level, unit)} from {_amount(time, time_unit)}"
        return words

    def corners(self, until: float) -> Array:
        return np.array(self.change_times)

    def level_at(self, time: Array) -> Array:
        return np.array(self.levels)[np.searchsorted(self.change_times, time)]

    def piece_ends(self, edges: Array) -> tuple[Array, Array]:
        levels = self.level_at((edges[:-1] + edges[1:]) / 2)
        return levels, levels


@dataclass(frozen=True, init=False)
class Ramp(History):
    """Stress that moves from `start` by `rate` per unit of time, and holds once at `limit`.

    A falling ramp has a negative rate, and needs a limit below its start.

    >>> Ramp(start=0, rate=0.02, limit=40)([1000, 2400]).tolist()
    [20.0, 40.0]
    """

    start: float
    rate: float
    limit: float

    def __init__(self, start: float, rate: float, limit: float | None = np.inf) -> None:
        start = validate.number(start, Worded("start", "A ramp's start"))
        rate = validate.number(rate, Worded("rate", "A ramp's rate"))
        limit = np.inf if limit is None else limit
        limit = validate.number(limit, Worded("limit", "A ramp's limit"), infinite=True)
        if rate == 0:
            steady = Worded("Use alt.Constant for a steady stress.", "A steady stress is no ramp.")
            raise AltError("A ramp's rate cannot be 0. " + steady)
        if (limit - start) * rate < 0 or limit == -np.inf:
            end = f"its limit of {limit:g}"
            end = end if np.isfinite(limit) else Worded(end, "a limit")
            raise AltError(
                f"A ramp from {start:g} at rate {rate:g} never comes to "
                + end
                + ". A rising ramp's limit "
                "lies above its start; a falling one needs a limit below."
            )
        validate.assign(self, start=start, rate=rate, limit=limit)

    @property
    def settles(self) -> bool:
        return self.limit < np.inf

    @property
    def limit_time(self) -> float:
        """When the ramp reaches its limit."""
        return (self.limit - self.start) / self.rate

    @property
    def extremes(self) -> tuple[float, float]:
        return min(self.start, self.limit), max(self.start, self.limit)

    def words(self, unit: str = "", time_unit: str = "") -> str:
        way = "rising" if self.rate > 0 else "falling"
        rate = f"{_amount(abs(self.rate), unit)} per {one_of(time_unit) or 'unit of time'}"
        limit = f" to {_amount(self.limit, unit)}" if self.settles else ""
        return f"a ramp from {_amount(self.start, unit)}, {way} by {rate}{limit}"

    def corners(self, until: float) -> Array:
        return np.array([self.limit_time])

    def level_at(self, time: Array) -> Array:
        moving = np.clip(self.start + self.rate * time, *self.extremes)
        return np.where(time >= self.limit_time, self.limit, moving)


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Logged(History):
    """Readings of the stress, joined by straight lines. The first is at time 0.

    The log is not extended: a time after its last reading is an error.
    """

    times: Array
    levels: Array

    def __init__(self, times: Column, levels: Column) -> None:
        times = validate.finite_column(times, "The log's time")
        levels = validate.finite_column(levels, "The log's level")
        if len(times) != len(levels) or len(times) < 2:
            raise AltError(
                "A log needs times and levels of the same length, two or more; "
                f"got {len(times)} times and {len(levels)} levels."
            )
        unordered = np.diff(times, prepend=-np.inf) <= 0
        validate.refuse_rows(unordered, "The log's time does not increase", times)
        if times[0] != 0:
            raise AltError(
                f"The log's first reading is at time {times[0]:g}, but exposure is counted from "
                "time 0. Start the log with the stress at time 0."
            )
        validate.assign(self, times=times, levels=levels)

    @property
    def end(self) -> float:
        return float(self.times[-1])

    @property
    def extremes(self) -> tuple[float, float]:
        return float(self.levels.min()), float(self.levels.max())

    def words(self, unit: str = "", time_unit: str = "") -> str:
        low, high = self.extremes
        return f"a log of {len(self.times)} readings from {low:g} to {_amount(high, unit)}"

    def corners(self, until: float) -> Array:
        return self.times

    def level_at(self, time: Array) -> Array:
        return np.asarray(np.interp(time, self.times, self.levels))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Logged)
            and np.array_equal(self.times, other.times)
            and np.array_equal(self.levels, other.levels)
        )

    def __hash__(self) -> int:
        return hash((len(self.times), self.end, float(self.levels.sum())))

    def __repr__(self) -> str:
        low, high = self.extremes
        return f"Logged({len(self.times)} readings from {low:g} to {high:g}, until {self.end:g})"


@dataclass(frozen=True)
class Cycle(History):
    """The first `period` of another history, repeated for ever.

    >>> Cycle(Steps([85, 25], [8]), period=24)([30, 40]).tolist()
    [85.0, 25.0]
    """

    profile: History
    period: float

    def __post_init__(self) -> None:
        profile = as_history(self.profile)
        period = validate.positive(self.period, Worded("period", "A cycle's period"))
        if profile.end < period:
            raise AltError(
                f"The cycle's period is {period:g}, but its log ends at {profile.end:g}. "
                "Give readings for one whole period."
            )
        validate.assign(self, profile=profile, period=period)

    @property
    def extremes(self) -> tuple[float, float]:
        edges = np.concatenate([[0.0], self.profile.knots(self.period), [self.period]])
        levels = np.concatenate(self.profile.piece_ends(edges))
        return float(levels.min()), float(levels.max())

    def words(self, unit: str = "", time_unit: str = "") -> str:
        period = _amount(self.period, time_unit)
        return f"a cycle of {period}: {self.profile.words(unit, time_unit)}"

    def corners(self, until: float) -> Array:
        within = np.append(self.profile.knots(self.period), self.period)
        cycles = np.ceil(until / self.period)
        if cycles * len(within) > _MOST_KNOTS:
            raise AltError(
                f"Following {cycles:.3g} cycles one by one would take over {_MOST_KNOTS:,} "
                "pieces. Give stresses that change together the same period, or use fewer cycles."
            )
        return (self.period * np.arange(cycles)[:, None] + within).ravel()

    def level_at(self, time: Array) -> Array:
        # A time that only rounding puts after a change belongs to the stress before the change.
        _, phase = wrap(time, self.period)
        knots = self.profile.knots(self.period)
        earlier = np.append(0.0, knots)[np.searchsorted(knots, phase)]
        return self.profile.level_at(np.where(phase - earlier <= slack(time), earlier, phase))

    def piece_ends(self, edges: Array) -> tuple[Array, Array]:
        # Each piece is moved into the first period by itself, so the edges are laid out in pairs.
        shift = self.period * np.floor((edges[:-1] + edges[1:]) / (2 * self.period))
        pairs = np.column_stack([edges[:-1] - shift, edges[1:] - shift]).clip(0, self.period)
        first, last = self.profile.piece_ends(pairs.ravel())
        return first[::2], last[::2]


def _amount(value: float, unit: str) -> str:
    return with_unit(f"{value:g}", unit)


def slack(time: Array) -> Array:
    """How far rounding can move a time that is wrapped into a cycle."""
    return 8 * np.finfo(float).eps * time


def wrap(time: Array, period: float) -> tuple[Array, Array]:
    """Split times into whole cycles and a phase. The end of a cycle belongs to that cycle."""
    cycles = np.maximum(np.ceil((time - slack(time)) / period) - 1, 0)
    return cycles, np.minimum(time - cycles * period, period)


def as_history(stress: object) -> History:
    """A history as it is, or a number as a constant stress."""
    return stress if isinstance(stress, History) else Constant(validate.number(stress, "stress"))


def as_history_or_level(stress: object) -> History:
    """The same, but text is the name of a factor's level, whose number is not yet known."""
    return (
        Level(0, str(stress)) if isinstance(stress, str | bool | np.bool_) else as_history(stress)
    )
