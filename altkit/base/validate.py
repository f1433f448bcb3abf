"""Turn what users pass into numbers and arrays, or say what is wrong with it."""

import math
import numbers
import sys
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .arrays import Array, frozen
from .errors import AltError, warn
from .plain import Worded, opening

Column = ArrayLike | Iterable[float | None]  # such as a list, an array or a pandas Series
Seed = int | np.random.Generator | None
Key = TypeVar("Key")
Value = TypeVar("Value")
Pairs = Mapping[Key, Value] | Iterable[tuple[Key, Value]]


def number(value: object, name: str, *, infinite: bool = False) -> float:
    """One real number, finite unless `infinite` allows otherwise."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Real):
        raise AltError(name + f" must be one number, not {value!r:.60}.")
    if isinstance(value, int) and abs(value) > sys.float_info.max:
        raise AltError(f"{name} is too large a number to work with.")
    if math.isnan(value) or (math.isinf(value) and not infinite):
        raise AltError(name + f" must be a finite number, not {value}.")
    return float(value)


def positive(value: object, name: str, *, infinite: bool = False) -> float:
    """One number above zero."""
    result = number(value, name, infinite=infinite)
    if result <= 0:
        raise AltError(name + f" must be positive, not {result:g}.")
    return result


def probability(value: object, name: str) -> float:
    """One number strictly between 0 and 1."""
    result = number(value, name)
    if not 0 < result < 1:
        raise AltError(name + f" must be a probability between 0 and 1, not {result:g}.")
    return result


def whole(value: object, name: str, least: int = 1, most: float = np.inf) -> int:
    """One whole number from `least` to `most`."""
    result = number(value, name)
    if result != int(result) or result < least:
        raise AltError(name + f" must be a whole number of at least {least}, not {result:g}.")
    if result > most:
        raise AltError(f"{name} can be at most {most:,.0f}, not {result:,.0f}.")
    return int(result)


def choice(value: object, name: str, options: Collection[str]) -> str:
    """One of a few words."""
    if not isinstance(value, str) or value not in options:
        known = ", ".join(map(repr, options))
        raise AltError(name + f" must be one of {known}; got {value!r:.60}.")
    return value


def position(which: str | None, names: tuple[str, ...] | None) -> int:
    """Where the stress that `which` names stands among `names`. None means the first."""
    return 0 if which is None else (names or ()).index(choice(which, "which", names or ()))


def pairs(values: Pairs[Key, Value], name: str, form: str) -> list[tuple[Key, Value]]:
    """The items of a dict, or a list of pairs."""
    try:
        return [(a, b) for a, b in (values.items() if hasattr(values, "items") else values)]
    except (TypeError, ValueError):
        raise AltError(f"{name} must be given as {form}, not {values!r:.60}.") from None


def planning_values(values: object) -> dict[Hashable, Any]:
    """One model or several, by name: a dict keeps its keys, and a list is numbered from 1."""
    named: dict[Hashable, Any]
    if isinstance(values, Mapping):
        named = dict(values)
    else:
        named = dict(enumerate(values if isinstance(values, list | tuple) else [values], 1))
    if not named:
        raise AltError("No planning values were given. Give a model, or a list of models.")
    return named


def generator(rng: Seed) -> np.random.Generator:
    """A random generator from a seed, a generator or None."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise AltError(
            f"rng must be a whole number of 0 or more, or a numpy Generator, not {rng!r:.60}."
        ) from None


