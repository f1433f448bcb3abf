"""What a header says of its column: a role for certain, hints of roles, and a unit.

A column whose header names a role is always preferred to one whose header only hints at it. So
a new word in the vocabulary cannot change the reading of a file that had plain headers.
"""

import functools
import re
from collections.abc import Sequence
from typing import NamedTuple

from ..base import declarations, units
from . import words

# The whole headers that name a role, in lower case and with neither spaces nor punctuation.
# "count?" may hold counts, and a "tally" counts the units of one kind.
_T = "(times?|hours?|cycles?|days?|minutes?|seconds?|date|datetime)"
_FAIL = "(fail|failed|failure|breakdown|event)"
_STRESS = (
    "(stress|temp|temperature?|volts?|voltage|humidity|rh|relativehumidity|load|pressure|current"
    "|field|electricfield|power|vibration|force|torque|strain|amplitude|setpoint|level|spannung)"
)
_NAMES = {
    "start": "test(start|started)(date|time)?|startoftest|start(date|datetime)|datestarted",
    "lower": f"(t|{_T})?(lower|left|start|from|begin|lo|low)(bound|limit|endpoint)?{_T}?"
    "|tl|tmin|interval(start|lower|from)|(start|begin)ofinterval"
    f"|({_T}(of)?)?(last|previous)(inspected|inspection|good|ok){_T}?",
    "upper": f"(t|{_T})?(upper|right|end|stop|to|until|hi|high)(bound|limit|endpoint)?{_T}?"
    "|tu|tr|tmax|timemax|maxtime|interval(end|upper|to)|endofinterval|foundfailed",
    "time": f"({_FAIL}|test|elapsed|run|running|operating|survival|observed|total|stateend|event"
    f"|censor|censoring|suspension|exposure|life|step)?{_T}"
    f"((to|at|of|until)?({_FAIL}|fors|failure(or)?(suspension|censoring))|ontest|elapsed|run)?"
    f"|t|ttf|tbd|life|lifetimes?|age|(test|step)?duration|elapsed|hold(time)?|dwell(time)?"
    f"|{_FAIL}(at|on|after)|timestamp|zeit|lebensdauer",
    "failed": "(is|has)?(fail|failed|failure|event|dead|died|broken)(flag|indicator|observed)?"
    "|uncensored",
    "censored": "(is)?(right)?(censored|suspended)(flag|indicator)?|suspension|survived"
    "|(still)?running|runout",
    "status": "(unit|test|failure|final|end)?(status|state|outcome|result)(fors|sorf|fs|code)?"
    "|(cens|censor|censoring)(code|type|indicator|flag|status|value|column)?|fors|sorf|fs|delta"
    "|(failed|failure|fail)(or)?(censored|suspended|suspension)|passfail|eventtype",
    "count": "(unit|item)?(counts?|qty|quantity)|freq|frequency|numberin(state|group)|anzahl|pcs"
    "|(n|no|num|number)(of)?(units|items|devices|samples|specimens|parts)",
    "count?": "n|num|number|weights?|wt|units|devices|items|pieces|samples|samplesize|replicates",
    "tally": "(n|no|num|number|qty|count)(of)?(failed|failures|fails|censored|suspended|survivors"
    "|suspensions|atrisk|tested|ontest)|failures|fails|survivors|suspensions|atrisk|failurecount",
    "breakdown": f"{_STRESS}(at|of)?{_FAIL}|({_FAIL}|final|last|end){_STRESS}|breakdown|bdv|vbd"
    "|(breakdown|dielectric)?strength",
    "rate": f"{_STRESS}?(ramp|ramp(ing)?(rate|speed)|rate|rateofrise|slew(rate)?)",
    "ramp_start": f"(start|starting|initial){_STRESS}|rampstart",
    "ramp_limit": f"{_STRESS}limit|ramplimit",
    "stress": f"(test|applied|oven|chamber|ambient|junction|stress|step|bias)?{_STRESS}"
    r"(level|stress|setpoint|amplitude)?\d?",
    "step": "step(no|number)?",
}

