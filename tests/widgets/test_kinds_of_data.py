"""The workbench and the planner with no stress, text, late entry, modes and priors."""

import numpy as np
import pytest
from scipy import stats

import altkit as alt
from altkit.widgets import Planner
from altkit.widgets.workbench.analysis import Analysis
from altkit.widgets.workbench.report import Report
from altkit.widgets.workbench.source import Reading, Upload

VOLTS, VENDOR = np.repeat([10.0, 20.0], 40), np.tile(["A", "B"], 40)
LIFE = 1e5 / VOLTS**2 * np.random.default_rng(1).weibull(2, 80)
MODE = np.tile(["seal", "seal", "wire", "wire"], 20)


@pytest.mark.parametrize(
    "labels, relation, typed, use",
    [
        ({}, None, {}, None),
        ({"stress": VENDOR}, alt.Factor(), {"use None": "B"}, "B"),
        (
            {"stress": {"v": VOLTS, "by": VENDOR}, "stress_unit": {"v": "V"}, "entry": LIFE / 2},
            {"v": alt.Power(), "by": alt.Factor()},
            {"use v": "5", "use by": "A"},
            {"v": 5, "by": "A"},
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::altkit.AltWarning")
def test_the_workbench_answers_as_the_library_does(monkeypatch, labels, relation, typed, use):
    data, chosen = alt.LifeData(LIFE, **labels), {"method": "wald", **typed}
    reading = Reading("light_bulbs", chosen)
    reading.data = data
    analysis = Analysis(reading, chosen)
    expected = alt.fit(data, "weibull", relation).quantile(0.1, use)
    lines = Report(analysis).lines
    assert lines[0] == repr(expected) and "Not shown" not in "".join(lines)

    monkeypatch.setattr(alt.datasets, "load", lambda _: data)
    exec(analysis.code, names := {})
    assert names["answer"].lower == pytest.approx(expected.lower)


@pytest.mark.parametrize("header, is_read", [("Entry age", True), ("Sentry", False)])
def test_a_column_of_entries_is_not_ignored_in_silence(header, is_read):
    rows = [f"{time},{volts},{time / 2}" for time, volts in zip(LIFE, VOLTS, strict=True)]
    file = Upload("\n".join([f"Hours,Volts,{header}", *rows]).encode())
    file.name = "lot.csv"
    reading = Reading(None, {"file": file})
    assert reading.data.entry == pytest.approx(LIFE / 2 * is_read)
    assert any(f"{header!r} is not used" in each for each in reading.warnings) != is_read


@pytest.mark.filterwarnings("ignore::altkit.AltWarning")
@pytest.mark.parametrize(
    "stress, relation, message",
    [
        (None, None, "has no relation"),
        (VENDOR, alt.Factor(), "has a factor"),
        ({"v": VOLTS, "by": VENDOR}, {"v": alt.Power(), "by": alt.Factor()}, "has a factor"),
    ],
)
def test_the_planner_says_what_it_cannot_plan_for(stress, relation, message):
    planner = Planner(alt.fit(alt.LifeData(LIFE, stress=stress), "weibull", relation))
    assert planner.result is None and message in planner.text
    assert planner.controls["highest"].value == ""


def test_the_planner_asks_for_one_mode():
    modes = alt.fit_modes(alt.LifeData(LIFE, stress=VOLTS, mode=MODE), "weibull", alt.Power())
    with pytest.raises(alt.AltError, match=r"Planner\(modes.fits\['seal'\]\)"):
        Planner(modes)


def test_the_planner_takes_a_posterior_with_late_entry_and_a_custom_relation():
    seen = LIFE > 50
    data = alt.LifeData(LIFE[seen], stress=VOLTS[seen], entry=50, use_stress=5)
    relation, priors = alt.Custom(np.log, least=0), {"slope": stats.norm(-2, 0.5)}
    belief = alt.posterior(data, "weibull", relation, priors=priors, rng=1)
    planner = Planner(belief)
    assert planner.result.model is belief.model and planner.result.plans
    assert planner.controls["highest"].value == "20"
