"""The planner as a user works it: by the labels on its screen."""

import base64
import io
import re
from pathlib import Path

import ipywidgets
import numpy as np
import pandas as pd
import pytest
from clicks import User
from scipy import stats

import altkit as alt
from altkit.planning import laboratory
from altkit.planning.shortlist import Limits
from altkit.planning.units import Units
from altkit.saving import Tool
from altkit.widgets import Planner
from altkit.widgets.planner import pictures, search

pytestmark = pytest.mark.usefixtures("in_empty_folder")

BOLTZMANN = 8.617333262e-5
FIND = "Find the best plans"
HEAT_AND_VOLTS = {"temperature": alt.Arrhenius("C"), "voltage": alt.Power()}
POWER = alt.LifeModel("weibull", alt.Power(), intercept=39.2, slope=-9, sigma=0.5)


@pytest.fixture
def calls(monkeypatch):
    """The arguments of each search, which is not run."""
    made = []

    def note(*arguments):
        made.append(arguments)
        raise alt.AltError("Not searched.")

    monkeypatch.setattr(search, "shortlist", note)
    return made


@pytest.fixture
def without(monkeypatch):
    """Refuse some kinds of plan, to save the time of their searches."""

    def refuse(*_, **__):
        raise alt.AltError("Not searched.")

    def leave_out(*kinds):
        for kind in kinds:
            monkeypatch.setattr(laboratory, f"optimize_{kind}", refuse)

    return leave_out


def typing(settings, fit=None):
    """A user who has typed into a new planner. It starts with no length, and so with no search."""
    user = User(Planner(fit, settings={"length": ""}))
    user.bench.controls["length"].value = "4000"
    return user.set(settings)


def downloaded(user, label):
    (link,) = [each.value for each in user.all(ipywidgets.HTML) if f">{label}</a>" in each.value]
    return base64.b64decode(re.search('base64,(.*?)"', link)[1])


def sheet(content):
    return pd.read_excel(io.BytesIO(content), "Schedule")


# What is typed reaches the library.


def test_an_activation_energy_and_one_fraction(calls):
    typed = {"Its effect is given by": "Its activation energy", "Activation energy (eV)": "0.9"}
    typing(typed | {"Fraction failed": "0.5", "At stress (°C)": "110"}).click(FIND)
    model, target, precision, confidence, limits, units = calls[-1]
    assert model.slope == 0.9 and model.cdf(4000, 110) == pytest.approx(0.5)
    assert (target, precision, confidence) == (alt.Quantile(0.1, 50), 2, 95)
    assert limits == Limits(50, 120, 4000, 5, True) and units == Units("h", "°C")


def test_a_power_is_minus_the_slope_and_is_not_taken_from_an_activation_energy(calls):
    user = typing({"Its effect is given by": "Its activation energy", "Relation": "inverse power"})
    assert user.control("Power").value != user.bench.controls["energy"].value
    user.set({"Power": "4", "Unit of stress": "kV", "Unit of time": "cycles"}).click(FIND)
    assert calls[-1][0].acceleration_factor(100, 50) == pytest.approx(16)
    assert calls[-1][-1] == Units("cycles", "kV")
    assert "Highest stress (kV)" in user.sees and "Length of the test (cycles)" in user.sees


def test_two_stresses_by_a_second_fraction_and_by_a_power(calls):
    user = typing({"Stresses": "Two", "A lower temperature (°C)": "80", "Power": "2"})
    user.set({"Chambers": "2", "A chamber sets": "Only temperature", "Set in steps of (V)": "0.5"})
    user.set({"Lowest voltage (V)": "6", "Units to test": "60"}).click(FIND)
    model, target, _, _, limits, units = calls[-1]
    assert model.relation == HEAT_AND_VOLTS and model.slope_voltage == -2
    assert model.cdf(4000, {"temperature": 120, "voltage": 10}) == pytest.approx(0.9)
    assert model.cdf(4000, {"temperature": 80, "voltage": 10}) == pytest.approx(0.001)
    assert target.stress == {"temperature": 50, "voltage": 5}
    assert limits.lowest == {"temperature": 50, "voltage": 6}
    assert limits.highest == {"temperature": 120, "voltage": 10}
    assert (limits.n, limits.chambers, limits.resolution) == (
        60,
        {"temperature": 2},
        {"voltage": 0.5},
    )
    assert units.stress == {"temperature": "°C", "voltage": "V"}
    user.set({"A chamber sets": "All the stresses"}).click(FIND)
    assert calls[-1][4].chambers == 2


