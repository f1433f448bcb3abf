"""Ask about each column that was not used and might matter, with the roles that it could have.

The cells are judged before the header, so that counts under "Notes" are still noticed.
"""

import numpy as np
import pandas as pd

from ...base.plain import Worded
from ...fitting.data import LifeData
from .. import stress, words
from ..columns import Column
from ..layouts.lives import Lives
from ..layouts.readouts import SIZES
from ..notation import status
from ..questions import Choice, choice, refuse, role_in_words
from ..split_times import as_failure_times
from ..state import STATUS, Reading
from . import harmless
from .clues import MOST_LABELS, Clues, says_count, says_status

_LOOKS_LIKE = {
    "status": "a status, which says which units failed",
    "count": "counts of units",
    "failures": "counts of the units that failed or passed at readouts",
    "mode": "failure modes",
    "entry": "the ages at which units were first watched",
    "time": "times",
    "last_seen": "the times of the failures, since it is empty for some units",
    "specimen": "the names of units that have several rows each",
    "stress": "a stress, or groups that may differ in life",
}
_IS_A_FACTOR = "it is a factor, such as the vendor"
_IS_A_STRESS = Worded("it is a stress", "it is a stress, or a factor such as the lot")
_HINTS = {
    "entry": ("entry", "burn_in"),
    "count": ("count",),
    "time": ("time",),
    "stress": ("stress", "group"),
}


def account_for_columns(reading: Reading, found: Lives, data: LifeData) -> dict[Column, str]:
    """Why each column without a role was left out."""
    clues, reasons = Clues(reading, found, data), {}
    for column in reading.free():
        _refuse_units(reading, column)
        role = "last_seen" if _holds_failure_times(clues, column) else clues.role_of_cells(column)
        if not role and (reason := harmless.why(clues, column)):
            reasons[column] = reason
            continue
        role = role or _likeliest_role(clues, column)
        if role and reading.given.get(role) is False:
            reasons[column] = Worded(
                f"by {role}=False", f"there is no {role_in_words(role)} column, as chosen"
            )
        else:
            _ask(clues, column, role)
            reasons[column] = "in doubt"
    account_for_sides(reading)
    _question_flags_as_counts(reading)
    _question_rising(reading, found)
    return reasons


def account_for_sides(reading: Reading) -> None:
    """Ask about each column of a schedule or a log that was not used, and might matter."""
    for side in reading.sides.values():
        for column in reading.free(side):
            is_asked = column.name in reading.arguments.get("ignore", [])  # for another group
            if not is_asked and not harmless.in_history(reading, side, column):
                _ask_of_history(reading, column)


def _refuse_units(reading: Reading, column: Column) -> None:
    """A column of units, such as h and days, says that the times are not comparable."""
    if column.kind != "text" or len(column.labels) > MOST_LABELS:
        return
    labels = [str(label) for label in column.labels]
    are_units = all(map(words.is_time, labels)) and max(map(len, labels)) > 1
    if are_units and len(set(map(words.unit, labels))) > 1:
        refuse(
            f"{column.name!r} holds several units of time. Write every time in one unit.",
            reading.ignoring("the times are in one unit already", column.name),
        )


def _likeliest_role(clues: Clues, column: Column) -> str:
    """The role of a column whose cells do not give it away, or ""."""
    if clues.repeats_units(column):
        return "specimen"
    if _outranks_t(clues.reading, column):
        return "time"
    if column.hints("mode") and clues.spares_survivors(column):
        return "mode"
    by_header = (role for role, hints in _HINTS.items() if column.hints(*hints))
    return next(by_header, "stress" if column.repeats else "")


def _holds_failure_times(clues: Clues, column: Column) -> bool:
    """True for times on the failures alone, and earlier than those that were read."""
    time = clues.reading.column("time")
    if time is None or not clues.row_for_row or not column.hints("time"):
        return False
    if column.hints("entry", "burn_in") or not as_failure_times(column, time):
        return False
    on_failures = np.array_equal(column.filled, clues.failed) or clues.failed.all()
    return bool(on_failures and (column.cells != time.cells)[column.filled].any())


