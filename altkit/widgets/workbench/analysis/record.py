"""All that the user has given and chosen. Everything else is worked out from this."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ....base.errors import AltError
from ....base.files import SourceFile
from ...common.form import as_given
from .kinds import KINDS, LIFE, Kind

_KIND = "data"  # the setting that holds the kind of data. Without it, they are life data.
_OF_THE_FILE = ("sheet", "sep", "encoding", "decimal")  # which hold for either kind
_BY_ROW_NUMBER = ("header", "skip", "keep")  # which may move when a file is mended


def new_identity() -> str:
    """Eight random hexadecimal digits."""
    return secrets.token_hex(4)


@dataclass(frozen=True, eq=False)
class Record:
    """A change makes a new record, so that an earlier one can be gone back to."""

    source: str | SourceFile = "light_bulbs"  # the name of a shipped data set, or a file
    other_files: tuple[SourceFile, ...] = ()  # schedules and logs
    reading: Mapping[str, Any] = field(default_factory=dict)  # arguments of its kind's reader
    settings: Mapping[str, str] = field(default_factory=dict)  # each field's text, by its key
    # Tells one analysis from another through all its changes. It is not saved.
    identity: str = field(default_factory=new_identity)

    @property
    def name(self) -> str:
        """The source's name, without its folder."""
        return self.source.short_name if isinstance(self.source, SourceFile) else self.source

    @property
    def kind(self) -> Kind:
        """What the source is taken to hold."""
        return KINDS[self.settings.get(_KIND, LIFE.key)]

    def with_kind(self, kind: Kind) -> "Record":
        """The same source, as another kind of data. Its columns then have other roles."""
        if kind is self.kind:
            return self
        reading = {key: value for key, value in self.reading.items() if key in _OF_THE_FILE}
        return replace(self, reading=reading).with_settings({_KIND: kind.key})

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
        old_stresses = _by_name(self.reading.get("stress"))
        old_units = _by_name(self.reading.get("stress_unit"))
        units = {}
        for name, column in _by_name(stress).items():
            for old_name, unit in old_units.items():
                if old_stresses.get(old_name) == column:
                    units[name] = unit
        return as_given(units)

    def without(self, *arguments: str) -> "Record":
        """The record with some of the reader's arguments left to be guessed again."""
        return self.with_reading(dict.fromkeys(arguments, None))

    def with_source(self, source: str | SourceFile) -> "Record":
        """A fresh start on other data. A file of the same name keeps what can still hold."""
        fresh = self.afresh(source)
        if not isinstance(source, SourceFile) or fresh.name != self.name:
            return fresh
        if source == self.source:
            return replace(self, source=source)
        return replace(self.without(*_BY_ROW_NUMBER), source=source, identity=fresh.identity)

    def afresh(self, source: str | SourceFile) -> "Record":
        """A record that keeps nothing but the author's name, and the kind of data."""
        fresh = Record(source, settings={"author": self.settings.get("author", "")})
        return fresh.with_kind(self.kind)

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
                and (kind := KINDS.get(settings.get(_KIND, LIFE.key)))
                and set(reading) <= kind.arguments
            ):
                return cls(source, tuple(others), reading, settings)
        raise AltError("The file is damaged: it does not hold all the parts of a workbench.")


def _by_name(value: Any) -> Mapping[str | None, Any]:
    """Stresses, or their units, by name. A lone one has the name None."""
    if isinstance(value, Mapping):
        return value
    return {} if value is None else {None: value}
