"""Readings that cannot be fitted, and why: what shows before the search, and what shows after."""

import numpy as np
import pandas as pd

from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded
from ..base.validate import refuse_rows
from ..inference.diagnosis import Runaway, diagnose
from ..inference.maximum import far_from
from ..inference.problem import Held
from ..models.relations import REST, Arrhenius, Factor
from .likelihood import LOG_NOISE, PathLikelihood
from .problem import PathMaximum, PathProblem
from .readings import Readings
from .specification import SCATTER, PathSpecification
from .turning import turning

_TIE = 1e-9  # in log-likelihood, for each reading: the difference that rounding can make
_SCAN_ACCURACY = 0.01  # in log-likelihood
_SAME_PLACE = 1e-4  # two climbs that end so close along the slopes' axes found one peak
_FASTEST_TURN = 1e7  # exposures that turn faster with the slope are equal but for rounding
_EXACT = 1e-6  # a noise this small, in a search that did not settle, is on its way to 0
_LEAST_SPECIMENS = 3  # two lines always have a correlation of ±1
_LEAVE_OUT_UNAGED = Worded("with readings.subset(readings.time > 0)", "and fit the rest")


def _hold(what: str) -> str:
    return f"If {what} known, hold it " + Worded("with fixed=.", "at that value.")


def check_readings(spec: PathSpecification, readings: Readings, held: Held) -> None:
    """Refuse readings that the scales cannot take, or that are too few of a kind."""
    time, value = readings.time, readings.value
    if spec.value_scale == "log":
        advice = (
            "A log scale needs values above 0. Use "
            + Worded('value_scale="linear"', "the linear value scale")
            + ", or give the measure itself and not its change."
        )
        if not time[value <= 0].any():
            advice += " If every path starts from 0, leave out time 0, " + _LEAVE_OUT_UNAGED + "."
        fault = "On a log scale, the value is zero or negative"
        refuse_rows(value <= 0, fault, value, advice)
    if spec.time_scale == "log":
        advice = (
            "The log of 0 does not exist. Use "
            + Worded('time_scale="sqrt" or "power"', "the square root or a power of time")
            + ", or leave out the unaged readings, "
            + _LEAVE_OUT_UNAGED
            + "."
        )
        refuse_rows(time == 0, "Under log time, there is a time of zero", advice=advice)
    if readings.is_limit.all():
        raise AltError(
            "Every value is only a limit, so none shows the scatter. Some must be measured."
        )
    if readings.repeated:
        check_repeats(readings, held)
        _check_specimens(readings, held)


def check_repeats(readings: Readings, held: Held) -> None:
    """Error shows only in readings beyond those that a specimen's own line can pass through."""
    own_terms = sum(held.get(name) != 0 for name in ("sd_a", "sd_b"))
    counts = np.bincount(readings.owner)
    times = pd.Series(readings.time).groupby(readings.owner).nunique().to_numpy()
    spare = counts - np.minimum(times, own_terms)
    if not spare.any() and "sigma" not in held:
        destructive = Worded("leave specimen= out", "read the file with no column of specimens")
        raise AltError(
            "There are too few readings to tell the scatter between specimens from the error of "
            f"measurement: no specimen has more than {counts.max()}. Measure some at least "
            f"{own_terms + 1} times. "
            + _hold("sigma, the error of measurement, is")
            + " If each specimen was measured once, "
            + destructive
            + "."
        )


def _check_specimens(readings: Readings, held: Held) -> None:
    unknown = [name for name in SCATTER if name not in held]
    if unknown and readings.n_specimens < _LEAST_SPECIMENS:
        raise AltError(
            f"There are too few specimens to show how they scatter: {readings.n_specimens}, where "
            f"it takes {_LEAST_SPECIMENS} at the very least. Test more, or hold the scatter "
            + Worded('with fixed={"sd_a": ..., "sd_b": ..., "correlation": ...}.', "as known.")
        )


def check_design(problem: PathProblem) -> None:
    """Refuse times, stresses and values from which the mean path cannot be found."""
    likelihood = problem.likelihood
    spec, ageing = likelihood.spec, likelihood.ageing
    if likelihood.spread <= likelihood.rounding:
        raise AltError("All values are equal, so there is no degradation to fit.")
    if not problem.identified:
        slopes = [name for name in spec.predictor.slope_names if name not in problem.held]
        raise AltError(
            "The specimens were aged at too few stress levels to estimate "
            + spec.list_of(slopes)
            + ". Each stress needs two levels or more, and a quadratic three; no stress may move "
            "in step with another, and readings at time 0 do not count. "
            + _hold("a slope is")
            + " For the life at one level, leave the relation out."
        )
    if spec.time_scale == "log":
        at_rest = ageing.exposure(np.zeros((1, len(spec.predictor.terms)))).log_w[0]
        fault = "Under log time, there is a reading before any stress was applied"
        advice = "The log of no exposure does not exist. Leave it out, or use another time scale."
        refuse_rows(at_rest[ageing.point] < -REST / 2, fault, advice=advice)
    of_mean = [name for name in spec.names[: spec.shape.stop] if name not in problem.held]
    if (points := len(ageing.share)) < len(of_mean):
        raise AltError(
            f"The readings are at only {points} distinct "
            + ("mixes of time and stress" if spec.predictor.relations else "times")
            + ", which cannot separate "
            + spec.list_of(of_mean)
            + ". Measure at more times, such as time 0."
        )


