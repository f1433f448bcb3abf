"""The model and the question, set by clicks, give what the library's own calls give."""

import html
import re

import ipywidgets
import numpy as np
import pytest
from clicks import User, csv
from scipy import stats
from workbook import two_schedules_and_two_modes

import altkit as alt
from altkit.reporting import figures
from altkit.widgets import Workbench
from altkit.widgets.parts import CRASHED
from altkit.widgets.workbench.analysis.life_model import Model

pytestmark = [
    pytest.mark.usefixtures("in_empty_folder"),
    pytest.mark.filterwarnings("ignore::altkit.AltWarning"),
]

BULBS = alt.datasets.load("light_bulbs")
VOLTS = np.repeat([20, 30, 40], 15)
SCATTER = np.random.default_rng(1).weibull(3, 45)
BENT = np.round(SCATTER * np.repeat([900, 700, 30], 15), 2)  # the top level breaks the law
STRAIGHT = np.round(SCATTER * 4e6 / VOLTS**3, 2)


@pytest.fixture
def undrawn(monkeypatch):
    """For speed, where no picture is looked at."""
    monkeypatch.setattr(figures, "picture", lambda *_: [])


def on_volts(times, use="10"):
    user = User().upload("lot.csv", csv("Hours,Status,Volts", times, ["F"] * 45, VOLTS))
    return user.click("3. Answer").set({"Use stress (V)": use})


def same(found, wanted):
    ends = [(each.value, each.lower, each.upper) for each in (found, wanted)]
    np.testing.assert_allclose(*ends, rtol=1e-7)
    assert found.method == wanted.method


def test_it_opens_with_a_picture_its_numbers_and_code_that_runs():
    bench = Workbench()
    shown, scope = bench._repr_mimebundle_(), {}
    assert shown["image/png"].startswith(b"\x89PNG") and "2 V: 50.5 h" in shown["text/plain"]
    exec(bench.code, scope)
    assert scope["answer"] == bench.fit.quantile(0.1, method="adjusted")
    user = User(bench).click("3. Answer", "Other models")
    assert f"{scope['ranking']['value'][0]:.3g}" in user.sees


def test_every_tab_is_free_of_python_but_the_python_tab():
    user = User().click("2. Model", "Next: Answer")
    for tab, text in {
        "Parameters": "Acceleration factor",
        "Percentiles": "0.1%",
        "Checks": "Residuals",
        "Other models": "the one chosen",
        "Plan the next test": "The planner takes this fit",
        "Python": "This repeats the analysis",
    }.items():
        assert text in user.click(tab).sees
    listings = [each.value for each in user.all(ipywidgets.HTML) if "<pre>" in each.value]
    assert len(listings) == 1 and html.escape(user.bench.code) in listings[0]


@pytest.mark.parametrize(
    ("settings", "ask"),
    [
        (
            {"Percent failed": "1", "Confidence (%)": "90%", "Method of the bounds": "Bootstrap"},
            lambda fit: fit.quantile(0.01, 2, 0.1, "bootstrap", rng=1),
        ),
        (
            {"Question": "Reliability at a time", "At time (h)": "30", "Bounds": "Lower only"},
            lambda fit: fit.reliability(30, 2, method="adjusted", side="lower"),
        ),
        (
            {
                "Question": "Mean life",
                "Use stress (V)": "2.1",
                "Method of the bounds": "Likelihood ratio",
            },
            lambda fit: fit.mean_life(2.1, method="likelihood"),
        ),
        (
            {
                "Use stress is": "A cycle that repeats",
                "Use stress: levels (V)": "2.2 1.9",
                "Time at each (h)": "8 16",
            },
            lambda fit: fit.quantile(
                0.1, alt.Cycle(alt.Steps([2.2, 1.9], [8]), 24), method="adjusted"
            ),
        ),
        (
            {
                "Use stress is": "Steps; the last one stays",
                "Use stress: levels (V)": "2.2 1.9 2",
                "Time at each but the last (h)": "10 15",
            },
            lambda fit: fit.quantile(0.1, alt.Steps([2.2, 1.9, 2], [10, 25]), method="adjusted"),
        ),
    ],
)
def test_the_question_and_the_interval_are_those_chosen(undrawn, settings, ask):
    user = User().click("2. Model")
    user.set({"Distribution": "Lognormal", "How life depends on the stress": "Linear"})
    user.click("3. Answer").set(settings)
    wanted = ask(alt.fit(BULBS, "lognormal", alt.Linear()))
    assert user.answer == wanted and user.bench.text.splitlines()[0] == repr(wanted)


