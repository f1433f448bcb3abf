"""Life data: when each unit failed or was last seen running, and under what stress."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypedDict, Unpack

import numpy as np
import pandas as pd

from ..base import validate
from ..base.arrays import Array, frozen
from ..base.plain import Worded
from ..base.validate import Column, refuse_rows, warn_if_misaligned
from ..models.conditions import Stress, by_name, checked_stress
from ..models.histories import Ramp
from ..models.stresses import StressColumns, Stresses
from ..models.wording import StressUnit, describe
from . import levels
from .data_columns import Mode, Modes, entries_of, flags_of, modes_of, per_row, sized, some_rows

_AT_ZERO = (
    "No life model allows a failure at time 0. If it came before the first inspection, make it "
    + Worded("left-censored with LifeData.from_intervals", "an interval from 0 to that inspection")
    + "; if the unit was dead on arrival, remove the row."
)
_LABELS = ("use_stress", "time_unit", "stress_unit", "name", "credit", "caveat")


class Labels(TypedDict, total=False):
    """The optional keywords of `LifeData`."""

    entry: Column | None
    mode: Modes
    use_stress: Stress | None
    time_unit: str
    stress_unit: StressUnit
    name: str
    credit: str
    caveat: str


class Intervals:
    """Rows whose lives ended between two times. The upper one is inf for a unit still running."""

    lower: Array
    upper: Array

    @property
    def failed(self) -> Array:
        """True for each row that failed."""
        return self.upper < np.inf

    @property
    def time(self) -> Array:
        """When each row failed, was found failed, or was last seen running."""
        return np.where(self.failed, self.upper, self.lower)


@dataclass(frozen=True, init=False, eq=False, repr=False)
class LifeData(Intervals):
    """The results of a test: each unit's time, whether it had failed by then, and its stress.

    They are kept as rows, in each of which `count` units failed between `lower` and `upper`.

    Parameters
    ----------
    time : a column of numbers
        When the unit failed, or was last seen running.
    failed : a column of True or False, or one value for all rows
        False marks a unit still running (right-censored). By default all failed.
    stress : a number or a history, a column of those, or a dict of either by name, optional
        A column of text is a factor, such as the vendor.
    count : a column of numbers, optional
        How many units each row stands for. Fractions act as weights.
    entry : a column of numbers, or one for all rows, optional
        Late entry, as after a burn-in: the unit is in the data only because it lasted to this age.
        Its times and its stress history still count from 0.
    mode : a column of text or numbers, optional
        The way in which each unit failed, for `alt.fit_modes`. A survivor's is ignored.
    use_stress : optional
        The stress at which a fit answers, unless it is asked for another.
    time_unit, stress_unit, name, credit, caveat : text, optional
        Labels for summaries and plots. With named stresses, `stress_unit` is a dict.

    The columns are copied, and paired by position. Errors count rows from 0.

    >>> import altkit as alt
    >>> alt.LifeData([80, 110, 140], failed=[True, True, False], count=[1, 1, 6],
    ...              stress=alt.Steps([2.25, 2.44], [96]))
    LifeData(8 units: 2 failed, 6 still running)
    """

    lower: Array
    upper: Array  # equal to lower for an exact failure, and inf for a unit still running
    count: Array
    use_stress: Stress | None
    time_unit: str
    stress_unit: StressUnit
    name: str
    credit: str
    caveat: str
    entry: Array  # 0 for a unit that was watched from the start
    mode: Array | None  # None in a row that has none, and for data that were given none
    stresses: Stresses  # `stress`, as the engine keeps it

    def __init__(
        self,
        time: Column,
        failed: Column | None = None,
        stress: StressColumns | None = None,
        count: Column | None = None,
        **labels: Unpack[Labels],
    ) -> None:
        warn_if_misaligned(time, failed, stress, count, labels.get("entry"), labels.get("mode"))
        time = validate.finite_column(time, "time")
        refuse_rows(time < 0, "time is negative", time)
        upper = np.where(flags_of(failed, len(time)), time, np.inf)
        self._fill(time, upper, stress, count, **labels)

    @classmethod
    def from_intervals(
        cls,
        lower: Column,
        upper: Column,
        stress: StressColumns | None = None,
        count: Column | None = None,
        **labels: Unpack[Labels],
    ) -> "LifeData":
        """Units that failed after `lower` and by `upper`.

        Equal bounds are an exact failure, `lower` 0 is a failure before the first inspection, and
        an `upper` that is inf or NaN is a unit still running.
        """
        warn_if_misaligned(lower, upper, stress, count, labels.get("entry"), labels.get("mode"))
        lower = validate.column(lower, "lower")
        upper = sized(validate.column(upper, "upper"), "upper", len(lower))
        advice = "For a failure before the first inspection, give 0."
        refuse_rows(~np.isfinite(lower), "The lower time is missing or infinite", lower, advice)
        refuse_rows(lower < 0, "The lower time is negative", lower)
        refuse_rows(upper < 0, "The upper time is negative", upper)
        refuse_rows(upper < lower, "The times are reversed: upper is below lower", upper)
        data = object.__new__(cls)
        data._fill(lower, np.where(np.isnan(upper), np.inf, upper), stress, count, **labels)
        return data

    @classmethod
    def from_breakdown(
        cls,
        level: Column,
        stress: StressColumns,
        failed: Column | None = None,
        count: Column | None = None,
        **labels: Unpack[Labels],
    ) -> "LifeData":
        """A ramp test that recorded the stress `level` at breakdown instead of the time.

        `stress` is one `Ramp`, or one for each row, in the same unit as `level`. Among named
        stresses, exactly one must be the ramp. An `entry` is a time, not a stress.

        >>> import altkit as alt
        >>> alt.LifeData.from_breakdown([41, 43], alt.Ramp(start=0, rate=0.5)).time.tolist()
        [82.0, 86.0]
        """
        warn_if_misaligned(level, failed, stress, count, labels.get("entry"), labels.get("mode"))
        level = validate.finite_column(level, "The stress at breakdown")
        conditions, codes = Stresses.of(stress, some_rows(len(level))).groups
        ramps = [
            [history for history in condition if isinstance(history, Ramp)]
            for condition in conditions
        ]
        no_ramp = np.array([len(found) != 1 for found in ramps])[codes]
        ramp = Worded("alt.Ramp", "ramp")
        refuse_rows(
            no_ramp, "A stress at breakdown needs exactly one " + ramp + ", which is not so"
        )
        start, rate, limit = np.array([(r.start, r.rate, r.limit) for (r,) in ramps])[codes].T
        refuse_rows((level - start) * rate < 0, "The stress lies before the ramp's start", level)
        refuse_rows(
            (limit - level) * rate <= 0,
            "The stress is at or past the ramp's limit",
            level,
            "The stress stays there, so it does not tell the time. "
            + Worded("Give times to alt.LifeData.", "Give the times of failure instead."),
        )
        return cls((level - start) / rate, failed, stress, count, **labels)

    def _fill(
        self,
        lower: Array,
        upper: Array,
        stress: StressColumns | Stresses | None,
        count: Column | None,
        *,
        entry: Column | None = None,
        mode: Modes = None,
        use_stress: Stress | None = None,
        time_unit: str = "",
        stress_unit: StressUnit = "",
        name: str = "",
        credit: str = "",
        caveat: str = "",
    ) -> None:
        rows = some_rows(len(lower))
        refuse_rows(upper == 0, "There is a failure at time 0", advice=_AT_ZERO)
        count = per_row(1 if count is None else count, "count", rows)
        refuse_rows(~np.isfinite(count), "count is missing or infinite", count)
        refuse_rows(count < 0, "count is negative", count)
        stresses = stress if isinstance(stress, Stresses) else Stresses.of(stress, rows)
        entry = np.zeros(rows) if entry is None else entries_of(entry, lower, upper)
        validate.assign(
            self,
            lower=frozen(np.maximum(lower, entry)),  # a unit was running at its entry
            upper=frozen(upper),
            count=frozen(count),
            use_stress=None if use_stress is None else checked_stress(use_stress),
            time_unit=time_unit,
            stress_unit=dict(stress_unit) if isinstance(stress_unit, Mapping) else stress_unit,
            name=name,
            credit=credit,
            caveat=caveat,
            entry=frozen(entry),
            mode=None if mode is None else frozen(modes_of(mode, upper < np.inf)),
            stresses=stresses,
        )
        stresses.refuse_times_past_logs(self.time)

    @property
    def n_units(self) -> float:
        """The number of units."""
        return float(self.count.sum())

    @property
    def n_failures(self) -> float:
        """The number of units that failed."""
        return float(self.count @ self.failed)

    @property
    def stress(self) -> StressColumns | None:
        """The stress as `LifeData` takes it: levels, one history, or a history for each row."""
        return self.stresses.given

    @property
    def failures_by_mode(self) -> dict[Mode, float]:
        """The number of failures in each mode. Those with no mode are left out."""
        if self.mode is None:
            return {}
        totals = pd.Series(self.count).groupby(self.mode).sum()
        return {mode: float(total) for mode, total in totals.items() if total > 0}

    @property
    def first_stress(self) -> Stress:
        """Internal: the stress on the first row, which for a test at one level is that level."""
        return by_name(self.stresses.of_row(0), self.stresses.names)

    def is_tested(self, stress: Stress) -> bool:
        """Internal: True if this is the `first_stress`."""
        return self.stresses.starts_with(stress)

    def subset(self, mask: Column) -> "LifeData":
        """The rows for which `mask` is True, with all their columns and labels.

        The mask is paired with the rows by position, even if it is a Series.

        >>> import altkit as alt
        >>> data = alt.datasets.load("device_a")
        >>> data.subset(data.stress < 80)
        LifeData(Device A, 150 units: 19 failed, 131 still running; use stress 10)
        """
        return self.changed(validate.chosen_rows(mask, len(self), "data.subset(data.stress < 80)"))

    def without_level(self, level: float | str, which: str | None = None) -> "LifeData":
        """The data as if no unit had run at this `level`. `which` picks one of several stresses.

        Units at that constant level are left out. A unit under steps counts as still running when
        it first reaches the level, and what became of it later is left out. The `caveat` of the
        new data says what was left out.
        """
        rows, lower, upper = levels.before_level(
            self.stresses, self.lower, self.upper, self.entry, level, which
        )
        units = np.delete(self.count, rows).sum()
        failures = np.delete(self.count * self.failed, rows).sum()
        failures += self.count[rows] @ (self.failed[rows] & (upper == np.inf))
        name = which or self.stresses.keys[0]
        words = describe(level if name is None else {name: level}, self.stress_unit)
        is_step = self.stresses.levels is None
        caveat = f"{self.caveat} {levels.left_out(words, units, failures, is_step)}"
        return self.changed(rows, lower=lower, upper=upper, caveat=caveat.strip())

    def changed(self, rows: Array, **changes: Any) -> "LifeData":
        """Internal: some rows, with new values for any of their columns or labels."""
        given = {name: getattr(self, name) for name in _LABELS}
        given |= {name: getattr(self, name)[rows] for name in ("lower", "upper", "count", "entry")}
        given["mode"] = None if self.mode is None else self.mode[rows]
        given["stress"] = self.stresses.take(rows).compacted()
        data = object.__new__(type(self))
        data._fill(**given | changes)
        return data

    def to_frame(self) -> pd.DataFrame:
        """The rows as a table. It has `entry` and `mode` only if the data do."""
        stress = self.stress
        named = stress if isinstance(stress, dict | None) else {"stress": stress}
        rows = pd.DataFrame({"lower": self.lower, "upper": self.upper, "count": self.count})
        if self.entry.any():
            rows["entry"] = self.entry
        if self.mode is not None:
            rows["mode"] = self.mode
        return pd.concat([rows, pd.DataFrame(named, index=rows.index)], axis=1)

    def __len__(self) -> int:
        return len(self.lower)

    def __repr__(self) -> str:
        units, failures = self.n_units, self.n_failures
        text = f"{units:.10g} units: {failures:.10g} failed, {units - failures:.10g} still running"
        use = "" if self.use_stress is None else f"; use stress {describe(self.use_stress)}"
        return f"LifeData({self.name + ', ' if self.name else ''}{text}{use})"
