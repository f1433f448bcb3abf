"""Degradation paths."""

import numpy as np

from ... import datasets
from ...degradation import PathModel, PathPlan, Readings, fit_paths
from ...models.histories import Steps
from ...models.relations import Arrhenius
from ..keys import Choice, Number, Open, Slip

HEAT = Arrhenius("C")
LAMPS = PathModel(HEAT, reference=110, a=100, b=-0.01, slope=0.6, sd_a=2, sd_b=0.0015, sigma=0.5)
OVENS = 80, 95, 110


def exercise_a() -> Choice:
    return Choice(
        "B",
        "The meter harms no lamp. It only blurs our view of their paths.",
        {
            "A": "The readings spread more, but do the lamps? The model tells error from scatter.",
            "C": "The true life is the same. But can poorer readings fix the rates just as well?",
        },
    )


def exercise_b() -> Number:
    speed = LAMPS.exposure(1, stress=50)
    needed = (102 - 70) / 0.012
    in_use = (needed - 1000) / speed
    return Number(
        in_use,
        "A path under a changing stress is still one straight line, against exposure.",
        {
            "That is the exposure left, in hours at 110 °C. Use is slower.": needed - 1000,
            "That is the life in use of a new lamp. This one was in the oven.": needed / speed,
            "That is its whole age. Give only the hours of use.": in_use + 1000,
            "Take away the 1,000 hours from the exposure, not from the hours of use.": (
                needed / speed - 1000
            ),
            "Divide by the speed: a cooler lamp lasts longer.": (needed - 1000) * speed,
            "This lamp starts at 102 lm, not at 100.": ((100 - 70) / 0.012 - 1000) / speed,
        },
    )


def exercise_c() -> Number:
    data = datasets.load("dielectric_strength")
    readings = Readings(data["time_weeks"], data["strength_kV"], data["temp_C"])
    best, straight, unlogged = (
        fit_paths(readings, HEAT, *scales).model
        for scales in (("log", "power"), ("log", "linear"), ("linear", "power"))
    )

    def lives(first: PathModel, celsius: float) -> list[float]:
        return [model.quantile(0.1, celsius, threshold=2) for model in (first, straight)]

    weeks = np.array(lives(best, 200))
    return Number(
        weeks,
        "Paths that level off take longer to reach the threshold than a straight line does.",
        {
            "Those are the wrong way round. The first is on the best scales.": weeks[::-1],
            "Those are in years. Give them in weeks.": weeks / 52,
            "Those are the lives at 150 °C. It is now to serve at 200 °C.": lives(best, 150),
            'Give value_scale="log" as well. Without it, the value scale is linear.': (
                lives(unlogged, 200)
            ),
        },
    )


def exercise_d() -> Open:
    def judge(plan: PathPlan) -> str:
        if not (isinstance(plan.stress, np.ndarray) and np.isin(plan.stress, OVENS).all()):
            raise Slip("Keep each group in one of our ovens: 80, 95 or 110 °C.")
        used = plan.fractions > 0
        ovens = set(plan.stress[used])
        if len(ovens) < 2:
            raise Slip("One oven cannot show the activation energy. Use two or three.")
        if max(times.max() for times in plan.readouts) > 1000:
            raise Slip("The last readout must be at 1,000 hours or before.")
        if min(len(set(times)) for times in plan.readouts) < 3:
            raise Slip("Measure each lamp at three different times or more, or no bend could show.")
        readings = plan.fractions @ [len(times) for times in plan.readouts]  # of a mean lamp
        n = int(round(1000 / (20 + 2 * readings), 6))
        if round(n * plan.fractions[used].min(), 6) < 1:
            raise Slip(f"The money buys {n} lamps, which leaves one of your groups with none.")
        se = np.sqrt(plan.variance(LAMPS, 0.1, stress=50, threshold=70, n=n))
        found = f"The money buys {n} lamps, and the standard error is {se:.3f}."
        if round(se, 3) > 0.175:
            raise Slip(f"{found} Try other shares for the ovens, as well as other readouts.")
        if len(ovens) < len(OVENS):
            return f"{found} But with only two ovens, you cannot check the Arrhenius relation."
        return f"{found} And with three ovens, you can check the Arrhenius relation too."

    hours = np.linspace(0, 1000, 6)
    wrong = [
        PathPlan(hours, Steps([80, 110], [500])),
        PathPlan(hours, 110),
        PathPlan(2 * hours, OVENS),
        PathPlan([0, 1000], OVENS),
        PathPlan(np.arange(1001), OVENS),
        PathPlan(hours, OVENS),
    ]
    return Open(PathPlan, "an alt.degradation.PathPlan", judge, wrong)
