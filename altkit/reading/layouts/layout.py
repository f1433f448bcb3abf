"""Read the lives in whichever layout the table has."""

from ..notation import numbers, status, times
from ..state import Reading
from . import lives, spells, tallies, unfilled
from .lives import Lives


def read(reading: Reading) -> Lives:
    """Settle how the cells are written, and read them in the layout that the table has."""
    numbers.settle_decimals(reading)
    times.settle_notation(reading)
    if reading.has_readouts:
        return tallies.read(reading)
    unfilled.refuse_units(reading)
    states = status.states(reading)
    lower, ends = lives.ends(reading)
    time, states = ends.values, lives.states_by_signs(reading, states, ends)
    spells.take_specimen(reading, lower, time, states)
    layout = spells.read if reading.has("specimen") else lives.one_row_each
    return layout(reading, lower, time, states)
