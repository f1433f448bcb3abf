"""The spellings of units. Everything that must recognise a unit asks here."""

import re
import unicodedata
from functools import lru_cache

from .errors import AltError
from .plain import Worded
from .validate import choice

_TIME_UNITS = {
    "ms": "ms|msec",
    "s": "s|secs?|seconds?",
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?",
    "days": "d|days?",
    "weeks": "wks?|weeks?",
    "months": "months?",
    "years": "yrs?|years?",
    "cycles": "cycles?",
    "kilocycles": "k(ilo)?cycles?",
    "km": "km",
    "miles": "miles",
}
_DEGREES = "(°|deg|degrees?)?"
_STRESS_UNITS = {
    "°C": f"{_DEGREES}(c|celsius|centigrade)",
    "°F": f"{_DEGREES}(f|fahrenheit)",
    "K": f"{_DEGREES}(k|kelvins?)",
    "V": "v|volts?|vdc|vac",
    "kV": "kv|kilovolts?",
    "%": "%|%?rh|pct|percent",
    **{unit: unit.lower() for unit in "A mA W N kN Pa kPa MPa psi ksi bar Hz rpm mm cm".split()},  # noqa: SIM905
    "mV": "mv",
}
SECONDS = {"ms": 1e-3, "s": 1, "min": 60, "h": 3600, "days": 86400, "weeks": 604800}
_HOURS = {unit: seconds / 3600 for unit, seconds in SECONDS.items()}
_HOURS |= {"months": 730, "years": 8760}  # a year of 365 days
_SCALES = {"°C": "C", "°F": "F", "K": "K"}


def normalised(text: str) -> str:
    """Text with one form for signs that look alike, such as ℃ and ºC for °C."""
    return unicodedata.normalize("NFKC", re.sub("[º˚]", "°", text))


def one_of(unit: str) -> str:
    """A unit of time as it stands after "per": "days" becomes "day"."""
    is_plural = unit not in ("s", "ms") and unit.isalpha() and is_time(usual(unit))
    return unit.removesuffix("s") if is_plural else unit


@lru_cache
def usual(text: str) -> str:
    """The usual spelling of a unit such as "hrs", "100h" or "V per sec", or "" if it is none."""
    parts = []
    for part in re.split(r"/|\bper\b", normalised(text), flags=re.IGNORECASE):
        part = re.sub(r"[\s._]", "", part)
        factor = re.match("(10+)?", part)[0]  # type: ignore[index]
        rest = part.removeprefix(factor)
        spellings = (_TIME_UNITS | _STRESS_UNITS).items()
        known = (name for name, pattern in spellings if re.fullmatch(pattern, rest.lower()))
        name = "MV" if rest == "MV" else next(known, "")
        parts.append(name and f"{factor} {name}".strip())
    return "/".join(parts) if all(parts) else ""


def is_time(unit: str) -> bool:
    """True for the usual spelling of a unit of life."""
    return unit.split(" ")[-1] in _TIME_UNITS


def temperature_scale(text: str) -> str | None:
    """The scale that `alt.Arrhenius` takes, for any spelling of a unit of temperature."""
    return _SCALES.get(usual(text))


def rate_unit(time_unit: str, wanted: str | None = None) -> tuple[float, str]:
    """The factor that puts a rate per `time_unit` in the `wanted` unit, and that unit's name."""
    if wanted is None:
        return 1.0, f"per {time_unit or 'unit of time'}"
    choice(wanted, "unit", ["FIT"])
    factor, _, name = usual(time_unit).rpartition(" ")  # as in "100 h"
    if name not in _HOURS or "/" in factor:
        raise AltError(
            "FIT are failures in a billion hours, so the data need a "
            + Worded("time_unit", "unit of time")
            + f" such as 'h' or 'days'. Theirs is {time_unit!r}."
        )
    return 1e9 / (float(factor or 1) * _HOURS[name]), "FIT"
