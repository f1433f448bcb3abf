"""Degradation data: what was measured on each specimen, at what age, and under what stress."""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..base import validate
from ..base.arrays import Array, frozen
from ..base.errors import AltError
from ..base.labels import is_blank, label, question_spelling
from ..base.plain import Worded
from ..base.validate import Column, refuse_rows, warn_if_misaligned
from ..fitting.data_columns import per_row, sized, some_rows
from ..models.conditions import Stress, checked_stress
from ..models.stresses import StressColumns, Stresses
from ..models.wording import StressUnit, describe

Name = str | float  # of a specimen
LABELS = ("use_stress", "time_unit", "value_unit", "stress_unit", "name", "credit", "caveat")


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Readings:
    """The results of a degradation test, with one row for each measurement.

    Parameters
    ----------
    time : a column of numbers
        The age of the specimen when it was measured; 0 if it was not aged.
    value : a column of numbers
        What was measured, such as a strength or a drift.
    stress : a number or a history, a column of those, or a dict of either by name, optional
        What the specimen was aged under. At time 0 it plays no part, and may be missing.
    specimen : a column of names or numbers, optional
        Give it if specimens were measured more than once. Without it, each row is a specimen of
        its own, as in a destructive test. Specimens need not share their times.
    at_least, at_most : columns of True or False, optional
        In a destructive test, True marks a `value` that is only a limit: the specimen's own was at
        least that, as when it did not break, or at most that.
    use_stress : optional
        The stress at which a fit answers, unless it is asked for another.
    time_unit, value_unit, stress_unit, name, credit, caveat : text, optional
        Labels for summaries and plots. With named stresses, `stress_unit` is a dict.

    The columns are copied, and paired by position. Errors count rows from 0.

    >>> Readings([0, 500, 0, 500], [9.8, 9.1, 10.1, 8.7], [85, 85, 125, 125], specimen=list("AABB"))
    Readings(4 readings of 2 specimens)
    """

    time: Array
    value: Array
    specimen: Array | None  # each row's name: a whole number if all are, and otherwise text
    at_least: Array
    at_most: Array
    use_stress: Stress | None
    time_unit: str
    value_unit: str
    stress_unit: StressUnit
    name: str
    credit: str
    caveat: str
    stresses: Stresses  # `stress`, as the engine keeps it
    owner: Array  # the number of each row's specimen, counted in the order of their first rows

    def __init__(
        self,
        time: Column,
        value: Column,
        stress: StressColumns | Stresses | None = None,
        *,
        specimen: Iterable[Name] | None = None,
        at_least: Column | None = None,
        at_most: Column | None = None,
        use_stress: Stress | None = None,
        time_unit: str = "",
        value_unit: str = "",
        stress_unit: StressUnit = "",
        name: str = "",
        credit: str = "",
        caveat: str = "",
    ) -> None:
        warn_if_misaligned(time, value, stress, specimen, at_least, at_most)
        time = validate.finite_column(time, "time")
        rows = some_rows(len(time))
        refuse_rows(time < 0, "time is negative", time)
        value = sized(validate.column(value, "value"), "value", rows)
        advice = "Leave out a reading that was not taken: specimens need not share their times."
        refuse_rows(~np.isfinite(value), "value is missing or infinite", value, advice)
        names = None if specimen is None else _names(specimen, rows)
        owner = np.arange(rows) if names is None else pd.factorize(names)[0]
        if not isinstance(stress, Stresses):
            stress = Stresses.of(_filled_at_time_zero(stress, time, owner), rows)
        validate.assign(
            self,
            time=time,
            value=value,
            specimen=names,
            at_least=_flags(at_least, "at_least", rows),
            at_most=_flags(at_most, "at_most", rows),
            use_stress=None if use_stress is None else checked_stress(use_stress),
            time_unit=time_unit,
            value_unit=value_unit,
            stress_unit=dict(stress_unit) if isinstance(stress_unit, Mapping) else stress_unit,
            name=name,
            credit=credit,
            caveat=caveat,
            stresses=stress,
            owner=frozen(owner),
        )
        stress.refuse_times_past_logs(time)
        self._check_limits()
        self._check_one_stress_each()

    def _check_limits(self) -> None:
        advice = "Leave both marks out for a value that was measured."
        both = self.at_least & self.at_most
        refuse_rows(both, "The value is marked both as at least and as at most", self.value, advice)
        if self.repeated:
            advice = (
                "Limits are for destructive tests only. Leave that reading out: the specimen's "
                "other readings still show its path."
            )
            fault = "A specimen that is measured repeatedly has a value that is only a limit"
            refuse_rows(self.is_limit, fault, self.value, advice)

    def _check_one_stress_each(self) -> None:
        if self.specimen is None:
            return
        codes = self.stresses.codes
        differs = (self.time > 0) & (codes != codes[self.stress_rows[self.owner]])
        if differs.any():
            refuse_rows(
                differs,
                f"Specimen {self.specimen[differs][0]!r} has another stress than before",
                advice="If two specimens share that name, give each its own. If the stress was "
                "changed, give the whole history "
                + Worded("in each of its rows, such as an alt.Steps.", "as a schedule or a log."),
            )

    @property
    def repeated(self) -> bool:
        """True if specimens are named, and so are taken to be measured more than once."""
        return self.specimen is not None

    @property
    def n_specimens(self) -> int:
        """The number of specimens."""
        return int(self.owner.max()) + 1

    @property
    def stress(self) -> StressColumns | None:
        """The stress as `Readings` takes it: levels, one history, or a history for each row."""
        return self.stresses.given

    @property
    def is_limit(self) -> Array:
        """Internal: True for each row whose value is only a limit."""
        return self.at_least | self.at_most

    @property
    def stress_rows(self) -> Array:
        """Internal: for each specimen, a row that shows its stress."""
        return _first_aged_rows(self.time, self.owner)

    @property
    def aged_stresses(self) -> Stresses:
        """Internal: the `stresses`, with that of an aged row in place of each one at time 0."""
        return self.stresses.take(_aged_stand_ins(self.time, self.owner)).compacted()

    @property
    def names(self) -> Array:
        """Internal: the name of each specimen of a repeated test, in the order of their numbers."""
        assert self.specimen is not None
        return self.specimen[self.stress_rows]

    def with_values(self, value: Array, **labels: str) -> "Readings":
        """Internal: the same specimens and times, with other values."""
        other = copy.copy(self)
        validate.assign(other, value=validate.finite_column(value, "A value"), **labels)
        return other

    def subset(self, mask: Column) -> "Readings":
        """The rows for which `mask` is True, with all their columns and labels.

        >>> Readings([0, 10, 20], [5, 4, 3]).subset([False, True, True]).time.tolist()
        [10.0, 20.0]
        """
        rows = validate.chosen_rows(mask, len(self), "readings.subset(readings.time > 0)")
        return Readings(
            self.time[rows],
            self.value[rows],
            self.stresses.take(rows).compacted(),
            specimen=None if self.specimen is None else self.specimen[rows],
            at_least=self.at_least[rows],
            at_most=self.at_most[rows],
            **{each: getattr(self, each) for each in LABELS},
        )

    def to_frame(self) -> pd.DataFrame:
        """The rows as a table. It has `specimen`, `at_least` and `at_most` only if the data do."""
        columns = {} if self.specimen is None else {"specimen": self.specimen}
        columns |= {"time": self.time, "value": self.value}
        if self.is_limit.any():
            columns |= {"at_least": self.at_least, "at_most": self.at_most}
        rows, stress = pd.DataFrame(columns), self.stress
        named = stress if isinstance(stress, dict | None) else {"stress": stress}
        return pd.concat([rows, pd.DataFrame(named, index=rows.index)], axis=1)

    @property
    def size_in_words(self) -> str:
        """Internal: how much was measured."""
        if self.repeated:
            return f"{len(self)} readings of {self.n_specimens} specimens"
        limits = f", {self.is_limit.sum()} of them only to a limit" if self.is_limit.any() else ""
        return f"{len(self)} specimens, each measured once{limits}"

    def __len__(self) -> int:
        return len(self.time)

    def __repr__(self) -> str:
        use = "" if self.use_stress is None else f"; use stress {describe(self.use_stress)}"
        return f"Readings({self.name + ', ' if self.name else ''}{self.size_in_words}{use})"


