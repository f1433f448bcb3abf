"""Fields, as data. Asking a form for a value also notes the field in which it is given.

So the code that needs a value is the only place that lists its field. The screen shows the `fields`
that were asked for, and a field that only matters after some choice appears only then.

>>> form = Form({"percent": "ten"})
>>> form.number("confidence", "Confidence (%)", 95), form.number("percent", "Percent failed", 10)
(95.0, None)
>>> [(field.label, field.value, bool(field.problem)) for field in form.fields.values()]
[('Confidence (%)', '95', False), ('Percent failed', 'ten', True)]
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...base.errors import AltError

TICKED = "yes"
_MOST_ENERGY = 12  # eV: more than the strongest chemical bond, so a slip or another unit
_EXAMPLE = "Write numbers such as 1250.5, with a decimal point, no commas and no unit"


@dataclass
class Field:
    """One thing to choose, to tick or to type. Fields of one `group` are shown together."""

    key: str
    label: str
    value: str
    group: str
    kind: str = "text"  # or "list", "tick" or "notes"
    options: Mapping[str, str] | None = None  # from each value to its text
    hint: str = ""
    problem: str = ""


class Form:
    """Reads values from `settings`. A bad one is noted as a problem, and the form goes on."""

    def __init__(self, settings: Mapping[str, str]) -> None:
        self.settings = settings
        self.fields: dict[str, Field] = {}
        self.group = ""  # of the fields that are asked for next

    @property
    def problem(self) -> str:
        """The first thing that is wrong or missing, or ""."""
        bad = (f"{each.label}: {each.problem}" for each in self.fields.values() if each.problem)
        return next(bad, "")

    def object_to(self, key: str, problem: str) -> None:
        """Note what is wrong with a field, unless something is already."""
        self.fields[key].problem = self.fields[key].problem or problem

    def pick(self, key: str, label: str, options: Mapping[str, str], default: str = "") -> str:
        """One of the options: that which was chosen, or else the default, or else the first."""
        value = self.settings.get(key, default)
        if value not in options:
            value = default if default in options else next(iter(options))
        self.fields[key] = Field(key, label, value, self.group, "list", options)
        if not value:
            self.object_to(key, "choose one.")
        return value

    def tick(self, key: str, label: str) -> bool:
        """Yes or no."""
        self.fields[key] = Field(key, label, self.settings.get(key, ""), self.group, "tick")
        return self.fields[key].value == TICKED

    def text(self, key: str, label: str, default: str = "", **look: Any) -> str:
        """Any text. A field that is left blank goes back to its default."""
        value = self.settings.get(key, "").strip() or default
        self.fields[key] = Field(key, label, value, self.group, **look)
        return value

    def numbers(self, key: str, label: str, hint: str) -> list[float]:
        """One number or more."""
        try:
            numbers = read_numbers(self.text(key, label, hint=hint))
        except AltError as error:
            self.object_to(key, str(error))
            return []
        if not numbers:
            self.object_to(key, "type the numbers, with spaces between them.")
        return numbers

    def number(
        self,
        key: str,
        label: str,
        default: Any = None,
        *,
        if_blank: str = "",
        above: float = -math.inf,
        below: float = math.inf,
    ) -> Any:
        """One number. It may be left out, as None, if `if_blank` says what that means."""
        start = f"{default:.12g}" if isinstance(default, int | float) else ""
        text = self.text(key, label, start, hint=if_blank)
        try:
            numbers = read_numbers(text.removesuffix("%") if label.endswith("(%)") else text)
        except AltError as error:
            self.object_to(key, str(error))
            return None
        if len(numbers) > 1 or not (numbers or if_blank):
            self.object_to(key, "type one number.")
        elif numbers and not above < numbers[0] < below:
            limit = f" and below {below:g}" if below < math.inf else ""
            self.object_to(key, f"type a number above {above:g}{limit}.")
        elif numbers:
            return numbers[0]
        return None

    def whole(
        self, key: str, label: str, *, if_blank: str = "", least: int = 1, most: float = math.inf
    ) -> Any:
        """One whole number, or None."""
        value = self.number(key, label, if_blank=if_blank)
        if value is None:
            return None
        if value != int(value) or not least <= value <= most:
            span = f"from {least} to {most:,}" if most < math.inf else f"of {least} or more"
            self.object_to(key, f"type a whole number {span}.")
            return None
        return int(value)

    def question_energy(self, key: str, value: float | None) -> None:
        """Object to an activation energy that cannot be in eV."""
        if value is not None and abs(value) > _MOST_ENERGY:
            advice = "It is in eV, and usually from 0.3 to 1.5. To convert kJ/mol, divide by 96.5."
            self.object_to(key, f"no failure has so large an activation energy. {advice}")


def in_groups(form: Form) -> dict[str, list[Field]]:
    """A form's fields by their group."""
    groups: dict[str, list[Field]] = {}
    for field in form.fields.values():
        groups.setdefault(field.group, []).append(field)
    return groups


def read_numbers(text: str) -> list[float]:
    """The numbers in some text. A comma within one could mean three things, and is refused."""
    parts = re.split(r"[,;]?\s+|;", text.replace("−", "-").strip())
    try:
        numbers = [float(part) for part in parts if part]
    except ValueError:
        numbers = [math.nan]
    if not all(map(math.isfinite, numbers)):
        several = " Put a space between two numbers." if "," in text else ""
        raise AltError(f"cannot read “{text}”. {_EXAMPLE}.{several}")
    return numbers


def key_of(*parts: object) -> str:
    """A field's key, such as "relation/temp". A lone stress has no name, and leaves a gap."""
    return "/".join("" if part is None else str(part) for part in parts)


def fraction(percent: float) -> float:
    """A percentage as a fraction, with no trace of binary rounding."""
    return float(f"{percent / 100:.15g}")


def as_given(by_name: dict[Any, Any]) -> Any:
    """Values by stress, as the library takes them: a lone one has no name, and none is None."""
    if None in by_name:
        return by_name[None]
    return by_name or None
