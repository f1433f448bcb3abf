"""From JSON to an object. Only the records in `kinds/` are built, and each field is checked."""

import math
from typing import Any

from ..base.files import SourceFile
from . import archive
from .archive import Unreadable, damaged
from .kinds import BY_NAME
from .kinds.kind import Kind, check_fields
from .notation import NOT_FINITE, TYPE, Place, column_of
from .results import difference

_FIELDS: dict[str, dict[str, Any]] = {  # of the values that are not the kit's own objects
    "number": {"value": str},
    "text": {"code_points": list},
    "tuple": {"items": list},
    "dict": {"keys": list, "values": list},
    "column": {"values": list},
    "file": {"name": str | dict, "sha256": str},
}


class Decoder:
    """Turns JSON into objects, and notes the `differences` between fits and their saved results."""

    def __init__(self, files: dict[str, bytes], version: int) -> None:
        self.files, self.version = files, version
        self.unused = set(files)
        self.differences: list[str] = []
        self._sources: dict[tuple[str, str], SourceFile] = {}
        self._source_bytes = 0

    def decode(self, tree: Any, place: Place = ()) -> Any:
        """The value of some JSON, which lies at `place` in the document."""
        if isinstance(tree, list):
            return [self.decode(item, (*place, j)) for j, item in enumerate(tree)]
        if isinstance(tree, float) and not math.isfinite(tree):
            raise damaged(f"The number{_at(place)} is too large")
        if not isinstance(tree, dict):
            return tree
        if TYPE not in tree:
            return {key: self.decode(value, (*place, key)) for key, value in tree.items()}

        name = tree[TYPE]
        if not isinstance(name, str) or (name not in _FIELDS and name not in BY_NAME):
            raise damaged(f"The part{_at(place)} is of no kind that altkit knows")
        fields = {key: value for key, value in tree.items() if key != TYPE}
        try:
            if name in BY_NAME:
                return self._record(BY_NAME[name], fields, place)
            return self._value(name, fields, place)
        except Unreadable:
            raise
        except Exception as error:  # a constructor that is given nonsense can fail in any way
            raise damaged(f"The {name}{_at(place)} cannot be made from what is stored") from error

    def _record(self, kind: Kind, stored: dict[str, Any], place: Place) -> Any:
        fields = self.decode(stored, place)
        saved = None if kind.results is None else fields.pop("results")
        if self.version == 1 and kind.from_version_1 is not None:
            fields = kind.from_version_1(fields)
        check_fields(fields, kind.fields)
        thing = kind.build(**fields)
        if kind.results is not None and (found := difference(saved, kind.results(thing))):
            self.differences.append(
                f"the {kind.name}{_at(place)} differs from the one that was saved: {found}. It was "
                "fitted again from its data, and its answers come from the new fit."
            )
        return thing

    def _value(self, name: str, fields: dict[str, Any], place: Place) -> Any:
        check_fields(fields, _FIELDS[name])
        if name == "number":
            return NOT_FINITE[fields["value"]]
        if name == "text":
            return "".join(chr(point) for point in fields["code_points"])
        if name == "tuple":
            return tuple(self.decode(fields["items"], place))
        if name == "column":
            return column_of(fields["values"])
        if name == "file":
            return self._file(self.decode(fields["name"], place), fields["sha256"])
        keys, values = self.decode(fields["keys"], place), self.decode(fields["values"], place)
        if len(set(keys)) < len(keys):
            raise ValueError("a key stands twice")
        return dict(zip(keys, values, strict=True))

    def _file(self, name: Any, checksum: str) -> SourceFile:
        if not isinstance(name, str):
            raise TypeError("a file's name is text")
        if checksum not in self.files:
            raise damaged("One of its source files is missing")
        self.unused.discard(checksum)
        if (name, checksum) not in self._sources:
            self._source_bytes += len(self.files[checksum])  # each name has a copy of its own
            if self._source_bytes > archive.MOST_BYTES:
                raise archive.too_large()
            self._sources[name, checksum] = SourceFile(self.files[checksum], name)
        return self._sources[name, checksum]


def _at(place: Place) -> str:
    """A place in words, as in " at fits / 0 / data". Positions count from 0."""
    return f" at {' / '.join(f'{step!s:.40}' for step in place)}" if place else ""