def _flags(given: Column | None, name: str, rows: int) -> Array:
    flags = per_row(False if given is None else given, name, rows, flags=True)
    advice = "Give True for a value that is only a limit, and False for one that was measured."
    refuse_rows((flags != 0) & (flags != 1), f"{name} is neither true nor false", flags, advice)
    return frozen(flags == 1)


def _names(specimen: Iterable[Name], rows: int) -> Array:
    """Each row's specimen, by a whole number if all have one, and otherwise in text."""
    if not pd.api.types.is_list_like(specimen):
        raise AltError(f"specimen must be a column of names or numbers, not {specimen!r:.60}.")
    cells = sized(np.fromiter(specimen, object), "specimen", rows)
    refuse_rows(np.array([is_blank(cell) for cell in cells]), "specimen is missing")
    names = [label(cell, "A specimen's name") for cell in cells]
    question_spelling(names, "specimen")
    numbered = not any(isinstance(cell, str) for cell in cells) and all(map(str.isdigit, names))
    return frozen(np.array([int(name) for name in names] if numbered else names, object))


def _first_aged_rows(time: Array, owner: Array) -> Array:
    """Each specimen's first row after time 0, or its first row of all if it was never aged."""
    order = np.argsort(time == 0, kind="stable")
    return order[np.unique(owner[order], return_index=True)[1]]


def _aged_stand_ins(time: Array, owner: Array) -> Array:
    """Each row itself or, for one at time 0, an aged row: of the same specimen if it has any."""
    own = _first_aged_rows(time, owner)[owner]
    return np.where(time > 0, np.arange(len(time)), np.where(time[own] > 0, own, time.argmax()))


def _filled_at_time_zero(stress: Any, time: Array, owner: Array) -> Any:
    """A stress that is missing at time 0 is taken from an aged row."""
    if isinstance(stress, Mapping | pd.DataFrame):
        return {name: _filled_at_time_zero(each, time, owner) for name, each in stress.items()}
    is_column = isinstance(stress, list | tuple | np.ndarray | pd.Series | pd.Categorical)
    if not is_column or np.shape(stress)[:1] != time.shape or np.ndim(stress) != 1:
        return stress
    column = pd.Series(stress)
    missing = (time == 0) & column.isna().to_numpy()
    if not missing.any():
        return stress
    return column.iloc[np.where(missing, _aged_stand_ins(time, owner), np.arange(len(time)))]
