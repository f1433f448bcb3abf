"""A shape that changes with stress."""

from numbers import Real

import numpy as np

from ...models.histories import Steps
from ...models.life_model import LifeModel
from ...models.relations import Linear
from ...models.specification import Sigma
from ...models.targets import Reliability
from ...planning.optimum import optimize_steps
from ...planning.plan import Plan
from ..keys import Choice, Number, Open, Slip

KH, CE = "khamis-higgins", "cumulative-exposure"
TARGET = Reliability(2000, stress=20)
END = 1000


def _cable(sigma: Sigma, stress_effect: str = KH) -> LifeModel:
    slope = np.log(600 / 750) / (30 - 24)
    intercept = np.log(750) - 24 * slope
    line = {"intercept": intercept, "slope": slope}
    return LifeModel("weibull", Linear(), stress_effect=stress_effect, sigma=sigma, **line)


def _spreading(gamma: float) -> LifeModel:
    return _cable(lambda kv: np.sqrt(1 / 2.2**2 + gamma * (kv - 20) / 10))


def _plan(change: float) -> Plan:
    return Plan(Steps([24, 30], [change]), end=END)


def exercise_a() -> Choice:
    return Choice(
        "C",
        "The model has no memory: a survivor's hazard depends on its age and its present stress.",
        {
            "A": "The model gives no weight to the size of the jump. What does the hazard rest on?",
            "B": "That is what cumulative exposure would say. Khamis-Higgins is another rule.",
        },
    )


def exercise_b() -> Number:
    cable, history = _spreading(0.2), Steps([24, 27, 30], [300, 600])
    reach_300, reach_600 = cable.reliability([300, 600], history)
    return Number(
        reach_300 - reach_600,
        "Those are the cables that reach the first change, but not the second.",
        {
            "That counts the failures of the first step too.": 1 - reach_600,
            "That is a fraction of those that reach the middle step, and not of all the cables.": (
                1 - reach_600 / reach_300
            ),
            "That starts the middle step at age 0. The cables are 300 minutes old by then.": (
                reach_300 * cable.cdf(300, 27)
            ),
            "That is the cumulative hazard of the step. Turn hazards into reliabilities.": (
                np.log(reach_300 / reach_600)
            ),
        },
    )


def exercise_c() -> Number:
    def best_change(stress_effect: str, known: list[str]) -> float:
        best = optimize_steps(_cable(1 / 2.2, stress_effect), TARGET, END, [24, 30], known=known)
        history = best.plan.profiles[0]
        assert isinstance(history, Steps)
        return history.change_times[0]

    return Number(
        best_change(CE, ["sigma"]),
        "That is two hours earlier than under Khamis-Higgins. The choice of rule matters.",
        {
            "That is the best time under Khamis-Higgins. Leave out stress_effect.": (
                best_change(KH, ["sigma"])
            ),
            "That is the best time if sigma must be estimated. Here it is known.": (
                best_change(CE, [])
            ),
        },
    )


def exercise_d() -> Number:
    plan, cable = _plan(755.5), _cable(1 / 2.2)
    estimated = plan.variance(cable, TARGET)
    factor = estimated / plan.variance(cable, TARGET, known=["sigma"])
    return Number(
        factor,
        "A variance that takes sigma as known is a best case, and by a long way.",
        {
            "That is upside down. To estimate one more parameter cannot save units.": 1 / factor,
            "That is the ratio of the standard errors. Units go with the variance.": factor**0.5,
            "That is the variance itself. Compare it with the one for a known sigma.": estimated,
        },
    )


def exercise_e() -> Open:
    cables = {gamma: _spreading(gamma) for gamma in (0, 1)}
    least = {
        gamma: optimize_steps(cable, TARGET, END, [24, 30]).variance
        for gamma, cable in cables.items()
    }

    def judge(change: float) -> str:
        if not 1 <= change <= END - 1:
            raise Slip("Give a time in minutes, well within the 1,000 minutes of the test.")
        plan = _plan(float(change))
        extra = {gamma: plan.variance(cables[gamma], TARGET) / least[gamma] - 1 for gamma in cables}
        worst = max(extra, key=lambda gamma: extra[gamma])
        if round(extra[worst], 3) > 0.12:
            raise Slip(
                f"If gamma is {worst}, its variance is {1 + extra[worst]:.4g} times the best "
                "plan's. Move towards the best time for that gamma."
            )
        return f"It costs {extra[0]:.0%} more units if gamma is 0, and {extra[1]:.0%} if it is 1."

    return Open(Real, "one number, the change time in minutes", judge, [755.5, 529.2, 1200])
