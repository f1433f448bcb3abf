"""Values and calls, written as Python. Text goes through `repr`, so it can never become code."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ....models.relations import Factor

_WIDTH = 88


class Python(str):
    """Code of our own, which is written as it is."""


DATA, TARGET = Python("data"), Python("target")


def literal(value: Any) -> str:
    """The Python that makes a value."""
    if isinstance(value, Python):
        return value
    if isinstance(value, np.generic | np.ndarray):
        return literal(value.tolist())
    if isinstance(value, float) and not math.isfinite(value):
        return f'float("{value}")'
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{literal(k)}: {literal(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        items = ", ".join(map(literal, value))
        return f"({items})" if isinstance(value, tuple) and len(value) > 1 else f"[{items}]"
    if value == Factor():
        return "alt.Factor()"
    if dataclasses.is_dataclass(value):  # a relation, a history or a target
        names = [field.name for field in dataclasses.fields(value)]
        arguments = ", ".join(f"{name}={literal(getattr(value, name))}" for name in names)
        return f"alt.{type(value).__name__}({arguments})"
    return repr(value)


def call(head: str, /, *values: Any, **named: Any) -> str:
    """A call, on one line if that is short, and else with a line for each argument."""
    arguments = [*map(literal, values), *(f"{key}={literal(v)}" for key, v in named.items())]
    line = f"{head}({', '.join(arguments)})"
    if len(line) <= _WIDTH:
        return line
    return "\n".join([f"{head}(", *(f"    {argument}," for argument in arguments), ")"])
