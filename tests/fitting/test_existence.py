"""A fit is refused exactly when the likelihood has no single finite maximum."""

import re

import featured
import numpy as np
import pytest
from plain import STANDARD, Plain
from problems import best_plain, draw, verdict

import altkit as alt

TIMES = [3.0, 4.1, 4.9, 5.5, 6.2, 7.4]
INTERVALS = alt.LifeData.from_intervals
REFUSED = {
    "one level": (alt.LifeData(TIMES, stress=5), "one stress level"),
    "a step that no unit reached": (
        alt.LifeData(TIMES, stress=alt.Steps([5, 9], [8])),
        "one stress",
    ),
    "a second level with no units": (
        alt.LifeData(TIMES, stress=[5] * 5 + [9], count=[1] * 5 + [0]),
        "one stress level",
    ),
    "one level, on and off": (
        alt.LifeData(TIMES, stress=alt.Cycle(alt.Steps([5, 0], [1.9]), 2)),
        "one stress level",
    ),
    "failures at the top level only": (
        alt.LifeData([*TIMES, 8], [1] * 6 + [0], [9] * 6 + [5]),
        "slope runs to minus infinity",
    ),
    "failures at the bottom level only": (
        alt.LifeData([*TIMES, 8], [1] * 6 + [0], [5] * 6 + [9]),
        "slope runs to plus infinity",
    ),
    "a perfect fit": (alt.LifeData([8, 8, 2, 2], stress=[5, 5, 9, 9]), "sigma runs to zero"),
    "one ramp from zero": (alt.LifeData(TIMES, stress=alt.Ramp(0, 1)), "separate slope and sigma"),
    "a limit that is never reached": (
        alt.LifeData(TIMES, stress=alt.Ramp(0, 1, 8)),
        "separate slope and sigma",
    ),
    "the same ramp as a log": (
        alt.LifeData(TIMES, stress=alt.Logged(range(9), range(9))),
        "separate slope and sigma",
    ),
    "all failed before the first look": (INTERVALS([0, 0], [5, 5], [5, 9]), "first inspection"),
    "two chances for three parameters": (
        INTERVALS([0, 5, 0, 5], [5, None, 5, None], [5, 5, 9, 9], [2, 8, 7, 3]),
        "no single maximum",
    ),
    "two inspections of a step test": (
        INTERVALS([0, 5, 9], [5, 9, None], alt.Steps([5, 9], [5]), [4, 10, 6]),
        "no single maximum",
    ),
    "fewer failed at a later look": (
        INTERVALS(
            [0, 5, 0, 9, 0, 5], [5, None, 9, None, 5, None], [5] * 4 + [9] * 2, [6, 4, 4, 6, 5, 5]
        ),
        "sigma runs to infinity",
    ),
}


@pytest.mark.parametrize("distribution", ["weibull", "lognormal", "loglogistic", "frechet"])
@pytest.mark.parametrize("case", REFUSED)
def test_refused_with_its_cause(case, distribution):
    data, cause = REFUSED[case]
    with pytest.raises(alt.AltError, match=cause):
        alt.fit(data, distribution, alt.Power())


def test_too_few_levels_for_the_relation():
    with pytest.raises(alt.AltError, match="three levels"):
        alt.fit(alt.datasets.load("light_bulbs"), "weibull", alt.Quadratic())
    data = alt.LifeData(TIMES, stress={"a": [1, 2, 3] * 2, "b": [10, 20, 30] * 2})
    with pytest.raises(alt.AltError, match="in step with another"):
        alt.fit(data, "weibull", {"a": alt.Linear(), "b": alt.Linear()})


def test_a_curvature_that_makes_the_exposure_from_zero_infinite():
    oil = alt.datasets.load("insulating_oil")
    with pytest.raises(alt.AltError, match="negative curvature"):
        alt.fit(oil, "weibull", alt.Quadratic(alt.Power()))


@pytest.mark.filterwarnings("ignore:With only 6 failures")
def test_one_ramp_from_zero_fits_once_sigma_is_held():
    data = REFUSED["one ramp from zero"][0]
    fits = [alt.fit(data, "weibull", alt.Power(), sigma=sigma) for sigma in (1, 2)]
    assert fits[0].llf == pytest.approx(fits[1].llf)
    assert 2 * (1 - fits[0].params["slope"]) == pytest.approx(1 - fits[1].params["slope"])


def test_an_empty_first_step_is_decided_by_the_likelihood():
    steps, times = alt.Steps([10, 20], [100]), [104, 118, 121, 126, 129, 133, 137, 142, 147, 158]
    with pytest.warns(alt.AltWarning, match="weak"):
        fit = alt.fit(alt.LifeData(times, stress=steps), "weibull", alt.Power())
    plain = Plain(fit.data, "weibull", alt.Power())
    nearby = fit.params.to_numpy() + 1e-3 * np.random.default_rng(1).normal(size=(50, 3))
    assert max(map(plain, nearby)) < plain(fit.params)
    with pytest.raises(alt.AltError, match="slope runs to minus infinity"):
        alt.fit(fit.data, "exponential", alt.Power())


