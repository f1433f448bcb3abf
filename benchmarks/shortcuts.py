"""Run the races of `speed.py` with each shortcut left out, to show that a floor needs it."""

import warnings
from unittest.mock import patch

import numpy as np
import peers
from speed import (
    B10,
    CONSTANT,
    MODEL,
    RAMPS,
    STEPS,
    Work,
    answering,
    columns,
    fits,
    logged,
    race,
    wait,
)

import altkit as alt
from altkit.inference.refit import refit


def simulated_steps(seed: int) -> dict[str, Work]:
    """The two sides draw their own samples, so their mean slopes agree only roughly."""

    def ours() -> peers.Answer:
        runs = alt.simulate(STEPS, MODEL, B10, 100, 1000, seed, progress=False)
        return (runs.params["slope"].mean(),)

    def theirs() -> peers.Answer:
        samples = (columns(STEPS, 100, 5 * seed + k) for k in range(5))
        return (np.mean([peers.by_surpyval_steps(*sample)[0] for sample in samples]),)

    return {"altkit": ours, "surpyval": theirs}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(
        "| Work | altkit | Fastest peer | Times faster (quartiles) | Floor |\n" + "| --- " * 5 + "|"
    )
    with patch("altkit.fitting.maximum.by_shortcut", return_value=None):
        many = fits(CONSTANT, 10**6, surpyval=peers.by_surpyval, lifelines=peers.by_lifelines)
        race("No sample: constant stress, 1,000,000 units", 12, many, 3)
        for n, floor in (100, 12), (10_000, 30):
            steps = fits(STEPS, n, surpyval=peers.by_surpyval_steps)
            race(f"No rough scan: three steps, {n:,} units", floor, steps, 7)
        ramps = fits(RAMPS, 1000, surpyval=peers.by_surpyval_ramps)
        race("No rough scan: three ramp rates, 1,000 units", 150, ramps, 3)
    race("Simulate three steps, per run", None, simulated_steps, 3, (1000, 5), within=0.5)
    with patch("altkit.planning.simulation.refit", lambda problem, near: refit(problem, None)):
        race("No start from the truth: the same", None, simulated_steps, 3, (1000, 5), within=0.5)
    print("\n| Work | altkit | In a peer's bare fits (worst) | Ceiling |\n" + "| --- " * 4 + "|")
    with patch("altkit.fitting.shortcuts.condensed", return_value=None):
        work = answering(logged(60_000), False, method="bootstrap", draws=100, rng=1)
        wait("No steps for the log: fit and 100 bootstrap draws", 20, work, rounds=1)
