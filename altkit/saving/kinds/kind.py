"""What is stored of one kind of object, and how it is made again."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...models.histories import History
from ...models.relations import Relation

# The types of fields. What is within a list or a dict is checked by the object's constructor.
NUMBER = int | float
COLUMN = np.ndarray
STRESS = NUMBER | str | History | dict | None
RELATIONS = Relation | dict | None

Fields = dict[str, Any]


@dataclass(frozen=True)
class Kind:
    """A record of the format: its `name` in the file, and the type of each of its `fields`."""

    name: str
    classes: tuple[type, ...]
    fields: Fields
    fields_of: Callable[[Any], Fields]  # from the object to the values of its fields
    build: Callable[..., Any]  # and back
    results: Callable[[Any], Fields] | None = None  # of a fit, to compare when it is made again
    from_version_1: Callable[[Fields], Fields] | None = None  # if its fields were then others


class Unstorable(Exception):
    """A part that the format cannot hold: its `name`, and `advice` on what to do instead."""

    def __init__(self, name: str, advice: str = "") -> None:
        self.name, self.advice = name, advice


def simple(name: str, own: type, /, **fields: Any) -> Kind:
    """The kind of an object whose fields are both its attributes and its constructor's keywords."""

    def fields_of(thing: Any) -> Fields:
        return {field: getattr(thing, field) for field in fields}

    return Kind(name, (own,), fields, fields_of, build=own)


def check_fields(given: Any, types: Fields) -> None:
    """Refuse fields that are missing, unknown or of the wrong type."""
    if not isinstance(given, dict) or set(given) != set(types):
        raise ValueError(f"the fields must be {list(types)}")
    for name, value in given.items():
        wanted = types[name]
        if not isinstance(value, wanted) or (isinstance(value, bool) and wanted is not object):
            raise TypeError(f"{name} must be {wanted}, not {type(value).__name__}")


def check_items(items: Any, wanted: Any) -> None:
    """Refuse items that are not all of one type, where no constructor would."""
    if not all(isinstance(item, wanted) for item in items):
        raise TypeError(f"each item must be {wanted}")