def test_a_new_question_does_not_fit_again(undrawn, monkeypatch):
    fits, fit = [], Model.fit
    monkeypatch.setattr(Model, "fit", lambda *given: fits.append(fit(*given)) or fits[-1])
    user = User().click("3. Answer")
    user.set({"Use stress (V)": "2.1", "Percent failed": "1", "Confidence (%)": "90"})
    user.set({"Question": "Mean life", "Required life (h)": "20"}).click("Checks", "4. Report")
    assert len(fits) == 1
    user.click("2. Model").set({"Distribution": "Lognormal"})
    assert len(fits) == 2


def test_the_answer_is_on_view_while_the_checks_run(undrawn, monkeypatch):
    user, seen, verdict = User(), [], alt.LifeFit.verdict

    def watched(*given):
        seen.append(user.sees)
        return verdict(*given)

    monkeypatch.setattr(alt.LifeFit, "verdict", watched)
    user.click("3. Answer")
    assert "50.5 h" in seen[0] and "Checking the model…" in seen[0] and "Verdict" not in seen[0]
    assert "Verdict. No reason for doubt" in user.sees


HELD, LIMITS = "Hold it at a known value", "Keep it within limits"


@pytest.mark.parametrize(
    "settings, options",
    [
        ({"Power": HELD, "Known power": "2.5"}, {"fixed": {"slope": -2.5}}),
        ({"Weibull shape": HELD, "Known Weibull shape": "4"}, {"fixed": {"sigma": 0.25}}),
        ({"Power": LIMITS, "Greatest power": "2"}, {"bounds": {"slope": (-2, None)}}),
        (
            {"Weibull shape": LIMITS, "Least Weibull shape": "1", "Greatest Weibull shape": "2"},
            {"bounds": {"sigma": (0.5, 1)}},
        ),
    ],
)
def test_what_is_known_is_given_in_the_engineers_terms(undrawn, settings, options):
    user = on_volts(STRAIGHT).click("2. Model").set(settings).click("3. Answer")
    fit = alt.fit(alt.LifeData(STRAIGHT, stress=VOLTS), "weibull", alt.Power(), **options)
    same(user.answer, fit.quantile(0.1, 10, method="adjusted"))


def test_a_likely_range_is_a_prior_that_holds_95_percent(undrawn):
    user, likely = on_volts(STRAIGHT).click("2. Model"), "Give it a likely range (a prior)"
    user.set({"Power": likely, "95% sure: lowest power": "2", "Highest power": "4"})
    user.set({"Weibull shape": likely})
    user.set({"95% sure: lowest Weibull shape": "2", "Highest Weibull shape": "5"})
    priors = {name: prior.frozen for name, prior in user.bench.fit.priors.items()}
    np.testing.assert_allclose(priors["slope"].interval(0.95), [-4, -2], rtol=1e-6)
    np.testing.assert_allclose(priors["sigma"].interval(0.95), [1 / 5, 1 / 2], rtol=1e-6)
    assert isinstance(priors["slope"].dist, type(stats.norm))

    data = alt.LifeData(STRAIGHT, stress=VOLTS)
    belief = alt.posterior(data, "weibull", alt.Power(), priors=priors, rng=1)
    same(user.click("3. Answer").answer, belief.quantile(0.1, 10))
    assert "95% credible interval" in user.sees


def test_a_held_activation_energy_does_not_pass_to_another_relation():
    user = User().set({"Or try an example": alt.datasets.titles()["device_a"]}).click("2. Model")
    user.set({"Activation energy (eV)": HELD, "Known activation energy": "0.7"})
    assert user.bench.fit.params["slope"] == 0.7
    user.set({"How life depends on the stress": "Linear"})
    assert not user.bench.fit.assumed


