"""Leaving out a level, against rows that are worked out by hand."""

import numpy as np
import pytest

import altkit as alt

STEPS = alt.Steps([10, 20, 30], [100, 200])


def test_a_constant_level_takes_its_units_with_it():
    data = alt.LifeData([5, 6, 7], [True, False, True], [0.1, 0.1 + 0.2, 0.5], [1, 4, 1])
    rest = data.without_level(0.3)
    assert (list(rest.time), list(rest.stress)) == ([5, 7], [0.1, 0.5])
    assert rest.caveat == "The level 0.3 was left out of the analysis, and with it 4 of the units."


def test_a_unit_is_still_running_when_it_reaches_the_step():
    data = alt.LifeData([50, 200, 250, 300], [True, True, True, False], STEPS, stress_unit="V")
    rest = data.without_level(30)
    assert (list(rest.time), list(rest.failed)) == ([50, 200, 200, 200], [True, True, False, False])
    assert "30 V was left out of the analysis, and with it 1 of the failures." in rest.caveat
    assert list(rest.without_level(20).time) == [50, 100, 100, 100]


def test_weights_leave_no_trace_of_rounding_in_the_caveat():
    data = alt.LifeData([1, 2, 3, 4], [True, False, True, True], [1, 2, 1, 1], [0.1, 1, 0.2, 0.3])
    assert data.without_level(2).caveat.endswith("and with it 1 of the units.")


def test_a_unit_that_entered_after_the_step_goes():
    data = alt.LifeData([150, 260], stress=STEPS, entry=[0, 210])
    assert list(data.without_level(30).time) == [150]


def test_one_of_several_stresses_and_a_factor():
    stress = {"volts": [10, 10, 20, 20], "vendor": ["A", "B", "A", "C"]}
    data = alt.LifeData([1, 2, 3, 4], stress=stress, mode=["x", "y", "x", "y"])
    assert list(data.without_level(20, "volts").time) == [1, 2]
    rest = data.without_level("A", which="vendor")
    assert (list(rest.time), list(rest.mode)) == ([2, 4], ["y", "y"]) and "vendor A" in rest.caveat


@pytest.mark.parametrize(
    "data, level, said",
    [
        (alt.LifeData([1, 2], stress=[10, 20]), 15, "No unit was tested at 15. The levels are 10"),
        (alt.LifeData([1, 2], stress=STEPS), 10, "none would remain"),
        (alt.LifeData([1, 2], stress=alt.Ramp(0, 1)), 1, "not a ramp, log or cycle"),
        (alt.LifeData([1, 2]), 1, "no stress"),
        (alt.LifeData([1], stress={"a": 1, "b": 2}), 1, "which"),
        (alt.LifeData.from_intervals([150, 250], [250, np.inf], STEPS), 30, "two inspections"),
    ],
)
def test_what_cannot_be_left_out(data, level, said):
    with pytest.raises(alt.AltError, match=said):
        data.without_level(level)