def _outranks_t(reading: Reading, column: Column) -> bool:
    """True if the times were taken from a "T" with few levels, and these numbers have many."""
    time = reading.column("time")
    if time is None or "time" in reading.given or column.kind != "number":
        return False
    return time.is_bare_t and time.repeats and not column.repeats


def _ask(clues: Clues, column: Column, role: str) -> None:
    """Warn, if the file can be read without the column. If it plainly cannot, stop."""
    reading, choices = clues.reading, _choices(clues, column)
    text = f"The column {column.name!r} is not used."
    if role in choices:
        text += f" It looks like {_LOOKS_LIKE[role]}."
        choices = {role: choices[role]} | choices
    if column.hints("step") and reading.sides and not clues.follows_steps(column):
        text = (
            f"{column.name!r} does not agree with the steps in which the times fall. Each time "
            "must count from the start of the test, and not from that of its step."
        )
    must_stop = _cannot_do_without(reading, column, role)

    off = clues.off_history(column)
    if off is not None and off.any() and column.heading.role in ("stress", "breakdown", "rate"):
        at = int(off.argmax())
        text = (
            f"{column.name!r} in {column.where(at)} is {column.values[at]:g}, which is not the "
            "stress used for that unit at its time."
        )
        for key, what in {"schedule": "schedule", "log": "log", "rate": "ramp"}.items():
            if reading.has(key) and not {key, "stress"} & set(reading.given):
                choices[key] = choice(f"the units followed no {what}", **{key: False})
                must_stop = True
    unused = reading.ignoring("it does not matter", column.name)
    reading.ask(text, *choices.values(), unused, assumed=None if must_stop else unused)


def _cannot_do_without(reading: Reading, column: Column, role: str) -> bool:
    """True if a reading that leaves the column out is too likely to be wrong for a warning."""
    if role == "status":
        all_say_failed = set(map(words.state, column.distinct)) == {"failed"}
        return says_status(column) and not all_say_failed
    if role == "count":
        return says_count(column)
    if role == "failures":
        return column.holds_fractions or any(map(says_count, reading.free()))
    if role == "last_seen":
        return "time" not in reading.given
    if role == "time":
        return _outranks_t(reading, column) and column.hints("time")
    return role == "stress" and not reading.stresses and "stress" not in reading.given


def _choices(clues: Clues, column: Column) -> dict[str, Choice]:
    """A choice for each role that is still open, and that the cells could fill."""
    reading, name, choices = clues.reading, column.name, {}
    if column.kind == "text" or (column.kind == "number" and not words.is_time(column.unit)):
        label = _IS_A_FACTOR if column.kind == "text" else _IS_A_STRESS
        choices["stress"] = choice(label, stress=stress.with_another(reading, column))
    if reading.sides and not reading.has("group") and column.repeats:
        hint = Worded("a dict from each label to its sheet or file", "the sheet of each label")
        key = reading.kind_of_side
        choices["group"] = Choice(f"each label has its own {key}", {"group": name}, key, hint)
    if column.hints("stress"):
        return choices
    if reading.has_readouts:
        return choices | _roles_in_readouts(reading, column) | _roles_as_times(clues, column)
    return choices | _roles_as_outcomes(clues, column) | _roles_as_times(clues, column)


def _roles_as_outcomes(clues: Clues, column: Column) -> dict[str, Choice]:
    reading, name, choices = clues.reading, column.name, {}
    has_status, is_few = reading.column(*STATUS), len(column.distinct) <= MOST_LABELS
    if says_count(column) or (column.is_whole and not reading.has("count")):
        choices["count"] = choice("it says how many units each row stands for", count=name)
    may_count = column.is_whole and (not column.is_unique or column.hints("failures", "survivors"))
    if not has_status and reading.has("time") and (may_count or column.holds_fractions):
        label = "it counts the failures that each readout found"
        choices["failures"] = choice(label, failures=name)
        if column.hints("survivors") or column.holds_fractions:
            label = "it counts the units that passed each readout"
            choices["survivors"] = choice(label, survivors=name, failures=False)
    if not has_status and (len(column.distinct) <= 3 or says_status(column)):
        choices["status"] = choice("it says which units failed", status=name)
    are_kinds = is_few and len(column.labels) > 1 and not column.is_unique
    if not reading.has("mode") and are_kinds and clues.spares_survivors(column):
        choices["mode"] = choice("it is the way in which each unit failed", mode=name)
    if not has_status and is_few and column.hints("mode") and (both := status.by_modes(column)):
        choices["status"] = both[0]
    if clues.repeats_units(column):
        choices["specimen"] = choice("the rows with one name are one unit", specimen=name)
    return choices