_DECLARED_ROLES = {
    declarations.STRESS: "stress",
    declarations.FACTOR: "stress",
    declarations.RATE: "rate",
    declarations.LIMIT: "ramp_limit",
}

_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_POWER_OF_TEN = re.compile(r"(?:[x×*] ?(10+)\b(?!\^)|(?:10\^|1e)(\d)\b)", re.IGNORECASE)
_LETTER_SCALES = {"k": "1000", "K": "1000", "M": "1000000"}
_THOUSANDS = r"[,. '](?=\d{3}(?!\d))"
_ONE_NUMBER = re.compile(rf"([^\d-]*)(\d+(?:{_THOUSANDS}\d{{3}})*(?:[.,]\d\d?)?)(\D*)")
_NO_UNITS = ("second", "day", "week", "month", "year")  # as in "Time of day" and "Second test"
QUANTITIES = {
    "temperature": ("°C", "°F", "K"),
    "voltage": ("V", "kV", "mV", "MV"),
    "humidity": ("%",),
    "current": ("A", "mA"),
}


class Heading(NamedTuple):
    """A header, taken apart."""

    role: str  # a key of _NAMES, or ""
    unit: str
    name: str  # without the unit, in plain form
    hints: frozenset[str]  # the role, and any keys of the vocabulary's hints


@functools.lru_cache(maxsize=4096)
def heading(header: str) -> Heading:
    """Take a header apart.

    >>> heading("TimeToFailure [hrs]")[:2], heading("ramp_rate_V_per_s")[:2]
    (('time', 'h'), ('rate', 'V/s'))
    >>> heading("Thousands of Cycles")
    Heading(role='', unit='1000 cycles', name='thousandsofcycles', hints=frozenset({'time'}))
    """
    if said := declarations.declared(header):
        role = _DECLARED_ROLES[said.kind]
        return Heading(role, said.unit, words.plain(said.name), frozenset({role, "stress"}))
    whole = units.normalised(re.sub("10(?=[²³⁴-⁹])", "10^", header[:200]))
    whole = re.sub(r" ?\(?column [A-Z]+\)?$", "", whole)
    inside = [each.strip() for each in _BRACKETS.findall(whole)]
    unit = next(filter(None, map(units.usual, inside)), inside[0] if inside else "")
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", _BRACKETS.sub(" ", whole))
    parts = re.findall(r"°?[^\W_]+|[/%]", re.sub(r"(?i)\bF\W+or\W+S\b", "ForS", text))
    hints = set(words.found_in(text, "hints"))
    if hints & set(QUANTITIES):
        hints.add("stress")

    name = words.plain(text)
    role = _role_of(name)
    if not role and (found := _name_and_unit(parts)):
        role, name, unit = found
    if unit in _LETTER_SCALES:  # which it is only beside a unit of life, as in "Cycles (k)"
        unit = _unit_among(parts, hints | {role}, _LETTER_SCALES[unit]) or unit
    elif not unit or _scale(unit) and not any(map(words.is_time, words.split(unit))):
        unit = _unit_among(parts, hints | {role}, _scale(whole)) or unit
    role = _corrected(role, name, units.usual(unit))

    if any(map(words.is_time, [unit, *words.split(unit)])) and "/" not in unit:
        hints = (hints | {"time"}) - {"stress"}
    elif words.unit(unit):
        hints = (hints | {"stress"}) - {"time", "lower", "upper", "entry"}
    return Heading(role, unit, name, frozenset(hints | {role}) - {""})


def _role_of(name: str) -> str:
    return next((role for role, pattern in _NAMES.items() if re.fullmatch(pattern, name)), "")


