"""Do the 95% intervals of degradation fits cover 95%? Run by `make coverage`.

For each plan it prints how often the truth fell below and above the interval for the B10 life in
use, how often a specimen's own life fell outside its interval, and how often a check failed.
"""

import argparse
import warnings

import numpy as np
from joblib import Parallel, delayed

import altkit as alt
from altkit.degradation import PathModel, PathPlan, Readings, checks, fit_paths, outliers

HEAT, USE, THRESHOLD = alt.Arrhenius("C"), 50, 80
LINE = {"a": 100, "b": -0.01, "slope": 0.7}
REPEATED = PathModel(HEAT, reference=120, **LINE, sd_a=1, sd_b=0.002, correlation=0.3, sigma=0.5)
DESTRUCTIVE = PathModel(HEAT, reference=120, **LINE, sigma=1)
READOUTS = range(0, 1001, 200)
PLANS = {
    "Repeated, constant": (REPEATED, PathPlan(READOUTS, [80, 100, 120])),
    "Repeated, steps": (REPEATED, PathPlan(READOUTS, alt.Steps([80, 100, 120], [400, 800]))),
    "Destructive": (DESTRUCTIVE, PathPlan([[0], [1000], [500, 1000]], [80, 100, 120], [1, 2, 2])),
}
METHODS = ("wald", "likelihood", "adjusted")


def simulated(truth: PathModel, plan: PathPlan, n: int, seed: int) -> tuple[Readings, float]:
    """A test, and the true life in use of its first specimen."""
    if not truth.repeated:
        return plan.sample(truth, n, seed), np.nan
    exact = plan.sample(truth.replace(sigma=1e-12), n, seed)
    first = exact.subset(exact.owner == 0)
    b, a = np.polyfit(truth.exposure(first.time, first.stresses.of_row(0)[0]), first.value, 1)
    life = (THRESHOLD - a) / b / truth.exposure(1, USE)
    return plan.sample(truth, n, seed), life  # the same seed gives the same lines


def outcome(name: str, n: int, seed: int) -> list[float]:
    """Whether it is on the edge; each method's miss, and the own life's; and two false alarms.

    A miss is -1 if the truth is below the interval, and 1 if it is above. With no fit, all are NaN.
    """
    truth, plan = PLANS[name]
    readings, own_life = simulated(truth, plan, n, seed)
    life = truth.quantile(0.1, USE, THRESHOLD)
    with warnings.catch_warnings(action="ignore", category=alt.AltWarning):
        try:
            fit = fit_paths(readings, HEAT)
            side = "lower" if life < fit.model.quantile(0.1, USE, THRESHOLD) else "upper"
        except alt.AltError:
            return [np.nan] * (len(METHODS) + 4)
        row = [float(bool(fit.on_edge))]
        for method in METHODS:
            if fit.on_edge and len(row) > 1:  # every method then gives the same bounds
                row.append(row[-1])
                continue
            answer = fit.quantile(0.1, USE, THRESHOLD, 0.025, method, side=side)
            row.append(float(life > answer.upper) - float(life < answer.lower))
        own = fit.specimen_life(1, USE, THRESHOLD) if truth.repeated else None
        row.append(np.nan if own is None else not own.lower < own_life < own.upper)
        row.append(any(check.doubt for check in checks.run_checks(fit.maximum)))
        return [*row, bool(outliers.far_reading(fit.maximum) or outliers.far_specimen(fit.maximum))]


def percent(flags: np.ndarray) -> str:
    return "" if np.isnan(flags).all() else f"{100 * np.mean(flags):.1f}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--units", type=int, nargs="+", default=[15, 50])
    parser.add_argument("--jobs", type=int, default=-1)
    given, _ = parser.parse_known_args()
    error = 100 * np.sqrt(0.025 * 0.975 / given.runs)
    print(f"Truth below / above the interval, in %. The aim is 2.5 ± {error:.2f}.\n")
    titles = ["Plan", "Specimens", "No fit", "On the edge", *METHODS, "Own life"]
    titles += ["A check fails", "An outlier"]
    print("|", " | ".join(titles), "|\n" + "| --- " * len(titles) + "|")
    for n in given.units:
        for name in PLANS:
            runs = (delayed(outcome)(name, n, seed) for seed in range(given.runs))
            table = np.array(Parallel(given.jobs)(runs))
            edge, *misses, own, checked, named = table[~np.isnan(table[:, 0])].T
            cells = [name, n, len(table) - len(edge), percent(edge)]
            cells += [f"{percent(each < 0)} / {percent(each > 0)}" for each in misses]
            cells += [percent(each) for each in (own, checked, named)]
            print("|", *(f"{each} |" for each in cells), flush=True)
