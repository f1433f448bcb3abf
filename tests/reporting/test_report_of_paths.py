"""A report on degradation says what the fitted paths say."""

import io
import warnings

import numpy as np
import openpyxl
import pytest
from clicks import PYTHON, words
from wearing import HEAT, drift, readings, strength

import altkit as alt
from altkit.degradation import Readings, comparison, fit_paths
from altkit.reporting import figures
from altkit.reporting.paths.findings import PathFindings

pytestmark = pytest.mark.filterwarnings("ignore::altkit.AltWarning")

JOINTS = fit_paths(readings(strength()), HEAT, "log")
B10 = alt.Quantile(0.1, stress=25)


@pytest.fixture(autouse=True)
def undrawn(monkeypatch):
    """For speed. The workbench's tests draw these reports."""
    monkeypatch.setattr(figures, "picture", lambda *_: [])


def summary(report):
    return dict(report.tables["Summary"].to_numpy())


def ends(report):
    return pytest.approx([summary(report)[each] for each in ("Estimate", "Lower", "Upper")])


@pytest.mark.parametrize(
    ("limit", "failure"),
    [({"threshold": 40}, "below 40"), ({"of_initial": 0.6}, "below 60% of the initial value")],
)
def test_the_tables_hold_the_fits_own_numbers(limit, failure):
    report = alt.report(JOINTS, B10, **limit, method="wald", alpha=0.1)
    life = JOINTS.quantile(0.1, 25, alpha=0.1, **limit)
    assert [life.value, life.lower, life.upper] == ends(report)
    assert summary(report)["Question"] == f"B10 life at 25, where a unit fails {failure}"
    tables = {title: table.set_index(table.columns[0]) for title, table in report.tables.items()}
    median = JOINTS.quantile(0.5, 25, **limit).value
    assert tables["Percentiles"].loc["50%", "Life"] == pytest.approx(median)
    energy = tables["Parameters"].loc["Activation energy (eV)"].tolist()
    assert energy == pytest.approx([JOINTS.params["slope"], *JOINTS.conf_int(0.1).loc["slope"]])
    factors = tables["Acceleration factors"]["Acceleration factor"]  # none for the unaged, at 25
    wanted = {str(level): JOINTS.acceleration_factor(level, 25).value for level in (60, 70, 80)}
    assert factors.to_dict() == pytest.approx(wanted)
    assert tables["Specimens on test"]["Specimens"].tolist() == [16, 16, 16]
    ranking = JOINTS.compare_scales(0.1, 25, **limit).dropna(subset="aic")
    assert tables["Ranking of the scales"]["Answer"].tolist() == pytest.approx([*ranking["value"]])
    text = words(report.html)
    assert all(doubt.plain in text for doubt in JOINTS.verdict(25, **limit))
    assert not PYTHON.search(text)


def test_a_reliability_is_what_has_not_failed_and_its_lower_bound_is_the_others_upper():
    target, options = alt.Reliability(1800, 25), {"threshold": 40, "method": "wald"}
    failed = JOINTS.failure_probability(1800, 25, 40)
    wanted = 100 * (1 - np.array([failed.value, failed.upper, failed.lower]))
    assert wanted.tolist() == ends(alt.report(JOINTS, target, **options))
    most = JOINTS.failure_probability(1800, 25, 40, side="upper").upper
    report = alt.report(JOINTS, target, **options, side="lower", requirement=0.999 * (1 - most))
    assert summary(report)["Lower"] == pytest.approx(100 * (1 - most))
    assert repr(report).endswith("Requirement: Met.")


def test_a_maximum_on_the_edge_has_likelihood_bounds_and_says_so():
    paths = fit_paths(readings(drift(rate_scatter=0)), HEAT, time_scale="sqrt")
    assert paths.on_edge
    report = alt.report(paths, alt.Quantile(0.1, 55), threshold=110)
    life = paths.quantile(0.1, 55, 110, method="likelihood")
    assert [life.value, life.lower, life.upper] == ends(report)
    assert (report.tables["Parameters"]["Lower"] == "on the edge").sum() == len(paths.on_edge)
    text = words(report.html)
    assert "are likelihood-ratio bounds." in text and not PYTHON.search(text)


def test_many_specimens_are_all_in_the_workbook_and_their_names_stay_text():
    table = drift(per_level=35).replace({"R1": "=1+1", "R2": "<b>R2</b>"})
    paths = fit_paths(readings(table), HEAT, time_scale="sqrt")
    report = alt.report(paths, alt.Quantile(0.1, 55), threshold=110, method="wald")
    assert "has the other 5 rows" in report.html and "<b>R2" not in report.html
    sheet = openpyxl.load_workbook(io.BytesIO(report.content(".xlsx")))["Specimen lives in use"]
    rows = list(sheet.iter_rows(min_row=3))
    assert {row[0].data_type for row in rows} == {"s"}
    lives = {row[0].value: row[1].value for row in rows}
    assert lives == pytest.approx(paths.specimen_lives(55, 110)["value"].to_dict())
    assert list(lives.values()) == sorted(lives.values())


@pytest.mark.parametrize(
    ("target", "options", "message"),
    [
        (B10, {}, "Say when a specimen has failed"),
        (B10, {"threshold": 40, "of_initial": 0.5}, "give either threshold="),
        (None, {"threshold": 40}, "no use stress"),
        (alt.MeanLife(25), {"threshold": 40}, "alt.Quantile or an alt.Reliability"),
        (B10, {"threshold": 40, "method": "bootstrap"}, "method"),
    ],
)
def test_a_bad_question_is_refused(target, options, message):
    with pytest.raises(alt.AltError, match=message):
        alt.report(JOINTS, target, **options)


def test_life_data_take_no_threshold():
    fit = alt.fit(alt.datasets.load("light_bulbs"), "weibull", alt.Power())
    with pytest.raises(alt.AltError, match="A threshold is for degradation"):
        alt.report(fit, threshold=2)


def test_the_shipped_readings_are_the_table_with_its_labels():
    name = "dielectric_strength"
    found, table = alt.datasets.readings(name), alt.datasets.load(name)
    assert isinstance(found, Readings) and (found.use_stress, found.value_unit) == (150, "kV")
    columns = table[["time_weeks", "strength_kV", "temp_C"]]
    np.testing.assert_array_equal(found.to_frame(), columns)
    with pytest.raises(alt.AltError, match=name):
        alt.datasets.readings("light_bulbs")


def test_a_note_on_a_bound_comes_after_the_verdicts_own_doubts(monkeypatch):
    paths = fit_paths(readings(drift()), HEAT)  # on the wrong scale of time
    own, estimate_by = paths.verdict(55, 110), PathFindings.estimate_by

    def with_note(*arguments):
        warnings.warn("This bound is rough.", alt.AltWarning, stacklevel=1)
        return estimate_by(*arguments)

    monkeypatch.setattr(PathFindings, "estimate_by", with_note)
    text = words(alt.report(paths, alt.Quantile(0.1, 55), threshold=110, method="wald").html)
    assert "scales" in [doubt.check for doubt in own]
    assert max(text.index(doubt.plain) for doubt in own) < text.index("This bound is rough.")


def test_a_report_fits_no_scale_that_the_fit_has_tried(monkeypatch):
    ranking = JOINTS.compare_scales().dropna(subset="aic")
    monkeypatch.delattr(comparison, "rivals")
    table = alt.report(JOINTS, B10, threshold=40, method="wald").tables["Ranking of the scales"]
    assert table["AIC above the best"].tolist() == ranking["delta_aic"].round(1).tolist()
