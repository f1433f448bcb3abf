"""Fits to units that were seen only because they had lasted to their entry."""

import numpy as np
import pytest
from agreement import CHECKS, Example, check

import altkit as alt

STEPS = [alt.Steps([2, 3, 5], [40, 70]), alt.Steps([3, 4], [60])]


def example(histories, distribution, late=0.7, looks=0, **arguments):
    model = {"distribution": distribution, "relation": {"v": alt.Power()}, **arguments}
    stresses = [{"v": v} for v in histories]
    return Example.simulated(
        model, [6.5, -2, 0.6], stresses, 70, {"v": 1.5}, late=late, looks=looks, inspected=0.6
    )


EXAMPLES = {
    "no stress": Example.simulated({"distribution": "weibull"}, [4.3, 0.5], [{}], 120, late=1),
    "levels": example([2.5, 4], "lognormal"),
    "all late": example([2.5, 4], "weibull", late=1),
    "inspections": example([2.5, 4], "frechet", looks=3),
    "steps": example(STEPS, "loglogistic", looks=5),
    "ramps": example([alt.Ramp(0, 0.04), alt.Ramp(0, 0.1)], "weibull"),
    "Khamis-Higgins": example(STEPS, "weibull", looks=5, stress_effect="khamis-higgins"),
    "held intercept": example(STEPS, "weibull", looks=5, fixed={"intercept": 6.5}),
}


@pytest.mark.parametrize("what", CHECKS)
@pytest.mark.parametrize("name", EXAMPLES)
def test_a_fit_agrees_with_the_plain_likelihood(name, what):
    check(EXAMPLES[name], what)


@pytest.mark.parametrize("name", ["no stress", "held intercept"])
def test_the_bootstrap_is_near_the_likelihood_ratio(name):
    EXAMPLES[name].check_bootstrap()


def test_an_exponential_life_is_the_time_watched_for_each_failure():
    time, entry = np.array([5, 9, 14, 20, 20.0]), np.array([0, 4, 4, 11, 19.0])
    data = alt.LifeData(time, time < 20, entry=entry)
    fit = Example(data, {None: {"distribution": "exponential"}}).result
    assert np.exp(fit.params["intercept"]) == pytest.approx((time - entry).sum() / 3)
    assert fit.bse["intercept"] == pytest.approx(3**-0.5)
