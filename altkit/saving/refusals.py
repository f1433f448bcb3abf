"""What to call a thing that cannot be stored, and what to do instead."""

from typing import Any

import numpy as np
import pandas as pd

from ..fitting.modes.results import OneMode
from ..models.relations import Custom
from .kinds import BY_CLASS
from .kinds.kind import Unstorable

_NO_CODE = "A file holds no code. Save the data, and keep the function in your script."


def description(value: Any) -> Unstorable:
    """The reason to refuse a value that the format has no record for."""
    name = type(value).__name__
    if isinstance(value, Custom):
        return Unstorable(f"the Custom relation {value.title!r}", _NO_CODE)
    if isinstance(value, OneMode):
        advice = "Save the fit of all the modes, which holds it in .fits; or save its .model."
        return Unstorable("the fit of one failure mode", advice)
    if isinstance(value, type):
        return Unstorable(f"the class {value.__name__}", "Are its brackets missing?")
    for parent in type(value).__mro__:
        if parent in BY_CLASS or parent in (dict, list, tuple, str, int, float):
            advice = f"It would come back as a plain {parent.__name__}. Save one of those."
            return Unstorable(f"an object of the subclass {name}", advice)
    if callable(value):
        return Unstorable(f"the function {getattr(value, '__name__', name)}", _NO_CODE)
    if isinstance(value, pd.DataFrame | pd.Series):
        return Unstorable(f"a {name}", "Write it with .to_csv(), or save its .to_dict().")
    if isinstance(value, np.ndarray):
        name = f"an array of {value.dtype} with the shape {value.shape}"
        return Unstorable(name, "Save its .tolist().")
    advice = "A file holds data, models, fits, plans and tools, and lists and dicts of them."
    return Unstorable(f"an object of the class {name}", advice)
