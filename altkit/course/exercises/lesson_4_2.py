"""Any stress history."""

import numpy as np

from ...models.histories import Logged, Ramp
from ...models.life_model import LifeModel
from ...models.relations import Power
from ...models.targets import Quantile
from ...planning.optimum import optimize_constant, optimize_ramp
from ...planning.plan import Plan
from ..keys import Choice, Number, Open, Slip

END, LIMIT, SIGMA = 2400, 40, 0.5
WEIBULL = LifeModel("weibull", Power(), intercept=6 + 9 * np.log(LIMIT), slope=-9, sigma=SIGMA)
B10 = Quantile(0.1, stress=20)


def exercise_a() -> Choice:
    return Choice(
        "B",
        "It starts from zero and never reaches its corner, so the slope and sigma are tangled.",
        {
            "A": "That ramp reaches 40 kV before the end. Its corner is a weak clue, but a clue.",
            "C": "Two rates give failures at different voltages, and the gap shows the slope.",
        },
    )


def exercise_b() -> Number:
    times = np.linspace(0, END, 401)

    def variance(angle_per_period: float) -> float:
        wave = Logged(times, 32 + 8 * np.sin(angle_per_period * times / 1200))
        return Plan(wave, end=END).variance(WEIBULL, B10)

    right = variance(2 * np.pi)
    return Number(
        right / SIGMA**2,
        "A wave beats the best rising ramp. It shows high and low voltage at similar ages.",
        {
            "That is the variance for one unit. The scaled variance is over sigma squared.": right,
            "Divide by the square of sigma, not by sigma.": right / SIGMA,
            "That wave is half as fast. Is the 2 of 2π missing?": variance(np.pi) / SIGMA**2,
        },
    )


def exercise_c() -> Number:
    known = ["sigma"]
    ramp = optimize_ramp(WEIBULL, B10, END, LIMIT, start=None, known=known)
    constant = optimize_constant(WEIBULL, B10, END, [None, LIMIT], known=known)
    usual_ramp = optimize_ramp(WEIBULL, B10, END, LIMIT, start=None)
    usual_constant = optimize_constant(WEIBULL, B10, END, [None, LIMIT])
    return Number(
        ramp.variance / constant.variance,
        "Most of the ramp's handicap came from having to tell the slope from sigma.",
        {
            "That is with sigma estimated. Tell both searches that it is known.": (
                usual_ramp.variance / usual_constant.variance
            ),
            "That is upside down. Put the ramp's variance on top.": (
                constant.variance / ramp.variance
            ),
            "That keeps the lesson's ramp. With sigma known, another ramp is best.": (
                usual_ramp.plan.variance(WEIBULL, B10, known=known) / constant.variance
            ),
        },
    )


def exercise_d() -> Open:
    def allowed_ramps(plan: Plan) -> list[Ramp]:
        ramps = [each for each in plan.profiles if isinstance(each, Ramp)]
        if len(ramps) < len(plan.profiles):
            raise Slip("The standard demands that every group be on an alt.Ramp.")
        for ramp in ramps:
            if round(ramp.start, 6) > 25:
                raise Slip(f"One ramp starts at {ramp.start:g} kV, which is above 25 kV.")
            if round(1000 * ramp.rate, 6) < 3:
                raise Slip(f"One ramp's rate is {1000 * ramp.rate:g} V/s, which is below 3 V/s.")
            if round(ramp.limit, 6) > LIMIT:
                raise Slip(f"Give each ramp a limit of {LIMIT} kV or less.")
        return ramps

    def advice(plan: Plan, ramps: list[Ramp]) -> str:
        if round(plan.end) < END:
            return f"Use all of the {END:,} s."
        if len(set(ramps)) == 1:
            return "No single ramp will do. Split the units between two."
        return "Do the groups fail at very different voltages, with enough failures in each?"

    def judge(plan: Plan) -> str:
        if round(plan.end, 6) > END:
            raise Slip(f"You have the rig for only {END:,} s. Give the plan its end.")
        ramps = allowed_ramps(plan)
        if min(ramp.rate for ramp in ramps) >= 1 and len({ramp.limit for ramp in ramps}) == 1:
            raise Slip(
                "Every unit is at the same limit within seconds. Rates are in kV/s, so 3 V/s is "
                "0.003."
            )
        scaled = plan.variance(WEIBULL, B10) / SIGMA**2
        if scaled >= 150:
            raise Slip(f"Its scaled variance is {scaled:,.1f}. {advice(plan, ramps)}")
        return f"Its scaled variance is {scaled:.1f}. The gap between the groups shows the slope."

    wrong = [
        Plan(Ramp(14, 0.019, LIMIT)),
        Plan([(32, 0.7), (40, 0.3)], end=END),
        Plan(Ramp(30, 0.004, LIMIT), end=END),
        Plan(Ramp(25, 0.001, LIMIT), end=END),
        Plan(Ramp(25, 0.1), end=END),
        Plan([(Ramp(25, 3, LIMIT), 0.5), (Ramp(25, 50, LIMIT), 0.5)], end=END),
        Plan(Ramp(14, 0.019, LIMIT), end=1500),
        Plan(Ramp(14, 0.019, LIMIT), end=END),
        Plan([(Ramp(25, 0.02, LIMIT), 0.5), (Ramp(25, 0.03, LIMIT), 0.5)], end=END),
    ]
    return Open(Plan, "a plan, made with alt.Plan", judge, wrong)
