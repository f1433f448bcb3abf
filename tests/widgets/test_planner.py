"""The planner, and the explorer of the lesson on planning."""

import re

import numpy as np
import pytest
from clicks import User
from course import explorers, line

import altkit as alt
from altkit.planning import laboratory
from altkit.widgets import Planner

MODEL = alt.LifeModel("weibull", alt.Power(), intercept=39.2, slope=-9, sigma=0.5)
TARGET = alt.Quantile(0.1, stress=20)
LIMITS = {"use": 20, "highest": 40, "length": 2400}


def found(tool, **settings):
    for name, value in settings.items():
        tool.controls[name].value = str(value)
    tool.find()
    return tool


def shown(widget):
    """The HTML of a widget and of all that it holds, but for its style and its downloads."""
    own = widget.value if type(widget).__name__ == "HTML" else ""
    own = "" if "<style>" in own or "<a download" in own else own
    return own + "".join(map(shown, getattr(widget, "children", ())))


@pytest.fixture
def no_ramp(monkeypatch):
    def refuse(*_, **__):
        raise alt.AltError("<b>No ramp</b> will do.")

    monkeypatch.setattr(laboratory, "optimize_ramp", refuse)


@pytest.fixture(scope="module")
def typed():
    return Planner()


def test_typed_values_give_the_librarys_plans_and_a_picture():
    tool = Planner()
    model = alt.LifeModel.from_probabilities(
        "weibull", alt.Arrhenius("C"), sigma=0.6, time=4000, probabilities={50: 0.001, 120: 0.9}
    )
    target = alt.Quantile(0.1, stress=50)
    best = {
        "Constant": alt.optimize_constant(model, target, 4000, [None, 120]),
        "Step": alt.optimize_steps(model, target, 4000, [None, 120]),
        "Ramp": alt.optimize_ramp(model, target, 4000, 120, None, bounds=(50, 120)),
    }
    table = alt.compare_plans(best, model, target, precision=2)
    assert tool.result.units == table["units needed"].to_dict()
    view = tool._repr_mimebundle_()
    assert view["image/png"].startswith(b"\x89PNG")
    low, high = tool.result.plans["Step"].expected_failures(model, 833)["failures"]
    assert f"Step: 833 units, {low:.1f} + {high:.1f} failures" in view["text/plain"]


def test_steps_go_down_and_a_ramp_starts_below_use_if_allowed():
    result = found(Planner(MODEL), **LIMITS, steps="down", lowest=0).result
    assert not result.refused
    down = alt.optimize_steps(MODEL, TARGET, 2400, [40, None]).plan
    assert result.units["Step"] == down.units_needed(MODEL, TARGET, 2)
    assert result.plans["Step"].profiles[0].levels[0] == 40
    assert result.plans["Ramp"].profiles[0].start < 20 and "Constant" in result.plans


@pytest.mark.parametrize(
    "kind, search, least",
    [("Constant", alt.optimize_constant, 12), ("Step", alt.optimize_steps, 30)],
)
def test_whole_units_meet_both_limits_and_fewer_would_not(no_ramp, kind, search, least):
    result = found(Planner(MODEL), **LIMITS, precision=3, confidence=90, failures=least).result
    plan, n = result.plans[kind], result.units[kind]
    assert plan.units_needed(MODEL, TARGET, 3, alpha=0.1) <= n
    assert plan.expected_failures(MODEL, n)["failures"].min().round(9) >= least
    np.testing.assert_allclose(np.multiply(plan.fractions, n), plan.units(n))
    assert search(MODEL, TARGET, 2400, [None, 40]).plan.units_needed(MODEL, TARGET, 3, 0.1) < n
    fewer = search(MODEL, TARGET, 2400, [None, 40], min_failures=least, n=n - 1).plan
    assert fewer.units_needed(MODEL, TARGET, 3, alpha=0.1) > n - 1