def check_maximum(found: PathMaximum) -> None:
    """Refuse a search that did not end at a single finite maximum."""
    problem, exists = found.problem, found.exists[0]
    if found.llf == -np.inf:
        raise AltError(
            "The likelihood has no value for these readings. Check any held value, and its unit."
        )
    _refuse_one_stress_alone(found)
    if not exists and "sigma" not in problem.held and _noise(found) < _EXACT:
        raise _exact_fit(problem.likelihood)
    twin = best_other_peak(found) >= found.llf - tie(found)
    if (twin and exists) or _has_equal_exposures(found):
        raise _no_single_maximum("different models")
    if not exists:
        raise _no_peak(found)


def tie(found: PathMaximum) -> float:
    """A difference in log-likelihood that may be no more than rounding."""
    problem = found.problem
    return len(problem.likelihood.readings) * (_TIE + 2 * problem.least_noise / _noise(found))


def best_other_peak(found: PathMaximum) -> float:
    """The highest log-likelihood of a peak at other slopes."""
    return float(found.ends.value[_other_peaks(found)].max(initial=-np.inf))


def best_rival(found: PathMaximum) -> float:
    """The same, or that of a point of the scan far from the top, if that is higher."""
    if found.scan is None:
        return best_other_peak(found)
    far = far_from(found.problem, found.scan.theta[0], found.top.theta[0])
    return float(found.scan.value[0, far].max(initial=best_other_peak(found)))


def _other_peaks(found: PathMaximum) -> Array:
    """True for each climb that came to rest at other slopes than the top's."""
    place = found.problem.place
    apart = np.abs(place(found.ends.theta) - place(found.top.theta)).max(axis=1, initial=0)
    return (apart > _SAME_PLACE) & found.ends.settled


def _noise(found: PathMaximum) -> float:
    return float(np.exp(found.top.theta[0, LOG_NOISE]))


def _has_equal_exposures(found: PathMaximum) -> bool:
    problem = found.problem
    if problem.slope_count != 1:
        return False
    _, (speed,) = turning(problem.likelihood, found.top.theta, problem.slope_axes[:, 0])
    return bool(speed > _FASTEST_TURN)


def _refuse_one_stress_alone(found: PathMaximum) -> None:
    """Refuse readings that are fitted best at an end of the scan of a lone slope."""
    spec = found.problem.likelihood.spec
    if found.scan is None or len(spec.predictor.terms) > 1 or spec.time_scale == "log":
        return
    (relation,) = spec.predictor.relations
    slack = tie(found) if found.exists[0] else max(tie(found), _SCAN_ACCURACY)
    values, ends = found.scan.value[0, [0, -1]], found.scan.theta[0, [0, -1]]
    if isinstance(relation, Factor) or values.max() < found.llf - slack:
        return
    tested = found.problem.likelihood.ageing.tested
    low, high = spec.predictor.mu(ends[:, spec.slopes], np.sort(tested)[:, None, [0, -1]]).T
    is_highest = np.any((values >= found.llf - slack) & (high < low))
    which, levels = "most stressed" if is_highest else "least stressed", "stresses"
    if isinstance(relation, Arrhenius):
        which, levels = "hottest" if is_highest else "coldest", "temperatures"
    raise AltError(
        f"The likelihood has no finite maximum: the data are fitted best if only the {which} "
        "specimens degrade at all, which leaves the effect of stress unbounded. Age specimens "
        f"longer at the other {levels}, or at all of them if no change can yet be seen."
    )


def _exact_fit(likelihood: PathLikelihood) -> AltError:
    advice = "Give each specimen's own value, of four specimens at the very least."
    if likelihood.spec.repeated:
        advice = (
            "Either there are too few readings to tell scatter from error, or the values were "
            "smoothed. Give the readings as they were taken. "
            + _hold("sigma, the error of measurement, is")
        )
    return AltError(
        "The model fits every value exactly, so sigma would be 0 and the likelihood has no "
        "maximum. " + advice
    )


def _no_single_maximum(what: str) -> AltError:
    return AltError(
        "The likelihood has no single maximum: these times and stresses cannot tell "
        + what
        + " apart. Measure at more times, such as time 0."
    )


def _no_peak(found: PathMaximum) -> AltError:
    spec, reason = found.problem.likelihood.spec, diagnose(found)
    if not isinstance(reason, Runaway):
        return _no_single_maximum("the values of " + spec.list_of(reason.names))
    if (direction := reason.directions.get("power")) is not None:
        other = Worded('time_scale="log"', "log time") if direction < 0 else "a fixed time scale"
        return AltError(
            "The likelihood has no finite maximum: it keeps rising as the power of time "
            + ("falls to 0. " if direction < 0 else "grows. ")
            + "The readings do not show the shape of the path. Measure at more times, or try "
            + other
            + "."
        )
    return AltError(
        "The likelihood has no finite maximum: the readings set no limit to "
        + spec.list_of(reason.directions)
        + ". Usually the specimens at some stress show no clear degradation, so age them for "
        "longer, or try another time scale. " + _hold("a parameter is")
    )
