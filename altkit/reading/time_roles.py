"""Find the time of each row, or the two ends of its interval, or its stress at breakdown."""

from itertools import permutations
from typing import NamedTuple

from ..base.errors import AltError
from ..base.plain import Worded
from . import stress
from .columns import Column
from .notation.times import holds_dates
from .questions import Choice, choice, refuse
from .split_times import as_failure_times
from .state import ENDS, Reading, listed

_MOST_OFFERED = 8  # columns, as choices


class Candidates(NamedTuple):
    """The columns that may hold each of the three."""

    time: list[Column]
    lower: list[Column]
    upper: list[Column]


def take_times(reading: Reading) -> None:
    """Settle time=, or lower= and upper=, or breakdown=; and start=, if the times are dates."""
    given = [key for key in ENDS if reading.has(key)]
    if len(given) > 1 and given != ["lower", "upper"]:
        raise AltError(
            Worded(
                "Give only one of time=, breakdown=, or lower= with upper=.",
                "A row has one time, or a lower and an upper time, or a stress at breakdown. "
                "Give columns for only one of those.",
            )
        )
    if not given:
        _guess(reading, _candidates(reading))
    elif given[0] in ("lower", "upper"):
        _take_interval(reading, _candidates(reading))
    if reading.has("last_seen") and not reading.has("time"):
        raise AltError(
            Worded("last_seen= needs time=,", "The times of the survivors need a column of times,")
            + " which holds those of the failures."
        )
    end = reading.column("time", "upper")
    if end and holds_dates(reading, end):
        reading.pick("start", reading.with_role("start"), "start of the test")
    for column in filter(None, map(reading.column, ("time", "lower", "upper", "start"))):
        if clock := reading.table.time_of_day(column):
            reading.used.setdefault(clock, "time of day")


def _guess(reading: Reading, found: Candidates) -> None:
    times, lowers, uppers = found
    is_inspected = any(column.hints("previous") for column in lowers)
    dated_ends = [column for column in uppers if holds_dates(reading, column)]
    if lowers and (not times or (is_inspected and not uppers)):
        _take_interval(reading, found)
    elif times and (lowers or uppers):
        lower, upper = (lowers or times)[0].name, (uppers or times)[0].name
        end = (lowers + uppers)[0].name
        refuse(
            f"There is a time, {times[0].name!r}, and an end of an interval, {end!r}.",
            *(choice(f"{column.name!r} is each unit's life", time=column.name) for column in times),
            _runs_from(lower, upper),
        )
    elif times or dated_ends:
        _ask_if_split(times)
        what = "time (only one is read, so add up any parts of one life first)"
        reading.pick("time", times or dated_ends, what, *_as_interval(times))
    elif levels := _breakdowns(reading):
        reading.pick("breakdown", levels, "stress at breakdown")
    else:
        hint = Worded("the column of the first, and upper= that of the second", "their two columns")
        levels_offered = _offer(reading, "breakdown", "the stress at breakdown")
        refuse(
            f"Found no column of times among {reading.table.listing()}.",
            *(levels_offered if stress.is_ramped(reading) else []),
            *_offer(reading, "time", "the times"),
            Choice("each row has two times", needs="lower", hint=hint),
        )


def _ask_if_split(times: list[Column]) -> None:
    """Stop if one of the columns may hold the failures' times, and another the survivors'."""
    split = [each for pair in permutations(times, 2) for each in as_failure_times(*pair)]
    if split:
        names = [column.name for column in times]
        alone = [choice(f"{name!r} holds all the times", time=name) for name in names]
        refuse(f"There are times in each of {listed(names)}.", *split, *alone, *_as_interval(times))


def _as_interval(times: list[Column]) -> list[Choice]:
    """Two columns may be those of intervals, if the second is the later or is open for some."""
    if len(times) != 2:
        return []
    lower, upper = times
    if (lower.values > upper.values).any() and upper.filled.all():
        return []
    return [_runs_from(lower.name, upper.name)]


def _runs_from(lower: str, upper: str) -> Choice:
    return choice(f"each row runs from {lower!r} to {upper!r}", lower=lower, upper=upper)


def _take_interval(reading: Reading, found: Candidates) -> None:
    for key, columns in (("lower", found.lower), ("upper", found.upper or found.time)):
        reading.pick(key, columns, f"{key} time of each row")
        if not reading.has(key):
            refuse(
                f"An interval has two ends, and its {key} time was not found.",
                *_offer(reading, key, f"the {key} times"),
                Choice("each row has one time", needs="time", hint="its column"),
            )


