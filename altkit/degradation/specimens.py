"""Each measured specimen's own path, and the time at which that reaches the threshold.

A specimen's line lies between the one through its readings alone and the mean line of all. The
more readings it has, the nearer it is to the first.
"""

import numpy as np
import pandas as pd
from scipy import special

from ..base.arrays import Array
from ..base.errors import AltError, warn
from ..base.plain import Worded
from ..base.summary import as_list
from ..inference.delta import standard_error
from ..inference.estimate import bound_levels
from ..models.conditions import Stress
from ..models.exposure.inverse import FAR_ENOUGH, TINY_TIME
from ..models.stresses import Stresses
from ..models.wording import LONGER_LOG
from .crossing import Lines, Threshold, population
from .problem import PathMaximum
from .readings import Readings
from .scatter import Symmetric, Triangle, own_lines
from .specification import PathSpecification


def own_paths(spec: PathSpecification, params: Array, readings: Readings) -> Lines:
    """The true line of each specimen, as far as its readings show it: (runs, specimens)."""
    order = np.argsort(readings.owner, kind="stable")
    stresses = readings.aged_stresses.ordered(spec.predictor).take(order)
    h = spec.h(params, spec.log_exposure_of_rows(params, stresses, readings.time[order]))
    mean = population(spec, params)
    own = own_lines(
        Triangle.root_of(Symmetric(mean.var_start, mean.cov, mean.var_rate)),
        spec.split(params).sigma ** 2,
        h,
        spec.g(readings.value[order]) - mean.start - mean.rate * h,
        readings.owner[order],
    )
    return Lines(mean.start + own.level, mean.rate + own.gain, *own.cov)


def require_repeated(readings: Readings) -> None:
    """Refuse a question about the path of a specimen that was measured once."""
    if not readings.repeated:
        raise AltError(
            "Each specimen was measured once, so none has a path of its own. That takes repeated "
            "readings, and " + Worded("specimen= in Readings.", "a column of specimens.")
        )


@np.errstate(all="ignore")
def own_lives(
    found: PathMaximum, readings: Readings, stress: Stress, threshold: Threshold, alpha: float
) -> pd.DataFrame:
    """For some of the fitted `readings`: each specimen's life under `stress`, or else its own.

    A bound has two parts, each a distance in ln w, which add as squares. One is the doubt of the
    specimen's line if the parameters were known, and the other is the doubt of the parameters.
    """
    spec, top = threshold.spec, found.params[None]
    # Student's t allows a little for a scatter that is estimated from few specimens.
    others = max(found.problem.likelihood.readings.n_specimens - 1, 1)
    z = special.stdtrit(others, bound_levels(alpha, "two-sided")[1])
    if stress is None:
        stresses = readings.aged_stresses.ordered(spec.predictor).take(readings.stress_rows)
    else:
        stresses = Stresses.under([spec.condition(stress)], np.zeros(readings.n_specimens, int))
    conditions, codes = stresses.groups
    ends = np.array([min(each.end, FAR_ENOUGH) for each in conditions])[codes]

    def needed(params: Array, z: float = 0) -> Array:
        h = threshold.excess(own_paths(spec, params, readings)).h_at(z)
        log_w = np.where(h > 0, spec.log_w_of(params, h), -np.inf)
        log_w = h if spec.time_scale == "log" else log_w
        return np.where(np.isnan(h), np.inf if z >= 0 else -np.inf, log_w)

    def time_of(log_w: Array) -> Array:
        times = np.exp(log_w)  # which is right for a goal of none, or of no end
        for code, condition in enumerate(conditions):
            own = (codes == code) & np.isfinite(log_w)
            times[own] = spec.life.time(spec.life_params(top), condition, log_w[None, own])[0]
        return times

    (middle,) = needed(top)
    life = time_of(middle)

    def shortfall(params: Array) -> Array:
        times = life.clip(TINY_TIME, ends)
        return needed(params) - spec.log_exposure_of_rows(params, stresses, times)

    margin = z * standard_error(found, shortfall, found.cov)
    lower = middle - np.hypot(middle - needed(top, -z)[0], margin)
    upper = middle + np.hypot(needed(top, z)[0] - middle, margin)
    lower, upper = (
        np.where(np.isnan(lower), -np.inf, lower),
        np.where(upper < np.inf, upper, np.inf),
    )

    names = readings.names
    _warn_of(names[middle == np.inf], "does not lead to the threshold, so its life is infinite.")
    _warn_of(names[middle == -np.inf], "is past the threshold when new, so its life is 0.")
    _warn_of(
        names[np.isfinite(middle) & np.isinf(life)],
        "does not reach the threshold within its stress history, so its life is given as "
        "infinite. " + LONGER_LOG,
    )
    lives = {"value": life, "lower": time_of(lower), "upper": time_of(upper)}
    return pd.DataFrame(lives, pd.Index(names.tolist(), name="specimen"))


def _warn_of(names: Array, what: str) -> None:
    if len(names):
        which = "specimen " if len(names) == 1 else "each of the specimens "
        warn("The fitted path of " + which + as_list(names.tolist()).plain + " " + what)