def test_a_fit_fills_in_its_own_test_and_a_model_invents_nothing(no_ramp):
    fit = alt.fit(alt.datasets.load("light_bulbs"), "weibull", alt.Power())
    tool = Planner(fit)
    assert [tool.controls[name].value for name in LIMITS] == ["2", "2.44", "140"]
    assert tool.result.model == fit.model
    bare = Planner(fit.model)
    assert bare.result is None
    assert "Use stress: type one number" in bare._repr_mimebundle_()["text/plain"]


def test_a_kind_with_no_plan_says_why_as_text_beside_the_others(no_ramp):
    tool = found(Planner(MODEL), **LIMITS)
    assert list(tool.result.plans) == ["Constant", "Step"]
    assert "Ramp: no plan. &lt;b&gt;No ramp&lt;/b&gt; will do." in shown(tool.widget)
    tool.kind.value = "Ramp"
    tool.check()
    assert tool.simulation is None and "no ramp plan to check" in tool.text


def test_old_results_are_marked_and_a_check_is_of_the_settings_shown(no_ramp):
    tool = found(Planner(MODEL), **LIMITS)
    for text, stale in ("3", True), ("2", False), ("2.5", True):
        tool.controls["precision"].value = text
        assert ("Out of date" in tool.text) == ("Out of date" in shown(tool.widget)) == stale
    tool.check()
    assert "Out of date" not in shown(tool.widget) and tool.result.precision == 2.5
    plan, n = tool.result.plans["Constant"], tool.result.units["Constant"]
    again = alt.simulate(plan, MODEL, TARGET, n, 1000, rng=1, progress=False).estimates
    np.testing.assert_array_equal(tool.simulation.estimates, again)
    ratio = again / MODEL.evaluate(TARGET)
    assert f"{np.mean((ratio > 0.4) & (ratio < 2.5)):.1%} of the runs" in shown(tool.widget)
    found(tool, precision=1.01)
    assert tool.simulation is None and "of the runs" not in shown(tool.widget)
    tool.check()
    assert "simulates up to 5,000 units" in tool.text


@pytest.mark.parametrize(
    "name, text, message",
    [
        ("use", "<i>hot</i>", "&lt;i&gt;hot&lt;/i&gt;"),
        ("length", "4,000", "no commas"),
        ("length", "0", "a number above 0"),
        ("length", "1e-6", "next to no unit fails"),
        ("sigma", "nan", "Cannot read “nan”"),
        ("highest", "50", "must be above the use stress"),
        ("lowest", "130", "must be above the use stress and the lowest"),
        ("precision", "0.2", "must be above 1"),
        ("confidence", "0.95", "in percent"),
        ("failures", "-1", "0 or more"),
        ("p", "10", "above 0 and below 1"),
        ("low_failed", "0.99", "does not shorten life"),
    ],
)
def test_an_error_shows_in_the_tool_and_leaves_the_settings(typed, name, text, message):
    usual = {key: control.value for key, control in typed.controls.items()}
    try:
        found(typed, **{name: text})
        assert typed.result is None and message in shown(typed.widget)
        assert {key: each.value for key, each in typed.controls.items()} == {**usual, name: text}
    finally:
        typed.controls[name].value = usual[name]


def test_a_refusal_gives_no_advice_that_only_code_can_follow(no_ramp):
    with pytest.raises(alt.AltError, match="next to no unit fails.*known="):
        alt.optimize_constant(MODEL, TARGET, 1e-6, [None, 40])
    text = found(Planner(MODEL), **LIMITS | {"length": 1e-6}).text
    assert "Run for longer, or at a harsher stress." in text and "known" not in text