def _candidates(reading: Reading) -> Candidates:
    """Plain headers come before hints, and lengths of time before dates that lack a start."""
    dated = {column for column in reading.free() if holds_dates(reading, column)}
    has_start = "start" in reading.given or any(column.hints("start") for column in dated)
    clocks = [_clock_of_an_end(reading, column, has_start) for column in dated]
    ramps_to_breakdown = bool(reading.with_role("breakdown")) and stress.is_ramped(reading)
    free = [column for column in reading.free() if column not in clocks]
    if ramps_to_breakdown:  # then a "Date" that holds text or nothing is no rival
        free = [column for column in free if column.holds_values]
    roles = ("time", "lower", "upper")
    named = Candidates(*([c for c in free if c.heading.role == role] for role in roles))
    hinted = _hinted(reading, [column for column in free if not column.heading.role], dated)

    # First, which headers count: the plain ones, unless they name nothing that can be used.
    named_are_useless = not _has_lengths(named, dated) and not has_start
    hints_will_do = not any(named) or (named_are_useless and _has_lengths(hinted, dated))
    found = hinted if hints_will_do and not ramps_to_breakdown else _completed(named, hinted)

    # Then, which kind of cells: lengths of time, unless start= is given or there are none.
    if "start" not in reading.given and (_has_lengths(found, dated) or ramps_to_breakdown):
        return Candidates(*([column for column in each if column not in dated] for each in found))
    if dated.intersection(found.time + found.upper):
        return Candidates([c for c in found.time if c in dated], found.lower, found.upper)
    return found


def _has_lengths(found: Candidates, dated: set[Column]) -> bool:
    """True if a candidate for the end of a life is a length of time, and not a date."""
    return not dated.issuperset(found.time + found.upper)


def _clock_of_an_end(reading: Reading, date: Column, has_start: bool) -> Column | None:
    """The times of day beside a date, unless they may be short lives beside the day of a test."""
    clock = reading.table.time_of_day(date)
    if clock is None or (has_start and not date.hints("start")):
        return clock
    are_named_alike = date.heading.name.replace("date", "time") == clock.heading.name
    could_be_lives = clock.heading.role == "time" and str(clock.sample[0]).count(":") == 2
    says_end = date.hints("failures", "upper")
    return clock if are_named_alike or says_end or not could_be_lives else None


def _hinted(reading: Reading, columns: list[Column], dated: set[Column]) -> Candidates:
    """The candidates among headers that only hint."""
    columns = [column for column in columns if column.holds_values]
    timed = [
        c for c in columns if (c.hints("time", "readout") or c in dated) and not c.hints("entry")
    ]
    lowers, uppers = ([c for c in columns if c.hints(end)] for end in ("lower", "upper"))
    has_lower = lowers or reading.has("lower") or reading.with_role("lower")
    has_upper = uppers or reading.has("upper") or reading.with_role("upper")
    if has_lower and has_upper:  # a word such as "to" or "end" means little by itself
        return Candidates(
            [column for column in timed if column not in lowers + uppers], lowers, uppers
        )
    lives = [column for column in timed if not column.hints("burn_in", "lower")]
    return Candidates(lives or timed, [], [])


def _completed(named: Candidates, hinted: Candidates) -> Candidates:
    """If only one end of an interval has a plain header, a hint will do for the other."""
    if named.time:
        return named
    return Candidates([], named.lower or hinted.lower, named.upper or hinted.upper)


def _breakdowns(reading: Reading) -> list[Column]:
    """The columns that may hold the stress at which each unit broke down."""
    if named := reading.with_role("breakdown"):
        return named
    hinted = [c for c in reading.free() if c.hints("stress") and c.kind == "number"]
    return (reading.with_role("stress") or hinted) if stress.is_ramped(reading) else []


def _offer(reading: Reading, key: str, what: str) -> list[Choice]:
    """A choice for each free column of numbers. Lives are the least likely to repeat."""
    columns = [c for c in reading.free() if c.holds_values and not c.is_numbering]
    columns.sort(key=lambda c: (c.hints("stress", "failures", "entry"), -len(c.labels)))
    return [choice(f"{c.name!r} holds {what}", **{key: c.name}) for c in columns[:_MOST_OFFERED]]
