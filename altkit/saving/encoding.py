"""From an object to JSON, or to the name and the place of the part that cannot be stored."""

import math
import re
from typing import Any

import numpy as np

from ..base.errors import AltError
from ..base.files import SourceFile
from ..base.plain import Worded
from ..models.histories import Level
from . import archive
from .kinds import BY_CLASS
from .kinds.kind import Kind, Unstorable
from .kinds.tools import is_tool
from .notation import TYPE, Place, cells_of
from .refusals import description

_SURROGATE = re.compile("[\ud800-\udfff]")  # half of a character, which UTF-8 cannot hold
_MOST_BITS = 2000  # of a whole number. Python may refuse to read one of over 640 digits.


class Encoder:
    """Turns objects into JSON, and gathers their source `files` by checksum."""

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}

    def encode(self, value: Any, place: Place = ()) -> Any:
        """The JSON for a value, which lies at `place` in the thing that is saved."""
        if len(place) > archive.MOST_DEPTH:  # such as a list that holds itself
            raise archive.too_deep()
        try:
            return self._encode(_ordinary(value), place)
        except Unstorable as part:
            raise AltError(_refusal(part, place)) from None

    def _encode(self, value: Any, place: Place) -> Any:
        # Types must match exactly: a subclass would come back as something that it is not.
        own = type(value)
        if value is None or own is bool:
            return value
        if own is int:
            if value.bit_length() > _MOST_BITS:
                raise Unstorable("a whole number of over 600 digits")
            return value
        if own is float:
            return value if math.isfinite(value) else {TYPE: "number", "value": repr(value)}
        if own is str:
            return _text(value)
        if own is list:
            return self._items(value, place)
        if own is tuple:
            return {TYPE: "tuple", "items": self._items(value, place)}
        if own is dict:
            return self._dict(value, place)
        if own is np.ndarray and value.ndim == 1 and value.dtype == float:
            return {TYPE: "column", "values": cells_of(value)}
        if own is SourceFile:
            checksum = value.checksum
            self.files[checksum] = value
            return {TYPE: "file", "name": self.encode(value.name, place), "sha256": checksum}
        if own in BY_CLASS:
            return self._record(BY_CLASS[own], value, place)
        if is_tool(value):
            return self.encode(value.saved(), place)
        raise description(value)

    def _items(self, items: list[Any] | tuple[Any, ...], place: Place) -> list[Any]:
        return [self.encode(item, (*place, f"[{j}]")) for j, item in enumerate(items)]

    def _dict(self, given: dict[Any, Any], place: Place) -> Any:
        keys = [self.encode(key, place) for key in given]
        values = [self.encode(value, (*place, f"[{key!r:.60}]")) for key, value in given.items()]
        if all(type(key) is str and key != TYPE for key in keys):
            return dict(zip(keys, values, strict=True))
        return {TYPE: "dict", "keys": keys, "values": values}

    def _record(self, kind: Kind, value: Any, place: Place) -> Any:
        record = {TYPE: kind.name}
        for name, field in kind.fields_of(value).items():
            record[name] = self.encode(field, (*place, f".{name}"))
        if kind.results is not None:
            record["results"] = self.encode(kind.results(value), place)
        return record


def _ordinary(value: Any) -> Any:
    """numpy's numbers as Python's, and the kit's own sorts of text as plain text."""
    if isinstance(value, np.generic) and value.dtype.kind in "biufU":
        return value.item()
    if type(value) is Worded:
        return str(value)
    return value.name if type(value) is Level else value


def _text(text: str) -> Any:
    if _SURROGATE.search(text):
        return {TYPE: "text", "code_points": [ord(character) for character in text]}
    return text


def _refusal(part: Unstorable, place: Place) -> Worded:
    """The steps of a place are as Python writes them, so it reads as in thing['fits'][0].model."""
    where = f", at thing{''.join(place)}" if place else ""
    return Worded(
        f"Cannot save {part.name}{where}. {part.advice}".rstrip(), f"Cannot save {part.name}."
    )