def test_a_failed_check_stands_beside_the_answer_with_its_remedy(undrawn):
    user = on_volts(BENT, use="3")
    verdict = user.bench.fit.verdict(3)
    assert [verdict[0].kind, verdict[-1].kind] == ["failed check", "extrapolation"]
    assert user.bench.text.splitlines()[2:] == [f"Warning: {doubt}" for doubt in verdict]
    assert all(doubt.plain in user.sees for doubt in verdict)

    user.click("Leave out 40 V")
    fit = alt.fit(alt.LifeData(BENT[:30], stress=VOLTS[:30]), "weibull", alt.Power())
    same(user.answer, fit.quantile(0.1, 3, method="adjusted"))
    assert "40 V was left out of the analysis" in user.bench.report().html


def test_life_that_grows_with_stress_has_a_remedy(undrawn):
    user = on_volts(np.round(SCATTER * VOLTS, 2)).click("Keep the power at 0 or above")
    assert user.bench.fit.params["slope"] == 0 and user.sees.count("on the edge") == 1
    assert user.click("Estimate the power freely").bench.fit.params["slope"] > 0


def test_modes_are_parted_by_their_remedy_and_one_can_be_designed_out(undrawn):
    clean = two_schedules_and_two_modes("lot.xlsx")
    user = User().upload("lot.xlsx").click("no unit of the test", "is a unit still running")
    user.set({"When the test began": "2025-03-03 08:00"}).click("how long each step", "3. Answer")
    user.set({"Use stress (V)": "15", "Method of the bounds": "Wald"})
    user.click("2. Model").set({"Power": HELD, "Known power": "5"}).click("3. Answer")
    assert "is not assumed of each mode" in user.click("Give each mode its own model").sees
    user.click("Next: Answer")
    modes = alt.fit_modes(clean, "weibull", alt.Power())
    same(user.answer, modes.quantile(0.1, 15))
    assert f"It plans for mode {modes.dominant(15)}," in user.click("Plan the next test").sees
    same(user.set({"Mode seal": True}).answer, modes.without("seal").quantile(0.1, 15))
    same(user.bench.fit.quantile(0.1), user.answer)
    assert "Mode seal is taken to be designed out" in user.sees
    assert "Keep one" in user.set({"Mode dielectric": True}).sees and user.bench.fit is None


def test_a_tab_that_has_nothing_to_show_says_why_and_leaves_the_answer_up(undrawn):
    modes = ["seal", "wire", "wire"] * 15
    user = User().upload("lot.csv", csv("Hours,Volts,Failure mode", STRAIGHT, VOLTS, modes))
    user.click("2. Model").set({"The units failed in 2 ways": "A model for each mode"})
    user.click("3. Answer").set({"Use stress is": "Steps; the last one stays"})
    user.set({"Use stress: levels (V)": "10 0"})
    user.set({"Time at each but the last (h)": "500", "Method of the bounds": "Wald"})
    user.set({"Question": "Reliability at a time", "At time (h)": "400"})
    user.click("Plan the next test")
    assert "does not exist" in user.sees and "Reliability after 400 h" in user.sees


def test_two_stresses_may_interact(undrawn):
    user = User().set({"Or try an example": alt.datasets.titles()["glass_capacitors"]})
    data = alt.datasets.load("glass_capacitors")
    heat, volts = data.stresses.names
    user.click("2. Model").set({f"The effect of {heat} changes with {volts}": True})
    user.click("3. Answer").set({f"Use {heat} (°C)": "150", f"Use {volts} (V)": "100"})
    relations = {heat: alt.Arrhenius("C"), volts: alt.Power()}
    fit = alt.fit(data, "weibull", relations, interactions=[(heat, volts)])
    same(user.answer, fit.quantile(0.1, {heat: 150, volts: 100}, method="adjusted"))