def _roles_in_readouts(reading: Reading, column: Column) -> dict[str, Choice]:
    choices = {
        key: choice(f"it counts the {what}", **{key: column.name})
        for key, what in SIZES.items()
        if column.is_whole and not reading.has(key)
    }
    if reading.has("time") and not reading.has("group") and column.repeats:
        choices["group"] = choice("each label has its own run of readouts", group=column.name)
    return choices


def _roles_as_times(clues: Clues, column: Column) -> dict[str, Choice]:
    reading, name, choices = clues.reading, column.name, {}
    if column.kind == "text":
        return {}
    if column.kind == "date":
        choices["start"] = choice("it is when each unit began its test", start=name)
    is_too_late = clues.row_for_row and (column.values > clues.time).any()
    if not reading.has("entry") and not is_too_late:
        label = "it is the age from which each unit was watched, and the times count from age 0"
        choices["entry"] = choice(label, entry=name)
    is_guessed = reading.has("time") and "time" not in reading.given
    if is_guessed and (column.hints("time") or not column.repeats):
        label = f"it holds the times, and {reading.arguments['time']!r} does not"
        choices["time"] = choice(label, time=name)
    if (time := reading.column("time")) and not reading.has("last_seen"):
        for each in as_failure_times(column, time):
            choices["last_seen"] = each
    return choices


def _ask_of_history(reading: Reading, column: Column) -> None:
    """The same question, for a column of a schedule or a log."""
    kind = reading.kind_of_side
    text = f"The column {column.name!r} of the {kind} is not used."
    unused, choices = reading.ignoring("it does not matter", column.name), []
    if column.hints("time") and kind == "schedule":
        text += " If its times add to those of the steps, write their sums as the durations."
    are_groups = column.hints("group") and not column.hints("stress")
    if are_groups or column.kind == "text":
        text += " It looks like groups, whose rows would be chained into one history."
        hint = "a column of the units that has the same labels"
        choices += [Choice("each label has its own history", needs="group", hint=hint)]
    if column.kind == "number" and not column.hints("time"):
        if isinstance(present := reading.stresses.get(None), str):
            label = f"it is the stress that the units felt, and {present!r} is not"
            choices += [choice(label, stress=column.name)]
        choices += [choice("it is another stress", stress=stress.with_another(reading, column))]
    must_stop = are_groups and column.repeats
    reading.ask(text, *choices, unused, assumed=None if must_stop else unused)


def _question_flags_as_counts(reading: Reading) -> None:
    """A 1 under "Failed", beside samples of about 77, is more likely one failure than 77."""
    count, flags = reading.column("count"), reading.column(*STATUS)
    if count is None or flags is None or "count" in reading.given or not flags.is_whole:
        return
    are_samples = count.values.min() >= max(10, 0.8 * count.values.max())
    if are_samples and len(count.cells) > 2:
        reading.ask(
            f"Each 1 in {flags.name!r} was taken for as many failures as {count.name!r} says.",
            choice("it counts the failures at a readout", failures=flags.name, tested=count.name),
            assumed=choice("that is right", count=count.name),
        )


def _question_rising(reading: Reading, found: Lives) -> None:
    """In a step or a ramp test, the stress at failure only rises with time. It is no constant."""
    if "stress" in reading.given or found.spells is not None or len(found.rows) < 4:
        return
    for column in reading.table:
        if reading.used.get(column) != "stress":
            continue
        by_level = pd.Series(found.time).groupby(column.values[found.rows])
        first, last = by_level.min().to_numpy(), by_level.max().to_numpy()
        if len(last) and last[-1] > last[0] and (first[1:] >= last[:-1]).all():
            refuse(
                f"{column.name!r} only rises with time, like the stress at failure in a step or "
                "ramp test.",
                stress.HISTORY,
                choice("each unit had one stress throughout", stress=reading.arguments["stress"]),
            )
