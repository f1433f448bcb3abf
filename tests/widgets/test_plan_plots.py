"""The plots of a plan and of its simulation, as the planner draws them."""

import altkit as alt
from altkit.plots import plans

RELATIONS = {
    "temp": alt.Arrhenius("C"),
    "volts": alt.Power(),
    "by": alt.Factor(levels=["A", "$B$"]),
}
SLOPES = {"slope_temp": 0.7, "slope_volts": -3, "slope_by[$B$]": 0.1}
MODEL = alt.LifeModel("weibull", RELATIONS, intercept=-6, sigma=0.5, **SLOPES)
CORNERS = [(120, 5, "A"), (120, 10, "A"), (90, 10, "$B$"), (120, 10, "$B$")]
PLAN = alt.Plan([(dict(zip(RELATIONS, each, strict=True)), 0.25) for each in CORNERS], end=4000)


def test_each_stress_has_its_unit_and_no_group_hides_another():
    ax = alt.plots.plan(PLAN, MODEL, which="volts", time_unit="h", stress_unit={"volts": "V"})
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Time (h)", "volts (V)")
    lines = ax.lines[::2]
    assert [set(line.get_ydata()) for line in lines] == [{5}, {10}, {10}, {10}]
    alone, lowest, middle, top = (line.get_linewidth() for line in lines)
    assert lowest > middle > top == alone
    assert alt.plots.plan(PLAN, MODEL).get_ylabel() == "temp (°C)"


def test_a_factors_levels_are_named_as_text():
    labels = alt.plots.plan(PLAN, MODEL, which="by").get_yticklabels()
    assert [(each.get_text(), each.get_parse_math()) for each in labels] == [
        ("A", False),
        ("$B$", False),
    ]


def test_a_simulation_names_its_units():
    model = alt.LifeModel("weibull", alt.Power(), intercept=14, slope=-3, sigma=0.5)
    plan = alt.Plan([(10, 0.5), (20, 0.5)], end=2000)
    runs = alt.simulate(plan, model, alt.Quantile(0.1, 5), n=60, runs=20, rng=1)
    label = plans.simulation(runs, time_unit="h", stress_unit="V").get_xlabel()
    assert label == "ln B10 life at 5 V, with life in h"
    assert runs.plot().get_xlabel() == "ln B10 life at 5"


def test_the_worth_of_a_unit_is_drawn_against_stresses_with_their_units():
    two = {name: RELATIONS[name] for name in ("temp", "volts")}
    model = alt.LifeModel("weibull", two, intercept=-6, sigma=0.5, slope_temp=0.7, slope_volts=-3)
    plan = alt.Plan([({"temp": t, "volts": v}, 0.25) for t in (90, 120) for v in (5, 10)], 4000)
    target = alt.Quantile(0.1, {"temp": 50, "volts": 5})
    ax = alt.equivalence(plan, model, target, stress_unit={"volts": "V"}).plot()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("temp (°C)", "volts (V)")

    held = {"temp": 120, "volts": (5, 10)}
    check = alt.equivalence(plan, model, target, held, stress_unit={"volts": "V"})
    assert check.plot().get_xlabel() == "volts (V)"


def test_one_stress_has_its_unit_if_that_is_known():
    model = alt.LifeModel("weibull", alt.Power(), intercept=14, slope=-3, sigma=0.5)
    plan, target = alt.Plan([(10, 0.5), (20, 0.5)], end=2000), alt.Quantile(0.1, 5)
    assert alt.equivalence(plan, model, target).plot().get_xlabel() == "Stress"
    assert alt.equivalence(plan, model, target, stress_unit="V").plot().get_xlabel() == "Stress (V)"
