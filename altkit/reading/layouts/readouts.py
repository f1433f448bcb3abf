"""Tell a table of readouts from others, and give its columns their roles.

At a readout the units are taken out and tested, and those that failed or passed are counted. A
long table has a row for each readout of each group, and a wide one has a column for each readout.
"""

import itertools

import numpy as np

from ...base.errors import AltError
from ...base.plain import Worded
from .. import words
from ..columns import Column
from ..headers import readout_times
from ..questions import Choice, choice, refuse
from ..state import ENDS, STATUS, Reading

SIZES = {"removed": "units taken off test", "survivors": "survivors", "tested": "units tested"}
_LEAST_STEPS = 3  # from one readout to the next, whose sums must work out to prove a table's kind
_MOST_TRIED = 12  # columns


def take_wide(reading: Reading) -> bool:
    """Take the columns of a wide table of readouts, if this is one."""
    key = "survivors" if isinstance(reading.given.get("survivors"), list) else "failures"
    if isinstance(names := reading.given.get(key), list):
        columns = [reading.table.named(name, key) for name in names]
        if len(readout_times([column.name for column in columns])) < max(len(columns), 1):
            raise AltError(
                Worded(f"A list in {key}= names columns", f"Several columns of {key} must be")
                + " headed by rising times, as '168 h'."
            )
    elif names is not None or not (columns := _headed_by_times(reading)):
        return False
    else:
        key = _counted_in(columns[0])
    reading.arguments[key] = [column.name for column in columns]
    reading.used |= dict.fromkeys(columns, f"{key} at a readout")
    _, reading.time_unit = readout_times(reading.arguments[key])[0]
    _take_sizes(reading)
    for column in reading.free():
        if readout_times([column.name]) and _holds_results(column):
            refuse(
                f"{column.name!r} looks like one more readout. If it is, write its header as the "
                "others are written, in the same unit and in the order of time.",
                reading.ignoring("it does not matter", column.name),
            )
    return True


def _headed_by_times(reading: Reading) -> list[Column]:
    """The columns under headers such as "168 h", unless the lives stand in another."""
    free = reading.free()
    columns = [free[at] for at in readout_times([column.name for column in free])]
    lives = [c for c in reading.with_role(*ENDS) if not c.repeats and c not in columns]
    if lives or any(map(reading.has, ENDS)):
        return []
    if len(columns) == 1:  # a lone "Life (1000 h)" holds lives, with a scale
        is_plain = columns[0].name[0].isdigit() or columns[0].hints("failures", "survivors")
        has_status = reading.with_role(*STATUS) or any(column.holds_states for column in free)
        if has_status or not is_plain or not any(c.hints("size") for c in free):
            return []
    made = [column for column in columns if column.kind != "empty"]  # the others are yet to come
    return columns if 2 * sum(map(_holds_results, made)) > len(made) else []


def _holds_results(column: Column) -> bool:
    return column.holds_whole_numbers or column.holds_states or column.holds_fractions


def _counted_in(column: Column) -> str:
    """The argument for a column of results: "failures", unless its header speaks of passes."""
    says_passes = column.hints("survivors") and not column.hints("failures")
    return "survivors" if says_passes and not column.holds_states else "failures"


def take_long(reading: Reading) -> None:
    """Take the columns of a long table of readouts, if this is one."""
    time = reading.column("time", "upper")
    is_open = time is not None and not {"failures", "count", *STATUS} & set(reading.given)
    if time is not None and is_open:
        _guess_results(reading, time)
    if reading.has_readouts:
        _take_sizes(reading)
        _question_readouts(reading)
    elif given := [key for key in SIZES if reading.has(key)]:
        counts = [column.name for column in reading.free() if column.is_whole]
        refuse(
            Worded(f"{given[0]}=", f"The number of {SIZES[given[0]]}")
            + " is for a table that counts the failures or the survivors.",
            *(choice(f"{name!r} counts the failures", failures=name) for name in counts),
            *(choice(f"{name!r} counts the survivors", survivors=name) for name in counts),
        )
    elif time is not None and is_open:
        _question_exact_times(reading, time)


def _guess_results(reading: Reading, time: Column) -> None:
    """Take the column that counts the failures, or else the one that counts the survivors."""
    if any(column.holds_states for column in reading.with_role(*STATUS)):
        return
    for column in reading.free():
        is_result = column.hints("failures", "survivors", "status") or time.hints("readout")
        if column.holds_fractions and is_result:
            return reading.take(_counted_in(column), column)
    new = [c for c in reading.free() if says_new(c) and c.hints("failures")]
    if len(new) == 1 and time.hints("readout") and not new[0].hints("stress", "mode"):
        return reading.take("failures", new[0])  # whatever its cells, which may be yet to come
    failures = sorted(_counts(reading, "failures"), key=says_cumulative)  # new ones first
    sizes = [c for key in SIZES for c in _counts(reading, key) if np.nanmax(c.values) > 1]
    if failures and (any(map(reading.has, SIZES)) or _are_counted(failures[0], sizes, time)):
        reading.take("failures", failures[0])
    elif not _take_by_sums(reading, time) and not failures and len(sizes) > 1:
        reading.pick("survivors", _counts(reading, "survivors"), "number of survivors")


