"""How often do the checks reject a true model, at p < 0.05? Run by `make coverage`."""

import argparse
import contextlib
import itertools
import warnings

import numpy as np
from interval_coverage import LEVELS, truth_of
from joblib import Parallel, delayed

import altkit as alt

FIVE = [(level, 0.2) for level in (28, 31, 34, 37, 40)]
PLANS = {
    "Five levels of 4 units, run until all fail": (alt.Plan(FIVE), 20),
    "The same, stopped at 1,000 hours": (alt.Plan(FIVE, end=1000), 20),
    "Three levels of 4 units, run until all fail": (alt.Plan([(s, 1 / 3) for s, _ in LEVELS]), 12),
    "Three steps, 20 units": (alt.Plan(alt.Steps([28, 34, 40], [700, 900]), end=1000), 20),
}


def pvalues(distribution: str, plan: alt.Plan, n: int, seed: int) -> list[float]:
    """Of the common shape and the curvature in one simulated test; NaN if there is none."""
    values = [np.nan, np.nan]
    data = plan.sample(truth_of(distribution), n, seed)
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(alt.AltError):
        fit = alt.fit(data, distribution, alt.Power())
        for j, test in enumerate([alt.common_shape_test, alt.curvature_test]):
            with contextlib.suppress(alt.AltError):
                values[j] = test(fit).pvalue
    return values


def cell(column: np.ndarray) -> str:
    tested = column[~np.isnan(column)]
    return f"{100 * np.mean(tested < 0.05):.1f} |" if len(tested) else "no test |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=2000)
    parser.add_argument("--jobs", type=int, default=-1)
    given, _ = parser.parse_known_args()
    print("\n| Plan | Distribution | Common shape | Curvature |\n" + "| --- " * 4 + "|")
    for name, life in itertools.product(PLANS, ["weibull", "lognormal"]):
        runs = (delayed(pvalues)(life, *PLANS[name], seed) for seed in range(given.runs))
        table = np.array(Parallel(given.jobs)(runs))
        print(f"| {name} | {life} |", *map(cell, table.T), flush=True)
