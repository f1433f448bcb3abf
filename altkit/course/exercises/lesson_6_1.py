"""The project. Each answer is a tuple that starts with the student's own project.

No judge looks at the truth, or spends any of the project's budget.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ...base import validate
from ...base.errors import AltError
from ...fitting.data import LifeData
from ...fitting.fit import fit
from ...inference.estimate import Estimate
from ...models.histories import Constant, Steps
from ...models.life_model import LifeModel
from ...planning.optimum import optimize_constant
from ...planning.plan import Plan, as_plan
from ..keys import Open, Slip
from ..outcome import decide
from ..product import HEAT
from ..project import DISTRIBUTIONS, Project, distribution_behind, hottest, require_the_target

PILOT = Plan(Project.highest_safe, end=500)
MAIN = Plan([(80, 0.6), (100, 0.2), (125, 0.2)], end=2500)
DECISIONS = "met", "not met", "undecided"


def _parts(answer: tuple, *names: str) -> tuple[Any, ...]:
    """The answer's parts, if it has the project and then one for each name."""
    if len(answer) != 1 + len(names) or not isinstance(answer[0], Project):
        raise Slip(f"Hand in (project, {', '.join(names)}), in that order.")
    return answer


def _example(*tests: tuple[Plan, int]) -> Project:
    """A project that has run these tests, for the foreseen mistakes."""
    project = Project(seed=0)
    for plan, n in tests:
        project.run(plan, n)
    return project


def _require_safe(plan: Plan) -> None:
    if hottest(plan) > Project.highest_safe:
        raise Slip(
            f"At {hottest(plan):g} °C a second mechanism acts, and the data would mislead. "
            f"Stay at or below {Project.highest_safe} °C."
        )


def _caution(project: Project) -> str:
    """What to add to a remark if an oven was too hot."""
    if not project.overheated:
        return ""
    return (
        f" But do not trust the answer: an oven ran above {project.highest_safe} °C, where a "
        "second mechanism acts. That steepens the slope, and so flatters the life in use."
    )


def _after_pilot(project: Project, distribution: str = "weibull") -> LifeModel:
    held = {"slope": project.planning_values.slope}
    return fit(project.tests[0].data, distribution, HEAT, fixed=held).model


def _require_updated(project: Project, model: LifeModel) -> None:
    """Raise a slip unless the model is the fit to the pilot."""
    if not project.tests:
        raise Slip("Run your pilot first. Set run_the_pilot to True, and run that cell.")
    if project.tests[0].data.n_failures < 2:
        raise Slip(
            "Your pilot had too few failures to fit, which is bad luck. Plan one that expects "
            "more, and run the notebook again from the top."
        )
    if not isinstance(model, LifeModel):
        raise Slip("The planning values must be a LifeModel. A fit keeps its own in fit.model.")
    if model == project.planning_values:
        raise Slip("That is the first guess, which has learnt nothing from the pilot.")
    if model.distribution != "weibull" or model.relation != HEAT:
        raise Slip('Use "weibull" and alt.Arrhenius("C"). The main test will judge the rivals.')
    right = _after_pilot(project)
    if not np.isclose(model.params.get("slope"), right.slope):
        raise Slip("Hold the slope at the guess's. A pilot is too small to estimate it.")
    their_lives = model.quantile([0.1, 0.5], project.use_stress)
    right_lives = right.quantile([0.1, 0.5], project.use_stress)
    if not np.allclose(their_lives, right_lives, rtol=0.02):
        raise Slip("That is not the fit to the pilot. Use project.tests[0].data, with sigma free.")


def exercise_a() -> Open:
    def judge(answer: tuple) -> str:
        project, plan, n = _parts(answer, "pilot", "n_pilot")
        cost = project.cost(plan, n)
        plan = as_plan(plan)
        _require_safe(plan)
        if round(plan.end, 6) > project.deadline / 5:
            raise Slip(f"It lasts {plan.end:,g} h, which is over a fifth of the time.")
        if round(cost, 6) > project.budget / 5:
            raise Slip(f"It costs {cost:,g} credits, which is over a fifth of the budget.")
        failures = n * plan.failure_probability(project.planning_values)
        if round(failures, 1) < 12:
            can_heat = hottest(plan) < project.highest_safe and n > 12
            advice = "Go hotter." if can_heat else "Use more units."
            if plan.end < project.deadline / 10:
                advice += " You have time for a longer pilot, too."
            raise Slip(f"The guess expects only {failures:.1f} failures. {advice}")
        return f"It costs {cost:,g} credits, and the guess expects {failures:.0f} failures."

    project = _example()
    wrong = [
        (PILOT, 20),
        (project, Plan(150, end=500), 20),
        (project, Plan(125, end=1000), 20),
        (project, PILOT, 100),
        (project, Plan(80, end=500), 20),
        (project, Plan(125, end=600), 10),
        (project, Plan(125, end=50), 20),
    ]
    return Open(tuple, "(project, pilot, n_pilot)", judge, wrong)


