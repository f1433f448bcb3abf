"""The explorers of lessons 1.6 to 3.4 draw the right curves, and bear out the folded answers."""

import numpy as np
import pytest
from course import explorers, line


def test_acceleration_explorer_halves_the_life_for_a_tenth_of_an_electronvolt():
    (explorer,) = explorers("1_6_acceleration.ipynb")
    explorer.controls["energy"].value = 0.7
    x, life = line(explorer.axes[1], "yours")
    np.testing.assert_allclose(np.diff(np.log(life)) / np.diff(x), 0.7)
    usual = line(explorer.axes[1], "0.8 eV")[1]
    assert (round(usual[0], -3), round(life[0], -3), life[-1]) == (45_000, 23_000, 200)


def test_constant_stress_explorer_draws_the_chosen_fit():
    (explorer,) = explorers("2_1_constant_stress.ipynb")
    explorer.controls["distribution"].value = "weibull"
    temperature, life = line(explorer.axes[1], "B10")
    assert (temperature[0], life[0]) == pytest.approx((10, 64128.2), rel=1e-5)


def test_step_explorer_bends_the_cdf_at_the_change():
    (explorer,) = explorers("2_2_step_stress.ipynb")
    explorer.controls["second"].value, explorer.controls["change"].value = 2.0, 40
    time, stepped = line(explorer.axes[1], "with the step")
    steady = line(explorer.axes[1], "2.25 V")[1]
    np.testing.assert_allclose(stepped[time <= 40], steady[time <= 40])
    assert np.all(stepped[time > 40] < steady[time > 40])


def test_ramp_explorer_follows_the_power_of_the_rate():
    (explorer,) = explorers("2_3_ramp_stress.ipynb")
    before = line(explorer.axes[0], "model")[0]
    explorer.controls["log_rate"].value = 3.0
    after = line(explorer.axes[0], "model")[0]
    np.testing.assert_allclose(after / before, 10 ** (1 / 17.428938), rtol=1e-6)


def test_constant_stress_explorer_shows_the_models_parting_in_the_tail():
    (explorer,) = explorers("2_1_constant_stress.ipynb")

    def failed(distribution, hours):
        explorer.controls["distribution"].value = distribution
        explorer.controls["hours"].value = hours
        assert list(line(explorer.axes[0], "95%")[0]) == [hours, hours]
        return 1 - explorer.result[-1].value

    assert 1.4 < failed("weibull", 30_000) / failed("lognormal", 30_000) < 1.6
    assert 40 < failed("weibull", 5000) / failed("lognormal", 5000) < 50


def test_ramp_explorer_saves_half_the_time_by_starting_halfway():
    (explorer,) = explorers("2_3_ramp_stress.ipynb")
    volts, times = line(explorer.axes[0], "model")[0], explorer.result[-1]
    explorer.controls["start"].value = 25
    middle = len(volts) // 2
    assert line(explorer.axes[0], "model")[0][middle] == pytest.approx(volts[middle], rel=1e-4)
    assert explorer.result[-1][middle] / times[middle] == pytest.approx(0.5, abs=0.01)


def test_doubt_explorer_warms_the_low_level_as_the_doubt_grows():
    (explorer,) = explorers("3_3_planning_under_doubt.ipynb")
    best = []
    for energy, life in (0.0, 1.0), (0.3, 2.0), (0.4, 3.0):
        explorer.controls["energy_doubt"].value = energy
        explorer.controls["life_doubt"].value = life
        lows, mean = line(explorer.axes[0], "mean")
        central = line(explorer.axes[0], "central")[1]
        assert np.allclose(mean, central) == (energy == 0)
        best.append(lows[mean.argmin()])
    assert best[0] < best[1] < best[2]


def test_split_explorer_shows_that_only_the_balance_matters_to_the_target():
    (explorer,) = explorers("3_4_two_stresses.ipynb")
    balanced = line(explorer.axes[1], "ln B10")[1]
    assert np.all(np.diff(line(explorer.axes[1], "slope")[1]) < 0)
    np.testing.assert_allclose(balanced, balanced[0], rtol=1e-6)
    for part in 0.53, 0.73:
        explorer.controls["cool_part"].value = part
        unbalanced = line(explorer.axes[1], "ln B10")[1]
        np.testing.assert_allclose(unbalanced, unbalanced[0], rtol=1e-6)
        assert unbalanced[0] > balanced[0]


def test_degradation_explorer_loses_its_lead_with_a_poor_meter():
    (explorer,) = explorers("2_9_degradation_paths.ipynb")

    def against_the_life_test(end):
        paths, lives = (
            np.interp(np.log(end), *np.log(line(explorer.axes[1], name)))
            for name in ("degradation", "life")
        )
        return np.exp(paths - lives)

    assert against_the_life_test(6000) < 0.4 and 0.8 < against_the_life_test(16_000) < 1
    explorer.controls["sigma"].value = 10
    assert against_the_life_test(6000) == pytest.approx(1, abs=0.15)
    assert all(against_the_life_test(end) > 1 for end in (11_000, 16_000, 20_000))
    explorer.controls["readouts"].value = 41
    assert against_the_life_test(11_000) < 1
