"""One column of a table: what its header says, and what its cells look like."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..base.arrays import Array
from ..base.declarations import FACTOR, Declaration, declared
from ..base.plain import Worded
from . import words
from .cells import FRACTION, NUMBER, TIME_OF_DAY, UNSAVED, Sheet, kind_of
from .headers import QUANTITIES, Heading, heading
from .questions import Choice, refuse

_SAMPLE = 200  # filled cells that tell what kind a column is
_GENERAL = re.compile(r"(test|applied|step|stress|level|setpoint|\d)*")  # names of any stress


@dataclass(frozen=True, eq=False)
class Column:
    """Cells under a name. Its properties judge them, and refuse nothing."""

    name: str
    cells: Array
    rows: Array  # the number of each cell's row
    sheet: Sheet
    position: int  # among the sheet's columns, from 0
    merged: bool = False  # if some of its cells stand for one that was merged over their rows

    @property
    def heading(self) -> Heading:
        """What the header says."""
        return heading(self.name)

    @cached_property
    def declared(self) -> Declaration | None:
        """What a header such as "Stress: oven (°C)" declares, which leaves nothing to guess."""
        return declared(self.name)

    @property
    def is_declared_factor(self) -> bool:
        """True under a header such as "Factor: lot", whose cells are labels even if numbers."""
        return self.declared is not None and self.declared.kind == FACTOR

    def hints(self, *roles: str) -> bool:
        """True if the header, or a unit in the cells, names or hints at any of these roles."""
        by_unit = "time" if words.is_time(self.unit) else "stress"
        in_cells = not self.heading.unit and words.unit(self.unit) and by_unit in roles
        return bool(in_cells) or not self.heading.hints.isdisjoint(roles)

    @cached_property
    def _factorized(self) -> tuple[Array, Array]:
        return pd.factorize(self.cells)

    @property
    def codes(self) -> Array:
        """The place of each cell among the `distinct` ones."""
        return self._factorized[0]

    @property
    def distinct(self) -> Array:
        """The different cells, in the order of their first rows."""
        return self._factorized[1]

    @cached_property
    def _is_label(self) -> Array:
        return ~pd.Series(self.distinct, dtype=object).isin(words.MISSING).to_numpy()

    @cached_property
    def filled(self) -> Array:
        """True for each cell that is not empty, nor a dash or the like."""
        return self._is_label[self.codes]

    @cached_property
    def labels(self) -> Array:
        """The different cells that are filled."""
        return self.distinct[self._is_label]

    @cached_property
    def sample(self) -> list[str | float]:
        """Some filled cells, from the top to the bottom."""
        cells = self.cells[self.filled]
        return cells[:: len(cells) // _SAMPLE + 1].tolist()

    @cached_property
    def kind(self) -> str:
        """What half of the cells or more hold: a "number", "date" or "duration"; else "text"."""
        kinds = Counter(map(kind_of, self.sample))
        found = (k for k in ("date", "duration", "number") if 2 * kinds[k] >= len(self.sample))
        return next(found, "text") if self.sample else "empty"

    @cached_property
    def unit(self) -> str:
        """The unit in the header, or else the one in the cells."""
        if self.is_declared_factor:
            return ""
        if self.kind == "date" and not self.heading.role:
            return ""  # "Day failed" does not ask for times in days
        found = NUMBER.fullmatch(str(self.sample[0])) if self.kind == "number" else None
        written = found and found["unit"] or ""
        return self.heading.unit or words.unit(written) or written

    @property
    def quantity(self) -> str:
        """What a stress measures, such as "temperature", or "" if the header does not say."""
        for quantity, units in QUANTITIES.items():
            if words.unit(self.unit) in units or self.hints(quantity):
                return quantity
        is_named = self.heading.role == "stress" and not _GENERAL.fullmatch(self.heading.name)
        return words.unit(self.unit) or (self.heading.name if is_named else "")

    @cached_property
    def values(self) -> Array:
        """The numbers, roughly, to judge the column by. A cell that holds none is NaN."""
        try:
            return self.distinct.astype(float)[self.codes]
        except ValueError:
            return np.array([_roughly(each) for each in self.distinct])[self.codes]

    @cached_property
    def holds_whole_numbers(self) -> bool:
        """True if the filled cells are whole numbers, none below 0."""
        if self.kind != "number":
            return False
        values = self.values[self.filled]
        return bool(np.isfinite(values).all() and (values % 1 == 0).all() and values.min() >= 0)

    @property
    def is_whole(self) -> bool:
        """True for whole numbers without a unit, as counts and serial numbers are."""
        return self.holds_whole_numbers and not words.unit(self.unit)

    @property
    def is_unique(self) -> bool:
        """True if no filled cell comes twice."""
        return bool(len(self.labels) == self.filled.sum())

    @property
    def is_bare_t(self) -> bool:
        """True under the header "T", which may be a time or a temperature."""
        return self.heading.name == "t" and not self.unit

    @property
    def is_numbering(self) -> bool:
        """True for 1, 2, 3 and so on: in any order, or starting again from 1 now and then."""
        if not self.is_whole or len(self.cells) < 4:
            return False
        if 1 < np.nanmin(self.values) < 100 and len(self.cells) < 10:
            return False  # 3, 4, 5, 6 may as well be counts
        if (np.diff(np.sort(self.values)) == 1).all() and not (np.diff(self.values) < 0).all():
            return True  # numbers that only fall may be those of survivors
        goes_on = np.diff(self.values) == 1
        starts_again = self.values[1:] == min(self.values[0], 1)
        return bool((goes_on | starts_again).all() and 3 * goes_on.sum() >= len(goes_on))

    @property
    def is_index(self) -> bool:
        """True for the rows' own numbers, from 0 or from 1, however few the rows."""
        rows = np.arange(len(self.cells))
        return self.is_whole and any(np.array_equal(self.values, rows + k) for k in (0, 1))

    @property
    def is_mostly_ones(self) -> bool:
        """True for whole numbers of which many are 1, as where each failure has its own row."""
        ones = np.sum(self.values == 1) if self.is_whole and self.filled.all() else 0
        return 4 * ones > len(self.cells) + 4 and not self.is_numbering

    @property
    def repeats(self) -> bool:
        """True for a few labels or levels, each on two rows or more on average."""
        return 0 < 2 * len(self.labels) <= self.filled.sum()

    @property
    def holds_values(self) -> bool:
        """True for numbers, dates or durations."""
        return self.kind not in ("text", "empty")

    @property
    def holds_fractions(self) -> bool:
        """True if every filled cell is like "1/77"."""
        return self.kind == "text" and all(FRACTION.fullmatch(str(c)) for c in self.labels)

    @property
    def holds_states(self) -> bool:
        """True if every filled cell is a word for the state of a unit."""
        return self.kind == "text" and not self.declared and all(map(words.state, self.labels))

    @property
    def holds_times_of_day(self) -> bool:
        """True if every filled cell could be read off a clock."""
        return self.kind == "duration" and all(TIME_OF_DAY.fullmatch(str(c)) for c in self.labels)

    def goes_with(self, codes: Array) -> bool:
        """True if rows with the same code have the same cell, and some rows do share a code."""
        pairs = pd.unique(codes * len(self.distinct) + self.codes)
        return len(pairs) == len(pd.unique(codes)) < len(codes)

    def where(self, position: int) -> str:
        """The file's name for the row of a cell."""
        return self.sheet.where(self.rows[position])

    def refuse(self, bad: Array, fault: str, *choices: Choice) -> None:
        """Raise an error that shows the first bad cell, if there is one."""
        if not bad.any():
            return
        at = int(bad.argmax())
        cell, place = self.cells[at], f"{self.name!r} in {self.where(at)}"
        if cell == UNSAVED:
            refuse(
                f"{place} is a formula with no saved value, or with the 0 that some programs save "
                "for every formula. Open the file in a spreadsheet, recalculate it and save it."
            )
        shown = f"{'empty' if cell == '' else repr(cell):.60}"
        refuse(f"{place} is " + Worded(shown, shown.removesuffix(".0")) + ": " + fault, *choices)


def _roughly(cell: str | float) -> float:
    """A cell's number. A comma before three digits marks thousands, and any other decimals."""
    if not isinstance(cell, str):
        return cell
    found = NUMBER.fullmatch(cell)
    figures = re.sub(r",(?=\d{3}(?!\d))|['’\s]", "", found["figures"]) if found else ""
    try:
        return float(figures.replace(",", ".").replace("−", "-"))
    except ValueError:
        return np.nan