def exercise_b() -> Open:
    def judge(answer: tuple) -> str:
        project, model = _parts(answer, "updated")
        _require_updated(project, model)
        return "These values are still rough, but they now come from your own product."

    project = _example((PILOT, 20))
    right = _after_pilot(project)
    wrong = [
        (_example(), right),
        (_example((Plan(40, end=10), 5)), right),
        (project, project.data),
        (project, project.planning_values),
        (project, _after_pilot(project, "lognormal")),
        (project, right.replace(slope=1)),
        (project, right.replace(sigma=2 * right.sigma)),
    ]
    return Open(tuple, "(project, updated)", judge, wrong)


def _best_compromise(project: Project, model: LifeModel, money: float, hours: float) -> float:
    """The least variance of a compromise plan that this money and time allow; inf if none."""
    variances = [np.inf]
    for end in hours * np.array([0.6, 0.8, 1]):
        n = int((money - 3 * project.oven_price * end) // project.unit_price)
        levels = [None, project.highest_safe]
        with suppress(AltError):  # the ovens may leave too little for five failures in each
            best = optimize_constant(
                model, project.target, end, levels, rule="compromise", min_failures=5, n=n
            )
            variances.append(best.variance / n)
    return min(variances)


def _require_affordable(project: Project, plan: Plan, n: int) -> tuple[float, float]:
    """The money and hours that there are for this test, or were if it is the last one run."""
    earlier = project.tests
    if len(earlier) > 1 and (earlier[-1].plan, earlier[-1].n) == (plan, n):
        earlier = earlier[:-1]
    money = project.budget - sum(test.cost for test in earlier)
    hours = project.deadline - sum(test.plan.end for test in earlier)
    spender = "the pilot" if len(earlier) == 1 else f"the {len(earlier)} tests that you have run"
    if round(plan.end - hours, 6) > 0:
        raise Slip(f"It lasts {plan.end:,g} h, and {spender} left only {hours:,g} h.")
    cost = project.cost(plan, n)
    if round(cost - money, 6) > 0:
        raise Slip(f"It costs {cost:,g} credits, and {spender} left only {money:,g}.")
    return money, hours


def _three_levels(plan: Plan) -> list[float]:
    """The plan's levels, if all are constant and three of them lie well apart."""
    levels = [each.level for each in plan.profiles if isinstance(each, Constant)]
    if len(levels) < len(plan.profiles) or len(set(levels)) < 3:
        raise Slip("Use three or more constant levels, so that a bend in the line could show.")
    room = max(min(level - min(levels), max(levels) - level) for level in levels)
    if round(room, 6) < 10:
        raise Slip("Keep three levels at least 10 °C apart. Closer ones cannot show a bend.")
    return levels


def exercise_c() -> Open:
    def advice(project: Project, plan: Plan, unspent: float, hours: float) -> str:
        if unspent > project.budget / 20:
            return f"It leaves {unspent:,.0f} credits unspent."
        if plan.end < 0.6 * hours:
            return "Try a longer test, with fewer units."
        return "Let optimize_constant choose the levels and the shares, for a few ends."

    def judge(answer: tuple) -> str:
        project, model, plan, n = _parts(answer, "updated", "main", "n_main")
        _require_updated(project, model)
        cost = project.cost(plan, n)
        plan = as_plan(plan)
        n = validate.whole(n, "n")
        _require_safe(plan)
        money, hours = _require_affordable(project, plan, n)
        levels = _three_levels(plan)
        failures = plan.expected_failures(model, n)["failures"].to_numpy()
        if failures.min().round(1) < 5:
            level = levels[failures.argmin()]
            raise Slip(f"Only {failures.min():.1f} failures are expected at {level:.0f} °C.")
        variance = plan.variance(model, project.target, n)
        ratio = variance / _best_compromise(project, model, money, hours)
        if round(ratio, 2) > 1.25:
            raise Slip(
                f"Its variance is {ratio:.2f} times that of the best compromise. "
                + advice(project, plan, money - cost, hours)
            )
        return f"You can expect a precision factor of {np.exp(1.96 * np.sqrt(variance)):.2f}."

    project = _example((PILOT, 20))
    start = project, _after_pilot(project)
    wrong = [
        (*start, Plan([(80, 0.6), (100, 0.2), (150, 0.2)], end=2500), 180),
        (*start, Plan([(80, 0.6), (100, 0.2), (125, 0.2)], end=3000), 100),
        (*start, MAIN, 400),
        (_example((PILOT, 20), (PILOT, 20)), start[1], MAIN, 180),
        (*start, Plan([(80, 0.6), (124.9, 0.2), (125, 0.2)], end=2500), 180),
        (*start, Plan([(90, 0.6), (105, 0.2), (125, 0.2)], end=2500), 90),
        (*start, Plan([(100, 0.6), (112, 0.2), (125, 0.2)], end=600), 322),
        (*start, Plan(Steps([80, 125], [2000]), end=2500), 180),
        (*start, Plan([(20, 0.2), (100, 0.6), (125, 0.2)], end=2500), 180),
        (*start, Plan([(105, 0.6), (115, 0.2), (125, 0.2)], end=2500), 180),
    ]
    return Open(tuple, "(project, updated, main, n_main)", judge, wrong)


def _b10(data: LifeData, distribution: str, **options: Any) -> Estimate:
    return fit(data, distribution, HEAT).estimate(Project.target, **options)


def _aic_gaps(data: LifeData) -> dict[str, float]:
    """How far each distribution's AIC lies above the better one's."""
    aic = {name: fit(data, name, HEAT).aic for name in DISTRIBUTIONS}
    return {name: value - min(aic.values()) for name, value in aic.items()}


def _distribution_of(project: Project, estimate: Estimate) -> str:
    name = distribution_behind(estimate, project.data)
    if name is None:
        raise Slip(
            "That is not from a Weibull or a lognormal Arrhenius fit to all of this project's "
            "data. Fit project.data, which holds the pilot's units too."
        )
    return name


def _varies_the_heat(plan: Plan) -> bool:
    return len(set(plan.profiles)) > 1 or not isinstance(plan.profiles[0], Constant)


def exercise_d() -> Open:
    def judge(answer: tuple) -> str:
        project, estimate = _parts(answer, "estimate")
        if len(project.tests) < 2:
            raise Slip("Run your main test first. Set run_the_main_test to True, and run its cell.")
        if not any(_varies_the_heat(test.plan) for test in project.tests[1:]):
            raise Slip(
                f"You have run {len(project.tests)} tests, but none after the pilot had more than "
                "one temperature. Run your main test first, with project.run(main, n=n_main)."
            )
        require_the_target(estimate)
        if estimate.assumed:
            raise Slip("Hold no parameter now. The interval must allow for an unknown slope.")
        is_usual_interval = estimate.side == "two-sided" and np.isclose(estimate.alpha, 0.05)
        if estimate.method != "adjusted" or not is_usual_interval:
            raise Slip('Ask for method="adjusted", and leave alpha and side as they are.')
        gap = _aic_gaps(project.data)[_distribution_of(project, estimate)]
        if round(gap, 1) > 2:
            raise Slip(f"The other distribution's AIC is lower by {gap:.1f}.")
        factor = np.sqrt(estimate.upper / estimate.lower)
        return f"Your interval has a precision factor of about {factor:.2f}.{_caution(project)}"

    project = _example((PILOT, 20), (MAIN, 180))
    data, gaps = project.data, _aic_gaps(project.data)
    better, worse = sorted(gaps, key=lambda name: gaps[name])
    held = fit(data, better, HEAT, fixed={"slope": project.planning_values.slope})
    wrong = [
        (_example((PILOT, 20)), _b10(data, better)),
        (_example((PILOT, 20), (PILOT, 20)), _b10(data, better)),
        (project, _b10(data, better).value),
        (project, fit(data, better, HEAT).quantile(0.5)),
        (project, held.quantile(0.1)),
        (project, _b10(data, better)),
        (project, _b10(data, worse, method="adjusted")),
        (project, _b10(project.tests[1].data, better, method="adjusted")),
    ]
    return Open(tuple, "(project, estimate)", judge, wrong)


def exercise_e() -> Open:
    remarks = {
        "met": "Even the lower bound reaches the requirement.",
        "not met": "Even the upper bound falls short of the requirement.",
        "undecided": "The requirement lies inside your interval, and it is honest to say so.",
    }

    def judge(answer: tuple) -> str:
        project, estimate, decision = _parts(answer, "estimate", "decision")
        require_the_target(estimate)
        _distribution_of(project, estimate)
        said = decision.strip(" .").lower() if isinstance(decision, str) else ""
        right = decide(estimate, project.requirement)
        if said == right:
            return remarks[right] + _caution(project)
        if said not in DECISIONS:
            raise Slip('Say "met", "not met" or "undecided", with the quotes.')
        if said == "met":
            raise Slip("Your interval holds lives that are too short. Look at its lower bound.")
        if said == "not met":
            raise Slip("Your interval holds lives that are long enough. Look at its upper bound.")
        raise Slip("Your data say more than that. Is the requirement inside your interval?")

    project = _example((PILOT, 20), (MAIN, 180))
    life, estimate = project.requirement, _b10(project.data, "weibull")
    astride = replace(estimate, lower=life / 10, upper=10 * life)
    above = replace(astride, lower=1.1 * life)
    wrong = [
        (_example((MAIN, 100)), estimate, "met"),
        (project, astride, "yes"),
        (project, astride, "met"),
        (project, astride, "not met"),
        (project, above, "undecided"),
    ]
    return Open(tuple, "(project, estimate, decision)", judge, wrong)
