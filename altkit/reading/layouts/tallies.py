"""Turn the counts in a table of readouts into intervals in which units failed, and survivors."""

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.errors import AltError
from .. import stress, words
from ..columns import Column
from ..headers import readout_times
from ..notation import numbers
from ..questions import Choice, choice, refuse
from ..state import Reading
from . import lives
from .lives import Lives
from .readouts import FRACTION, holds_fractions, says_cumulative

_SIZES = ("survivors", "tested", "removed")


def read(reading: Reading) -> Lives:
    """Work on one row for each readout of each group: its `time`, `failures` and so on."""
    is_wide = isinstance(reading.arguments["failures"], list)
    looks = _wide(reading) if is_wide else _long(reading)
    looks = looks.sort_values(["group", "time"], kind="stable", ignore_index=True)
    looks["is_last"] = looks["group"] != looks["group"].shift(-1)
    if "since" not in looks:
        looks["since"] = looks.groupby("group")["time"].shift(fill_value=0)
    if not any(key in looks and looks[key].notna().any() for key in (*_SIZES, "final")):
        _ask_for_size(reading)

    new, leaving = _settle_counts(reading, looks)
    if (leaving[~looks["is_last"]] > 0).any() and "removed" not in looks:
        reading.notes.append(
            "Where fewer units were tested than had passed the readout before, the others were "
            "taken off test at that earlier readout."
        )
    since = looks["since"] if reading.arguments.get("readouts", True) else looks["time"]
    both = pd.concat(
        [
            looks.assign(lower=since, upper=looks["time"], count=new),
            looks.assign(lower=looks["time"], upper=np.inf, count=leaving),
        ]
    )
    both = both[both["count"] > 0].sort_index(kind="stable")
    entry, rows = lives.entries(reading), both["row"].to_numpy()
    lower, upper, count = (both[key].to_numpy(float) for key in ("lower", "upper", "count"))
    return Lives(lower, upper, rows, count, None if entry is None else entry[rows])


def _failure_columns(reading: Reading) -> list[Column]:
    names = reading.arguments["failures"]
    return [reading.table.columns[name] for name in (names if isinstance(names, list) else [names])]


def _failures(reading: Reading, column: Column) -> tuple[Array, Array]:
    """A column's failures, NaN where it is empty; and the units tested, if its cells say."""
    if holds_fractions(column):
        found = [FRACTION.fullmatch(str(cell)) for cell in column.distinct]
        pairs = np.array([m.groups() if m else [np.nan] * 2 for m in found], float)[column.codes]
        return pairs[:, 0], pairs[:, 1]
    if column.kind == "text":  # the row is one unit
        states = np.array([words.state(cell) for cell in column.distinct])[column.codes]
        unknown = column.filled & ~np.isin(states, ["failed", "running"])
        column.refuse(unknown, "it must be a count, or a word for passed or failed.")
        return np.where(column.filled, states == "failed", np.nan), np.ones(len(states))
    return lives.units_in(reading, column, blank=True), np.full(len(column.cells), np.nan)


def _sizes(reading: Reading) -> dict[str, Array]:
    """The survivors, the units tested and the units taken off test, in each row of the table."""
    sizes = {}
    for key in filter(reading.has, _SIZES):
        column = reading.column(key)
        if column is None:
            sizes[key] = np.full(len(reading.table.rows), reading.number(key))
        elif key == "tested":  # which may be written once for a group
            sizes[key] = numbers.numbers(reading, column, blank=True)
        else:
            sizes[key] = np.nan_to_num(lives.units_in(reading, column, blank=key == "removed"))
    return sizes


def _long(reading: Reading) -> pd.DataFrame:
    since, found = lives.ends(reading)
    time, (column,) = reading.column("time", "upper"), _failure_columns(reading)
    if time is None:
        raise AltError("failures= needs time=, the column of the readouts.")
    time.refuse(~np.isfinite(found.values) | (found.limit != 0), "a readout has a plain time.")
    failures, tested = _failures(reading, column)
    _question_gaps(reading, [column], failures)
    looks = pd.DataFrame({"time": found.values, "failures": failures, "tested": tested})
    looks = looks.assign(**_sizes(reading), row=looks.index, group=_groups(reading, time))
    if since is not None:
        looks["since"] = since
    _take_totals(reading, looks.groupby("group")["failures"].cumsum().to_numpy())
    return looks.dropna(subset="failures")


