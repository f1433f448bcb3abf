"""Check the types of a reader's arguments, before the file is looked at."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

from ..base import validate
from ..base.errors import AltError

_TYPES: dict[str, tuple[type, ...]] = {
    "codes": (Mapping,),
    "timing": (Mapping,),
    "empty": (Mapping,),
    "marks": (Mapping,),
    "only": (Mapping,),
    "dayfirst": (bool,),
    "yearfirst": (bool,),
    "cumulative": (bool,),
    "extend": (bool,),
    "ignore": (list, tuple, set, str),
    "sheet": (str, int),
    "header": (Integral,),
    "encoding": (str,),
    "time_unit": (str,),
    "value_unit": (str,),
    "stress_unit": (str, Mapping),
}


def checked(given: dict[str, Any]) -> dict[str, Any]:
    """The arguments, if they are of the right types, with lists where there may be several."""
    for key, kinds in _TYPES.items():
        if key in given and not isinstance(given[key], kinds):
            wanted = " or ".join(kind.__name__ for kind in kinds)
            raise AltError(f"{key}= takes {wanted}, not {given[key]!r:.60}.")
    if "ignore" in given:
        names = given["ignore"]
        given["ignore"] = [names] if isinstance(names, str) else [str(name) for name in names]
    for key in {"skip", "keep"} & set(given):
        rows = list(given[key]) if isinstance(given[key], set) else given[key]
        given[key] = validate.finite_column(rows, key).astype(int).tolist()
    if not isinstance(given.get("readouts", True), bool):
        given["readouts"] = validate.finite_column(given["readouts"], "readouts").tolist()
    for key in {"failures", "survivors"} & set(given):
        given[key] = list(given[key]) if isinstance(given[key], tuple) else given[key]
    return given