EVERY = {"Failures are seen": "At regular readouts"}
LISTED = {"Failures are seen": "At readouts that I list"}
CHOSEN = {"Failures are seen": "At the best readouts"}


@pytest.mark.parametrize(
    ("typed", "times", "count"),
    [
        (EVERY | {"A readout every (h)": "1500"}, [1500, 3000, 4000], None),
        (
            EVERY | {"A readout every (h)": "0.7", "Length of the test (h)": "2.1"},
            [0.7, 1.4, 2.1],
            None,
        ),
        (LISTED | {"Readout times (h)": "168, 500 1000"}, [168, 500, 1000], None),
        (CHOSEN | {"Readouts before the end": "3"}, None, 3),
    ],
)
def test_readouts(calls, typed, times, count):
    typing(typed).click(FIND)
    assert (calls[-1][4].inspections, calls[-1][4].n_inspections) == (times, count)


def test_doubt_gives_truths_that_keep_the_fraction_at_the_high_stress(calls):
    low, high = (f"{end} plausible activation energy (eV)" for end in ("Lowest", "Highest"))
    user = typing({low: "0.5", high: "0.9", "All lives may be off by a factor of": "2"})
    user.set({"Highest stress (°C)": "140"}).click(FIND)
    guess, flat, steep, shorter, longer = calls[-1][0].models
    assert calls[-1][0].central is guess
    assert guess.cdf(4000, 50) == pytest.approx(0.001) and (flat.slope, steep.slope) == (0.5, 0.9)
    assert [each.cdf(4000, 120) for each in (guess, flat, steep)] == pytest.approx([0.9] * 3)
    assert [shorter.cdf(2000, 50), longer.cdf(8000, 50)] == pytest.approx([0.001] * 2)


def test_doubt_about_a_fit_keeps_its_life_at_the_highest_stress_that_was_tested(calls):
    fit = alt.fit(alt.datasets.load("light_bulbs"), "weibull", alt.Power())
    typing({"Highest plausible power": "30", "Highest stress (V)": "3"}, fit).click(FIND)
    guess, steep = calls[-1][0].models
    assert guess == fit.model and steep.slope == -30
    assert steep.quantile(0.1, 2.44) == pytest.approx(guess.quantile(0.1, 2.44))


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"Units to test": "60.5"}, "Type a whole number of 1 or more"),
        ({"Chambers": "0"}, "Type a whole number of 1 or more"),
        ({"Set in steps of (°C)": "5 °C"}, "Cannot read “5 °C”"),
        ({"Stress 2 (°C)": "50"}, "other than Stress 1"),
        ({"Use stress (°C)": "-300"}, "above -273.15"),
        (EVERY | {"A readout every (h)": "5000"}, "within the length"),
        (EVERY | {"A readout every (h)": "1e-300"}, "over 200 readouts"),
        (LISTED | {"Readout times (h)": "500 168"}, "each later than"),
        (LISTED | {"Readout times (h)": "500 5000"}, "within the length"),
        ({"Lowest plausible activation energy (eV)": "0.8"}, "below your guess of 0.7264"),
        ({"Highest plausible activation energy (eV)": "80"}, "divide by 96.5"),
        ({"Stresses": "Two", "Name of the second stress": "Temperature"}, "a name of its own"),
        ({"Stresses": "Two", "Power": "-3"}, "above 0"),
    ],
)
def test_a_problem_stands_beside_its_field_and_stops_the_search(calls, typed, message):
    user = typing(typed).click(FIND)
    (wrong,) = [box for box in user.all(ipywidgets.VBox) if "altkit-wrong" in box._dom_classes]
    _, control, problem = wrong.children
    assert control.value == list(typed.values())[-1] and message in problem.value
    assert not calls and user.bench.text.startswith("No answer")


# What the library finds reaches the screen.


