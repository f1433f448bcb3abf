"""Times in two columns: one for the units that failed, and one for those that did not."""

from .columns import Column
from .questions import Choice, choice


def as_failure_times(failed: Column, last_seen: Column) -> list[Choice]:
    """The choice that reads two columns so, if their cells allow it; or else no choice.

    The times of failure have gaps, which the other column fills, and are never the later.
    """
    are_alike = failed.holds_values and failed.kind == last_seen.kind
    fills_gaps = not failed.filled.all() and (failed.filled | last_seen.filled).all()
    if not (are_alike and fills_gaps) or (failed.values > last_seen.values).any():
        return []
    label = f"{failed.name!r} is when a unit failed, and the others ran until {last_seen.name!r}"
    return [choice(label, time=failed.name, last_seen=last_seen.name)]
