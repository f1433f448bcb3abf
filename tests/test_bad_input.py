"""Bad input gets an AltError that names the cause, and the user's data is left alone."""

import math
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import altkit as alt

T, S = [5.0, 3.0, 2.0, 1.0], [1.0, 1.0, 2.0, 2.0]
DATA, INTERVALS = alt.LifeData(T, stress=S), alt.LifeData.from_intervals
FIT = alt.fit(
    alt.datasets.load("glass_capacitors"),
    "weibull",
    {"temp": alt.Arrhenius(), "volts": alt.Power()},
)
USE, REST = {"temp": 150, "volts": 100}, alt.Steps([1, 0, 2], [1.5, 2.5])


def fit(stress, relation=None, data=None):
    return alt.fit(data or alt.LifeData(T, stress=stress), "weibull", relation or alt.Power())


VENDORS = alt.LifeData(T * 2, stress={"v": S * 2, "lot": list("ABABBABA")})
BY_LOT = {"v": alt.Power(), "lot": alt.Factor()}
MODES = alt.LifeData(T * 2, stress=S * 2, mode=list("aaaaaaab"))


def fit_with(data=VENDORS, relation=BY_LOT, call=alt.fit, **options):
    with warnings.catch_warnings(action="ignore", category=alt.AltWarning):
        return call(data, "weibull", relation, **options)


def with_lots(lots, failed=None):
    return alt.LifeData(T * 2, failed, {"v": S * 2, "lot": lots})


def modes_with(data=MODES, relation=alt.Power(), **options):  # noqa: B008
    return fit_with(data, relation, alt.fit_modes, **options)


def believing(priors, **options):
    return fit_with(call=alt.posterior, priors=priors, **options)


