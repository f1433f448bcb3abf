"""The stresses on many rows at once: which condition each row of data was under."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base.arrays import Array, frozen
from ..base.errors import AltError
from ..base.validate import refuse_rows
from .columns import Column, StressColumn, read_column
from .conditions import Condition, Stress, fitted_to
from .predictor import LinearPredictor
from .relations import Factor
from .wording import describe

StressColumns = StressColumn | Mapping[str, StressColumn]  # several go by name


class Groups(NamedTuple):
    """Rows grouped by their condition."""

    conditions: list[Condition]
    codes: Array  # for each row, the number of its condition


@dataclass(frozen=True, eq=False)
class Stresses:
    """The stresses on each row: `levels` if all are constant, and otherwise `varying`.

    Constant levels stay in an array, so that a million units need no million objects. Text is
    kept there as numbers, and its `labels` give the name of each. With no stress, `names` is empty.
    """

    names: tuple[str, ...] | None
    levels: Array | None = None  # (stresses, rows)
    varying: Groups | None = None
    labels: tuple[tuple[str, ...], ...] = ()  # for each stress, if any holds text

    @classmethod
    def of(cls, stress: StressColumns | None, rows: int) -> "Stresses":
        """From what a user gave for so many rows."""
        if stress is None:
            return cls(names=(), levels=np.empty((0, rows)))
        if isinstance(stress, pd.DataFrame):
            stress = dict(stress.items())
        if not isinstance(stress, Mapping):
            return cls._joined(None, [read_column(stress, "stress", rows)])
        if not stress or not all(isinstance(name, str) for name in stress):
            raise AltError("A dict of stresses needs at least one, each under a name in text.")
        columns = [read_column(stress[name], f"stress {name!r}", rows) for name in stress]
        return cls._joined(tuple(stress), columns)

    @classmethod
    def _joined(cls, names: tuple[str, ...] | None, columns: list[Column]) -> "Stresses":
        labels = tuple(column.labels for column in columns)
        labels = labels if any(labels) else ()
        if all(column.histories is None for column in columns):
            return cls(names, frozen(np.array([each.values for each in columns])), labels=labels)
        return cls(names, varying=_grouped(columns, len(columns[0].values)), labels=labels)

    @classmethod
    def under(cls, conditions: list[Condition], codes: Array) -> "Stresses":
        """From distinct conditions, and the number of each row's."""
        levels = [condition.levels for condition in conditions]
        if all(each is not None for each in levels):
            return cls(names=None, levels=np.array(levels).T[:, codes])
        return cls(names=None, varying=Groups(conditions, codes))

    @cached_property
    def groups(self) -> Groups:
        """The distinct conditions, and the number of each row's."""
        if self.varying is not None:
            return self.varying
        assert self.levels is not None
        return _grouped(self.columns, self.levels.shape[1])

    @property
    def columns(self) -> list[Column]:
        """Each stress by itself."""
        if self.levels is not None:
            columns = [Column(values) for values in self.levels]
        else:
            conditions, codes = self.groups
            columns = [Column.of(own, codes) for own in zip(*conditions, strict=True)]
        for j, labels in enumerate(self.labels):
            columns[j] = replace(columns[j], labels=labels)
        return columns

    @property
    def given(self) -> StressColumns | None:
        """The stresses as users write them."""
        columns = [column.given for column in self.columns]
        if self.names is None:
            return columns[0]
        return dict(zip(self.names, columns, strict=True)) or None

    @property
    def keys(self) -> list[str | None]:
        """The name of each stress, or None for a lone one. Data with no stress have none."""
        return [None] if self.names is None else [*self.names]

    @property
    def in_text(self) -> list[str | None]:
        """The names of the stresses that were given as text."""
        return [name for name, own in zip(self.keys, self.labels, strict=False) if own]

    @property
    def codes(self) -> Array:
        """The number of each row's condition, without making the conditions."""
        if self.levels is None:
            return self.groups.codes
        return _combined(self.columns, self.levels.shape[1])

    def of_row(self, row: int) -> Condition:
        """The condition of one row."""
        if self.levels is not None:
            return Condition(column.history(row) for column in self.columns)
        return self.groups.conditions[self.groups.codes[row]]

    def starts_with(self, stress: Stress) -> bool:
        """True if this is the stress on the first row."""
        words = [
            dict(zip(each.keys, map(describe, each.of_row(0)), strict=False))
            for each in (Stresses.of(stress, 1), self)
        ]
        return words[0] == words[1]

    def take(self, rows: Array) -> "Stresses":
        """The stresses of some rows."""
        if self.levels is not None:
            return Stresses(self.names, self.levels.take(rows, axis=1), labels=self.labels)
        conditions, codes = self.groups
        return Stresses(self.names, varying=Groups(conditions, codes[rows]), labels=self.labels)

    def at(self, times: Array) -> Array:
        """The stresses on each row at its own time, as (stresses, rows)."""
        if self.levels is not None:
            return self.levels
        conditions, codes = self.groups
        levels = np.empty((len(conditions[0]), len(times)))
        for code in np.unique(codes):
            levels[:, codes == code] = conditions[code].levels_at(times[codes == code])
        return levels

    def refuse_times_past_logs(self, times: Array) -> None:
        """Refuse a row whose stress is not known up to its time."""
        if self.varying is not None:
            conditions, codes = self.varying
            late = times > np.array([condition.end for condition in conditions])[codes]
            advice = "A log is not extended: add readings up to the last time."
            refuse_rows(late, "The time is past the last reading of its log", times, advice)

    def compacted(self) -> "Stresses":
        """The same, without the conditions that no row has."""
        if self.varying is None:
            return self
        conditions, codes = self.varying
        used, codes = np.unique(codes, return_inverse=True)
        kept = self.under([conditions[code] for code in used], codes)
        return replace(kept, names=self.names, labels=self.labels)

    def only(self, names: Sequence[str]) -> "Stresses":
        """Some of the named stresses, or none."""
        if not names:
            return Stresses.of(None, len(self.codes))
        columns = dict(zip(self.names or (), self.columns, strict=True))
        return self._joined(tuple(names), [columns[name] for name in names])

    def with_levels(self, predictor: LinearPredictor) -> LinearPredictor:
        """The predictor, with each factor given the levels that occur here."""
        relations = list(predictor.relations)
        for j, (name, relation) in enumerate(predictor.named):
            if isinstance(relation, Factor) and not relation.levels:
                column = self.columns[predictor.positions_in(self.names)[j]]
                relations[j] = Factor(relation.reference, column.level_names(name))
        return replace(predictor, relations=tuple(relations))

    def ordered(self, predictor: LinearPredictor) -> "Stresses":
        """The same as a predictor takes them: in its order, and with its factors' numbers."""
        if not predictor.relations:
            return self.only([])
        order = predictor.positions_in(self.names)
        has_factor = any(isinstance(relation, Factor) for relation in predictor.relations)
        if order == sorted(order) and not (has_factor or self.labels):
            return self
        given, columns = self.columns, []
        for j, (name, relation) in zip(order, predictor.named, strict=True):
            column = given[j]
            if isinstance(relation, Factor) or column.labels:
                _, examples, codes = np.unique(
                    column.values, return_index=True, return_inverse=True
                )
                distinct = [fitted_to(relation, column.history(row), name) for row in examples]
                labels = relation.levels if isinstance(relation, Factor) else ()
                column = replace(Column.of(distinct, codes), labels=labels)
            columns.append(column)
        return self._joined(predictor.names, columns)


def _grouped(columns: list[Column], rows: int) -> Groups:
    """The combinations of histories that occur, and the combination of each row."""
    if len(columns) == 1 and (histories := columns[0].histories):
        return Groups([Condition([history]) for history in histories], columns[0].values)
    codes = _combined(columns, rows)
    example = np.empty(codes.max() + 1, int)  # one row of each combination
    example[codes] = np.arange(len(codes))
    return Groups([Condition(column.history(row) for column in columns) for row in example], codes)


def _combined(columns: list[Column], rows: int) -> Array:
    """The number of each row's combination of values."""
    codes = np.zeros(rows, int)
    for column in columns:
        own, distinct = pd.factorize(column.values, sort=True)
        codes, _ = pd.factorize(codes * len(distinct) + own, sort=True)
    return codes
