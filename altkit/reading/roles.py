"""Guess which sheet and which columns hold what. A doubt is recorded here, not raised."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..base.arrays import Array
from ..base.errors import AltError
from . import cells, files, words
from .tables import Sheet, Table, table

STATUS = ("status", "failed", "censored")
COLUMNS = {*STATUS, "time", "lower", "upper", "breakdown", "count", "start", "rate"}
COLUMNS |= {"ramp_start", "ramp_limit"}
_LOG = "log|chamber|readings"
_SCHEDULE = "schedule|steps?$|profile|program"
_SURVIVAL = re.compile(r"censor|suspen|surviv|running|run.?out|remov|withdr|no[t ]+fail", re.I)


@dataclass(frozen=True)
class Guess:
    """Arguments for `read_life_data`, and a question for each that the file leaves open."""

    arguments: dict[str, Any] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)

    def settled(self) -> dict[str, Any]:
        """The arguments, or the doubts as an error."""
        if self.doubts:
            raise AltError(" ".join(self.doubts.values()))
        return self.arguments

    def pick(self, argument: str, names: list[str], advice: str = "") -> None:
        """Take the only candidate for an argument that was not given."""
        if argument in self.arguments or not names:
            return
        if len(names) == 1:
            self.arguments[argument] = names[0]
        else:
            self.doubts[argument] = (
                f"Any of {', '.join(map(repr, names)):.600} could be the {argument}. "
                f"Choose one, as in {argument}={names[0]!r}{advice}."
            )


def has(arguments: Mapping[str, Any], key: str) -> bool:
    """True unless an argument is missing or False. A rate of 0, or the sheet 0, counts."""
    return arguments.get(key, False) is not False


def candidates(found: Table) -> dict[str, list[str]]:
    """The columns whose headers suggest each role."""
    roles = defaultdict(list)
    for name in found.columns:
        roles[words.heading(name).role].append(name)
    return roles


def sheet_named(sheets: list[Sheet], name: Any) -> Sheet | None:
    """The sheet of this name, in any case, or at this position, counted from 0."""
    if isinstance(name, int) and not isinstance(name, bool):
        return sheets[name] if 0 <= name < len(sheets) else None
    wanted = name.strip().casefold() if isinstance(name, str) else None
    return next((s for s in sheets if s.name and s.name.strip().casefold() == wanted), None)


def guess_sheets(sheets: list[Sheet], given: Mapping[str, Any]) -> Guess:
    """The `sheet` of life data in a workbook, and any sheet that is a `schedule` or a `log`."""
    guess = Guess(dict(given))
    filled = [sheet for sheet in sheets if (sheet.grid != "").any()]
    kinds = defaultdict(list)
    for sheet in filled if len(filled) > 1 else []:
        kinds[_kind_of(sheet)].append(sheet.name)
    if "sheet" not in given:
        side = [sheet_named(sheets, given.get(key)) for key in ("schedule", "log")]
        aside = {sheet.name for sheet in side if sheet}
        others = [sheet.name for sheet in filled or sheets[:1] if sheet.name not in aside]
        guess.pick("sheet", [name for name in kinds["life"] if name not in aside] or others)
    chosen = sheet_named(sheets, guess.arguments.get("sheet")) if sheets[0].name else sheets[0]
    if "sheet" not in guess.doubts and (chosen is None or given.get("sheet") and not chosen.name):
        names = ", ".join(repr(sheet.name) for sheet in sheets if sheet.name) or "none"
        guess.doubts["sheet"] = f"There is no sheet={given.get('sheet')!r:.60}. Sheets: {names}."
    elif chosen is not None:
        guess.arguments["sheet"] = chosen.name
    stress = given.get("stress")
    named = stress.values() if isinstance(stress, Mapping) else [stress]
    if not {"schedule", "log"} & set(given) and any(isinstance(s, str | None) for s in named):
        for key in ("schedule", "log"):
            others = [name for name in kinds[key] if name != guess.arguments.get("sheet")]
            guess.pick(key, others, f", or give {key}=False")
    if all(has(guess.arguments, key) for key in ("schedule", "log")):
        guess.doubts["schedule"] = "There is both a schedule and a log. Give schedule= or log=."
    return guess


def side_table(sheets: list[Sheet], arguments: Mapping[str, Any]) -> Table | None:
    """The table of the schedule or the log: another sheet, or another file."""
    for key in ("schedule", "log"):
        source = arguments.get(key, False)
        if source is False:
            continue
        try:
            if sheet := sheet_named(sheets, source):
                return table(sheet)
            filled = [sheet for sheet in files.sheets(source) if (sheet.grid != "").any()]
            if len(filled) != 1:
                raise AltError(f"It has {len(filled)} filled sheets. Give one, as a DataFrame.")
            return table(filled[0])
        except AltError as error:
            raise AltError(f"{key}= must be a sheet or a file with one table. {error}") from None
    return None


def _kind_of(sheet: Sheet) -> str:
    try:
        roles = candidates(table(sheet))
    except AltError:
        return "life" if len(sheet.rows) > 2 and re.search("data|result", sheet.name, re.I) else ""
    timed = roles["time"] or roles["lower"] or roles["upper"] or roles["start"]
    if roles["stress"] and not any(roles[key] for key in (*STATUS, "count")):
        for kind, pattern in (("log", _LOG), ("schedule", _SCHEDULE)):
            if re.search(pattern, sheet.name, re.IGNORECASE):
                return kind
        if roles["step"] or bool(roles["lower"]) != bool(roles["upper"]):
            return "schedule"
    return "life" if timed or roles["breakdown"] or roles["rate"] else ""


def guess_columns(found: Table, given: Mapping[str, Any], side: Table | None = None) -> Guess:
    """The role of each column that `given` leaves open. `side` is a schedule or a log."""
    guess = Guess(dict(given))
    arguments = guess.arguments
    if arguments.get("failed") is True:
        arguments["status"] = not arguments.pop("failed")
    for key in (*STATUS, "time", "lower", "upper", "breakdown", "count"):
        value = arguments.get(key, False)
        if value is not False and (key != "count" or isinstance(value, str)):
            arguments[key] = found.named(value, key)
    stress = arguments.get("stress")
    named = list(stress.values()) if isinstance(stress, Mapping) else [stress]
    taken = {found.find(v) for k, v in arguments.items() if isinstance(v, str) and k in COLUMNS}
    roles = candidates(found)
    stressed = {found.find(each) for each in named if isinstance(each, str)}
    for role, names in roles.items():
        names[:] = [n for n in names if n not in taken and (n not in stressed or role == "rate")]
    if (stress is None and side is None) or stressed & set(roles["rate"]):
        guess.pick("rate", [name for name in roles["rate"] if stress is None or name in stressed])
    _guess_times(guess, found, roles)
    _guess_count(guess, found, roles)
    if has(arguments, "rate"):
        guess.pick("ramp_start", roles["ramp_start"])
        guess.pick("ramp_limit", roles["ramp_limit"])
    elif stress is None and "rate" not in guess.doubts:
        _guess_stress(guess, found, roles, side)
    taken = {v for k, v in arguments.items() if isinstance(v, str) and k in COLUMNS} | stressed
    _guess_status(guess, found, roles, [name for name in found.columns if name not in taken])
    return guess


def _guess_times(guess: Guess, found: Table, roles: dict[str, list[str]]) -> None:
    arguments = guess.arguments
    given = {key for key in ("time", "lower", "upper", "breakdown") if arguments.get(key)}
    times, lowers, uppers = (
        [] if key in arguments else roles[key] for key in ("time", "lower", "upper")
    )
    dated = {n for n in times + lowers + uppers if cells.holds_dates(found.columns[n])}
    level = roles["breakdown"] and (roles["rate"] or "stress" in arguments)
    if "start" not in arguments and (set(times + uppers) - dated or level):
        times, lowers, uppers = (
            [n for n in ns if n not in dated] for ns in (times, lowers, uppers)
        )
    elif dated & set(times + uppers):
        times = [name for name in times if name in dated]
    inspected = any(re.search("last|previous", name, re.IGNORECASE) for name in lowers)
    if given & {"time", "breakdown"}:
        if len(given) > 1:
            guess.doubts["time"] = "Give only one of time=, breakdown=, or lower= with upper=."
    elif given or (lowers and (not times or (inspected and not uppers))):
        guess.pick("lower", lowers)
        guess.pick("upper", uppers or times)
        for key in {"lower", "upper"} - set(guess.doubts):
            if not arguments.get(key):
                guess.doubts[key] = (
                    f"An interval has two ends: give {key}= one of {found.listing()}."
                )
    elif times and (lowers or uppers):
        guess.doubts["time"] = (
            f"There is a time, {times[0]!r}, and an end of an interval, {(lowers + uppers)[0]!r}. "
            "Give time=, or lower= and upper=."
        )
    elif times or dated & set(uppers):
        guess.pick("time", times or uppers)
    elif levels := roles["breakdown"] or (
        roles["stress"] if {"rate", "stress"} & set(arguments) and _ramped(arguments) else []
    ):
        guess.pick("breakdown", levels)
    else:
        guess.doubts["time"] = f"Found no column of times. Give time= one of {found.listing()}."
    end = arguments.get("time") or arguments.get("upper")
    if end and cells.holds_dates(found.columns[end]):
        guess.pick("start", roles["start"])


def _ramped(arguments: Mapping[str, Any]) -> bool:
    return "rate" in arguments or hasattr(arguments["stress"], "rate")


def _guess_count(guess: Guess, found: Table, roles: dict[str, list[str]]) -> None:
    if "count" in guess.arguments:
        return
    counts = list(roles["count"])
    doubtful = list(roles["tally"])
    for name in [] if counts else roles["count?"]:  # "N" may number units, "Weight" weigh them
        values = pd.to_numeric(pd.Series(found.columns[name]), errors="coerce")
        numbering = len(values) > 3 and (values.diff()[1:] == 1).all()
        in_groups = ((values.diff() == 1) | (values == 1)).all() and values.max() > 1
        if (values % 1 == 0).all() and 4 * (values == 1).sum() > len(values) + 4 and not in_groups:
            counts.append(name)
        elif values.notna().any() and not numbering:
            doubtful.append(name)
    guess.pick("count", counts, ", or give count=False")
    if doubtful:
        guess.doubts["count"] = (
            f"Does {doubtful[0]!r} say how many units each row stands for? Give "
            f"count={doubtful[0]!r} or count=False. Failures and survivors need separate rows."
        )
    elif not counts:
        guess.arguments["count"] = False


def _guess_stress(
    guess: Guess, found: Table, roles: dict[str, list[str]], side: Table | None
) -> None:
    names = roles["stress"] if side is None else candidates(side)["stress"]
    several = f", or several, as in stress={dict(zip('ab', names, strict=False))}"
    if guess.arguments.get("breakdown"):
        guess.doubts["stress"] = (
            f"{guess.arguments['breakdown']!r} is a stress at breakdown. Give the ramp, as in "
            "stress=alt.Ramp(0, 0.5), or rate= a column of rates."
        )
    elif side is None and (sign := roles["step"] + roles["breakdown"]):
        guess.doubts["stress"] = (
            f"The column {sign[0]!r} suggests that the stress changed during the test. Give "
            "stress=alt.Steps(...), schedule= or log=; or stress= a column of constant stresses."
        )
    elif names:
        guess.pick("stress", names, several)
    else:
        guess.doubts["stress"] = (
            "Found no stress. Give stress= a number, a history such as alt.Steps(...), or one of "
            f"{(side or found).listing()}."
        )


def _guess_status(guess: Guess, found: Table, roles: dict[str, list[str]], rest: list[str]) -> None:
    given = [key for key in STATUS if guess.arguments.get(key)]
    if len(given) > 1:
        guess.doubts["status"] = "Give only one of status=, failed= and censored=."
    if guess.arguments.get("failed") is False:
        guess.doubts["status"] = "failed= names a column. For no such column, give status=False."
    if given or guess.arguments.get("status") is False:
        return
    names = [name for key in STATUS for name in roles[key]]
    guess.pick("status", names)
    if names:
        return
    for name in rest:
        if _like_status(name, found.columns[name]):
            guess.doubts["status"] = (
                f"Does {name!r} say which units failed? Give status={name!r} (or failed= or "
                "censored=, for flags), or status=False if every unit failed."
            )
            return
    guess.arguments["status"] = False


def _like_status(name: str, column: Array) -> bool:
    distinct = pd.unique(column)
    if _SURVIVAL.search("\n".join([name, *(c for c in distinct if isinstance(c, str))])):
        return True
    tokens = {words.token(each) for each in distinct[:100]}
    if re.search("fail|cause|mode|status|state|event", name, re.IGNORECASE) and (
        tokens & (words.MISSING | {"0"}) or re.search("status|state", name, re.IGNORECASE)
    ):
        return True
    known = [word for word in tokens if word in words.FLAGS or words.kind(word)]
    marks = tokens == {"", "x"} or tokens == {"", "+"} or tokens == {"", "*"}
    return marks or (tokens != {"1"} and 2 * len(known) > len(tokens - {""}))


def guess_timing(side: Table, is_log: bool) -> Guess:
    """Which columns of a schedule hold each step's "start", "end" or "duration"; a log's "time"."""
    roles, guess = candidates(side), Guess()
    lasting = [n for n in roles["time"] if re.search("durat|hold|dwell", n, re.IGNORECASE)]
    if is_log:
        guess.pick("time", roles["time"])
    else:
        guess.pick("start", roles["lower"] + roles["start"])
        guess.pick("end", roles["upper"])
        guess.pick("duration", lasting)
        if not guess.arguments:  # a bare "time" is a start only if the first is 0, which is checked
            guess.pick("start", roles["time"])
    if guess.doubts or not guess.arguments:
        form = "{'time': column}" if is_log else "{'start': column}, or 'end' or 'duration'"
        return Guess({}, {"timing": f"Give timing={form}, with one of {side.listing()}."})
    return Guess({"timing": guess.arguments})
