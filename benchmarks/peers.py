"""One fit in altkit and in each peer: a Weibull with the inverse power law, from plain columns.

Each builds its data, fits, and returns the slope and its standard error.
"""

from typing import Any

import lifelines
import numpy as np
import pandas as pd
import surpyval
from reliability.ALT_fitters import Fit_Weibull_Power

import altkit as alt

Answer = tuple[float, ...]


def ours(times: Any, failed: Any, stress: Any) -> Answer:
    fit = alt.fit(alt.LifeData(times, failed, stress), "weibull", alt.Power())
    return fit.model.slope, fit.bse["slope"]


def by_lifelines(times: Any, failed: Any, stress: Any) -> Answer:
    table = pd.DataFrame({"time": times, "failed": failed, "x": np.log(stress)})
    fit = lifelines.WeibullAFTFitter().fit(table, "time", "failed")
    return fit.params_["lambda_", "x"], fit.standard_errors_["lambda_", "x"]


def by_reliability(times: Any, failed: Any, stress: Any) -> Answer:
    shown = ["show_probability_plot", "show_life_stress_plot", "print_results"]
    columns = times[failed], stress[failed], times[~failed], stress[~failed]
    fit = Fit_Weibull_Power(*columns, **dict.fromkeys(shown, False))
    return fit.n, fit.n_SE


def by_surpyval(times: Any, failed: Any, stress: Any) -> Answer:
    return _answer(surpyval.WeibullAFT.fit(x=times, Z=np.log(stress)[:, None], c=1 - failed))


def by_surpyval_steps(times: Any, failed: Any, stress: alt.Steps) -> Answer:
    edges = np.minimum(np.r_[0, stress.change_times, np.inf], times[:, None])
    return _by_rows(times, failed, edges, np.tile(stress.levels, (len(times), 1)))


def by_surpyval_ramps(times: Any, failed: Any, stress: Any) -> Answer:
    """Its own way to fit a ramp: it halves the steps of a path until the fit stops moving."""
    paths = {
        ramp: surpyval.CovariatePath.from_callable(
            lambda t, rate=ramp.rate: np.log(rate * np.maximum(t, 1e-9))
        )
        for ramp in set(stress)
    }
    items = [
        surpyval.ItemLifetime(
            k, **{"observed" if fails else "right_censored": t}, time_varying_covariates=paths[ramp]
        )
        for k, (t, fails, ramp) in enumerate(zip(times, failed, stress, strict=True))
    ]
    return _answer(surpyval.WeibullAFT.fit(surpyval.SurpyvalData.from_items(items)))


def by_surpyval_cut_ramps(times: Any, failed: Any, stress: Any) -> Answer:
    """A short cut for one who knows the model: 30 steps a unit, finer towards its failure."""
    edges = times[:, None] * np.r_[np.linspace(0, 0.9999, 30) ** 0.5, 1]
    rates = np.array([ramp.rate for ramp in stress])[:, None]
    return _by_rows(times, failed, edges, rates * (edges[:, 1:] + edges[:, :-1]) / 2)


def _by_rows(times: Any, failed: Any, edges: Any, levels: Any) -> Answer:
    """surpyval takes steps as rows of (start, stop]."""
    unit, step = np.nonzero(np.diff(edges) > 0)
    start, stop = edges[unit, step], edges[unit, step + 1]
    running = 1 - (failed[unit] & (stop == times[unit]))
    x = np.log(levels[unit, step])[:, None]
    return _answer(surpyval.WeibullAFT.fit_tvc(unit, start, stop, running, x))


def _answer(fit: Any) -> Answer:
    return -fit.params[-1], np.asarray(fit.standard_errors())[-1]
