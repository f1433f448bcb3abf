"""Headers that declare a stress, a factor or a ramp, in files that no plan wrote."""

import warnings

import pytest

import altkit as alt

LIVES = b"Time (h),Status\n50,F\n110,F\n140,S\n"


def read(source, **arguments):
    with warnings.catch_warnings(action="error"):
        return alt.read_life_data(source, **arguments)


def ramped(*rows, rate="Ramp rate: Voltage (V/h)", **arguments):
    header = f"Start (h),End (h),Voltage (V),{rate},Ramp limit: Voltage (V)"
    return read(LIVES, schedule="\n".join([header, *rows]).encode(), **arguments)


def test_declared_columns_beside_the_units():
    data = read(b"Hours,Status,Stress: Salt (g/l),Factor: Lot\n50,F,3,left\n90,S,3,right\n")
    assert {name: list(each) for name, each in data.stress.items()} == {
        "Salt": [3, 3],
        "Lot": ["left", "right"],
    }
    assert dict(data.stress_unit) == {"Salt": "g/l", "Lot": ""}


@pytest.mark.parametrize(
    ("rows", "wanted"),
    [
        (["0,140,2,0.1,"], alt.Ramp(2, 0.1)),
        (["0,140,2,0.1,10"], alt.Ramp(2, 0.1, 10)),
        (["0,80,2,0.1,10", "80,140,10,,"], alt.Ramp(2, 0.1, 10)),
        (["0,40,2,0.1,", "40,140,6,0.1,"], alt.Ramp(2, 0.1)),
        (["0,40,2,0,", "40,140,2,0.125,12"], alt.Logged([0, 40, 120, 140], [2, 2, 12, 12])),
        (["0,40,2,0.125,", "40,140,7,,"], alt.Logged([0, 40, 140], [2, 7, 7])),
        (["0,140,20,-0.125,"], alt.Logged([0, 140], [20, 2.5])),
        (["0,40,2,,", "40,90,2,,", "90,140,3,,"], alt.Steps([2, 3], [90])),
    ],
)
def test_ramps_in_a_schedule(rows, wanted):
    assert ramped(*rows).stress == wanted


@pytest.mark.parametrize(
    ("rows", "rate", "message"),
    [
        (["0,40,2,0.1,", "40,140,9,,"], "Voltage (V/h)", "the step before ends at 6,"),
        (["0,40,2,,", "40,140,3,0.1,"], "Voltage (V/h)", "the step before ends at 2,"),
        (["0,140,2,0.1,1"], "Voltage (V/h)", "leads away from its limit"),
        (["0,40,2,,", "40,,2,0.1,"], "Voltage (V/h)", "needs an end"),
        (["0,140,2,0.1,"], "Voltage (V/min)", "counts in min, but the lives in h"),
        (["0,140,2,0.1,"], "Voltage (kV/h)", "is in kV, but"),
        (["0,140,2,0.1,"], "Bias (V/h)", "names no stress"),
    ],
)
def test_bad_ramps_in_a_schedule(rows, rate, message):
    with pytest.raises(alt.AltError, match=message):
        ramped(*rows, rate=f"Ramp rate: {rate}")


def test_a_factor_cannot_change_between_steps():
    schedule = b"Start (h),Stress: bias (V),Factor: lot\n0,2,A\n90,3,B\n"
    with pytest.raises(alt.AltError, match="a factor cannot change"):
        read(LIVES, schedule=schedule)


def test_the_units_of_a_schedule_are_counted():
    assert read(LIVES, schedule=b"Start (h),Volts,Units\n0,2,3\n90,3,3\n").n_units == 3
    with pytest.warns(alt.AltWarning, match="is 4, but there are results for 3"):
        alt.read_life_data(LIVES, schedule=b"Start (h),Volts,Units\n0,2,4\n90,3,\n")


def test_new_failures_are_no_running_totals():
    data = read(b"Readout (h),Sample size,New failures\n168,20,1\n500,20,2\n")
    assert data.count.tolist() == [1, 2, 17]