def _groups(reading: Reading, time: Column) -> Array:
    """Rows with the same stresses are one group of units, unless another column parts them."""
    if reading.arguments.get("specimen") is False:
        return np.arange(len(time.cells))
    conditions = stress.conditions(reading)

    def repeated(groups: Array) -> Array:
        return pd.DataFrame({"group": groups, "time": time.codes}).duplicated().to_numpy()

    if not repeated(conditions).any():
        return conditions
    for column in [] if "group" in reading.arguments else reading.free():
        groups = conditions * len(column.distinct) + column.codes
        if column.filled.all() and column.repeats and not repeated(groups).any():
            reading.take("group", column)
            return groups
    time.refuse(
        repeated(conditions),
        "that readout has an earlier row with the same stress.",
        Choice("a column tells the groups of units apart", needs="group", hint="that column"),
        choice("each row is a sample of its own, tested once", specimen=False),
    )
    return conditions


def _wide(reading: Reading) -> pd.DataFrame:
    columns = _failure_columns(reading)
    times = [time for time, _ in readout_times([column.name for column in columns]).values()]
    failures, tested = np.array([_failures(reading, column) for column in columns]).swapaxes(0, 1)
    _question_gaps(reading, columns, failures)
    rows = np.tile(np.arange(failures.shape[1]), len(columns))
    looks = pd.DataFrame({"row": rows, "group": rows, "time": np.repeat(times, failures.shape[1])})
    looks = looks.assign(failures=failures.ravel(), tested=tested.ravel())
    sizes = _sizes(reading)
    if "removed" in sizes and sizes["removed"].any():
        raise AltError(
            f"{reading.arguments['removed']!r} does not say at which readout units were taken off "
            "test. Write each readout as failed/tested, as in 1/77, or give each a row."
        )
    if "tested" in sizes:
        looks["tested"] = looks["tested"].fillna(pd.Series(sizes["tested"][rows]))
    if "survivors" in sizes:
        looks["final"] = sizes["survivors"][rows]  # after the last readout
    columns[0].refuse(np.isnan(failures).all(axis=0), "the row has no readout at all.")
    _take_totals(reading, np.nansum(failures, axis=0))
    return looks.dropna(subset="failures")


def _take_totals(reading: Reading, totals: Array) -> None:
    """A column that only adds up the failures says nothing new."""
    for column in reading.free():
        if column.is_whole and np.array_equal(column.values, totals):
            reading.used[column] = "total of the failures"


def _question_gaps(reading: Reading, columns: list[Column], failures: Array) -> None:
    """Where 0 is written out, an empty cell is a readout that was not made. Otherwise ask."""
    gaps = [c for c in columns if not c.filled.all() and not numbers.meaning_of_empty(reading, c)]
    if gaps and (failures == 0).any():
        reading.notes.append("An empty cell was taken as a readout that was not made.")
    elif gaps:
        meanings = {"zero": "no unit failed", "missing": "the readout was not made"}
        gaps[0].refuse(
            ~gaps[0].filled,
            "that can mean two things.",
            *(
                choice(label, empty=reading.plus("empty", {gap.name: meaning for gap in gaps}))
                for meaning, label in meanings.items()
            ),
        )


def _ask_for_size(reading: Reading) -> None:
    if reading.given.get("survivors") is False:  # every unit failed
        return
    roles = {"tested": "the units tested", "survivors": "the survivors"}
    refuse(
        "The table counts failures, but no column was found that says how many units there were.",
        *(
            choice(f"{column.name!r} counts {label}", **{key: column.name})
            for column in reading.free()
            if column.is_whole
            for key, label in roles.items()
        ),
        Choice("each group began with the same number", needs="tested", hint="that number"),
        choice("every unit failed", survivors=False),
    )


