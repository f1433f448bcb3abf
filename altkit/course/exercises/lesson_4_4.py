"""Wrong models."""

import numpy as np

from ...base.arrays import Array
from ...models.histories import Steps
from ...models.life_model import LifeModel
from ...models.relations import Linear, Quadratic
from ...models.targets import Reliability
from ...planning.plan import Plan
from ...planning.wrong_model import Misspecification, misspecification
from ..keys import Choice, Function, Number, Open, Slip

TARGET = Reliability(2000, stress=20, scale="cloglog")
SIGMA = 1 / 2.2


def _bent(c: float) -> LifeModel:
    """The parabola through characteristic lives of 750 minutes at 24 kV and 600 at 30 kV."""
    slope = np.log(600 / 750) / (30 - 24) - c * (24 + 30)
    intercept = np.log(750) - slope * 24 - c * 24**2
    values = {"intercept": intercept, "slope": slope, "curvature": c, "sigma": SIGMA}
    return LifeModel("weibull", Quadratic(), stress_effect="khamis-higgins", **values)


def _line_fitted(plan: Plan, c: float, n: int) -> Misspecification:
    return misspecification(plan, _bent(c), "weibull", Linear(), TARGET, n, known=["sigma"])


def _steps(levels: list[float], changes: list[float], end: float = 1000) -> Plan:
    return Plan(Steps(levels, changes), end)


def exercise_a() -> Choice:
    return Choice(
        "A",
        "The interval shrinks about the limit of the fit, and leaves the truth outside.",
        {
            "B": "The sandwich gets the width right. But about what point is the interval centred?",
            "C": "More units make the interval narrower. Do they move its centre to the truth?",
        },
    )


def exercise_b() -> Number:
    bias = _line_fitted(_steps([25, 32], [700]), -0.003, 100).bias
    return Number(
        bias,
        "The fitted z is too low, so the cable looks better than it is: the dangerous direction.",
        {
            "The size is right, and the sign is not. A mu that is too high makes z too low.": -bias,
            "That is the gap in mu. The question asks for z, which is in units of sigma.": (
                bias * SIGMA
            ),
            "Did you divide by the shape? Divide by sigma, which is 1 / shape.": bias * SIGMA**2,
            "That is for the levels of the lesson. This test has other ones.": (
                _line_fitted(_steps([24, 30], [700]), -0.003, 100).bias
            ),
        },
    )


def exercise_c() -> Function:
    def filling(lives: Array) -> float:
        """B. It is the whole sandwich, since A is -1 at the estimate."""
        return float(np.var(lives / lives.mean() - 1))

    samples = [310.0, 520, 640, 790, 1150], [2.0, 9, 15, 40, 85, 260, 900, 3100]
    return Function(
        lambda lives: np.sqrt(filling(lives) / len(lives)),
        [(np.array(sample),) for sample in samples],
        "For any fit, fit.cov_params('sandwich') does the same with matrices.",
        {
            "That is the variance. The standard error is its square root.": (
                lambda lives: filling(lives) / len(lives)
            ),
            "That is for one unit. Divide the variance by the number of lives.": (
                lambda lives: np.sqrt(filling(lives))
            ),
            "That is the usual standard error, which trusts the exponential. B is missing.": (
                lambda lives: np.sqrt(1 / len(lives))
            ),
            "That is for 100 units. Use the number of lives that you are given.": (
                lambda lives: np.sqrt(filling(lives) / 100)
            ),
            "That divides by n - 1 to find B. Use np.var as it stands.": (
                lambda lives: np.sqrt(filling(lives) / (len(lives) - 1))
            ),
        },
    )


def exercise_d() -> Number:
    plan = _steps([24, 27, 30], [500, 750])
    line = _line_fitted(plan, 0.004, 1)
    parabola = plan.variance(_bent(0.004), TARGET, known=["sigma"])
    with_sigma_estimated = plan.variance(_bent(0.004), TARGET)
    return Number(
        (parabola - line.variance) / line.bias**2,
        "In any smaller test, the wrong model gives the better answer.",
        {
            "That leaves out the line's variance, or nearly. Take it for one unit, too.": (
                parabola / line.bias**2
            ),
            "The AMSE holds the square of the bias.": (parabola - line.variance) / line.bias,
            "That makes the parabola estimate sigma. It is known, for both fits.": (
                (with_sigma_estimated - line.variance) / line.bias**2
            ),
        },
    )


def exercise_e() -> Open:
    def judge(plan: Plan) -> str:
        history = plan.profiles[0]
        if len(plan.profiles) > 1 or not isinstance(history, Steps):
            raise Slip("Give all the units one history, made with alt.Steps.")
        if round(plan.end, 6) > 1000:
            raise Slip("The test must stop by 1,000 minutes. Give the plan an end.")
        if not all(24 <= round(level, 6) <= 30 for level in history.levels):
            raise Slip("Keep every level between 24 and 30 kV.")
        straight, curved = (_line_fitted(plan, c, 1000) for c in (0, 0.006))
        worst = max(straight, curved, key=lambda case: case.amse)
        found = f"Its AMSE is {straight.amse:.4f} with no bend, and {curved.amse:.4f} with one."
        if worst.amse >= 0.14:
            cause = "bias" if worst.bias**2 > worst.variance else "variance"
            raise Slip(
                f"{found} The larger part of the worse one comes from the {cause}. "
                "What would lower that?"
            )
        return found

    wrong = [
        Plan([(24, 0.7), (26, 0.3)], end=1000),
        _steps([24, 26], [650], end=np.inf),
        _steps([20, 26], [650]),
        _steps([24, 30], [755.5]),
        _steps([24, 24.5], [650]),
    ]
    return Open(Plan, "a plan, made with alt.Plan", judge, wrong)
