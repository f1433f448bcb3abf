"""Fits with no stress, and with parameters that are held or kept within a range."""

import numpy as np
import pytest
from agreement import CHECKS, Example, check
from plain import STANDARD

import altkit as alt

LEVELS = [{"v": 2.0}, {"v": 3.0}, {"v": 5.0}]
STEPS = [{"v": alt.Steps([2, 3, 5], [40, 70])}, {"v": alt.Steps([3, 4], [60])}]
RAMPS = [{"v": alt.Ramp(0, 0.04)}, {"v": alt.Ramp(0, 0.15)}]
KH = {"stress_effect": "khamis-higgins"}


def example(stresses, distribution="weibull", looks=0, **arguments):
    model = {"distribution": distribution, "relation": {"v": alt.Power()}, **arguments}
    return Example.simulated(
        model, [6.5, -2, 0.6], stresses, 40, {"v": 1.5}, looks=looks, inspected=0.5
    )


def with_no_stress(distribution, looks=0, **arguments):
    model = {"distribution": distribution, **arguments}
    return Example.simulated(model, [4.2, 0.8], [{}], 80, looks=looks, inspected=0.5)


WIDE = {"intercept": (0, 20), "slope_v": (-9, 0), "sigma": (0.1, None)}
INSIDE = {
    **{f"no stress, {name}": with_no_stress(name, looks=5) for name in STANDARD},
    "no stress, intercept": with_no_stress("lognormal", fixed={"intercept": 4.2}),
    "slope": example(LEVELS, "lognormal", fixed={"slope_v": -2}),
    "slope, one level": example(LEVELS[1:2], fixed={"slope_v": -2}),
    "slope, steps": example(STEPS, looks=4, fixed={"slope_v": -2}),
    "intercept": example(LEVELS, "frechet", looks=4, fixed={"intercept": 6.5}),
    "intercept, steps": example(STEPS, "loglogistic", looks=4, fixed={"intercept": 6.5}),
    "intercept, ramps": example(RAMPS, fixed={"intercept": 6.5}),
    "intercept, Khamis-Higgins": example(STEPS, looks=4, fixed={"intercept": 6.5}, **KH),
    "intercept and sigma": example(STEPS, fixed={"intercept": 6.5, "sigma": 0.6}),
    "wide ranges": example(LEVELS, bounds=WIDE),
    "wide ranges, steps": example(STEPS, bounds=WIDE),
    "wide ranges, Khamis-Higgins": example(STEPS, bounds=WIDE, **KH),
}
ON_EDGE = {
    "slope": ("slope_v", -1.5, example(LEVELS, bounds={"slope_v": (-1.5, 0)})),
    "sigma": ("sigma", 0.8, example(STEPS, looks=4, bounds={"sigma": (0.8, 2)})),
    "intercept": ("intercept", 7.2, example(LEVELS, bounds={"intercept": (7.2, None)})),
    "intercept, ramps": ("intercept", 6, example(RAMPS, bounds={"intercept": (None, 6)})),
    "intercept, Khamis-Higgins": (
        "intercept",
        5.5,
        example(STEPS, bounds={"intercept": (3, 5.5)}, **KH),
    ),
    "a corner": (
        "slope_v",
        -1.5,
        example(LEVELS, bounds={"slope_v": (-1.5, 0), "sigma": (0.1, 0.45)}),
    ),
    "no stress": ("intercept", 4.6, with_no_stress("weibull", bounds={"intercept": (4.6, 9)})),
}


@pytest.mark.parametrize("what", CHECKS)
@pytest.mark.parametrize("name", INSIDE)
def test_a_fit_agrees_with_the_plain_likelihood(name, what):
    check(INSIDE[name], what)


@pytest.mark.parametrize(
    "name",
    [
        "no stress, loglogistic",
        "slope, steps",
        "intercept, ramps",
        "intercept, Khamis-Higgins",
        "wide ranges",
    ],
)
def test_the_bootstrap_is_near_the_likelihood_ratio(name):
    INSIDE[name].check_bootstrap()


@pytest.mark.parametrize("what", ["maximum", "parameter_bounds", "quantile_bounds"])
@pytest.mark.parametrize("name", ON_EDGE)
def test_a_fit_on_an_edge_agrees_with_the_plain_likelihood(name, what):
    parameter, end, own = ON_EDGE[name]
    assert own.result.params[parameter] == end
    check(own, what)


@pytest.mark.parametrize("method", ["adjusted", "bootstrap"])
def test_on_an_edge_other_methods_give_the_likelihood_ratio_bound(method):
    *_, own = ON_EDGE["slope"]
    with pytest.warns(alt.AltWarning, match="on the edge"):
        given = own.b10(method)
    assert given == own.b10("likelihood")


@pytest.mark.parametrize("effect", [{}, KH])
@pytest.mark.parametrize("name", ["intercept", "slope_v", "sigma"])
def test_bounds_that_meet_the_end_of_a_range(name, effect):
    free = example(STEPS, **effect).result
    end = free.params[name] + 0.5 * free.bse[name]
    own = example(STEPS, bounds={name: (None, end)}, **effect)
    assert own.result.params.to_numpy() == pytest.approx(free.params.to_numpy())
    assert own.check_parameter_bounds().loc[name, "upper"] == pytest.approx(end)
    own.check_quantile_bounds()


@pytest.mark.parametrize("distribution", ["weibull", "lognormal"])
@pytest.mark.parametrize("low", [alt.Constant(2), alt.Steps([2, 3], [50])])
def test_failures_at_one_level_put_the_slope_on_its_edge(distribution, low):
    times = [22, 35, 41, 48, 60, 77, 90, 100, 100]
    data = alt.LifeData(times, np.arange(9) < 7, {"v": [5] * 8 + [low]}, count=[1] * 7 + [3, 10])
    model = {"distribution": distribution, "relation": {"v": alt.Power()}}
    with pytest.raises(alt.AltError, match="no finite maximum"):
        alt.fit(data, **model)
    own = Example(data, {None: model | {"bounds": {"slope_v": (-4, 0)}}}, {"v": 1.5})
    assert own.result.params["slope_v"] == -4
    own.check_maximum()
    own.check_parameter_bounds()
    own.check_quantile_bounds()