def _settle_counts(reading: Reading, looks: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """The new failures at each readout, and the survivors that left the test there.

    The failures may be new ones or running totals. Often only one of the two adds up.
    """
    rises = looks["failures"] - looks.groupby("group")["failures"].shift(fill_value=0)
    ways = {False: looks["failures"], True: rises}
    counts = {key: (new, _leaving(looks, new)) for key, new in ways.items()}
    faults = {key: ~((new >= 0) & (leaving >= 0)) for key, (new, leaving) in counts.items()}
    said = reading.given.get("cumulative", _said_cumulative(reading))
    possible = [key for key in ways if said in (None, key) and not faults[key].any()]
    if not possible:
        row = looks["row"][faults[bool(said)].idxmax()]
        refuse(
            f"The counts in {reading.table.where(row)} do not add up with those of its group, "
            f"taking the failures as {'running totals' if said else 'new at each readout'}.",
            choice("each row is a sample of its own, tested once", specimen=False),
        )
    if len(possible) == 2 and not rises.equals(looks["failures"]):
        # A unit that goes missing between two readouts is the mark of the wrong one.
        whole = [key for key in possible if not counts[key][1][~looks["is_last"]].any()]
        if len(whole) != 1 and not (looks["tested"] == 1).all():
            refuse(
                "The counts of failures never fall, so they may be running totals.",
                choice("each is the new failures since the readout before", cumulative=False),
                choice("each is all the failures so far", cumulative=True),
            )
        possible = whole if len(whole) == 1 else [True]
    cumulative = reading.arguments["cumulative"] = possible[0]
    if cumulative and said is None and "survivors" in looks:
        reading.ask(
            "Each readout of a group has the same number of units, so its failures were taken as "
            "running totals.",
            choice("each row is a sample of its own, tested once", specimen=False),
            assumed=choice("they are running totals", cumulative=True),
        )
    kind = "running totals" if cumulative else "the new ones at each readout"
    reading.notes.append(f"The failures are {kind}.")
    return counts[cumulative]


def _said_cumulative(reading: Reading) -> bool | None:
    """What the headers say, or else the titles above them."""
    if all(map(says_cumulative, _failure_columns(reading))):
        return True
    sheet = reading.table.sheet
    above = sheet.grid[sheet.rows < (reading.table.header or 0)].ravel()
    texts = [text for text in above if "failures" in words.found_in(str(text), "hints")]
    said = {kind for text in texts for kind in words.found_in(text, "counts")}
    return None if len(said) != 1 else said == {"cumulative"}


def _leaving(looks: pd.DataFrame, new: pd.Series) -> pd.Series:
    """How many survivors left the test at each readout; NaN where the counts disagree."""
    groups = looks["group"]
    removed = looks.get("removed", 0 * new)
    gone = (new + removed).groupby(groups).cumsum() - removed  # by the end of this readout
    tested = looks["tested"].groupby(groups).ffill()
    at_start = tested.groupby(groups).transform("first")
    if "survivors" in looks:
        passed = looks["survivors"]
        if "removed" in looks and _drops(looks, new, passed + removed)[~looks["is_last"]].equals(
            removed[~looks["is_last"]]
        ):
            passed = passed + removed  # so the survivors were counted after the removals
        is_first = groups != groups.shift()
        passed = passed.mask(is_first & at_start.notna() & (at_start != passed + new))
    elif tested.notna().any():
        is_sample_size = tested.groupby(groups).transform("nunique") == 1
        passed = (at_start - gone).where(is_sample_size, tested - new)
    else:
        passed = (new + removed).groupby(groups).transform("sum") + looks.get("final", 0) - gone
    leaving = _drops(looks, new, passed)
    if "final" in looks:
        leaving = leaving.mask(looks["is_last"] & (leaving != looks["final"]))
    return leaving.mask(leaving < removed)


def _drops(looks: pd.DataFrame, new: pd.Series, passed: pd.Series) -> pd.Series:
    """The units that passed each readout, and were not tested at the next."""
    return passed - (passed + new).shift(-1).where(~looks["is_last"], 0)