def test_the_planner_starts_from_the_fit_and_the_question(undrawn):
    user = on_volts(STRAIGHT, use="12").set({"Percent failed": "1"}).click("Plan the next test")
    _, planner = user.bench._desk.planner
    assert planner.widget in user.all(ipywidgets.Box)
    assert planner.result.target == alt.Quantile(0.01, 12)
    assert planner.result.model == user.bench.fit.model
    planner.controls["length"].value = "3000"
    _, planner = user.set({"Percent failed": "5"}).bench._desk.planner
    assert planner.result.target.p == 0.05 and planner.result.plans["Constant"].end == 3000


def test_a_model_that_the_planner_cannot_take_gets_no_empty_form(undrawn):
    user = on_volts(STRAIGHT).click("2. Model")
    user.set({"How life depends on the stress": "Factor: a life for each level"})
    user.click("3. Answer").set({"Use stress": "20"}).click("Plan the next test")
    assert "no stress that a test could" in user.sees and "Find the best plans" not in user.sees


def test_an_activation_energy_in_kilojoules_is_not_taken_for_electronvolts():
    user = User().set({"Or try an example": alt.datasets.titles()["device_a"]}).click("2. Model")
    user.set({"Activation energy (eV)": HELD, "Known activation energy": "70"})
    assert "divide by 96.5" in user.sees and user.bench.fit is None
    assert user.set({"Known activation energy": "0.7"}).bench.fit.params["slope"] == 0.7


def test_a_level_that_is_left_out_is_said_beside_the_answer(undrawn):
    user = on_volts(STRAIGHT).click("2. Model").set({"40 V": True}).click("3. Answer")
    assert "40 V was left out" in user.sees


def test_an_error_keeps_the_settings_and_takes_down_the_answer(undrawn):
    user = on_volts(STRAIGHT)
    before = user.sees
    for label, wrong, right, said in [
        ("Use stress (V)", "1,500", "10", "decimal point"),
        ("Use stress (V)", "-3", "10", "outside the relation's range"),
        ("Confidence (%)", "0.95", "", "above 50 and below 100"),
    ]:
        user.set({label: wrong})
        assert said in user.sees and "B10 life" not in user.sees and not user.bench.code
        assert user.control(label).value == wrong
        with pytest.raises(alt.AltError, match="no answer to report"):
            user.bench.report()
        assert user.set({label: right}).sees == before


def test_a_bug_is_not_hidden_and_leaves_no_answer_up(monkeypatch):
    user = User().click("3. Answer")
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(figures, "picture", lambda *_: 1 / 0)
        user.set({"Percent failed": "1"})
    assert CRASHED in user.sees and "life at" not in user.sees
    assert "50.5 h" in user.click("Undo").sees


def test_hostile_text_stays_text_with_two_stresses():
    time = "<script>alert(1)</script>'''+str(1/0)+''' (<i>$\\frac$)"
    volts, code = '"); raise SystemExit #\\ ($\\bad$)', "<img src=x onerror=alert(1)>"
    rows = alt.datasets.table("glass_capacitors")[["time_h", "status", "temp_C", "voltage_V"]]
    rows.columns = [time, "Status", "Temp (C)", volts]
    user, markup = User(types_python=True), []
    user.upload("a'+1+'<u>.csv", rows.replace("failed", code).to_csv(index=False))
    for step, settings in {
        "1. Data": {time: "time", f"“{code}” means": "Failed", volts: "stress or factor"},
        "2. Model": {"How life depends on raise system exit": "Inverse power"},
        "3. Answer": {"Use temp (°C)": "150", "Use raise system exit ($\\bad$)": "100"},
        "4. Report": {"Title": code, "Notes": time},
    }.items():
        user.click(step).set(settings)
        markup += [each.value for each in user.all(ipywidgets.HTML)]

    relations = {"temp": alt.Arrhenius("C"), "volts": alt.Power()}
    clean = alt.fit(alt.datasets.load("glass_capacitors"), "weibull", relations)
    same(user.answer, clean.quantile(0.1, {"temp": 150, "volts": 100}, method="adjusted"))
    exec(user.bench.code, {})
    page = "".join([user.bench.report().html, *markup])
    assert html.escape(code) in page and not re.search("<(script|img src|i>|u>)", page)
    assert "could not be drawn" not in page