BAD = [
    (lambda: alt.LifeData([1, -2], stress=1), "time is negative in row 1"),
    (lambda: alt.LifeData([1, np.nan, None], stress=1), "missing.*row 1.* 1 more"),
    (lambda: alt.LifeData(pd.array([1, None]), stress=1), "missing.*row 1"),
    (lambda: alt.LifeData(np.ma.array([1, 2], mask=[0, 1]), stress=1), "missing.*row 1"),
    (lambda: alt.LifeData([1, np.inf], stress=1), "infinite in row 1"),
    (lambda: alt.LifeData([1, "n/a"], stress=1), "row 1 is 'n/a'"),
    (lambda: alt.LifeData(pd.to_timedelta([1, 2], "h"), stress=1), "durations"),
    (lambda: alt.LifeData([True, False], stress=1), "real numbers"),
    (lambda: alt.LifeData([[1, 2], [3, 4]], stress=1), "one column"),
    (lambda: alt.LifeData([], stress=1), "empty"),
    (lambda: fit(None), "stress is missing"),
    (lambda: alt.LifeData(T, [1, 0], S), "failed has length 2"),
    (lambda: alt.LifeData(T, [1], S), "failed has length 1"),
    (lambda: alt.LifeData(T, [1, 2, 1, 1], S), "neither true nor false in row 1"),
    (lambda: alt.LifeData(T, [1, np.nan, 1, 1], S), "neither true nor false in row 1"),
    (lambda: alt.LifeData(T, list("FFSF"), S), "row 0 is 'F'"),
    (lambda: alt.LifeData(T, stress=[1, 2]), "stress has length 2"),
    (lambda: alt.LifeData(T, stress={"v": S, "t": [1]}), "stress 't' has length 1"),
    (lambda: alt.LifeData(T, stress=[1, 1, np.nan, 2]), "stress is missing.*row 2"),
    (lambda: alt.LifeData(T, stress=[REST, 1, None, 2]), "stress in row 2"),
    (lambda: alt.LifeData(T, stress=S, count=[1, -1, 1, 1]), "count is negative in row 1"),
    (lambda: alt.LifeData(T, stress=S, count=[1, 1]), "count has length 2"),
    (lambda: alt.LifeData(T, stress=alt.Logged([0, 4], [1, 2])), "past the last reading.*row 0"),
    (lambda: INTERVALS([1, 5], [2, 4], 1), "reversed.*row 1"),
    (lambda: INTERVALS([1, None], [2, 4], 1), "lower time is missing.*row 1"),
    (lambda: INTERVALS([1, -1], [2, 4], 1), "negative in row 1"),
    (lambda: INTERVALS([1, 2], [2, -np.inf], 1), "negative in row 1"),
    (lambda: INTERVALS([1, 2], [2], 1), "upper has length 1"),
    (lambda: alt.LifeData.from_breakdown([5, 9], alt.Ramp(0, 1, 9)), "limit in row 1"),
    (lambda: alt.LifeData.from_breakdown([5, 1], alt.Ramp(2, 1)), "start in row 1"),
    (lambda: alt.LifeData.from_breakdown([5, 1], [alt.Ramp(0, 1), 3]), "alt.Ramp.*row 1"),
    (lambda: alt.Steps([1, 2], [5, 9]), "one change time fewer"),
    (lambda: alt.Steps([1, 2, 3], [5, 5]), "increasing"),
    (lambda: alt.Steps([1, 2], [0]), "positive"),
    (lambda: alt.Ramp(0, 0), "rate cannot be 0"),
    (lambda: alt.Ramp(10, 1, 5), "never comes to its limit"),
    (lambda: alt.Ramp(10, -1), "needs a limit below"),
    (lambda: alt.Logged([0, 2, 1], [1, 1, 1]), "does not increase in row 2"),
    (lambda: alt.Logged([1, 2], [1, 1]), "first reading"),
    (lambda: alt.Logged([0, 2], [1]), "same length"),
    (lambda: alt.Cycle(alt.Logged([0, 2], [1, 2]), 3), "one whole period"),
    (lambda: alt.Cycle(REST, 0), "period must be positive"),
    (lambda: alt.Constant("hot"), "one number"),
    (lambda: alt.Arrhenius("celsius"), "'C', 'K', 'F'"),
    (lambda: alt.Quadratic(alt.Quadratic()), "straight relation"),
    (lambda: fit([1, 1, 0, 2]), "outside the relation's range in row 2"),
    (lambda: fit([20, -280, 30, 30], alt.Arrhenius()), "row 1.*absolute zero"),
    (lambda: fit([REST, 0, 1, 1]), "row 1.*outside the relation's range"),
    (lambda: fit(alt.Ramp(-1, 1)), "outside the relation's range"),
    (lambda: fit(alt.Ramp(0, 100), alt.Arrhenius("K")), "absolute zero"),
    (lambda: fit(REST), "zero stress.*row 2"),
    (lambda: fit(None, data=INTERVALS([1, 1.6], [1, 2.4], REST)), "zero stress.*row 1"),
    (lambda: fit(S, alt.Power), "with its brackets"),
    (lambda: fit({"a": S, "b": S}), "same names"),
    (lambda: alt.fit(DATA, "gamma", alt.Power()), "'weibull', 'lognormal'"),
    (lambda: alt.fit(DATA, "weibull", alt.Power(), sigma=0), "sigma must be positive"),
    (lambda: alt.fit(DATA, "exponential", alt.Power(), sigma=2), "exponential has sigma 1"),
    (lambda: alt.fit(DATA.to_frame(), "weibull", alt.Power()), "must be an alt.LifeData"),
    (lambda: alt.LifeModel("weibull", alt.Power(), intercept=1, slope=1), "needs.*sigma"),
    (
        lambda: alt.LifeModel("exponential", alt.Power(), intercept=1, slope=2).cdf(
            1, alt.Ramp(0, 1)
        ),
        "exposure.*infinite",
    ),
    (lambda: FIT.quantile(0.1), "no use stress"),
    (lambda: alt.compare_models(DATA), "no use stress.*use_stress= in alt.LifeData"),
    (lambda: FIT.quantile(0.1, 150), "same names"),
    (lambda: FIT.quantile(0.1, {"temp": 150, "volts": 0}), "outside the relation's range"),
    (lambda: FIT.quantile(10, USE), "between 0 and 1"),
    (lambda: FIT.quantile([0.1, 0.5], USE), "one number"),
    (lambda: FIT.quantile(0.1, USE, alpha=0.95), "give alpha=0.05"),
    (lambda: FIT.quantile(0.1, USE, method="lr"), "'likelihood'"),
    (lambda: FIT.quantile(0.1, USE, side="left"), "'lower'"),
    (lambda: FIT.quantile(0.1, USE, method="bootstrap", draws=10), "at least 39"),
    (lambda: FIT.quantile(0.1, USE, method="bootstrap", rng="a"), "rng must be"),
    (lambda: FIT.quantile(0.1, USE, method="likelihood", kind="sandwich"), "wald"),
    (lambda: FIT.reliability(-1, USE), "negative"),
    (lambda: FIT.cov_params("robust"), "'sandwich'"),
    (lambda: alt.plots.history(FIT, which="humidity"), "'temp', 'volts'"),
    # No relation
    (lambda: fit_with(DATA, None), "No relation.* 2 different stresses"),
    (lambda: fit_with(alt.LifeData(T, stress=REST), None), "stress changes during the test"),
    (lambda: fit_with(alt.LifeData(T, stress=9), None).quantile(0.1, 5), "cannot answer at.* 5"),
    (lambda: fit_with(alt.LifeData(T), None).model.cdf(1, 5), "takes no stress"),
    (lambda: fit_with(alt.LifeData(T), None).acceleration_factor(2, 1), "nothing of acceleration"),
    (lambda: fit_with(alt.LifeData(T), None, sigma="log-linear"), "no stress for sigma"),
    (lambda: fit_with(alt.LifeData(T, stress=9), alt.Power()), "one stress level.*fixed="),
    # Held and bounded parameters
    (lambda: fit_with(fixed={"slope": 1}), "'slope', which is no parameter.*slope_v"),
    (lambda: fit_with(fixed={"shape": 2}), "shape is 1 / sigma"),
    (lambda: fit_with(bounds={"Ea": (0, 1)}), "bounds names 'Ea'"),
    (lambda: fit_with(fixed=0.7), "fixed must be given as"),
    (lambda: fit_with(fixed={"slope_v": np.nan}), "held slope_v must be a finite"),
    (lambda: fit_with(fixed={"sigma": -1}), "held sigma must be positive"),
    (lambda: fit_with(fixed={"sigma": 1}, sigma=2), "sigma at 1, but.* at 2"),
    (lambda: fit_with(fixed={"slope_v": 1}, bounds={"slope_v": (-5, 0)}), "slope_v.*outside its b"),
    (lambda: fit_with(sigma=2, bounds={"sigma": (0, 1)}), "sigma is held at 2, outside"),
    (lambda: fit_with(bounds={"slope_v": (0, -5)}), "slope_v leave it no room"),
    (lambda: fit_with(bounds={"slope_v": 0}), r"slope_v must be given as \(low, high"),
    (lambda: fit_with(alt.LifeData(T), None, fixed={"intercept": 1, "sigma": 1}), "nothing to fit"),
    # Factors, interactions and relations of one's own
    (
        lambda: fit_with(with_lots(list("ABABCCAB"), [1, 1, 1, 1, 0, 0, 1, 1])),
        "failed at.*'C' of lot",
    ),
    (
        lambda: fit_with(with_lots(list("CBCBAACB"), [1, 1, 1, 1, 0, 0, 1, 1])),
        "failed at.*'A' of lot",
    ),
    (lambda: fit_with().quantile(0.1, {"v": 1, "lot": "Z"}), "never seen the level 'Z' of lot"),
    (lambda: fit_with(relation=BY_LOT | {"lot": alt.Factor("Z")}), "reference 'Z'"),
    (lambda: fit_with(relation=BY_LOT | {"lot": alt.Linear()}), "'lot'.*'A'.*alt.Factor"),
    (lambda: fit_with(with_lots(list("AABBAABB"))), r"cannot separate slope_v and slope_lot\[B\]"),
    (lambda: fit_with(with_lots(REST)), "'lot' is a factor"),
    (lambda: with_lots([*"ABABABA", None]), "'lot' is missing in row 7"),
    (lambda: with_lots([*"ABABABA", " "]), "'lot' is missing in row 7"),
    (lambda: alt.LifeData(T, stress=[1, 1, "n/a", 2]), "row 2 is 'n/a'"),
    (lambda: fit_with(interactions=[("v", "rh")]), "names 'rh'"),
    (lambda: fit_with(interactions=[("v", "v")]), "with itself"),
    (lambda: fit_with(interactions=[("v", "lot"), ("lot", "v")]), "given twice"),
    (lambda: fit_with(interactions=("temp", "volts")), "list of pairs"),
    (lambda: alt.factor_test(FIT), "no alt.Factor"),
    (lambda: alt.LifeModel("weibull", alt.Factor(), intercept=1, sigma=1), "needs its levels"),
    (lambda: fit(S, alt.Custom(math.sqrt)), "array of stresses"),
    (lambda: fit(S, alt.Custom(lambda s: np.log(s - 1))), "row 0.*finite"),
    (lambda: fit(S, alt.Custom(lambda s: s / s.max())), "depends on the other stresses"),
    (lambda: fit(2, alt.Custom(lambda s: s - s.mean())), "depends on the other stresses"),
    (
        lambda: alt.Plan(5, 9).sample(fit_with(alt.LifeData(T), None), 9),
        "needs a model with a stress",
    ),
    (lambda: DATA.subset(pd.array([True, None, True, True])), "mask is missing in row 1"),
    (lambda: alt.Custom("sqrt"), "must be a function"),
    # Late entry and subsets
    (lambda: alt.LifeData(T, entry=[0, 4, 0, 0]), "entry is after the unit's time in row 1"),
    (lambda: INTERVALS([0, 2], [3, 4], entry=[5, 0]), "entry is after the unit's time in row 0"),
    (lambda: alt.LifeData(T, entry=1), "time of the unit's failure in row 3"),
    (lambda: alt.LifeData(T, entry=[0, None, 0, 0]), "entry is missing.*row 1"),
    (lambda: alt.LifeData(T, entry=-1), "entry is negative"),
    (lambda: alt.LifeData(T, entry=[0, 0]), "entry has length 2"),
    (lambda: DATA.subset([0, 1, 1, 0]), "True or False for each row"),
    (lambda: DATA.subset([True, False]), "4 rows"),
    (lambda: DATA.subset(DATA.time > 9), "subset is empty"),
    # Failure modes
    (lambda: modes_with(), "mode 'b', with 1 of the 8 failures, cannot be fitted"),
    (lambda: modes_with(DATA), "no failure modes"),
    (lambda: modes_with(alt.LifeData(T, stress=S, mode=["a", "", "a", "a"])), "no mode in row 1"),
    (lambda: modes_with(relation=None), "No relation was given"),
    (lambda: modes_with(relation={"a": alt.Power()}), "none for 'b'"),
    (lambda: modes_with(fixed={"c": {"slope": -1}}), "names the mode 'c'"),
    (lambda: modes_with(fixed={"slope": -1}, sigma={"b": 1}).without("c"), "no mode 'c'"),
    (lambda: modes_with(fixed={"slope": -1}, sigma={"b": 1}).without("a", "b"), "never fail"),
    (lambda: alt.LifeData(T, mode=["a"]), "mode has length 1"),
    # Priors
    (lambda: believing({"slope": stats.norm()}), "priors names 'slope'"),
    (lambda: believing({"slope_v": stats.norm}), "with its numbers"),
    (lambda: believing({"slope_v": stats.poisson(3)}), "continuous"),
    (lambda: believing({"slope_v": (0, 1)}), "such as scipy.stats.norm"),
    (lambda: believing({"slope_v": stats.norm(0, -1)}), "scale must be positive"),
    (lambda: believing({"sigma": stats.norm(-1, 1)}), "below 0"),
    (lambda: believing({"sigma": stats.gamma(2)}, sigma=1), "cannot have a prior too"),
    (
        lambda: believing({}, draws=200).quantile(0.1, {"v": 1, "lot": "A"}, 0.05, "adjusted"),
        "method=",
    ),
    # Answers
    (lambda: FIT.reliability(500, USE, given=1000), "ask for the time 1500"),
    (lambda: FIT.remaining_life(-1, USE), "age is negative"),
    (lambda: FIT.hazard(0, USE), "time of a hazard must be positive"),
    (lambda: fit_with(alt.LifeData(T), None).hazard(1, unit="FIT"), "need a time_unit"),
    (lambda: FIT.quantiles([0.1, 10], USE), "between 0 and 1"),
    (lambda: FIT.profile("slope"), "'slope_temp'"),
    (lambda: fit_with(sigma=1).profile("sigma"), "not estimated"),
]


