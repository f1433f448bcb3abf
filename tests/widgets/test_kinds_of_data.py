"""The workbench and the planner with no stress, text, late entry, modes and priors."""

import numpy as np
import pytest
from clicks import User, csv
from scipy import stats

import altkit as alt
from altkit.planning import laboratory
from altkit.widgets import Planner

VOLTS, VENDOR = np.repeat([10.0, 20.0], 40), np.tile(["A", "B"], 40)
LIFE = 1e5 / VOLTS**2 * np.random.default_rng(1).weibull(2, 80)
MODE = np.tile(["seal", "seal", "wire", "wire"], 20)


@pytest.mark.parametrize(
    "columns, labels, relation, typed, use",
    [
        ({}, {}, None, {}, None),
        ({"Vendor": VENDOR}, {"stress": VENDOR}, alt.Factor(), {"Use stress": "B"}, "B"),
        (
            {"Volts": VOLTS, "Vendor": VENDOR, "Entry age": LIFE / 2},
            {"stress": {"v": VOLTS, "by": VENDOR}, "entry": LIFE / 2},
            {"v": alt.Power(), "by": alt.Factor()},
            {"Use volts (V)": "5", "Use vendor": "A"},
            {"v": 5, "by": "A"},
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::altkit.AltWarning")
def test_the_workbench_answers_as_the_library_does(
    in_empty_folder, columns, labels, relation, typed, use
):
    user = User().upload("lot.csv", csv(",".join(["Hours", *columns]), LIFE, *columns.values()))
    if "Vendor" in columns:
        user.set({"Vendor": "stress or factor"})
    user.click("3. Answer").set(typed)
    fit = alt.fit(alt.LifeData(LIFE, **labels), "weibull", relation)
    expected = fit.quantile(0.1, use, method="adjusted")
    assert user.answer.lower == pytest.approx(expected.lower)
    assert "could not be drawn" not in user.sees + user.bench.report().html


@pytest.mark.parametrize("header, is_read", [("Entry age", True), ("Sentry", False)])
def test_a_column_of_entries_is_not_ignored_in_silence(in_empty_folder, header, is_read):
    user = User().upload("lot.csv", csv(f"Hours,Volts,{header}", LIFE, VOLTS, LIFE / 2))
    assert user.data.entry == pytest.approx(LIFE / 2 * is_read)
    assert (f"{header!r} is not used" in user.sees) != is_read


@pytest.mark.filterwarnings("ignore::altkit.AltWarning")
@pytest.mark.parametrize(
    "stress, relation, message",
    [
        (None, None, "has no relation"),
        (VENDOR, alt.Factor(), "has a factor"),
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


def test_the_planner_takes_a_posterior_with_late_entry_and_a_custom_relation(monkeypatch):
    def refuse(*_, **__):
        raise alt.AltError("A search of ramps over a whole posterior is slow.")

    monkeypatch.setattr(laboratory, "optimize_ramp", refuse)
    seen = LIFE > 50
    data = alt.LifeData(LIFE[seen], stress=VOLTS[seen], entry=50, use_stress=5)
    relation, priors = alt.Custom(np.log, least=0), {"slope": stats.norm(-2, 0.5)}
    belief = alt.posterior(data, "weibull", relation, priors=priors, rng=1)
    planner = Planner(belief, settings={"failures": "0"})
    assert planner.result.model is belief.model and planner.result.plans
    assert planner.controls["highest"].value == "20"
