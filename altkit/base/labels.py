"""Labels: the names of a factor's levels, or of failure modes. They may be text or numbers."""

import numbers
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pandas as pd

from .errors import AltError, warn
from .plain import Worded


def label(value: object, name: str = "A level") -> str:
    """A label as text, without spaces at its ends. The numbers 2 and 2.0 are both "2"."""
    if isinstance(value, str | np.bool_ | numbers.Integral):
        return str(value).strip()
    if isinstance(value, numbers.Real) and np.isfinite(float(value)):
        number = float(value)
        return str(int(number)) if number.is_integer() else repr(number)
    raise AltError(f"{name} must be text or a number, not {value!r:.60}.")


def is_blank(value: object) -> bool:
    """True for a cell with nothing in it."""
    if isinstance(value, str):
        return not value.strip()
    return pd.api.types.is_scalar(value) and bool(pd.isna(value))


def find(value: object, labels: Iterable[str], name: str = "A level") -> str | None:
    """The one of the `labels` that a value stands for. The text "2.0" finds "2" as well."""
    known, wanted = list(labels), label(value, name)
    if wanted not in known:
        with suppress(ValueError):
            wanted = label(float(wanted))
    return wanted if wanted in known else None


def question_spelling(labels: Iterable[str], name: str) -> None:
    """Warn of two labels that differ only in their capitals or their inner spaces."""
    seen: dict[str, str] = {}
    pairs = []
    for each in dict.fromkeys(labels):
        first = seen.setdefault("".join(each.casefold().split()), each)
        if first != each:
            pairs.append(f"both {first!r} and {each!r}")
    if pairs:
        warn(
            Worded(name, "The data")
            + Worded(" holds ", " hold ")
            + f"{', and '.join(pairs):.300}, which count as two. Is one a slip?"
            + Worded("", " If so, mend the spelling in the file, and give the file again.")
        )
