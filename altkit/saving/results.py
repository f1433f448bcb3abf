"""The numbers that are saved with a fit, against which it is checked when it is made again."""

import math
from typing import Any

from .kinds.kind import NUMBER, check_fields

# On another machine a search stops at a slightly different point. These allow for that.
_OF_AN_ERROR = 1e-4  # an estimate may move by this part of its standard error
_OF_ITSELF = 1e-3  # a standard error may change by this part of itself
_IN_LLF = 1e-5
_ROUNDING = 1e-9  # of any number


def difference(saved: Any, now: dict[str, Any]) -> str:
    """The first way in which a fit's results differ from the saved ones, or "" if none does."""
    check_fields(saved, {name: NUMBER if name == "llf" else dict for name in now})
    for part in "params", "bse":
        check_fields(saved[part], dict.fromkeys(now["params"], NUMBER))

    compared = []  # what it is, its old and its new value, and how far apart they may be
    for name, error in now["bse"].items():
        allowed = 0 if math.isnan(error) else _OF_AN_ERROR * error  # on an edge, there is no error
        compared.append((name, saved["params"][name], now["params"][name], allowed))
    for name, error in now["bse"].items():
        words = f"the standard error of {name}"
        compared.append((words, saved["bse"][name], error, _OF_ITSELF * error))
    if "llf" in now:
        compared.append(("the log-likelihood", saved["llf"], now["llf"], _IN_LLF))

    for words, old, new, allowed in compared:
        if math.isnan(old) and math.isnan(new):
            continue
        if not math.isclose(old, new, rel_tol=_ROUNDING, abs_tol=allowed):
            return f"{words} was {old:.10g}, and is now {new:.10g}"
    return ""