def column(values: object, name: str, *, flags: bool = False) -> Array:
    """A read-only copy of a column as floats, with NaN where a value is missing.

    True and False count as 1 and 0 only in a column of `flags`.
    """
    if isinstance(values, np.ma.MaskedArray):
        values = values.tolist()  # masked cells become None
    try:
        raw = np.atleast_1d(np.asarray(list(values) if isinstance(values, Iterator) else values))
    except ValueError:
        raise AltError(f"{name} must be one column of numbers, not nested lists.") from None
    if raw.ndim != 1:
        raise AltError(f"{name} must be one column of numbers, not an array of shape {raw.shape}.")
    if raw.dtype.kind in "mM":
        raise AltError(
            f"{name} holds dates or durations. Give numbers in one unit, "
            "such as (stamps - start) / pd.Timedelta(hours=1)."
        )
    if raw.dtype.kind == "c" or (raw.dtype.kind == "b" and not flags):
        raise AltError(f"{name} must hold real numbers, not {raw.dtype} values.")
    if raw.dtype.kind in "biuf":
        return frozen(raw.astype(float))
    result = np.empty(len(raw))
    for row, cell in enumerate(raw.tolist()):
        try:
            result[row] = np.nan if cell is None or cell is pd.NA else float(cell)
        except (TypeError, ValueError):
            wanted = "True or False" if flags else "a number"
            raise AltError(f"{name} in row {row} is {cell!r:.60}, which is not {wanted}.") from None
    return frozen(result)


def finite_column(values: object, name: str) -> Array:
    """A column with no missing or infinite value."""
    result = column(values, name)
    refuse_rows(~np.isfinite(result), name + " is missing or infinite", result)
    return result


def times(values: ArrayLike, name: str = "time") -> Array:
    """Finite times of zero or more, in the shape given."""
    result = finite_column(np.ravel(values), name)
    refuse_rows(result < 0, name + " is negative", result)
    return result.reshape(np.shape(values))


def chosen_rows(mask: object, rows: int, example: str) -> Array:
    """The positions of the rows for which a `mask` is True. Messages show an `example` of one."""
    kept = np.asarray(mask)
    refuse_rows(np.ravel(pd.isna(kept)), "mask is missing", advice="Use .fillna(False).")
    if kept.dtype != bool:
        raise AltError(
            f"mask must be True or False for each row, as in {example}; got {mask!r:.60}."
        )
    if kept.shape != (rows,):
        raise AltError(f"mask has the shape {kept.shape}, but the data have {rows} rows.")
    if not kept.any():
        raise AltError("mask is False for every row, so the subset is empty.")
    return np.flatnonzero(kept)


class BadRows(NamedTuple):
    """A fault in some rows of data. The reader words it anew, with the row of its file."""

    fault: str
    rows: Array  # counted from 0
    value: float | None  # in the first of them
    advice: str

    def message(self, place: str = "") -> str:
        """The fault, at the `place` of its first row. A bare position is for programmers only."""
        where = f" in {place}" if place else Worded(f" in row {self.rows[0]}", "")
        shown = "" if self.value is None else f" ({self.value:g})"
        others = f" and in {len(self.rows) - 1} more" if len(self.rows) > 1 else ""
        if others and not place:
            others = Worded(others, f" in {len(self.rows)} places")
        advice = " " + self.advice if self.advice else ""
        return opening(self.fault + where + shown + others + "." + advice)


def refuse_rows(bad: Array, fault: str, values: Array | None = None, advice: str = "") -> None:
    """Raise an error that names the first bad row, counted from 0, if there is one."""
    if not np.count_nonzero(bad):
        return
    rows = np.flatnonzero(bad)
    bad_rows = BadRows(fault, rows, None if values is None else values[rows[0]], advice)
    error = AltError(bad_rows.message())
    error.bad_rows = bad_rows
    raise error


def warn_if_misaligned(*columns: object) -> None:
    """Columns are paired by position, which is doubtful for Series in different orders."""
    indexes = []
    for given in columns:
        for each in given.values() if isinstance(given, Mapping) else [given]:
            if isinstance(each, pd.Series | pd.DataFrame):
                indexes.append(each.index)
    if any(not each.equals(indexes[0]) and set(each) == set(indexes[0]) for each in indexes[1:]):
        warn(
            "The columns have the same index labels in different orders. They are paired by "
            "position; to pair them by label, take them from one DataFrame."
        )


def assign(instance: object, **values: object) -> None:
    """Set the checked attributes of a frozen dataclass while it is being built."""
    for name, value in values.items():
        object.__setattr__(instance, name, value)