def _counts(reading: Reading, role: str) -> list[Column]:
    """The free columns that count units of one kind. "Units failed" are not the units tested."""
    kinds = ["failures", "removed", "survivors", "tested"]
    roles = ["count"] if role == "tested" else []
    return [
        column
        for column in reading.free()
        if column.is_whole
        and column.hints(role, *roles)
        and not column.hints(*kinds[: kinds.index(role)], "mode", "time", "stress")
        and not (role == "tested" and _names_units(column))
    ]


def _names_units(column: Column) -> bool:
    """True for serial numbers, under a header such as "Sample" or "S/N"."""
    if column.hints("size"):
        return False
    are_serials = column.hints("id") and column.is_unique and not column.heading.role
    return column.is_numbering or column.is_index or are_serials


def _are_counted(failures: Column, sizes: list[Column], time: Column) -> bool:
    """Whether numbers under a header such as "Failed" are counts, and neither flags nor codes.

    Beside "Pass" or "Sample size" they are. A bare "Qty" may say how many units a row stands for.
    """
    if not sizes:
        return False
    is_bare = [c.heading.role in ("count", "count?") and not c.hints("size") for c in sizes]
    speaks_of_samples = time.hints("readout") or not all(is_bare)
    if np.nanmax(failures.values) > 1:
        return speaks_of_samples or failures.heading.role in ("failed", "tally")
    # Beside flags, a column that counts down to 1 is the rank from the end of a sorted list.
    are_ranks = any(np.nanmin(c.values) <= 1 and (np.diff(c.values) == -1).all() for c in sizes)
    return speaks_of_samples and not are_ranks


def _take_by_sums(reading: Reading, time: Column) -> bool:
    """Whatever their headers, the survivors of a readout are the last one's less its failures."""
    later = np.flatnonzero(np.diff(time.values) > 0) + 1
    if len(later) < _LEAST_STEPS or "survivors" in reading.arguments:
        return False
    columns = [c for c in reading.free() if c.is_whole and not c.heading.role][:_MOST_TRIED]
    for failures, survivors in itertools.permutations(columns, 2):
        drop = survivors.values[later - 1] - survivors.values[later]
        if (drop == failures.values[later]).all() and len(set(drop)) > 1:
            reading.take("survivors", survivors)
            reading.take("failures", failures)
            return True
    return False


def _take_sizes(reading: Reading) -> None:
    """Take the columns that say how many units there were."""
    if reading.has("count") or isinstance(reading.given.get("readouts"), list):
        raise AltError(
            "A table that counts its failures or survivors takes neither "
            + Worded("count= nor a list of readouts=", "a column of counts nor a list of readouts")
            + ". For the size of each sample, give "
            + Worded("tested=.", "the number of units tested.")
        )
    for key, label in SIZES.items():
        reading.pick(key, _counts(reading, key), f"number of {label}")


def says_cumulative(column: Column) -> bool:
    """True if a header says that its numbers are running totals."""
    return "cumulative" in words.found_in(column.name, "counts")


def says_new(column: Column) -> bool:
    """True if a header says that its numbers are those since the readout before."""
    return words.found_in(column.name, "counts") == {"new"}


def _question_exact_times(reading: Reading, time: Column) -> None:
    """A failure that was found at a readout came before it."""
    if time.hints("readout") and reading.has("time") and "readouts" not in reading.given:
        exact = choice("it holds exact times of failure", readouts=False)
        reading.ask(
            f"{time.name!r} may hold the readouts at which failures were found.",
            choice("it does, and every readout has a row", readouts=True),
            Choice("it does, but some have no row", needs="readouts", hint="the list of them"),
            exact,
            assumed=exact if "time" in reading.given else None,
        )


def _question_readouts(reading: Reading) -> None:
    """A table that has a row for each failure or suspension gives exact times, and no readouts."""
    time, failures = reading.column("time"), reading.column("failures")
    if time is None or failures is None or time.hints("readout") or "readouts" in reading.given:
        return
    has_sample = reading.has("survivors") or reading.has("tested")
    one_by_one = len(time.labels) > 3 and 3 * np.sum(failures.values == 1) >= 2 * len(time.labels)
    if (reading.has("removed") and not has_sample) or (one_by_one and not time.repeats):
        refuse(
            f"The times in {time.name!r} can mean two things.",
            choice("the units failed exactly at those times", readouts=False),
            choice("they are readouts, which found units that had failed before", readouts=True),
        )
