"""Planning under doubt."""

from collections.abc import Sequence

import numpy as np

from ...models.histories import Constant, Steps
from ...models.life_model import LifeModel
from ...models.relations import Arrhenius
from ...models.targets import Quantile
from ...planning.laboratory import plan_test
from ...planning.optimum import optimize_constant
from ...planning.plan import Plan
from ..keys import Choice, Number, Open, Slip

USE, HOTTEST, RESOLUTION = 60, 120, 5  # °C
END, WEEK = 4032, 168  # hours
TARGET = Quantile(0.1, stress=USE)
ENERGIES, MEDIANS = (0.5, 0.8, 1.1), (600, 1200, 2400)
WORST_RATIO = 2.6  # that exercise d allows


def guess(energy: float, median: float) -> LifeModel:
    """The sensor, with this activation energy and this median life in the hottest oven."""
    return LifeModel.from_probabilities(
        "weibull",
        Arrhenius("C"),
        sigma=0.6,
        time=median,
        probabilities=[(HOTTEST, 0.5)],
        fixed={"slope": energy},
    )


def truths() -> dict[str, LifeModel]:
    """The lesson's nine truths, by its names for them."""
    return {
        f"{energy} eV, {median} h": guess(energy, median)
        for energy in ENERGIES
        for median in MEDIANS
    }


def oven_levels(plan: Plan) -> list[float]:
    """The temperature of each group, if all are constant."""
    levels = [round(each.level, 6) for each in plan.profiles if isinstance(each, Constant)]
    if len(levels) < len(plan.profiles):
        raise Slip("Give each group one constant temperature, as a plain number.")
    return levels


def exercise_a() -> Choice:
    return Choice(
        "B",
        "The truth with the large variances decides, and the other pays for it.",
        {
            "A": "That compares ratios. Add up each plan's two variances, and halve the sum.",
            "C": "A lesser mean does not make every term less. Look at the first truth.",
        },
    )


def exercise_b() -> Number:
    def level_and_variance(models: Sequence[LifeModel]) -> list[float]:
        best = optimize_constant(models, TARGET, END, [None, HOTTEST])
        return [oven_levels(best.plan)[0], best.variance]

    right = level_and_variance([guess(energy, 1200) for energy in ENERGIES])
    return Number(
        right,
        "To know the life in the hot oven takes away much of the mean variance.",
        {
            "That is for all nine truths. Keep the three with a median of 1,200 hours.": (
                level_and_variance(list(truths().values()))
            ),
            "That is for the central guess alone. The energy is still in doubt.": (
                level_and_variance([guess(0.8, 1200)])
            ),
            "Give the low level first, and then the mean variance.": right[::-1],
        },
    )


def exercise_c() -> Number:
    def units(models: Sequence[LifeModel]) -> int:
        return plan_test(
            models,
            TARGET,
            precision=3,
            end=END,
            bounds=(USE, HOTTEST),
            chambers=2,
            resolution=RESOLUTION,
            inspections=np.arange(WEEK, END + 1, WEEK),
        ).n

    return Number(
        units(list(truths().values())),
        "That is about twice what the central guess alone would ask for.",
        {
            "That is for the central guess alone. Give all nine truths.": units([guess(0.8, 1200)]),
            "That is for the three truths of the last exercise. Give all nine.": units(
                [guess(energy, 1200) for energy in ENERGIES]
            ),
        },
    )


def exercise_d() -> Open:
    models = truths()
    least = {
        name: optimize_constant(model, TARGET, END, [None, HOTTEST]).variance
        for name, model in models.items()
    }

    def judge(plan: Plan) -> str:
        levels = oven_levels(plan)
        if round(plan.end, 6) != END:
            raise Slip(f"The plan must end at {END:,} hours.")
        if len(set(levels)) != 2:
            raise Slip("There are two ovens, so use two levels.")
        if not all(USE <= level <= HOTTEST for level in levels):
            raise Slip(f"Keep both ovens between {USE} °C and {HOTTEST} °C.")
        if any(level % RESOLUTION for level in levels):
            raise Slip(f"The ovens are set in steps of {RESOLUTION} °C.")
        ratios = {name: plan.variance(models[name], TARGET) / least[name] for name in models}
        worst = max(ratios, key=lambda name: ratios[name])
        found = f"Its worst ratio is {ratios[worst]:.2f}, under the truth of {worst}."
        if round(ratios[worst], 2) > WORST_RATIO:
            raise Slip(f"{found} Try other levels or shares, to suit that truth better.")
        return f"{found} How you judge a plan decides which plan is best."

    wrong = [
        Plan(Steps([90, 120], [3000]), end=END),
        Plan([(90, 0.65), (120, 0.35)], end=5000),
        Plan([(90, 0.5), (105, 0.2), (120, 0.3)], end=END),
        Plan([(90, 0.65), (130, 0.35)], end=END),
        Plan([(91, 0.65), (120, 0.35)], end=END),
        Plan([(100, 0.65), (120, 0.35)], end=END),
    ]
    return Open(Plan, "a plan, made with alt.Plan", judge, wrong)