def _name_and_unit(parts: list[str]) -> tuple[str, str, str] | None:
    """The role, the name and the unit of a header such as "temp_C", or of a bare unit."""
    name, unit = words.plain("".join(parts)), units.usual(" ".join(parts).lstrip("/"))
    if unit and "/" not in unit and (len(name) > 1 or name in "hv"):
        return "time" if units.is_time(unit) else "stress", name, unit
    for cut in range(1, len(parts)):
        name = re.sub("in$", "", words.plain("".join(parts[:cut])))
        unit = units.usual(" ".join(parts[cut:]).lstrip("/"))
        if unit and _role_of(name):
            return _role_of(name), name, unit
    return None


def _unit_among(parts: list[str], hints: set[str], scale: str) -> str:
    """A unit that is one of a header's words, as in "Hours to failure" or "Humidity %"."""
    last = parts[-1] if parts else ""
    if units.usual(last) and not units.is_time(units.usual(last)):
        # A last letter may be no unit, as in "Group A".
        is_one_letter = len(last) == 1 and last.isalpha()
        return "" if is_one_letter and "stress" not in hints else units.usual(last)
    timed = bool(hints & {"time", "lower", "upper", "entry", "readout"})
    for part in reversed(parts):
        # A short word among others, such as the "min" of "Min load", need not be a unit.
        is_short = len(part) < 4 and part.isascii() and len("".join(parts)) > 4
        in_doubt = is_short and not timed and part.lower() not in ("h", "hr", "hrs", "km")
        if part.lower() in _NO_UNITS or (part.lower() == "cycle" and "stress" in hints):
            continue
        if words.is_time(part) and not in_doubt and not {"/", "per"} & set(parts):
            return f"{scale} {words.unit(part)}".strip()
    return ""


def _scale(text: str) -> str:
    """The factor in "Thousands of cycles", "x1000" or "10^3", as "1000"; or ""."""
    if found := _POWER_OF_TEN.search(text):
        return found[1] or str(10 ** int(found[2]))
    return "1000" if "'000" in text else max(words.found_in(text, "scales"), default="")


def _corrected(role: str, name: str, unit: str) -> str:
    """Let a known unit correct the role: "Failed (h)" is a time, "Frequency (Hz)" a stress."""
    if not unit:
        return role
    if units.is_time(unit):
        return "time" if role in ("failed", "breakdown") else role
    if "/" in unit and units.is_time(unit.rpartition("/")[2]):
        return "rate" if role in ("stress", "rate") else role
    if role == "time" or (role in ("count", "count?") and unit != "%"):
        return "breakdown" if name.startswith("fail") else "stress"
    if role == "failed" and "/" not in unit:
        return "" if unit == "%" else "breakdown"
    return {"lower": "ramp_start", "upper": "breakdown"}.get(role, role)


def readout_times(headers: Sequence[str]) -> dict[int, tuple[float, str]]:
    """The time and its unit, by position, of the headers that name a series of readouts.

    They differ in their numbers alone, and those rise. A lone one must have a unit of time.

    >>> readout_times(["Temp (C)", "Fails at 168 h", "Fails at 1,000 h"])
    {1: (168.0, 'h'), 2: (1000.0, 'h')}
    """
    series: dict[tuple[str, ...], dict[int, tuple[float, str]]] = {}
    for at, header in enumerate(headers):
        if not declarations.declared(header) and (found := _ONE_NUMBER.fullmatch(header)):
            before, figures, after = found.groups()
            around = words.split(f"{before} {after}")
            unit = next((words.unit(word) for word in around if words.is_time(word)), "")
            if not before and len(around) == 1 and not words.unit(around[0]):
                unit = unit or around[0]  # in a language that is not known
            is_bare = around in ([], ["t"]) and "%" not in after
            if unit or is_bare or "readout" in words.found_in(before, "hints"):
                time = float(re.sub(_THOUSANDS, "", figures).replace(",", "."))
                others = tuple(word for word in around if not words.is_time(word))
                series.setdefault((unit, *others), {})[at] = time, unit
    longest = max(series.values(), key=len, default={})
    times = [time for time, _ in longest.values()]
    is_sure = len(times) > 1 or any(words.is_time(unit) for _, unit in longest.values())
    return longest if is_sure and times == sorted(set(times)) else {}
