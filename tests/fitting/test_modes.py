"""Several failure modes, fitted together."""

import numpy as np
import pytest
from agreement import CHECKS, Example, check

import altkit as alt

LEVELS = [2.5, 5.0]
STEPS = [alt.Steps([2, 3, 5], [40, 70]), alt.Steps([3, 4], [60])]
POWER = {"v": alt.Power()}


def example(histories, test=None, seal=None, wear=None):
    models = {
        "seal": {"distribution": "weibull", "relation": POWER, **(seal or {})},
        "wear": {"distribution": "lognormal", "relation": POWER, **(wear or {})},
    }
    truths = {"seal": [7, -2, 0.5], "wear": [5.5, -1, 0.9]}
    if models["wear"]["relation"] is None:
        truths["wear"] = [4.6, 0.9]
    stresses = [{"v": v} for v in histories]
    return Example.simulated(models, truths, stresses, 80, {"v": 1.5}, **(test or {}))


EXAMPLES = {
    "no stress": Example.simulated(
        {"seal": {"distribution": "weibull"}, "wear": {"distribution": "loglogistic"}},
        {"seal": [4.5, 1.4], "wear": [4.2, 0.3]},
        [{}],
        150,
        looks=4,
    ),
    "levels": example(LEVELS),
    "held slope": example(LEVELS, {"looks": 3}, seal={"fixed": {"slope_v": -2}}),
    "held intercept": example(STEPS, wear={"fixed": {"intercept": 5.5}}),
    "one mode without stress": example(LEVELS, wear={"relation": None}),
    "Khamis-Higgins": example(STEPS, {"late": 0.5}, seal={"stress_effect": "khamis-higgins"}),
    "inspections, steps, late entry": example(STEPS, {"looks": 3, "late": 0.5}),
}


@pytest.mark.parametrize("what", CHECKS)
@pytest.mark.parametrize("name", EXAMPLES)
def test_a_fit_agrees_with_the_plain_likelihood(name, what):
    check(EXAMPLES[name], what)


@pytest.mark.parametrize("name", ["levels"])
def test_the_bootstrap_is_near_the_likelihood_ratio(name):
    EXAMPLES[name].check_bootstrap()


def test_the_bootstrap_of_inspected_modes():
    EXAMPLES["no stress"].check_bootstrap(draws=200)


def test_a_mode_on_an_edge():
    own = example(LEVELS, {"looks": 3}, seal={"bounds": {"slope_v": (-1.5, 0)}})
    assert own.result.params["seal: slope_v"] == -1.5
    own.check_maximum()
    own.check_quantile_bounds()


def test_each_mode_has_its_part_of_the_joint_estimates():
    modes = EXAMPLES["inspections, steps, late entry"].result
    for column in "params", "bse":
        parts = np.concatenate([getattr(fit, column) for fit in modes.fits.values()])
        assert parts == pytest.approx(getattr(modes, column).to_numpy())
