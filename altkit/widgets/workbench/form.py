"""The questions that the workbench puts, and the user's answers."""

import math
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from ...base.errors import AltError, AltWarning

# The first word of a field's key is the argument that it stands for, and so are these.
_ALSO = {
    "history": ("stress", "schedule", "log", "rate"),
    "codes": ("failed", "censored"),
}


class Field(NamedTuple):
    """A list of `options`, from value to text; or else text to type, perhaps one of `names`."""

    label: str
    options: Mapping[Any, str] | None = None
    names: Sequence[str] = ()


class Form:
    """One stage of the work: what it asked, what it took for a blank, and what went wrong."""

    def __init__(self, chosen: Mapping[str, Any]) -> None:
        self.chosen = chosen
        self.fields: dict[str, Field] = {}
        self.guesses: dict[str, Any] = {}
        self.error = ""
        self.warnings: list[str] = []

    def pick(self, key: str, label: str, options: Any, *, auto: bool = True) -> Any:
        """Ask for one of `options`. None leaves it to be guessed; without `auto`, the first."""
        options = options if isinstance(options, dict) else {each: each for each in options}
        options = {None: "Automatic", **options} if auto else options
        value = self.chosen.get(key, next(iter(options)))
        self.fields[key] = Field(
            label, options | {value: options.get(value, f"Not offered now: {value}")}
        )
        return value

    def text(self, key: str, label: str, guess: Any = None, names: Sequence[str] = ()) -> None:
        """Ask for text, for which `guess` stands in if it is left blank."""
        self.fields[key], self.guesses[key] = Field(label, names=tuple(names)), guess

    def typed(self, key: str) -> str | None:
        """The text in a field that was asked for."""
        return (self.chosen.get(key, "").strip() or None) if key in self.fields else None

    def numbers(self, key: str) -> list[float]:
        """The numbers in a field. A comma within one could mean three things, and is refused."""
        text = self.typed(key) or ""
        try:
            numbers = [float(part) for part in re.split(r"[,;]?\s+|;", text) if part]
            if all(map(math.isfinite, numbers)):
                return numbers
        except ValueError:
            pass
        raise AltError(
            f"{self.fields[key].label}: cannot read {text!r:.60}. Write numbers such as 1250.5, "
            "with a decimal point and no unit, and with spaces between several."
        )

    def number(self, key: str, *, needed: bool = False) -> Any:
        """The one number in a field, or the column that it names, or else the guess."""
        if key in self.fields and self.typed(key) in self.fields[key].names:
            return self.typed(key)
        numbers: list[Any] = self.numbers(key) or [self.guesses.get(key)]
        if len(numbers) > 1 or (needed and numbers[0] is None):
            raise AltError(f"{self.fields[key].label}: type one number.")
        return numbers[0]

    @contextmanager
    def recording(self) -> Iterator[None]:
        """Keep an `AltError` and any warnings, to be shown."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", AltWarning)
            try:
                yield
            except AltError as error:
                self.error = str(error)
        self.warnings += [str(each.message) for each in caught]

    def named_in(self, message: str) -> list[str]:
        """The fields whose labels or arguments a message names."""
        named = set(re.findall(r"(\w+)=", message))
        return [
            key
            for key, field in self.fields.items()
            if f" {field.label}: " in message
            or named & {key.split()[0], *_ALSO.get(key.split()[0], ())}
        ]