def test_a_laboratorys_plan_its_warning_and_its_schedule(without):
    without("ramp")
    user = typing(
        {"Units to test": "20", "Set in steps of (°C)": "5", "Least failures / level": "0"}
    )
    user.click(FIND)
    test = user.bench.result.tests["Constant"]
    levels = [each.level for each in test.plan.profiles]
    assert test.n == 20 and all(level % 5 == 0 for level in levels)
    variance = test.plan.variance(user.bench.result.model, alt.Quantile(0.1, 50), 20)
    factor = np.exp(stats.norm.ppf(0.975) * np.sqrt(variance))
    assert f"Expect a factor of {factor:.3g}, which misses your 2." in user.sees
    assert f"Rounding adds {test.rounding_cost:.1%}" in user.sees
    assert f"at {levels[0]:g} °C" in user.sees and "Warning: Constant: " in user.sees

    content = downloaded(user, "Download schedule")
    assert list(sheet(content)["Stress (°C)"]) == levels and sheet(content)["Units"].sum() == 20
    user.set({"Kind of plan": "Step"}).click("Save schedule")
    steps = sheet(Path("step test schedule.xlsx").read_bytes())
    assert tuple(steps["Stress (°C)"]) == user.bench.result.plans["Step"].profiles[0].levels
    assert "Download schedule" not in user.set({"Units to test": "30"}).sees


def test_one_chamber_leaves_no_constant_plan_and_three_levels_need_three(without):
    without("ramp")
    user = typing({"Chambers": "1"}).click(FIND)
    assert "Constant: no plan" in user.sees and "no constant plan to write out" in user.sees
    third = "Give the constant plan a third level, so that the relation can be checked"
    user.set({"Chambers": "3", third: True}).click(FIND)
    assert len(user.bench.result.plans["Constant"].profiles) == 3


def test_the_losses_under_each_truth_wait_for_their_button(without):
    without("steps", "ramp")
    user = typing({"Lowest plausible activation energy (eV)": "0.4"}).click(FIND)
    assert "on average over the truths" in user.sees and "If the truth is" not in user.sees
    user.click("See what a wrong guess costs")
    found, target = user.bench.result, alt.Quantile(0.1, 50)
    flat = alt.LifeModel.from_probabilities(
        "weibull",
        alt.Arrhenius("C"),
        time=4000,
        probabilities={120: 0.9},
        sigma=0.6,
        fixed={"slope": 0.4},
    )
    best, central = (
        alt.optimize_constant(each, target, 4000, [None, 120]) for each in (flat, found.model)
    )
    variances = np.array(
        [p.variance(flat, target) for p in (found.plans["Constant"], central.plan)]
    )
    factors = np.exp(stats.norm.ppf(0.975) * np.sqrt(variances / found.units["Constant"]))
    row = re.search("Activation energy 0.4 eV" + " ([0-9,.]+)" * 5, user.sees).groups()
    wanted = [flat.evaluate(target), *factors, *(variances / best.variance)]
    shown = [float(each.replace(",", "")) for each in row]
    assert shown == pytest.approx(wanted, rel=0.005)  # which is half of the third digit


def test_no_plan_is_cut_off_in_the_picture(monkeypatch):
    figures = []
    monkeypatch.setattr(pictures, "_picture", lambda figure, _: figures.append(figure) or "")
    typing(EVERY | {"A readout every (h)": "1000"}).click(FIND)
    ramp = figures[-1].axes[-1]
    assert ramp.get_ylim()[0] < min(ramp.lines[0].get_ydata()) < 60
    assert (ramp.get_xlabel(), ramp.get_ylabel()) == ("Time (h)", "Stress (°C)")


def test_a_fit_with_a_factor_asks_for_its_level(calls):
    glass = alt.datasets.load("glass_capacitors")
    fit = alt.fit(glass, "weibull", {"temp": alt.Factor(), "volts": alt.Power()})
    user = User(Planner(fit, settings={"use": "100"}))
    assert "Plan for temp: choose one" in user.bench.text
    user.set({"Plan for temp": "180"}).click(FIND)
    _, target, _, _, limits, _ = calls[-1]
    assert target.stress == {"temp": "180", "volts": 100}
    assert (limits.lowest, limits.highest) == ({"volts": 100}, {"volts": 350})