def test_failures_at_a_middle_level_only_fit_with_a_warning():
    data = alt.LifeData([*TIMES, 8, 2], [1] * 6 + [0, 0], [7] * 6 + [5, 9])
    with pytest.warns(alt.AltWarning, match="weak: all failures came at one level"):
        assert alt.fit(data, "weibull", alt.Power()).params["slope"] < 0


@pytest.mark.parametrize("distribution", STANDARD)
@pytest.mark.parametrize("sigma", [0.002, 1, 6])
def test_steep_slopes_and_extreme_scatter_need_no_start(distribution, sigma):
    sigma = 1 if distribution == "exponential" else sigma
    truth = alt.LifeModel(distribution, alt.Power(), intercept=200, slope=-25, sigma=sigma)
    levels, rng = [500, 1000, 5000], np.random.default_rng(1)
    life = np.concatenate([truth.quantile(rng.random(50), level) for level in levels])
    fit = alt.fit(alt.LifeData(life, stress=np.repeat(levels, 50)), distribution, alt.Power())
    assert (abs(fit.params - truth.params) <= 4 * fit.bse).all()


HARD = [98, 147, 148, 285, 379, 496, 513, 624, 651, 787, 964, 996, 4726, 12289]


# The hard seeds have a second, higher peak, or slopes at which quadrature error mimics a rise.
@pytest.mark.parametrize("seed", [*range(25), *range(1000, 1015), *HARD])
def test_a_random_problem_reaches_the_maximum_or_has_none(seed):
    assert verdict(seed) in ("fitted", "refused")


@pytest.mark.parametrize("seed", range(80, 104))
def test_a_random_problem_with_factors_entry_modes_or_assumptions(seed):
    assert featured.verdict(featured.FIRST + seed) in ("fitted", "refused")


def test_inspected_modes_whose_joint_maximum_is_far_from_their_own():
    assert featured.verdict(featured.FIRST + 19) == "fitted"


def test_a_corner_of_the_bounds_that_the_data_press_on_very_hard():
    assert featured.verdict(featured.FIRST + 45) == "fitted"


@pytest.mark.parametrize("seed", [264, 1370, 2006, 2522, 1048, 5511, 8554])
def test_a_faint_or_distant_maximum_is_not_refused(seed):
    assert verdict(seed) == "fitted"


@pytest.mark.parametrize("seed", [2827, 3876, 5142, 6740, 7736])
def test_a_maximum_at_slopes_too_steep_for_one_rule_to_a_piece(seed):
    assert verdict(seed) == "fitted"


@pytest.mark.parametrize("seed", [3684, 7283])
def test_a_narrow_peak_from_few_failures_is_found(seed):
    assert verdict(seed) == "fitted"


def test_a_second_peak_at_no_effect_of_stress_is_found():
    assert verdict(15629) == "fitted"


def test_two_peaks_of_equal_height_are_both_named():
    data, distribution, relation, sigma, _ = draw(3820)
    with pytest.warns(alt.AltWarning):
        fit = alt.fit(data, distribution, relation, sigma)
    other = float(re.search(r"just as high, lies at slope (\S+),", " ".join(fit.warnings))[1])
    assert sorted([other, fit.params["slope"]]) == pytest.approx([-7.82, -0.417], abs=0.005)


def late_failures(seed):
    """Two step tests whose failures nearly all come in the last step, and the true model."""
    rng = np.random.default_rng(seed)
    distribution = str(rng.choice(["weibull", "lognormal", "frechet"]))
    steps = [
        alt.Steps([1, *np.sort(rng.uniform(1, 2, k - 1)), 2], np.sort(rng.uniform(0.05, 0.9, k)))
        for k in (1, 2)
    ]
    slope, sigma = -rng.uniform(2, 6), rng.uniform(0.1, 0.3)
    truth = alt.LifeModel(
        distribution, alt.Linear(), intercept=-2 * slope - 1, slope=slope, sigma=sigma
    )
    return alt.Plan([(each, 0.5) for each in steps], end=1).sample(truth, 80, rng=rng), truth


# The later peaks are spikes, far narrower than the gaps in the scan.
@pytest.mark.parametrize(
    ("seed", "slope"),
    [(1626, 1.612), (820, -3.901), (1120, 0.026), (2458, 3.890), (781, 5.620)],
)
def test_a_peak_where_two_histories_match_in_exposure_is_found(seed, slope):
    data, truth = late_failures(seed)
    model = data, truth.distribution, alt.Linear()
    with pytest.warns(alt.AltWarning):
        fit = alt.fit(*model)
    assert any("highest of several peaks" in each for each in fit.warnings)
    assert fit.params["slope"] == pytest.approx(slope, abs=1e-3)
    assert Plain(*model)(fit.params) == pytest.approx(fit.llf, abs=1e-6)
    assert best_plain(*model, None, [truth.params.to_numpy()])[0] < fit.llf - 0.1


@pytest.mark.parametrize("sigma", [1e-3, 1e-6])
def test_a_tiny_sigma_does_not_hide_a_slope_that_runs_away(sigma):
    data = alt.LifeData([*(5 + sigma * np.array(TIMES)), 5], [1] * 6 + [0], [9] * 6 + [5])
    with pytest.raises(alt.AltError, match="no (finite|single) maximum"):
        alt.fit(data, "weibull", alt.Power(), sigma=sigma)
