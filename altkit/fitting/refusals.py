"""Say why data cannot be fitted, in terms of the data."""

import numpy as np
from scipy.linalg import null_space

from ..base.errors import AltError
from ..base.validate import Array, refuse_rows
from ..models.exposure import Exposure
from ..models.histories import Ramp
from ..models.relations import REST, Design, Power, Quadratic
from ..models.stresses import Stresses, check_range, outside, range_advice
from .data import LifeData
from .health import lesser_peak
from .likelihood import Rows
from .maximum import Maximum, Search


def rows_of(data: LifeData, design: Design) -> Rows:
    """The data as the likelihood takes it, once it is checked against the relations."""
    stresses, lower = data._stresses.ordered(design), data.lower
    if stresses.levels is not None:
        for relation, levels in zip(design.relations, stresses.levels, strict=True):
            fault = "The stress is outside the relation's range"
            refuse_rows(outside(relation, levels), fault, levels, range_advice(relation))
    elif _check_histories(design, stresses):
        lower = _without_rest(data, design, stresses)
    if data.n_failures == 0:
        raise AltError(
            "There are no failures, so the likelihood has no maximum: it keeps rising as life "
            "grows. Run the test for longer, or at a higher stress."
        )
    return Rows(lower[None], data.upper[None], data.count[None], stresses)


def _check_histories(design: Design, stresses: Stresses) -> bool:
    """Refuse a history outside its relation's range. True if a power law's stress touches 0."""
    paths, codes = stresses.groups
    rests = False
    for j, relation in enumerate(design.relations):
        for history in dict.fromkeys(path[j] for path in paths):
            try:
                check_range(relation, history)
            except AltError as error:
                row = np.array([path[j] == history for path in paths])[codes].argmax()
                raise AltError(f"In row {row}: {error}") from None
            rests |= (
                isinstance(relation.root, Power) and history.extremes[0] == 0 and _may_rest(history)
            )
    return rests


def _may_rest(history: object) -> bool:
    return not (isinstance(history, Ramp) and history.rate > 0)


@np.errstate(all="ignore")
def _without_rest(data: LifeData, design: Design, stresses: Stresses) -> Array:
    """The lower times, with 0 for those that come before any exposure."""
    times = np.maximum([data.lower, data.time], 1e-300)
    exposure = Exposure(design, stresses, times)
    before, after = exposure(np.zeros((2, len(design.slope_names)))).log_w
    resting = (design.features(exposure.levels)[1] + np.zeros(times.shape))[1] > REST / 2
    idle = (after < -REST / 2) | (after == before)
    refuse_rows(
        np.where(data.lower == data.upper, resting, idle) & data.failed & (data.count > 0),
        "A unit failed at zero stress, which the power law rules out,",
        data.time,
        "Check its time, or use alt.Linear().",
    )
    return np.where(before < -REST / 2, 0.0, data.lower)


def too_few_levels(design: Design) -> AltError:
    """The error for stresses that do not vary enough."""
    if any(isinstance(relation, Quadratic) for relation in design.relations):
        need = "A quadratic needs three levels or more, and any other relation two."
    elif len(design.relations) > 1:
        need = "Each stress needs two levels or more, and must not move in step with another."
    else:
        return AltError(
            "All units saw one stress level, so the slope cannot be estimated: the likelihood has "
            "no single maximum. Add units at a second level."
        )
    return AltError(
        f"There are too few distinct stress levels to estimate {_listed(design.slope_names)}: "
        f"the likelihood has no single maximum. {need}"
    )


