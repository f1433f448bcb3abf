"""All that the user has given and chosen. Everything else is worked out from this."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import PureWindowsPath
from typing import Any

from ....base.errors import AltError
from ....base.files import SourceFile
from ....reading import read_life_data

_ARGUMENTS = set(inspect.signature(read_life_data).parameters) - {"source"}
_BY_ROW_NUMBER = ("header", "skip", "keep")


@dataclass(frozen=True, eq=False)
class Record:
    """A change makes a new record, so that an earlier one can be gone back to."""

    source: str | SourceFile = "light_bulbs"  # the name of a shipped data set, or a file
    other_files: tuple[SourceFile, ...] = ()  # schedules and logs
    reading: Mapping[str, Any] = field(default_factory=dict)  # arguments of `read_life_data`
    settings: Mapping[str, str] = field(default_factory=dict)  # each field's text, by its key

    @property
    def name(self) -> str:
        """The source's name, without its folder."""
        if isinstance(self.source, SourceFile):
            return PureWindowsPath(self.source.name).name  # which parts at either slash
        return self.source

    def with_settings(self, changes: Mapping[str, str]) -> "Record":
        """The record with new text in some fields."""
        return replace(self, settings={**self.settings, **changes})

    def with_reading(self, changes: Mapping[str, Any]) -> "Record":
        """The record with new arguments for the reader. None leaves one to be guessed."""
        reading = {**self.reading, **changes}
        if "stress" in changes and "stress_unit" not in changes:
            reading["stress_unit"] = self._units_for(changes["stress"])
        return replace(self, reading={k: v for k, v in reading.items() if v is not None})

    def _units_for(self, stress: Any) -> Any:
        """A unit that was typed stays with its own stress, and passes to no other."""
        old, old_units = _by_name(self.reading.get("stress")), self.reading.get("stress_unit")
        units = {
            name: _by_name(old_units).get(old_name)
            for name, each in _by_name(stress).items()
            for old_name, old_each in old.items()
            if each == old_each and old_name in _by_name(old_units)
        }
        return units.get(None, units or None)

    def with_source(self, source: str | SourceFile) -> "Record":
        """A fresh start on other data. A file that has been mended keeps what still holds."""
        fresh = Record(source, settings={"author": self.settings.get("author", "")})
        if not isinstance(source, SourceFile) or fresh.name != self.name:
            return fresh
        moved = () if source == self.source else _BY_ROW_NUMBER  # its rows may have moved
        return replace(self.with_reading(dict.fromkeys(moved)), source=source)

    def with_other_file(self, file: SourceFile) -> "Record":
        """The record with a schedule or a log. It replaces one of the same name, where used too."""

        def renewed(value: Any) -> Any:
            if isinstance(value, Mapping):
                return {key: renewed(each) for key, each in value.items()}
            return file if isinstance(value, SourceFile) and value.name == file.name else value

        others = [each for each in self.other_files if each.name != file.name]
        return replace(self, other_files=(*others, file), reading=renewed(self.reading))

    def as_state(self) -> dict[str, Any]:
        """The record as it is saved. docs/workbench.md describes this form."""
        return {
            "source": self.source,
            "other_files": list(self.other_files),
            "reading": dict(self.reading),
            "settings": dict(self.settings),
        }

    @classmethod
    def of_state(cls, state: Mapping[str, Any]) -> "Record":
        """The record that was saved."""
        match state:
            case {
                "source": str() | SourceFile() as source,
                "other_files": list(others),
                "reading": dict(reading),
                "settings": dict(settings),
            } if (
                all(isinstance(each, SourceFile) for each in others)
                and all(isinstance(each, str) for each in [*settings, *settings.values()])
                and set(reading) <= _ARGUMENTS
            ):
                return cls(source, tuple(others), reading, settings)
        raise AltError("The file is damaged: it does not hold all the parts of a workbench.")


def _by_name(value: Any) -> Mapping[str | None, Any]:
    """Stresses, or their units, by name. A lone one has the name None."""
    if isinstance(value, Mapping):
        return value
    return {} if value is None else {None: value}
