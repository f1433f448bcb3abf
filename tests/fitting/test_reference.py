"""Fits of the shipped data against a separate implementation, and against published figures."""

import json

import numpy as np
import pandas as pd
import pytest
from course import ROOT

import altkit as alt

RELATIONS = {
    "power": alt.Power(),
    "arrhenius_k": alt.Arrhenius("K"),
    "arrhenius_c": alt.Arrhenius("C"),
}
REFERENCE = json.loads((ROOT / "data" / "reference_fits.json").read_text())
HARD = json.loads((ROOT / "tests" / "fitting" / "hard_cases" / "expected.json").read_text())


@pytest.mark.parametrize(
    "name, distribution", [(name, each) for name in REFERENCE for each in REFERENCE[name]["fits"]]
)
def test_reference_fit(name, distribution):
    data, expected = alt.datasets.load(name), REFERENCE[name]["fits"][distribution]
    assert data.use_stress == REFERENCE[name]["use_stress"]
    fit = alt.fit(data, distribution, RELATIONS[REFERENCE[name]["relation"]])
    assert fit.llf == pytest.approx(expected["llf"], abs=1e-5)
    assert fit.params[fit.bse > 0].tolist() == pytest.approx(expected["params"], rel=1e-5)
    assert fit.bse[fit.bse > 0].tolist() == pytest.approx(expected["bse"], rel=1e-4)
    for method in "wald", "likelihood":
        b10 = fit.quantile(0.1, method=method)
        assert b10.value == pytest.approx(expected["b10"], rel=1e-4)
        assert [b10.lower, b10.upper] == pytest.approx(expected[f"b10_{method}"], rel=1e-4)


def test_glass_capacitors():
    relations = {"volts": alt.Linear(), "temp": alt.Linear()}  # not in the data's order
    fit = alt.fit(alt.datasets.load("glass_capacitors"), "weibull", relations)
    expected = {"intercept": 13.40702, "slope_volts": -0.0059108, "slope_temp": -0.0289047}
    assert fit.params.to_dict() == pytest.approx({**expected, "sigma": 0.363809}, rel=1e-5)
    assert fit.llf == pytest.approx(-244.24234, abs=1e-5)
    assert (fit.aic, fit.bic) == pytest.approx((8 - 2 * fit.llf, 4 * np.log(64) - 2 * fit.llf))


def test_kims_data_by_maximum_likelihood():
    fit = alt.fit(alt.datasets.load("kim_failure_steps"), "exponential", alt.Quadratic())
    assert fit.params.tolist() == pytest.approx([1.15226, -3.38162, -3.86413, 1], abs=1e-5)
    assert fit.levels["failures"].tolist() == [17, 15, 8]


def test_every_data_file_loads_with_its_credit():
    assert alt.datasets.names() == sorted(file.stem for file in (ROOT / "data").glob("*.csv"))
    for name in alt.datasets.names():
        table = alt.datasets.table(name)
        assert table.attrs["credit"] and f"`{name}`" in (ROOT / "data" / "README.md").read_text(
            "utf-8"
        )
        assert len(alt.datasets.load(name)) == len(table)
    with pytest.raises(alt.AltError, match="light_bulbs"):
        alt.datasets.load("lightbulbs")


def hard(name, relation=None, table=None):
    table = (
        pd.read_csv(ROOT / "tests" / "fitting" / "hard_cases" / f"{name}.csv")
        if table is None
        else table
    )
    data = alt.LifeData.from_intervals(table.lower, table.upper, table.stress, table["count"])
    return alt.fit(data, "weibull", relation or RELATIONS[HARD[name]["relation"]])


def assert_matches(fit, expected, stress=None):
    assert fit.llf == pytest.approx(expected["llf"], abs=1e-5)
    found = fit.params["slope"], fit.bse["slope"], fit.params["sigma"]
    assert found == pytest.approx([expected[k] for k in ("slope", "slope_se", "sigma")], rel=1e-4)
    b10 = fit.quantile(0.1, stress or expected["use_stress"])
    assert b10.value == pytest.approx(expected["b10"], rel=1e-5)


@pytest.mark.parametrize("name", [name for name in HARD if "llf" in HARD[name]])
def test_hard_case_fits_and_plots(name):
    fit = hard(name)
    assert_matches(fit, HARD[name])
    assert all(ax.lines for ax in fit.plot(HARD[name]["use_stress"]).axes)


@pytest.mark.parametrize(
    "name, cause",
    [
        ("failures_at_top_level_only", "no finite maximum.*slope runs to minus inf.*one-sided"),
        ("all_censored", "no failures"),
        ("zero_failure_time", "time 0 in row 0.*left-censored.*remove"),
    ],
)
def test_hard_case_is_refused(name, cause):
    with pytest.raises(alt.AltError, match=cause):
        hard(name)


def test_a_gapped_shuffled_index_changes_nothing():
    table = pd.read_csv(ROOT / "tests" / "fitting" / "hard_cases" / "filtered_index.csv")
    table = table.set_axis(3 * table.index + 7).sample(frac=1, random_state=1)
    before = table.copy()
    assert_matches(hard("filtered_index", table=table), HARD["filtered_index"])
    pd.testing.assert_frame_equal(table, before)


def test_a_temperature_in_the_wrong_unit_is_questioned():
    with pytest.warns(alt.AltWarning, match="85 to 125 K.*Celsius"):
        hard("celsius_for_kelvin")
    assert_matches(hard("celsius_for_kelvin", alt.Arrhenius("C")), HARD["arrhenius_kelvin"], 40)
    with pytest.warns(alt.AltWarning, match="kelvin"):
        hard("arrhenius_kelvin", alt.Eyring("C"))
    with pytest.warns(alt.AltWarning, match="40 K.*Celsius"):
        hard("arrhenius_kelvin").quantile(0.1, stress=40)