def test_a_bug_is_not_hidden_and_leaves_no_old_answer_up(no_ramp, monkeypatch):
    tool = found(Planner(MODEL), **LIMITS)
    monkeypatch.setattr(laboratory, "optimize_constant", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        tool.find()
    assert tool.result is None and "failures expected" not in shown(tool.widget)
    assert "raised an error" in shown(tool.widget)
    assert User(tool).control("Highest stress").value == "40"


def test_lesson_explorer_draws_the_units_needed():
    (explorer,) = explorers("3_2_the_best_plan.ipynb")
    explorer.controls["low"].value, explorer.controls["share"].value = 42, 0.7
    model = alt.fit(alt.datasets.load("device_a"), "lognormal", alt.Arrhenius("C"))
    lows, units = line(explorer.axes[1], "units needed")
    plans = [alt.Plan([(low, 0.7), (80, 0.3)], end=5000) for low in lows]
    v = np.array([plan.variance(model, alt.Quantile(0.1, stress=10)) for plan in plans])
    np.testing.assert_array_equal(units, np.ceil(v * (1.959964 / np.log(2)) ** 2))
    assert line(explorer.axes[1], "this plan").ravel().tolist() == [42, units.min()]
    assert set(line(explorer.axes[0], "70%")[1]) == {42}


SETTINGS = {name: str(value) for name, value in LIMITS.items()}


def test_settings_hold_from_the_first_search(no_ramp):
    tool = Planner(MODEL, settings=SETTINGS | {"p": "0.01", "steps": "down"})
    assert tool.result.target == alt.Quantile(0.01, 20) and "Out of date" not in tool.text
    assert tool.result.plans["Step"].profiles[0].levels[0] == 40


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sigma": "1"}, "name must be one of 'use'"),
        ({"use": 20}, "'use' must be text"),
        ({"steps": "sideways"}, "'steps' must be one of 'up', 'down'"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(alt.AltError, match=message):
        Planner(MODEL, settings=settings)


def test_a_saved_planner_shows_the_same_again(no_ramp, tmp_path):
    fit = alt.fit(alt.datasets.load("device_a"), "lognormal", alt.Arrhenius("C"))
    checked = Planner(fit.model, settings={"use": "10", "highest": "80", "length": "5000"})
    checked.kind.value = "Step"
    checked.check()
    checked.controls["use"].value = "15"
    tools = [checked, Planner(fit), Planner(settings={"distribution": "exponential"})]
    alt.save(tools, tmp_path / "plans.altkit")
    for tool, loaded in zip(tools, alt.load(tmp_path / "plans.altkit"), strict=True):
        assert loaded.saved() == tool.saved() and shown(loaded.widget) == shown(tool.widget)
        assert loaded._repr_mimebundle_()["image/png"] == tool._repr_mimebundle_()["image/png"]
    assert loaded.controls["sigma"].disabled


def test_a_saved_planner_that_is_damaged_or_now_differs_says_so(no_ramp):
    state = Planner(MODEL, settings=SETTINGS).saved().state
    for changes in {"kind": "Spiral"}, {"searched": {}}, {"labels": []}, {"model": 1}, {"more": 1}:
        with pytest.raises(alt.AltError, match="saved planner is damaged"):
            Planner.restored(state | changes)
    with pytest.warns(alt.AltWarning, match=r"It was 7 units \(Step\), and is now"):
        Planner.restored(state | {"units": {"Step": 7}})


def test_a_subclass_of_the_planner_is_not_saved(tmp_path):
    class Mine(Planner):
        pass

    with pytest.raises(alt.AltError, match="Cannot save an object of the class Mine"):
        alt.save(Mine(MODEL), tmp_path / "mine.altkit")


def test_the_planner_shows_no_python(no_ramp):
    factor = alt.Factor(levels=["A", "B"])
    two = {"a": alt.Linear(), "b": alt.Arrhenius("K")}
    tools = [
        Planner(alt.LifeModel("weibull", intercept=9, sigma=1)),
        Planner(alt.LifeModel("weibull", factor, intercept=9, sigma=1, **{"slope[B]": 1})),
        Planner(alt.LifeModel("weibull", two, intercept=9, slope_a=-1, slope_b=1, sigma=1)),
        Planner(MODEL, settings=SETTINGS | {"length": "1e-6", "failures": "0"}),
        Planner(MODEL, settings=SETTINGS | {"precision": "1.01"}),
        Planner(settings={"relation": "Arrhenius (K)"}),
    ]
    tools[4].check()
    for tool in tools:
        text = User(tool).sees
        assert not re.search(r"alt\.|\w=|\w\(|\w_\w", text), text
    assert "up to 5,000 units" in tools[4].text and "Celsius" in tools[5].text
    assert "Weibull life, inverse power: power 9, Weibull shape 2 and" in shown(tools[3].widget)
