"""Your plan. The answers are read from the planner, whose search stops within 1% of the best."""

from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any

from ...models.life_model import LifeModel
from ...models.relations import Arrhenius, Power
from ...models.targets import Quantile
from ...planning.optimum import Optimum, optimize_constant, optimize_steps
from ...planning.shortlist import Limits, shortlist
from ..keys import Number, Open, Slip


def _adhesive(low_failed: float = 0.001, high_failed: float = 0.9) -> LifeModel:
    guesses = [(50, low_failed), (120, high_failed)]
    return LifeModel.from_probabilities(
        "weibull", Arrhenius("C"), time=4000, probabilities=guesses, sigma=0.6
    )


def _units(
    search: Callable[..., Optimum],
    model: LifeModel,
    use: float = 50,
    highest: float = 120,
    length: float = 4000,
) -> int:
    """The units that the best plan of one kind needs, for the B10 life within a factor of 2.

    These plans all expect over five failures at each level, so that limit of the planner is idle.
    """
    target = Quantile(0.1, use)
    best = search(model, target, length, levels=[None, highest])
    return best.plan.units_needed(model, target, precision=2)


def exercise_a() -> Number:
    return Number(
        _units(optimize_constant, _adhesive(), highest=140),
        "Heat saves many units, but only for as long as the failures stay the same in kind.",
        {
            "That is the step plan. Read the line that starts with Constant.": (
                _units(optimize_steps, _adhesive(), highest=140)
            ),
            "Change Highest stress alone, not Stress 2, and press Find the best plans.": (
                _units(optimize_constant, _adhesive())  # moving both to 140 gives the same
            ),
        },
        within=0.02,
    )


def exercise_b() -> Number:
    better = _adhesive(low_failed=0.0005, high_failed=0.45)
    return Number(
        _units(optimize_constant, better),
        "The best stresses hardly depend on this guess, but the number of units does.",
        {
            "That halves only the first fraction. Halve both.": (
                _units(optimize_constant, _adhesive(low_failed=0.0005))
            ),
            "That halves only the second fraction. Halve both.": (
                _units(optimize_constant, _adhesive(high_failed=0.45))
            ),
            "Is the highest stress still 140? Put it back to 120.": (
                _units(optimize_constant, better, highest=140)
            ),
        },
        within=0.02,
    )


def exercise_c() -> Number:
    def capacitors(
        search: Callable[..., Optimum], relation: Arrhenius | Power, sigma: float
    ) -> int:
        model = LifeModel.from_probabilities(
            "weibull", relation, time=1000, probabilities=[(30, 0.05), (50, 0.95)], sigma=sigma
        )
        return _units(search, model, use=20, highest=50, length=1000)

    return Number(
        capacitors(optimize_steps, Power(), sigma=1 / 2),
        "Compare it with the constant plan, to see what a second power supply would save.",
        {
            "That is the constant plan, which needs two power supplies.": (
                capacitors(optimize_constant, Power(), sigma=1 / 2)
            ),
            "Did you type the shape as sigma? Sigma is 1 / shape.": (
                capacitors(optimize_steps, Power(), sigma=2)
            ),
            "The relation is still Arrhenius. Choose the inverse power.": (
                capacitors(optimize_steps, Arrhenius("C"), sigma=1 / 2)
            ),
        },
        within=0.02,
    )


def exercise_d() -> Open:
    def judge(answer: Sequence[Any]) -> str:
        if len(answer) != 2 or not all(isinstance(each, Real) for each in answer):
            raise Slip("Give two numbers, with no quotes: the highest stress, and then the length.")
        highest, length = map(float, answer)
        if length < 130 < highest:
            raise Slip("Give the highest stress first, and then the length.")
        if not (highest < 130 and length < 6000):
            raise Slip("Stay below both limits: under 130 °C, and under 6,000 hours.")
        if highest < 100 or length < 1000:
            raise Slip("So mild or so short a test needs far more units. Stay nearer the limits.")
        limits = Limits(lowest=50, highest=highest, end=length, failures=5, steps_up=True)
        found = shortlist(_adhesive(), Quantile(0.1, 50), precision=2, confidence=95, limits=limits)
        units = found.units["Constant"]  # to the unit, as the planner shows it
        if units > 150:
            raise Slip(f"That needs {units:,} units. Ask for more heat, or for more time.")
        return f"That needs {units} units. Heat, time and units can each be traded for the others."

    wrong = [[125], [5600, 127], [130, 6000], [60, 4000], [120, 4000]]
    return Open((list, tuple), "a list of two numbers", judge, wrong)