def test_a_plan_at_one_level_of_a_factor_can_be_simulated(without):
    without("steps", "ramp")
    relations = {"volts": alt.Power(), "by": alt.Factor(levels=["A", "B"])}
    slopes = {"slope_volts": -9, "slope_by[B]": 0.3}
    model = alt.LifeModel("weibull", relations, intercept=39.2, sigma=0.5, **slopes)
    user = typing({"Use volts": "20", "Plan for by": "B", "Highest volts": "40"}, model)
    runs = user.click(FIND, "Check by simulation").bench.simulation
    assert runs.no_fit == 0 and runs.truth == pytest.approx(np.log(POWER.quantile(0.1, 20)) + 0.3)


def test_a_users_names_and_units_stay_text():
    user = User(Planner(settings={"length": "", "stresses": "2"}), types_python=True)
    user.set({"Name of the second stress": "<b>{0}$x", "Unit of <b>{0}$x": "<i>"})
    assert "Highest <b>{0}$x (<i>)" in user.sees
    assert "<b>{0}$x 10 <i>" in user.click("Demonstration").sees


# Demonstration. With no failure, n units show a reliability R if R^(n k) <= 1 - confidence, where
# k is a unit's Weibull hazard on test over that in use.

ENERGY = {"Its effect is given by": "Its activation energy", "Activation energy (eV)": "0.7"}
FASTER = np.exp(0.7 / BOLTZMANN * (1 / 323.15 - 1 / 393.15))
K = (200 * FASTER / 20000) ** (1 / 0.6)


def test_the_units_of_a_demonstration_its_chance_to_pass_and_its_schedule():
    user = typing(ENERGY).click("Demonstration").set({"True reliability (%)": "99"})
    n = int(np.ceil(np.log(0.1) / np.log(0.95) / K))
    assert f"Test {n} units for 200 h at 120 °C." in user.bench.text
    assert f"typed 99 {100 * 0.99 ** (n * K):.3g}" in user.sees
    row = sheet(downloaded(user, "Download schedule")).iloc[0]
    assert list(row[["Units", "End (h)", "Stress (°C)"]]) == [n, 200, 120]
    assert "Out of date" not in user.bench.text


def test_the_length_of_a_demonstration():
    user = typing(ENERGY).click("Demonstration").set({"Find": "The length of the test"})
    length = 20000 / FASTER * (np.log(0.1) / np.log(0.95) / 30) ** 0.6
    found = re.search(r"Test 30 units for ([\d.]+) h", user.bench.text)
    assert float(found[1]) == pytest.approx(length, rel=1e-5)


@pytest.mark.parametrize("failed", [0, 2])
def test_what_a_finished_test_has_shown(failed):
    user = typing(ENERGY).click("Demonstration").set({"Find": "What a test has shown"})
    user.set({"Units that failed": str(failed)})
    bound = stats.beta.ppf(0.1, 30 - failed, failed + 1) ** (1 / K)
    assert 0 <= bound - float(re.search(r"at least (0\.\d+)", user.bench.text)[1]) < 1e-4
    assert "Schedule" not in user.sees
    assert "fewer than the 30 units" in user.set({"Units that failed": "30"}).sees


def test_a_demonstration_needs_no_stress():
    plain = alt.LifeModel("weibull", intercept=9, sigma=1)
    user = User(Planner(plain)).click("Demonstration")
    user.set({"Time in use": "100", "Length of the test": "100"})
    assert f"Test {np.ceil(np.log(0.1) / np.log(0.95)):g} units" in user.sees
    assert (
        "no failure in 45"
        in user.set({"Find": "What a test has shown", "Units on test": "45"}).sees
    )


# Saving and opening.


def test_what_is_saved_on_the_screen_opens_there_and_in_code(calls):
    first = typing({"Stresses": "Two", "Units to test": "sixty"}).click("Demonstration")
    first.click("Save…", "Save plan")
    assert "plan.altkit exists" in first.click("Save plan").sees
    picked = User(Planner(POWER)).click("Open…").set({"Saved in this folder": "plan.altkit"})
    sent = User(Planner(POWER)).click("Open…").upload("plan.altkit", button="Upload a saved plan")
    assert "Opened plan.altkit." in picked.sees
    for other in picked.bench, sent.bench, alt.load("plan.altkit"):
        assert other.saved() == first.bench.saved() and other.text == first.bench.text
        assert other.controls["units"].value == "sixty"