@pytest.mark.parametrize("attempt, message", BAD, ids=[message for _, message in BAD])
def test_the_error_names_the_cause(attempt, message):
    with pytest.raises(alt.AltError, match=message):
        attempt()


def test_the_users_arrays_stay_theirs():
    lower, upper, stress = np.array(T), np.array([5, np.nan, 2, 1]), np.array(S)
    data = INTERVALS(lower, upper, stress)
    assert np.isnan(upper[1])
    lower[0] = stress[0] = 99
    assert (data.lower[0], data.stress[0]) == (5, 1)
    with pytest.raises(ValueError, match="read-only"):
        data.lower[0] = 99


def test_series_in_different_orders_are_questioned():
    with pytest.warns(alt.AltWarning, match="paired by position"):
        data = alt.LifeData(pd.Series(T), stress=pd.Series(S).iloc[::-1])
    assert data.stress.tolist() == S[::-1]


def test_time_before_any_stress_counts_for_nothing():
    bulbs = alt.datasets.load("light_bulbs")
    lower, upper = np.r_[bulbs.lower + 10, 4, 6], np.r_[bulbs.upper + 10, np.inf, 30]
    count = np.r_[bulbs.count, 1, 1]
    waited = fit(None, data=INTERVALS(lower, upper, alt.Steps([0, 2.25, 2.44], [10, 106]), count))
    at_once = fit(None, data=INTERVALS((lower - 10).clip(0), upper - 10, bulbs.stress, count))
    np.testing.assert_allclose(waited.params, at_once.params, rtol=1e-6)


