"""Transformed least squares."""

from numbers import Real
from typing import Any

import numpy as np

from ... import tls
from ..keys import Choice, Number, Open, Slip


def exercise_a() -> Number:
    times = np.array([12, 20, 45, 49])
    waits, running = np.diff(times, prepend=0), 10 - np.arange(4)
    return Number(
        running * waits,
        "Their sum is all the running time of the ten units.",
        {
            "Those are the waits. Each must be multiplied by the units that were running.": waits,
            "The unit that ends a wait was running during it. Count it too.": (running - 1) * waits,
            "The six survivors were running too.": (running - 6) * waits,
            "Fewer units are running after each failure.": 10 * waits,
            "Use the wait since the last failure, not the time since the start.": running * times,
        },
    )


def exercise_b() -> Choice:
    return Choice(
        "A",
        "The whole curve drops by 0.5772, so only the intercept is wrong.",
        {
            "B": "Without the constant, are the points higher or lower than they should be?",
            "C": "Every point moves by the same amount. Can that tilt the curve?",
            "D": "More failures average out random errors. This one is the same every time.",
        },
    )


def exercise_c() -> Number:
    hours = [31, 48, 122, 160, 251, 262, 291, 298, 301, 302.5, 308, 310]

    def life(degree: int = 1, n: int = 30) -> float:
        return tls.fit(hours, [0.4, 0.7, 1], [5, 3, 4], degree=degree, n=n).mean_life(0).value

    return Number(
        life(),
        "Look at its bounds too. Twelve failures leave them very wide.",
        {
            "That counts only the 12 units that failed. How many were running?": life(n=12),
            "n is the number of all the units, not just of the survivors.": life(n=18),
            "That is from a parabola, and a straight line is asked for.": life(degree=2),
            "That is from a parabola, and it leaves out the survivors.": life(degree=2, n=12),
            "That is the intercept, which is the log of the mean life.": np.log(life()),
            "Did you forget to add Euler's constant?": life() * np.exp(-np.euler_gamma),
        },
    )


def exercise_d() -> Open:
    kims = tls.variance([0.3, 0.65, 1], [17, 15, 8])

    def advice(levels: list[float], failures: list[int]) -> str:
        if sum(failures) < 15:
            return "Use all 15 failures."
        if round(tls.variance(levels, tls.best_allocation(levels, 15)), 3) <= round(kims, 3):
            return "Those levels will do. Which of them need most failures?"
        return "No allocation is enough at those levels. Which levels make the weights small?"

    def judge(test: dict[Any, Any]) -> str:
        if len(test) != 3 or not all(isinstance(each, Real) for each in [*test, *test.values()]):
            raise Slip("Give three different levels, each with its number of failures.")
        levels = sorted(test)
        failures = [test[level] for level in levels]
        if not all(0.2 <= round(level, 6) <= 1 for level in levels):
            raise Slip("Each level must lie between 0.2 and 1.")
        if not all(count >= 1 and count % 1 == 0 for count in failures):
            raise Slip("Each level needs a whole number of failures, and at least one.")
        if sum(failures) > 15:
            raise Slip(f"That takes {sum(failures):g} failures, and you can afford 15.")
        variance = tls.variance(levels, failures)
        both = f"Its variance is {variance:,.3f}, against Kim's {kims:.3f}."
        if round(variance, 3) > round(kims, 3):
            raise Slip(f"{both} {advice(levels, failures)}")
        return f"{both} The price is time: failures come slowly at a low level."

    wrong = [
        {0.2: 10, 1: 5},
        {0.1: 8, 0.6: 5, 1: 2},
        {0.2: 7.5, 0.6: 5.5, 1: 2},
        {0.3: 17, 0.65: 15, 1: 8},
        {0.2: 4, 0.6: 3, 1: 1},
        {0.2: 2, 0.6: 3, 1: 10},
        {0.3: 5, 0.65: 5, 1: 5},
    ]
    return Open(dict, "a dict of level: failures", judge, wrong)
