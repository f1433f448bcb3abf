"""A typed ramp rate stays a ramp, however the arguments were stored."""

import pytest

import altkit as alt

LIVES = b"Hours\n10\n20\n"


def test_arguments_that_were_saved_and_loaded_still_give_the_ramp():
    data = alt.read_life_data(LIVES, rate=float("0.5"), stress=float("0.5"), status=False)
    assert data.stress == alt.Ramp(0, 0.5)


@pytest.mark.parametrize("stress", [85, {"volts": 0.5, "amps": 0.5}])
def test_a_rate_that_belongs_to_no_one_stress_is_refused(stress):
    with pytest.raises(alt.AltError, match="repeats the rate"):
        alt.read_life_data(LIVES, rate=0.5, stress=stress, status=False)
