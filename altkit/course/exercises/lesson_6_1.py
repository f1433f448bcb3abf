"""The project. Each answer is a tuple that starts with the student's own project.

No judge looks at the truth, or spends any of the project's budget.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ...base import validate
from ...fitting.data import LifeData
from ...fitting.fit import fit
from ...inference.estimate import Estimate
from ...models.histories import Constant, Steps
from ...models.life_model import LifeModel
from ...models.relations import Arrhenius
from ...planning.optimum import optimize_constant
from ...planning.plan import Plan, as_plan
from ..keys import Open, Slip
from ..project import Project, decide, hottest, require_the_target

HEAT = Arrhenius("C")
PILOT = Plan(Project.highest_safe, end=500)
MAIN = Plan([(80, 0.6), (100, 0.2), (125, 0.2)], end=2500)
DISTRIBUTIONS = "weibull", "lognormal"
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


def _after_pilot(project: Project, distribution: str = "weibull") -> LifeModel:
    held = {"slope": project.planning_values.slope}
    return fit(project.tests[0].data, distribution, HEAT, fixed=held).model


def _require_updated(project: Project, model: LifeModel) -> None:
    """Raise a slip unless the model is the fit to the pilot."""
    if not project.tests:
        raise Slip("Run your pilot first. Set run_the_pilot to True, and run that cell.")
    if project.tests[0].data.n_failures < 2:
        raise Slip(
            "Your pilot had too few failures to fit, which is bad luck. Plan a longer or a hotter "
            "one, and run the notebook again from the top."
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
    fractions, stress = [0.1, 0.5], project.use_stress
    if not np.allclose(model.quantile(fractions, stress), right.quantile(fractions, stress), 0.02):
        raise Slip("That is not the fit to the pilot. Use project.tests[0].data, with sigma free.")


def exercise_a() -> Open:
    def judge(answer: tuple) -> str:
        project, plan, n = _parts(answer, "pilot", "n_pilot")
        cost, plan = project.cost(plan, n), as_plan(plan)
        _require_safe(plan)
        if plan.end > project.deadline / 5:
            raise Slip(f"It lasts {plan.end:,g} h, which is over a fifth of the time.")
        if cost > project.budget / 5:
            raise Slip(f"It costs {cost:,g} credits, which is over a fifth of the budget.")
        failures = n * plan.failure_probability(project.planning_values)
        if failures < 12:
            raise Slip(f"The guess expects only {failures:.1f} failures. Go hotter, or longer.")
        return f"It costs {cost:,g} credits, and the guess expects {failures:.0f} failures."

    project = _example()
    wrong = [
        (PILOT, 20),
        (project, Plan(150, end=500), 20),
        (project, Plan(125, end=1000), 20),
        (project, PILOT, 100),
        (project, Plan(80, end=500), 20),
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
    """The least variance of a compromise plan that this money and time allow."""
    variances = []
    for end in hours * np.array([0.6, 0.8, 1]):
        n = int((money - 3 * project.oven_price * end) // project.unit_price)
        levels = [None, project.highest_safe]
        best = optimize_constant(
            model, project.target, end, levels, rule="compromise", min_failures=5, n=n
        )
        variances.append(best.variance / n)
    return min(variances)


def exercise_c() -> Open:
    def judge(answer: tuple) -> str:
        project, model, plan, n = _parts(answer, "updated", "main", "n_main")
        _require_updated(project, model)
        cost, plan, n = project.cost(plan, n), as_plan(plan), validate.whole(n, "n")
        # What the pilot left, so that the check still holds once the main test has been run.
        pilot = project.tests[0]
        money, hours = project.budget - pilot.cost, project.deadline - pilot.plan.end
        _require_safe(plan)
        if round(plan.end - hours, 6) > 0:
            raise Slip(f"It lasts {plan.end:,g} h, and the pilot left only {hours:,g} h.")
        if round(cost - money, 6) > 0:
            raise Slip(f"It costs {cost:,g} credits, and the pilot left only {money:,g}.")
        levels = [each.level for each in plan.profiles if isinstance(each, Constant)]
        if len(levels) < len(plan.profiles) or len(set(levels)) < 3:
            raise Slip("Use three or more constant levels, so that a bend in the line could show.")
        failures = plan.expected_failures(model, n)["failures"].to_numpy()
        if failures.min().round(1) < 5:
            level = levels[failures.argmin()]
            raise Slip(f"Only {failures.min():.1f} failures are expected at {level:.0f} °C.")
        variance = plan.variance(model, project.target, n)
        ratio = variance / _best_compromise(project, model, money, hours)
        if ratio > 1.25:
            raise Slip(
                f"Its variance is {ratio:.2f} times that of the best compromise. Spend what is "
                "left, use most of the time, and let optimize_constant choose the levels."
            )
        return f"You can expect a precision factor of {np.exp(1.96 * np.sqrt(variance)):.2f}."

    project = _example((PILOT, 20))
    start = project, _after_pilot(project)
    wrong = [
        (*start, Plan([(80, 0.6), (100, 0.2), (150, 0.2)], end=2500), 180),
        (*start, Plan([(80, 0.6), (100, 0.2), (125, 0.2)], end=3000), 100),
        (*start, MAIN, 400),
        (*start, Plan(Steps([80, 125], [2000]), end=2500), 180),
        (*start, Plan([(40, 0.6), (100, 0.2), (125, 0.2)], end=2500), 180),
        (*start, Plan([(105, 0.6), (115, 0.2), (125, 0.2)], end=2500), 180),
    ]
    return Open(tuple, "(project, updated, main, n_main)", judge, wrong)


def _b10(data: LifeData, distribution: str, **options: Any) -> Estimate:
    return fit(data, distribution, HEAT).estimate(Project.target, **options)


def _aic_gaps(data: LifeData) -> dict[str, float]:
    """How far each distribution's AIC lies above the better one's."""
    aic = {name: fit(data, name, HEAT).aic for name in DISTRIBUTIONS}
    return {name: value - min(aic.values()) for name, value in aic.items()}


def exercise_d() -> Open:
    def judge(answer: tuple) -> str:
        project, estimate = _parts(answer, "estimate")
        if len(project.tests) < 2:
            raise Slip("Run your main test first. Set run_the_main_test to True, and run its cell.")
        require_the_target(estimate)
        if estimate.assumed:
            raise Slip("Hold no parameter now. The interval must allow for an unknown slope.")
        if (estimate.method, estimate.side) != ("adjusted", "two-sided") or not np.isclose(
            estimate.alpha, 0.05
        ):
            raise Slip('Ask for method="adjusted", and leave alpha and side as they are.')
        for name, gap in _aic_gaps(project.data).items():
            if np.isclose(estimate.value, _b10(project.data, name).value, rtol=1e-4):
                if gap > 2:
                    raise Slip(f"The other distribution's AIC is lower by {gap:.1f}.")
                factor = np.sqrt(estimate.upper / estimate.lower)
                return f"Your interval has a precision factor of about {factor:.2f}."
        raise Slip(
            "That is not from a Weibull or a lognormal Arrhenius fit to all your data. "
            "Use project.data, which holds the pilot's units too."
        )

    project = _example((PILOT, 20), (MAIN, 180))
    data, gaps = project.data, _aic_gaps(project.data)
    better, worse = sorted(gaps, key=lambda name: gaps[name])
    held = fit(data, better, HEAT, fixed={"slope": project.planning_values.slope})
    wrong = [
        (_example((PILOT, 20)), _b10(data, better)),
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
        said = decision.strip(" .").lower() if isinstance(decision, str) else ""
        right = decide(estimate, project.requirement)
        if said == right:
            return remarks[right]
        if said not in DECISIONS:
            raise Slip('Say "met", "not met" or "undecided", with the quotes.')
        if said == "met":
            raise Slip("Your interval holds lives that are too short. Look at its lower bound.")
        if said == "not met":
            raise Slip("Your interval holds lives that are long enough. Look at its upper bound.")
        raise Slip("Your data say more than that. Is the requirement inside your interval?")

    project = _example()
    life = project.requirement
    astride = Estimate(life, life / 2, 2 * life, project.target.words(), 0.05, "adjusted")
    above = replace(astride, value=1.5 * life, lower=1.1 * life)
    wrong = [
        (project, astride, "yes"),
        (project, astride, "met"),
        (project, astride, "not met"),
        (project, above, "undecided"),
    ]
    return Open(tuple, "(project, estimate, decision)", judge, wrong)
