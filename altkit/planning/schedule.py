"""A plan as a table for the laboratory: a row for each step of each group."""

import os
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from ..base import files, units, xlsx
from ..base.arrays import Array
from ..base.declarations import FACTOR, LIMIT, RATE, STRESS, Declaration, declared
from ..base.errors import AltError
from ..base.plain import Worded
from ..models.conditions import Condition, by_name
from ..models.histories import History, Level, Ramp
from ..models.life_model import LifeModel, ModelOrFit, as_model
from ..models.wording import StressUnit, unit_of
from .schedule_workbook import EXPECTED, GROUP, UNITS, headed, workbook_of
from .units import Units, units_of

_MOST_STEPS = 5_000  # of one group: a daily cycle of two levels has 730 in a year
_MOST_LISTED = 8  # readouts of one step. The results sheet has them all.
_ROUNDING = 1e-9  # relative: two times or two levels that differ by less are one
_SHOWN = {"index": False, "na_rep": "", "float_format": "{:.6g}".format, "max_rows": 60}


class Scheduled(Protocol):
    """What a schedule needs of a plan. `Plan` cannot be named here, since it imports this file."""

    @property
    def stop(self) -> float: ...

    @property
    def looks(self) -> Array | None: ...

    def units(self, n: int) -> tuple[int, ...]: ...

    def conditions(self, model: LifeModel) -> list[Condition]: ...

    def failure_probability(self, model: LifeModel) -> float: ...


class _Made(NamedTuple):
    """A schedule as it was worked out, whatever is done to its table later."""

    table: pd.DataFrame
    readouts: tuple[float, ...] | None
    time_unit: str


class Schedule(pd.DataFrame):
    """The sheet for the laboratory: a DataFrame with a row for each step of each group.

    A step lasts until any stress changes its level or its rate. "Units" are those put on test as
    the step starts, so a group's later steps have 0. That column and "Expected failures" add up
    to the totals of the test.

    A copy or a part of a schedule is a plain DataFrame.
    """

    _metadata = ["_made"]  # which pandas then keeps as an attribute, and not as a column
    _made: _Made

    @classmethod
    def of(
        cls, table: pd.DataFrame, readouts: tuple[float, ...] | None, time_unit: str
    ) -> "Schedule":
        """Internal: the schedule with this table."""
        schedule = cls(table.copy())
        schedule._made = _Made(table, readouts, time_unit)
        return schedule

    @property
    def readouts(self) -> tuple[float, ...] | None:
        """The times at which the units are inspected, or None for a continuous watch."""
        return self._as_made().readouts

    def workbook(self) -> bytes:
        """The content of an xlsx file with this table, an empty results sheet and instructions."""
        made = self._as_made()
        if not made.table.equals(pd.DataFrame(self)):
            raise AltError(
                "The schedule's table was changed, so its expected failures may no longer hold. "
                "Change the plan and make a new schedule, or correct the saved workbook."
            )
        return workbook_of(made.table, made.readouts, made.time_unit)

    def save(self, path: files.AnyPath, overwrite: bool = False) -> Path:
        """Write the `workbook`. Once it is filled in, `alt.read_life_data(path)` reads it."""
        files.check_path(path)
        if not os.fspath(path).lower().endswith(".xlsx"):
            raise AltError(f"A schedule is saved as a workbook, so {path} must end in .xlsx.")
        return files.write_whole(path, self.workbook(), overwrite=overwrite)

    def to_excel(self, excel_writer: Any, *, index: bool = False, **options: Any) -> None:
        """The same as `save`, since the table alone has no place for the results."""
        if index or options or not isinstance(excel_writer, str | os.PathLike):
            raise AltError(
                "A schedule is saved with its results sheet: use schedule.save(path), or "
                "schedule.workbook() for the bytes. For the table alone, use "
                "schedule.copy().to_excel(...)."
            )
        self.save(excel_writer)

    def _as_made(self) -> _Made:
        if not hasattr(self, "_made"):
            raise AltError("This table is not the schedule of a plan. Use plan.schedule(model, n).")
        return self._made

    def __repr__(self) -> str:
        return self.to_string(**_SHOWN)

    def _repr_html_(self) -> str:
        return self.to_html(**_SHOWN, border=0)


def schedule_of(
    plan: Scheduled, model: ModelOrFit, n: int, time_unit: str = "", stress_unit: StressUnit = ""
) -> Schedule:
    """The schedule of a plan for `n` units. A group that has no share of them is left out."""
    source, model = model, as_model(model)
    labels = units_of(source, model, time_unit, stress_unit)
    _check_time_unit(labels.time)
    groups = zip(plan.conditions(model), plan.units(n), strict=True)
    tables = {
        number: _steps_of_group(plan, model, condition, size, labels)
        for number, (condition, size) in enumerate(groups, 1)
        if size
    }
    plan.failure_probability(model)  # refuses a test with no end in which some units never fail
    table = pd.concat(tables, names=[GROUP, "Step"]).reset_index()
    table = table.dropna(axis="columns", how="all")  # the rates and limits that no group needs
    readouts = None if plan.looks is None else tuple(plan.looks.tolist())
    return Schedule.of(table, readouts, labels.time)


