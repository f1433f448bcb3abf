"""The final project: its books, its secret, and that a sensible student is well served."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from course import COURSE, cells

import altkit as alt
from altkit.course import Project, check

HEAT = alt.Arrhenius("C")
PILOT = alt.Plan(125, end=500)
MAIN = alt.Plan([(85, 0.6), (105, 0.2), (125, 0.2)], end=2500)


def after_both_tests(seed=1):
    project = Project(seed)
    project.run(PILOT, 20)
    project.run(MAIN, 180)
    return project


def answer(project, **options):
    with warnings.catch_warnings(action="ignore"):
        fits = [alt.fit(project.data, name, HEAT) for name in ("weibull", "lognormal")]
        return min(fits, key=lambda fit: fit.aic).quantile(0.1, 40, **options)


def plan_from_the_pilot(project):
    """The updated planning values, a compromise plan and its units, as the lesson's hints go."""
    held = {"slope": project.planning_values.slope}
    with warnings.catch_warnings(action="ignore"):
        updated = alt.fit(project.data, "weibull", HEAT, fixed=held).model
    end = project.hours_left
    n = int((project.money_left - 3 * end * project.oven_price) // project.unit_price)
    best = alt.optimize_constant(
        updated, project.target, end, [None, 125], rule="compromise", min_failures=5, n=n
    )
    return updated, best.plan, n


def test_a_test_costs_its_units_and_an_oven_for_each_group_that_has_some():
    project = Project(1)
    assert project.cost(MAIN, 100) == 100 * 40 + 3 * 2500
    assert project.cost(alt.Plan([(85, 0), (125, 1)], end=100), 10) == 10 * 40 + 100
    best = alt.optimize_constant(project.planning_values, project.target, 1000, [None, 125])
    assert project.cost(best, 10) == 10 * 40 + 2 * 1000
    assert (project.money_left, project.hours_left) == (project.budget, project.deadline)


def test_the_last_credit_and_hour_can_be_spent_and_the_data_are_pooled():
    project = after_both_tests()
    assert (project.money_left, project.hours_left) == (0, 0)
    assert [(test.plan, test.n) for test in project.tests] == [(PILOT, 20), (MAIN, 180)]
    data = project.data
    assert data.n_units == 200 and (data.use_stress, data.time_unit) == (40, "h")
    assert data.n_failures == sum(test.data.n_failures for test in project.tests)
    assert data.count[data.stress == 125].sum() == 20 + 36


def test_histories_and_inspections_are_run_and_pooled():
    project = Project(1)
    steps = alt.Steps([100, 125], [300])
    project.run(alt.Plan(alt.Ramp(40, 0.5, limit=125), end=800), 30)
    project.run(alt.Plan([(steps, 0.5), (110, 0.5)], end=800, inspections=[200, 400]), 30)
    project.run(PILOT, 30)
    data, ramped = project.data, project.tests[0].data
    assert data.n_units == 90 and steps in data.stress and 800 in data.upper
    assert data.stress[: len(ramped.count)] == [ramped.stress] * len(ramped.count)


@pytest.mark.parametrize(
    "plan, n, message",
    [
        (PILOT, 400, "over the budget: it costs 16,500 credits, and 14,700 are left"),
        (PILOT, 10**12, "over the budget"),
        (alt.Plan(125, end=2501), 5, "miss the deadline: it lasts 2,501 h, and 2,500 h are left"),
        (alt.Plan(125), 5, "needs an end"),
        (alt.Plan(398, end=100), 5, "20 °C to 200 °C, not at 398"),
        (alt.Plan(alt.Steps([-5, 100], [50]), end=100), 5, "not at -5"),
        (alt.Plan(alt.Ramp(40, 0.1), end=100), 5, "Give the ramp a limit"),
        (alt.Plan({"heat": 100}, end=100), 5, "Heat is the only stress"),
        (alt.Plan("hot", end=100), 5, "Heat is the only stress"),
        (125, 5, "must be an alt.Plan"),
        (MAIN, 2, "at least 3"),
        (PILOT, 2.5, "whole number"),
        (PILOT, 0, "whole number"),
        (PILOT, "20", "one number"),
        (PILOT, np.nan, "finite"),
    ],
)
def test_a_refused_test_names_its_cause_and_changes_nothing(plan, n, message):
    project = Project(1)
    project.run(PILOT, 20)
    with pytest.raises(alt.AltError, match=message):
        project.run(plan, n)
    assert (project.money_left, project.hours_left, len(project.tests)) == (14_700, 2500, 1)
    project.run(MAIN, 180)
    np.testing.assert_array_equal(project.data.time, after_both_tests().data.time)


@pytest.mark.parametrize("seed", [-1, 1.5, "7", None, True, np.nan, 10**30])
def test_a_bad_seed(seed):
    with pytest.raises(alt.AltError, match="seed"):
        Project(seed)


def test_a_seed_repeats_but_a_second_test_has_new_units():
    one, again, other = Project(5), Project(np.int64(5)), Project(6)
    first = one.run(PILOT, 20).time
    np.testing.assert_array_equal(again.run(PILOT, 20).time, first)
    assert first[0] != one.run(PILOT, 20).time[0] and first[0] != other.run(PILOT, 20).time[0]


def test_the_truth_is_in_no_attribute_and_not_in_the_brief():
    project = after_both_tests()
    public = {name: getattr(project, name) for name in dir(project) if not name.startswith("_")}
    shown = repr(project) + repr(public) + repr(vars(project))
    outcome = project.reveal(None)
    assert outcome.truth not in [
        each for each in public.values() if isinstance(each, alt.LifeModel)
    ]
    for secret in outcome.truth.distribution, f"{outcome.truth.slope:.4f}"[:-1]:
        assert secret not in shown.lower()


def test_the_stored_lesson_reveals_nothing():
    outputs = [cell.outputs for cell in cells(COURSE / "6_1_project.ipynb", "code")]
    assert "Question " in str(outputs) and "Truth " not in str(outputs)


def test_revealing_ends_the_project_unless_it_is_refused():
    project = Project(1)
    with pytest.raises(alt.AltError, match="No test has been run"):
        project.reveal(None)
    with pytest.raises(alt.AltError, match="no data yet"):
        _ = project.data
    project.run(alt.Plan([(105, 0.5), (125, 0.5)], end=2000), 80)
    fit = alt.fit(project.data, "lognormal", HEAT)
    for bad, message in [
        (20_000, "estimate with its bounds"),
        (..., "estimate with its bounds"),
        (fit.quantile(0.5), "this is the B50 life"),
        (fit.quantile(0.1, 55), "this is the B10 life at 55"),
        (fit.reliability(1000), "asks for the B10 life at 40 °C"),
        (fit.quantile(0.1, side="upper"), "upper bound alone"),
    ]:
        with pytest.raises(alt.AltError, match=message):
            project.reveal(bad)
    project.run(PILOT, 5)
    fit = alt.fit(project.data, "lognormal", HEAT)
    assert project.reveal(fit.quantile(0.1)) == project.reveal(fit.quantile(0.1))
    with pytest.raises(alt.AltError, match="no more tests"):
        project.run(PILOT, 5)


@pytest.mark.parametrize(
    "true_life, lower, upper, held, decision, sound, words",
    [
        (150, 110, 440, True, "met", True, "which is right"),
        (90, 110, 440, False, "met", False, "which is wrong"),
        (90, 20, 80, False, "not met", True, "They miss the truth"),
        (150, 20, 80, False, "not met", False, "which is wrong"),
        (90, 50, 200, True, "undecided", True, "settles nothing"),
    ],
)
def test_the_outcome_judges_bounds_and_decision(
    true_life, lower, upper, held, decision, sound, words
):
    project = after_both_tests()
    estimate = replace(answer(project), value=2 * lower, lower=lower, upper=upper)
    outcome = replace(
        project.reveal(estimate, own_analysis=True), true_life=true_life, requirement=100
    )
    assert (outcome.held, outcome.decision, outcome.sound) == (held, decision, sound)
    assert outcome.precision == 2 and words in repr(outcome)


def test_precision_is_compared_at_the_estimates_own_confidence():
    project = after_both_tests()
    both, lower = (project.reveal(answer(project, side=side)) for side in ("two-sided", "lower"))
    for name in "precision", "best_precision":
        ratio = np.log(getattr(lower, name)) / np.log(getattr(both, name))
        assert ratio == pytest.approx(1.644854 / 1.959964)
    best = alt.optimize_constant(both.truth, project.target, 3000, [None, 125])
    whole_time = np.exp(1.959964 * np.sqrt(best.variance / 250))
    assert 0.97 * whole_time < both.best_precision < 1.00001 * whole_time
    assert "no finite factor" in repr(project.reveal(None))


@pytest.mark.parametrize("celsius, speed_up", [(110, 1), (125, 1), (145, 5)])
def test_units_follow_the_truth_up_to_the_safe_limit_and_fail_sooner_above(celsius, speed_up):
    project = Project(3)
    data = project.run(alt.Plan(celsius, end=3000), 325)
    outcome = project.reveal(None)
    lives = alt.LifeData(data.time, data.failed, count=data.count)
    median = alt.fit(lives, outcome.truth.distribution).quantile(0.5, alpha=0.001)
    assert median.lower < outcome.truth.quantile(0.5, celsius) / speed_up < median.upper
    assert outcome.overheated == ("above the safe limit" in repr(outcome)) == (speed_up > 1)


def test_over_many_products_a_sensible_plan_gives_a_usable_answer_that_covers():
    outcomes = []
    for seed in range(100):
        project = Project(seed)
        project.run(PILOT, 20)
        project.run(*plan_from_the_pilot(project)[1:])
        outcomes.append(project.reveal(answer(project, method="adjusted")))
    assert 0.9 <= np.mean([each.held for each in outcomes]) < 1  # 95%, give or take 2.2%
    assert np.mean([each.sound for each in outcomes]) >= 0.97
    assert max(each.precision for each in outcomes) < 3
    decisions = [each.decision for each in outcomes]
    assert min(map(decisions.count, ["met", "not met", "undecided"])) >= 10
    assert {each.truth.distribution for each in outcomes} == {"weibull", "lognormal"}


@pytest.mark.parametrize("seed", range(6))
def test_the_hints_pass_every_check_and_the_checks_spend_nothing(seed, capsys):
    project = Project(seed)
    check("6.1a", (project, PILOT, 20))
    project.run(PILOT, 20)
    updated, main, n = plan_from_the_pilot(project)
    check("6.1b", (project, updated))
    check("6.1c", (project, updated, main, n))
    project.run(main, n)
    check("6.1c", (project, updated, main, n))
    estimate = answer(project, method="adjusted")
    check("6.1d", (project, estimate))
    check("6.1e", (project, estimate, project.reveal(estimate).decision))
    replies = capsys.readouterr().out.splitlines()
    assert [reply[:6] for reply in replies] == ["Right."] * 6, replies
    assert len(project.tests) == 2


def test_an_estimate_from_other_data_is_refused_unless_it_is_vouched_for(capsys):
    project, stale = after_both_tests(42), answer(after_both_tests(7))
    with pytest.raises(alt.AltError, match="left over from another seed"):
        project.reveal(stale)
    check("6.1e", (project, stale, "met"))
    assert "all of this project's data" in capsys.readouterr().out

    one_oven = Project(1)  # these data give no fit with a free slope
    held = alt.fit(one_oven.run(PILOT, 100), "weibull", HEAT, fixed={"slope": 0.7}).quantile(0.1)
    with pytest.raises(alt.AltError, match="own_analysis=True"):
        one_oven.reveal(held)
    one_oven.run(PILOT, 5)  # so the refusal did not end the project
    assert one_oven.reveal(held, own_analysis=True).estimate == held


def test_a_second_pilot_is_paid_for_and_is_no_main_test(capsys):
    project = Project(11)
    project.run(PILOT, 25)
    updated, too_long, too_many = plan_from_the_pilot(project)
    project.run(PILOT, 25)
    main, n = plan_from_the_pilot(project)[1:]
    check("6.1c", (project, updated, too_long, too_many))
    check("6.1c", (project, updated, main, n + 1))
    check("6.1d", (project, answer(after_both_tests())))
    check("6.1c", (project, updated, main, n))
    project.run(main, n)
    check("6.1c", (project, updated, main, n))
    late, dear, no_main, before, after = capsys.readouterr().out.splitlines()
    assert late.endswith("the 2 tests that you have run left only 2,000 h.")
    assert dear.endswith("left only 13,000.") and "Run your main test first" in no_main
    assert before == after and before.startswith("Right.")


def test_the_checks_and_the_outcome_warn_of_an_oven_that_was_too_hot(capsys):
    project = Project(7)
    project.run(PILOT, 25)
    project.run(alt.Plan([(100, 0.5), (130, 0.25), (150, 0.25)], end=1500), 240)
    estimate = answer(project, method="adjusted")
    outcome = project.reveal(estimate)
    check("6.1d", (project, estimate))
    check("6.1e", (project, estimate, outcome.decision))
    assert capsys.readouterr().out.count("an oven ran above 125 °C") == 2
    assert estimate.lower > outcome.true_life and "flatters the life in use" in repr(outcome)