def test_life_that_grows_with_stress_is_questioned():
    fluid = alt.datasets.load("insulating_fluid")
    with pytest.warns(alt.AltWarning, match="life grows with stress") as caught:
        result = fit(None, data=alt.LifeData(fluid.time, stress=1 / fluid.stress))
    assert caught[0].filename == __file__
    assert "Warning: The fitted life grows" in str(result.summary())


def test_labels_lose_their_outer_spaces_and_keep_their_digits():
    data = alt.LifeData(T, stress=["A", "A ", " B", "B"], mode=["seal", "seal ", "leak", "leak"])
    assert data.stress.tolist() == list("AABB") and data.failures_by_mode == {"leak": 2, "seal": 2}
    for lots in [10**18 + 1, 10**18 + 2] * 2, ["1.1", "1.10"] * 2:
        assert alt.LifeData(T, stress=lots).stress.tolist() == [str(lot) for lot in lots]


@pytest.mark.parametrize("column", ["stress", "mode"])
def test_labels_that_differ_only_in_capitals_are_questioned(column):
    with pytest.warns(alt.AltWarning, match="both 'Acme' and 'acme'"):
        alt.LifeData(T, **{column: ["Acme", "acme", "Bolt", "Bolt"]})


def test_a_held_slope_of_the_wrong_sign_is_questioned_at_one_level():
    data = alt.LifeData(np.arange(1, 21), stress=125)
    with pytest.warns(alt.AltWarning, match="life grows with stress from 125,.*minus the power"):
        alt.fit(data, "weibull", alt.Power(), fixed={"slope": 3})
