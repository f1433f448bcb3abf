"""Do 95% intervals at use stress cover 95%? Run by `make coverage`.

For each case it prints how often the truth fell below and above each interval, among the runs that
had a fit.
"""

import argparse
import itertools
import warnings

import numpy as np
from joblib import Parallel, delayed

import altkit as alt
from altkit.base.validate import Seed
from altkit.models.targets import Target

LEVELS = [(28, 0.5), (34, 0.2), (40, 0.3)]
PLANS = {
    "constant": alt.Plan(LEVELS, end=1000),
    "inspected": alt.Plan(LEVELS, end=1000, inspections=[200, 400, 600, 800, 1000]),
    "steps": alt.Plan(alt.Steps([28, 34, 40], [700, 900]), end=1000),
    "ramps": alt.Plan([(alt.Ramp(0, 0.04), 0.6), (alt.Ramp(0, 0.4), 0.4)], end=1000),
}
TARGETS = {"B10": alt.Quantile(0.1, 20), "R(1000)": alt.Reliability(1000, 20)}
METHODS = ("wald", "likelihood", "adjusted")


def truth_of(distribution: str) -> alt.LifeModel:
    return alt.LifeModel.from_probabilities(
        distribution, alt.Power(), sigma=0.5, time=1000, probabilities={20: 0.01, 40: 0.999}
    )


def miss(fit: alt.LifeFit, target: Target, truth: float, method: str, rng: Seed) -> float:
    """-1 if the truth is below the interval, and 1 if it is above. Only one side can miss."""
    side = "lower" if truth < fit.model.evaluate(target) else "upper"
    answer = fit.estimate(target, 0.025, method, side=side, rng=rng, draws=199)
    return float(truth > answer.upper) - float(truth < answer.lower)


def misses(distribution: str, plan: str, n: int, seed: int, asked: list[tuple]) -> list[float]:
    """For one simulated test, the miss of each target and method; NaN if it has no fit."""
    truth, rng = truth_of(distribution), np.random.default_rng([seed, n, len(plan)])
    with warnings.catch_warnings(action="ignore", category=alt.AltWarning):
        try:
            fit = alt.fit(PLANS[plan].sample(truth, n, rng), distribution, alt.Power())
        except alt.AltError:
            return [np.nan] * len(asked)
        questions = [(TARGETS[name], method) for name, method in asked]
        return [miss(fit, each, truth.evaluate(each), method, rng) for each, method in questions]


def cell(column: np.ndarray) -> str:
    return f"{100 * np.mean(column < 0):.1f} / {100 * np.mean(column > 0):.1f} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=2000)
    parser.add_argument("--units", type=int, nargs="+", default=[20, 50, 200])
    parser.add_argument("--plans", nargs="+", default=list(PLANS))
    parser.add_argument("--targets", nargs="+", default=list(TARGETS))
    parser.add_argument("--methods", nargs="+", help="by default three, and two from 50 units")
    parser.add_argument("--jobs", type=int, default=-1)
    given = parser.parse_args()
    error = 100 * np.sqrt(0.025 * 0.975 / given.runs)
    print(f"Truth below / above the interval, in %. The aim is 2.5 ± {error:.2f}.")
    for n in given.units:
        methods = given.methods or (METHODS if n < 50 else ["wald", "adjusted"])
        print("\n| Plan | Distribution | Units | No fit | Target |", *(f"{m} |" for m in methods))
        print("| --- " * (5 + len(methods)) + "|")
        asked = list(itertools.product(given.targets, methods))
        for plan, life in itertools.product(given.plans, ["weibull", "lognormal"]):
            runs = (delayed(misses)(life, plan, n, seed, asked) for seed in range(given.runs))
            table = np.array(Parallel(given.jobs)(runs))
            fitted = table[~np.isnan(table[:, 0])]
            case = f"| {plan} | {life} | {n} | {len(table) - len(fitted)} |"
            by_target = np.split(fitted.T, len(given.targets))
            for name, columns in zip(given.targets, by_target, strict=True):
                print(case, f"{name} |", *map(cell, columns), flush=True)
