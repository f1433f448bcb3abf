"""Planning values from fractions failed, with known slopes and with interactions."""

import numpy as np
import pytest

import altkit as alt

BOLTZMANN = 8.617333262e-5
TWO = {"temp": alt.Arrhenius("C"), "volts": alt.Power()}


def guess(relation, probabilities, **options):
    return alt.LifeModel.from_probabilities(
        "weibull", relation, time=1000, probabilities=probabilities, sigma=0.5, **options
    )


def test_an_activation_energy_needs_one_fraction():
    model = guess(alt.Arrhenius("C"), {120: 0.9}, fixed={"slope": 0.7})
    factor = np.exp(0.7 / BOLTZMANN * (1 / 323.15 - 1 / 393.15))
    assert model.slope == 0.7
    assert model.cdf(1000, 120) == pytest.approx(0.9, 1e-12)
    assert model.cdf(1000, 50) == pytest.approx(1 - 0.1 ** (factor**-2), 1e-9)


@pytest.mark.parametrize(
    "held",
    [[], ["slope_temp"], ["slope_temp:volts"], ["slope_temp", "slope_volts", "slope_temp:volts"]],
)
def test_any_known_slopes_give_back_the_model_with_an_interaction(held):
    pair, values = [("temp", "volts")], {"slope_temp": 0.7, "slope_volts": -1.5}
    values["slope_temp:volts"] = -0.02
    truth = alt.LifeModel("weibull", TWO, interactions=pair, intercept=-9, sigma=0.5, **values)
    corners = [{"temp": t, "volts": v} for t, v in [(120, 10), (120, 8), (100, 10), (100, 8)]]
    fractions = [(each, float(truth.cdf(1000, each))) for each in corners[: 4 - len(held)]]
    model = guess(TWO, fractions, interactions=pair, fixed={name: values[name] for name in held})
    assert model.interactions == pair
    np.testing.assert_allclose(model.params, truth.params, rtol=1e-8)


@pytest.mark.parametrize(
    ("probabilities", "fixed", "message"),
    [
        ({20: 0.1, 40: 0.9}, {"slope": -3}, "a probability at 1 stress, not 2"),
        ({40: 0.9}, {"power": 3}, r"only the slopes \['slope'\]"),
        ({40: 0.9}, {"intercept": 3}, "only the slopes"),
        ({40: 0.9}, {"slope": np.nan}, "finite"),
        ({40: 0.9}, -3, "fixed must be given as"),
    ],
)
def test_bad_known_slopes(probabilities, fixed, message):
    with pytest.raises(alt.AltError, match=message):
        guess(alt.Power(), probabilities, fixed=fixed)


def test_the_fractions_must_differ_in_the_stress_whose_slope_is_unknown():
    fractions = [({"temp": 100, "volts": 10}, 0.2), ({"temp": 120, "volts": 10}, 0.9)]
    with pytest.raises(alt.AltError, match="stresses that differ"):
        guess(TWO, fractions, fixed={"slope_temp": 0.7})


def test_a_power_given_as_the_slope_is_questioned():
    with pytest.warns(alt.AltWarning, match="power of 3 is a slope of -3"):
        guess(alt.Power(), {40: 0.9}, fixed={"slope": 3})


def test_another_slope_leaves_life_alone_where_it_is_known():
    hot, cool = {"temp": 120, "volts": 10}, {"temp": 50, "volts": 5}
    slopes = {"slope_temp": 0.7, "slope_volts": -3}
    model = guess(TWO, [(hot, 0.9)], fixed=slopes)
    steeper = guess(TWO, [(hot, 0.9)], fixed=slopes | {"slope_temp": 0.9})
    np.testing.assert_allclose(model.varied(hot, {"slope_temp": 0.9}).params, steeper.params)
    longer = model.varied(hot, {}, life_ratio=3)
    assert longer.quantile(0.1, cool) == pytest.approx(3 * model.quantile(0.1, cool), 1e-12)
