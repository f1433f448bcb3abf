"""What people call their columns, and the state of a unit."""

import functools
import re
import unicodedata
from typing import NamedTuple

from ..base import units

SECONDS = {"ms": 1e-3, "s": 1, "min": 60, "h": 3600, "days": 86400, "weeks": 604800}

# Headers are matched in lower case, with neither spaces nor punctuation.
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

# "censored" alone does not say on which side, which matters where a row has two times.
KINDS = {
    "failed": "f|fail|failed|failure|fails|exact|event|dead|died|broken|broke|breakdown"
    "|uncensored|notcensored|observed",
    "running": "s|r|rc|right|rightcensored|susp|suspended|suspension|survived|survivor|surviving"
    "|(still)?running|alive|ok|p|pass|passed|runout|removed|withdrawn|working|intact"
    "|(no|not|un|didnot)(fail|failed|failure)",
    "censored": "c|cens|censor|censored",
    "left": "l|lc|left|leftcensored",
    "interval": "i|ic|interval|intervalcensored",
}
FLAGS = {
    **dict.fromkeys(["1", "true", "yes", "y", "t", "wahr", "vrai"], True),
    **dict.fromkeys(["0", "false", "no", "n", "falsch", "faux"], False),
}
MISSING = {"", "*", ".", "-", "–", "—", "na", "n/a", "nan", "null", "none", "<na>"}


class Heading(NamedTuple):
    """What a header says: a key of `_NAMES` or "", its unit, and its name in plain form."""

    role: str
    unit: str
    name: str


def plain(text: str) -> str:
    """In lower case, with letters and digits only."""
    return re.sub(r"[\W_]+", "", text.casefold())


def token(cell: object) -> str:
    """A status cell in the form in which it is looked up: 1.0 is "1", "Run-out" is "runout"."""
    text = unicodedata.normalize("NFKC", str(cell)).strip()
    if re.fullmatch(r"[-+]?\d+([.,]\d*)?", text):
        return f"{float(text.replace(',', '.')):g}"
    return plain(text) or text


def kind(word: str) -> str:
    """The key of `KINDS` that a token means, or ""."""
    return _lookup(KINDS, word)


@functools.lru_cache(maxsize=4096)
def heading(header: str) -> Heading:
    """Split a header into its role and its unit.

    >>> heading("TimeToFailure [hrs]")[:2], heading("ramp_rate_V_per_s")[:2]
    (('time', 'h'), ('rate', 'V/s'))
    """
    text = units.normalised(header[:200])
    text = re.sub(r" \(column [A-Z]+\)$", "", text)
    brackets = r"[(\[]([^)\]]*)[)\]]"
    inside = [each.strip() for each in re.findall(brackets, text)]
    label = next(filter(None, map(units.usual, inside)), inside[0] if inside else "")
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", re.sub(brackets, " ", text))
    parts = re.findall(r"°?[^\W_]+|[/%]", text)
    name = plain(text)
    role = _lookup(_NAMES, name)
    if role in ("time", "lower", "upper") and not label:  # "Hours to failure"
        label = next((u for u in map(units.usual, parts) if units.is_time(u)), "")
    if role == "stress" and not label:  # "Volts", "Humidity %"
        label = units.usual(parts[-1])
    for cut in range(len(parts) if not role else 0):
        before = re.sub("in$", "", plain("".join(parts[:cut])))
        after = units.usual(" ".join(parts[cut:]).lstrip("/"))
        if after and cut == 0 and (len(name) > 1 or name in "hv") and "/" not in after:
            role, label = "time" if units.is_time(after) else "stress", after
        elif after and _lookup(_NAMES, before):
            role, label, name = _lookup(_NAMES, before), after, before
        if role:
            break
    return Heading(_by_unit(role, name, units.usual(label)), label, name)


def _by_unit(role: str, name: str, label: str) -> str:
    """Let a known unit correct the role: "Failed (h)" is a time, "Frequency (Hz)" a stress."""
    if not label:
        return role
    if units.is_time(label):
        return "time" if role in ("failed", "breakdown") else role
    if "/" in label and units.is_time(label.rpartition("/")[2]):
        return "rate" if role in ("stress", "rate") else role
    if role == "time" or (role in ("count", "count?") and label != "%"):
        return "breakdown" if name.startswith("fail") else "stress"
    if role == "failed" and "/" not in label:
        return "breakdown"
    return {"lower": "ramp_start", "upper": "breakdown"}.get(role, role)


def _lookup(patterns: dict[str, str], word: str) -> str:
    return next((key for key, pattern in patterns.items() if re.fullmatch(pattern, word)), "")