def test_a_file_that_cannot_be_opened_costs_nothing_that_was_typed(calls):
    user = typing({"Units to test": "60"}).click("Open…")
    state = user.bench.saved().state
    alt.save(POWER, "model.altkit")
    alt.save(Tool("planner", state | {"model": POWER}), "damaged.altkit")
    Path("text.altkit").write_text("no archive")
    messages = {"model": "not saved by the planner", "damaged": "is damaged", "text": "Cannot open"}
    for name, message in messages.items():
        assert message in user.upload(f"{name}.altkit", button="Upload a saved plan").sees
        assert user.bench.saved().state == state


def test_a_posterior_is_the_doubt_and_is_saved_whole(calls):
    data = alt.datasets.load("insulating_fluid")
    belief = alt.posterior(
        data, "weibull", alt.Power(), priors={"slope": stats.norm(-17, 2)}, rng=1
    )
    user = User(Planner(belief, settings={"use": "20"}))
    assert calls[-1][0] is belief
    alt.save(user.bench, "plan.altkit")
    alt.load("plan.altkit")
    assert calls[-1][0] is not belief and calls[-1][0].draws.equals(belief.draws)
    user.set({"Plan for": "Its middle only"}).click(FIND)
    assert calls[-1][0] is belief.model


def of_version_1(model, labels, **typed):
    settings = {"use": "50", "p": "0.1", "precision": "2", "confidence": "95", "lowest": ""}
    settings |= {"highest": "120", "length": "4000", "failures": "5", "steps": "up"} | typed
    state = {"model": model, "labels": labels, "searched": settings, "settings": settings}
    return Planner.restored(state | {"units": {}, "checked": None, "kind": "Step"})


def test_a_planner_of_version_1_keeps_its_units_and_gains_none(calls):
    of_version_1(POWER, ["Time (100 h)", "Stress (V/(mm))"])
    assert calls[-1][-1] == Units("100 h", "V/(mm)")
    of_version_1(None, ["Time", "Stress"], relation="inverse power", sigma="0.5")
    assert calls[-1][-1] == Units("", "") and calls[-1][0].sigma == 0.5
    slopes = {"slope_temperature": 0.7, "slope_voltage": -3}
    two = alt.LifeModel("weibull", HEAT_AND_VOLTS, intercept=-6, sigma=0.5, **slopes)
    assert of_version_1(two, ["Time", "Stress"], length="77").controls["length"].value == "77"


# Within the workbench.


def in_the_workbench(example):
    user = User().set({"Or try an example": alt.datasets.titles()[example]})
    return user.click("3. Answer")


def test_the_workbench_keeps_what_was_typed_until_the_question_changes_it(calls):
    user = in_the_workbench("device_a").click("Plan the next test")
    user.set({"Units to test": "60", "Quantile (0.1 is B10)": "0.2", "Chambers": "3"}).click("Undo")
    assert user.control("Chambers").value == ""
    alt.save(user.bench, "bench.altkit")
    again = User(alt.load("bench.altkit")).click("Plan the next test")
    assert (calls[-1][1].p, calls[-1][4].n) == (0.2, 60)
    again.set({"Percent failed": "5"})
    assert (calls[-1][1].p, calls[-1][4].n) == (0.05, 60)


def test_the_workbench_plans_for_two_stresses(without):
    without("steps", "ramp")
    user = in_the_workbench("glass_capacitors")
    user.set({"Use temp (°C)": "150", "Use volts (V)": "100"}).click("Plan the next test")
    found = user.bench._desk.planner[1].result
    assert (
        found.target.stress == {"temp": 150, "volts": 100} and found.model == user.bench.fit.model
    )
    table = sheet(downloaded(user, "Download schedule"))
    assert table["Stress: temp (°C)"].max() <= 180 and table["Stress: volts (V)"].max() == 350
    assert table["Units"].sum() == found.units["Constant"]