def _steps_of_group(
    plan: Scheduled, model: LifeModel, condition: Condition, size: int, labels: Units
) -> pd.DataFrame:
    """One group's rows, by the number of the step."""
    edges, predictor = _edges(condition, plan.stop), model.spec.predictor
    steps = len(edges) - 1
    columns: dict[str, Any] = {
        UNITS: [size] + [0] * (steps - 1),
        headed("Start", labels.time): edges[:-1],
        headed("End", labels.time): edges[1:],
    }
    for (name, _), history in zip(predictor.named, condition, strict=True):
        columns |= _columns_of_stress(name, history, edges, labels)
    if (looks := plan.looks) is not None:
        within = [looks[(looks > start) & (looks <= end)] for start, end in pairwise(edges)]
        columns[headed("Readouts", labels.time)] = [_listed(each.tolist()) for each in within]

    failed, is_finite = np.ones(steps), np.isfinite(edges[1:])  # with no end, all fail in time
    if is_finite.any():
        failed[is_finite] = model.cdf(edges[1:][is_finite], by_name(condition, predictor.names))
    columns[EXPECTED] = size * np.diff(failed, prepend=0)
    return pd.DataFrame(columns, index=range(1, steps + 1))


def _edges(condition: Condition, stop: float) -> Array:
    """The times at which steps start or end."""
    stop = min(stop, condition.end)
    if condition.periods and stop == np.inf:
        raise AltError("A schedule lists every step of a cycle, so the test needs an end.")
    too_many = AltError(
        f"A group's stress changes over {_MOST_STEPS:,} times, too often to list on a sheet. "
        "Plan with fewer steps or readings, or with a shorter test."
    )
    if any(stop / period > _MOST_STEPS for period in condition.periods):
        raise too_many
    edges = np.r_[0.0, condition.knots(stop), stop]
    if len(edges) - 2 > _MOST_STEPS:
        raise too_many
    stands_apart = edges[:-1] < edges[1:] * (1 - _ROUNDING)
    return edges[np.append(stands_apart, True)]


def _columns_of_stress(
    name: str | None, history: History, edges: Array, labels: Units
) -> dict[str, Any]:
    """A factor's level; or the set point at each step's start, with its ramp's rate and limit."""
    if isinstance(history, Level):
        _check_text(history.name, "level")
        return {_header(FACTOR, "level" if name is None else name, ""): history.name}

    unit = unit_of(labels.stress, name)
    # A plain "Stress (V/s)" would pass for a rate, and brackets would cut its unit short.
    is_a_rate = units.is_time(units.usual(unit).partition("/")[2])
    is_plain = name is None and not is_a_rate and not set(unit) & set("()[]")
    name = "stress" if name is None else name
    level_header = _header(STRESS, name, unit)
    rate_unit = f"{unit}/{labels.time}"
    if not (unit and labels.time):
        rate_unit = f"{unit} per {labels.time or 'unit of time'}".strip()

    level, rate, limit = _pieces(history, edges)
    return {
        headed(STRESS, unit) if is_plain else level_header: level,
        _header(RATE, name, rate_unit): np.where(rate != 0, rate, np.nan),
        _header(LIMIT, name, unit): np.where((rate != 0) & np.isfinite(limit), limit, np.nan),
    }


def _pieces(history: History, edges: Array) -> tuple[Array, Array, Array]:
    """For each step: the stress at its start, its rate of change, and where that change stops."""
    if isinstance(history, Ramp):
        moves = edges[:-1] < history.limit_time * (1 - _ROUNDING)
        level = np.where(moves, history.level_at(edges[:-1]), history.limit)
        return level, np.where(moves, history.rate, 0.0), np.full(len(level), history.limit)

    first, last = history.piece_ends(edges)
    slack = _ROUNDING * np.abs(history.extremes).max()
    moves, jumps = abs(last - first) > slack, abs(first[1:] - last[:-1]) > slack
    if moves.any() and jumps.any():
        raise AltError(
            "A schedule cannot hold a stress that both ramps and jumps, as this one does: "
            + Worded(f"{history!r:.120}", history.words())
            + ". Let each cycle end at the stress at which it starts, or use steps alone."
        )
    return first, np.where(moves, (last - first) / np.diff(edges), 0.0), last


def _listed(times: Sequence[float]) -> str:
    texts = [f"{time:.10g}" for time in times]
    if len(texts) <= _MOST_LISTED:
        return ", ".join(texts)
    return f"{texts[0]}, {texts[1]}, …, {texts[-1]} ({len(texts)} readouts)"


def _header(kind: str, name: str, unit: str) -> str:
    """The header that declares a column, if it gives back this very name and unit."""
    declaration = Declaration(kind, name, unit)
    _check_text(name + unit, "name or unit")
    if declared(declaration.header) != declaration:
        raise AltError(
            f"The stress {name!r:.60} with the unit {unit!r:.60} cannot head a column. Give it a "
            "name, use only single spaces between words, and close every bracket."
        )
    return declaration.header


def _check_text(text: str, what: str) -> None:
    if xlsx.NOT_IN_XML.search(text) or len(text) > xlsx.LONGEST_TEXT // 2:
        raise AltError(f"The {what} {text!r:.60} is too long for a cell, or has a control code.")


def _check_time_unit(unit: str) -> None:
    """Refuse a unit under which a column of times would be read as something else."""
    usual = units.usual(unit)
    if (usual and not units.is_time(usual)) or set(unit) & set("/:()[]"):
        raise AltError(
            Worded("time_unit", "The unit of time")
            + f" must be one such as h, days or cycles, with no brackets; got {unit!r:.60}."
        )