def no_maximum(search: Search, found: Maximum) -> AltError:
    """The error for a likelihood that is level along a ridge, or that rises for ever."""
    likelihood, top = search.likelihood, found.top
    if not np.isfinite(top.value[0]):
        return AltError(
            "The data have probability zero under this model, to within rounding. Check the times "
            "and stresses, and any value that sigma is held at."
        )
    if likelihood.survivors.stop == 0 and likelihood.from_start.all():
        return AltError(
            "Every unit had failed by its first inspection, so the likelihood has no finite "
            "maximum: it keeps rising as life shrinks. Inspect sooner, or lower the stress."
        )
    names, design = likelihood.form.names, likelihood.form.design
    terms = [relation for relation in design.relations for _ in relation.terms]
    track = likelihood.effect.exposure.track
    if track is not None and not (track.first.all() and track.last.all()):
        for name, relation, value in zip(names[1:], terms, top.theta[0, 1:], strict=False):
            if name.startswith("curvature") and isinstance(relation.root, Power) and value < 0:
                return AltError(
                    "The likelihood has no maximum: the data ask for a negative curvature in ln "
                    "stress, under which the exposure near zero stress is infinite. Try "
                    "alt.Quadratic(alt.Linear())."
                )
    scale = np.abs(search.axes).max(axis=1).clip(1e-300)  # what is a large change in each parameter
    theta, run = top.theta[0], np.zeros(1, int)
    away = (theta - search.start(search.origin[None], run)[0]) / scale
    away[0] = 0
    if away[-1] > 5:  # beside so large a sigma, the slopes mean nothing
        away[1:-1] = 0

    # Go back in the parameter that moved most, halfway or nearly all the way if it went far. On a
    # level ridge that loses nothing.
    j = int(np.abs(away).argmax())
    back = theta.copy()
    back[j] -= away[j] * scale[j] * (1 - min(0.5, 3 / max(abs(away[j]), 1)))
    starts = np.vstack([back, search.start(back[None, 1:-1], run)])
    if found.scan is not None and len(points := found.scan.theta[found.scan.value > -np.inf]):
        starts = np.vstack([starts, points[np.abs(points[:, j] - back[j]).argmin()]])
    starts[:, j] = back[j]
    held = search.axes @ null_space(search.axes[j : j + 1])
    loss = top.value[0] - search.climb(starts, run.repeat(len(starts)), held).value.max()
    if loss > 1e-11 * (abs(top.value[0]) + likelihood.failures[0]):
        moving = np.flatnonzero(np.abs(away) >= min(0.3 * abs(away[j]), 5))
        ends = [_destination(names[k], away[k]) for k in moving]
        return AltError(
            f"The likelihood has no finite maximum: it keeps rising as {_listed(ends)}. "
            + _advice(search, shrinks=away[-1] < 0 and len(names) - 1 in moving)
            + lesser_peak(search, found)
        )
    weakest = search.axes @ np.linalg.eigh(top.curvature[0])[1][:, 0] / scale
    tied = [names[k] for k in range(1, len(names)) if abs(weakest[k]) > 1e-3 * abs(weakest).max()]
    tied = tied if len(tied) > 1 else ["intercept", *tied]
    held_sigma = ", or hold sigma at a known value with sigma=" if "sigma" in tied else ""
    return AltError(
        f"The likelihood has no single maximum: these data cannot separate {_listed(tied)}, and "
        "many values fit equally well. Add units under another stress history or ramp rate, "
        f"inspect at more times{held_sigma}."
    )


def _destination(name: str, direction: float) -> str:
    if name in ("sigma", "sigma_intercept"):
        return f"sigma runs to {'zero' if direction < 0 else 'infinity'}"
    return f"{name} runs to {'minus' if direction < 0 else 'plus'} infinity"


def _advice(search: Search, *, shrinks: bool) -> str:
    rows = search.likelihood.rows
    failed = np.flatnonzero((rows.upper[0] < np.inf) & (rows.count[0] > 0))
    levels = np.unique(rows.stresses.take(failed).at(rows.upper[0, failed]), axis=1).T
    advice = []
    if len(levels) == 1:
        level = ", ".join(f"{value:g}" for value in levels[0])
        advice.append(
            f"All failures were at one stress level ({level}), so the data give at most a "
            "one-sided bound. Test until units fail at a second level."
        )
    if shrinks or not advice:
        hold = ", or hold sigma at a known value with sigma=" if search.sigma is None else ""
        advice.append(f"Add failures at other times and stress levels{hold}.")
    return " ".join(advice)


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
