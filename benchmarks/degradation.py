"""Time `fit_paths` against MixedLM, and at two sizes. Run by `make bench BENCH=degradation`."""

import warnings
from functools import partial

import numpy as np
from statsmodels.api import MixedLM
from timing import GROWTH, Work, growth, timed

import altkit as alt
from altkit.degradation import PathModel, PathPlan, Readings, fit_paths

PARAMS = {"a": 100, "b": -10, "sd_a": 1, "sd_b": 2, "correlation": 0.3, "sigma": 0.5}
READOUTS = np.linspace(0, 1, 11)  # in thousands of hours: a scale on which MixedLM converges
HEAT = alt.Arrhenius("C")


def simulated(n: int, stress: object = None, seed: int = 1) -> Readings:
    model = (
        PathModel(**PARAMS)
        if stress is None
        else PathModel(HEAT, reference=120, slope=0.7, **PARAMS)
    )
    return PathPlan(READOUTS, stress).sample(model, n, seed)


def by_altkit(data: Readings) -> float:
    """From the columns to the estimates and their standard errors."""
    fit = fit_paths(Readings(data.time, data.value, specimen=data.owner))
    assert fit.bse["b"] > 0
    return fit.llf


def by_statsmodels(data: Readings) -> float:
    design = np.column_stack([np.ones(len(data)), data.time])
    return MixedLM(data.value, design, data.owner, design).fit(reml=False).llf


def race(n: int, rounds: int) -> None:
    """Print the median times over some simulated tests. altkit must reach as high a maximum."""
    times, shortfall = [], 0.0
    for seed in range(rounds):
        data = simulated(n, seed=seed)
        (own, own_llf), (peer, peer_llf) = (
            timed(partial(f, data)) for f in (by_altkit, by_statsmodels)
        )
        times.append([own, peer, peer / own])
        shortfall = max(shortfall, peer_llf - own_llf)
    assert shortfall < 1e-6, f"MixedLM found a likelihood that is higher by {shortfall:.2g}"
    own, peer, ratio = np.median(times, axis=0)
    print(f"| {n:,} | {1e3 * own:,.0f} ms | {1e3 * peer:,.0f} ms | {ratio:.0f} |", flush=True)


def fitting(stress: object, own_times: bool, n: int) -> Work:
    data = simulated(n, stress)
    shifts = np.random.default_rng(1).uniform(0.99, 1, len(data)) if own_times else 1
    columns = data.time * shifts, data.value, data.stress
    relation = None if stress is None else HEAT
    return lambda: fit_paths(Readings(*columns, specimen=data.owner), relation)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print("| Specimens | altkit | MixedLM | Times faster |\n" + "| --- " * 4 + "|")
    for n, rounds in (15, 9), (50, 9), (1000, 3):
        race(n, rounds)
    print(GROWTH)
    steps = alt.Steps([80, 100, 120], [0.5, 0.8])
    growth("No stress, {} specimens", partial(fitting, None, False), 1000)
    growth("Three temperatures, {} specimens", partial(fitting, [80, 100, 120], False), 1000)
    growth("Steps, and no two times alike, {} specimens", partial(fitting, steps, True), 1000)
