"""What a reader should know about a fit before trusting its estimates."""

import contextlib
from typing import Any

import numpy as np
import pandas as pd

from ..base.errors import AltError
from ..base.validate import Array
from ..inference.estimate import rounded
from ..models.histories import Constant, Steps
from ..models.life_model import LifeModel
from ..models.stresses import doubtful_unit, path_of
from ..models.targets import describe
from ..models.track import knots_of
from .data import LifeData
from .maximum import Maximum, Search

FEW_FAILURES = 15


def few_failures(failures: float) -> str:
    """Advice against Wald intervals, if there are too few failures to trust them."""
    if failures >= FEW_FAILURES:
        return ""
    return (
        f"With only {failures:g} failures, a Wald interval is likely to be too narrow. "
        'Ask for method="bootstrap", which keeps closest to its level in small tests.'
    )


def doubts(search: Search, found: Maximum, cov: Array) -> list[str]:
    """Reasons to doubt a fit. `cov` is the covariance along the search's axes."""
    likelihood, theta = search.likelihood, found.top.theta[0]
    design, effect = likelihood.form.design, likelihood.effect
    messages = []
    for relation, levels in zip(design.relations, effect.exposure.levels, strict=True):
        if question := doubtful_unit(relation, levels.min(), levels.max()):
            messages.append(question)
    for name, sign, slope in zip(design.slope_names, design.usual_signs, theta[1:], strict=False):
        if sign * slope < 0:
            messages.append(
                f"The fitted life grows with stress ({name} is {slope:.3g}), which is not what an "
                "accelerated test assumes. Check the stresses, and the slope's interval."
            )
    if other := lesser_peak(search, found):
        messages.append(f"These estimates are the highest of several peaks.{other}")
    if weakness := _weakness(search, found, cov):
        messages.append(
            f"The maximum is weak: {weakness}. Do not rely on the estimates or their Wald "
            'intervals; ask for method="likelihood".'
        )
    elif advice := few_failures(likelihood.failures[0]):
        messages.append(advice)
    return messages


def lesser_peak(search: Search, found: Maximum) -> str:
    """A sentence on the lower peak that the search reported, if there is one."""
    theta, form = found.overtopped, search.likelihood.form
    if np.isnan(theta[0, 0]):
        return ""
    pairs = list(zip(form.names, search.params(theta)[0], strict=True))[1:]
    fall = found.top.value[0] - search.likelihood(theta)[0][0]
    where = ", ".join(f"{name} {value:.3g}" for name, value in pairs)
    return f" A local peak, {fall:.2g} lower in log-likelihood, lies at {where}."


def _weakness(search: Search, found: Maximum, cov: Array) -> str | None:
    likelihood, q = search.likelihood, len(search.to_axes)
    if likelihood.failures[0] <= len(cov) + 1:
        return f"{likelihood.failures[0]:g} failures must carry {len(cov)} parameters"
    levels = likelihood.effect.exposure.levels[:, 0]
    if likelihood.effect.constant or not likelihood.from_start.size:
        at_failure = np.concatenate([levels[:, likelihood.exact], levels[:, likelihood.upper]], 1)
        if (at_failure == at_failure[:, :1]).all(axis=1).any():
            return "all failures came at one level of a stress, so its slope rests on survivors"
    slopes = search.to_axes @ found.top.theta[0, 1:-1]
    errors = np.sqrt(cov.diagonal())
    if (errors[1 : q + 1] > np.maximum(2, np.abs(slopes) / 2)).any() or found.open_ended[0]:
        return "the data hardly pin down the effect of stress"
    if search.sigma is None and errors[-1] > 0.5:
        return "the data hardly pin down sigma"
    return None


def extrapolation(data: LifeData, model: LifeModel, stress: Any) -> list[str]:
    """How far a use stress, and the B10 life there, lie from what the test saw."""
    design, sentences = model._form.design, []
    stresses, failed = data._stresses.ordered(design), data.failed & (data.count > 0)
    seen = stresses.take(np.flatnonzero(failed)).at(data.time[failed])
    for j, history in enumerate(path_of(stress, design)):
        name = design.names[j] if design.names else None
        unit = data._unit(name)
        low, high = seen[j].min(), seen[j].max()
        span = f"{low:.4g}{f' to {high:.4g}' * bool(high > low)} {unit}".strip()
        text = f"Units failed at {span}{f' ({name})' if name else ''}. "
        use = min(
            history.extremes,
            key=lambda level: -max(low - level, level - high) if level < np.inf else np.inf,
        )
        if low <= use <= high:
            sentences.append(text + "The use stress lies within that range.")
            continue
        text += (
            f"The use stress, {describe(use, unit)}, lies {'below' if use < low else 'above'} that"
        )
        x_use, x_low, x_high = design.relations[j].x(np.array([use, low, high]))
        if high > low and use > design.relations[j].least:
            gap = min(abs(x_use - x_low), abs(x_use - x_high)) / abs(x_high - x_low)
            text += f", by {gap:.2g} times its width on the relation's scale"
        sentences.append(text + ". The data cannot show that the relation holds there.")
    with contextlib.suppress(AltError):  # a use history may never reach its B10 life
        ratio = model.quantile(0.1, stress) / data.time[data.count > 0].max()
        sentences.append(
            f"The B10 life there is {rounded(ratio, 2)} times the longest time on test."
        )
    return sentences


def levels_table(data: LifeData) -> pd.DataFrame:
    """Units and failures at each constant level, in each step, or under each other history.

    `units` counts those that entered. A failure between inspections counts where it was found.
    """
    names, time, failures = data._stresses.names, data.time, data.count * data.failed
    levels = data._stresses.levels
    if levels is not None and len(np.unique(levels[0])) > 200:  # too many to list: show ranges
        every = pd.DataFrame({"units": data.count, "failures": failures})
        return every.groupby(pd.cut(levels[0], 10), observed=True).sum().rename_axis("stress")
    paths, codes = data._stresses.groups
    order = np.argsort(codes, kind="stable")
    groups = np.split(order, np.searchsorted(codes[order], np.arange(1, len(paths))))
    table: dict[str, Array] = {}
    for path, rows in zip(paths, groups, strict=True):
        stepped = all(isinstance(history, Constant | Steps) for history in path)
        changes = knots_of(path, time[rows].max()) if stepped else np.empty(0)
        step = np.searchsorted(changes, time[rows])
        left = np.bincount(step, data.count[rows], len(changes) + 1)
        failed = np.bincount(step, failures[rows], len(changes) + 1)
        entered = left[::-1].cumsum()[::-1]
        seen: set[str] = set()
        for j, end in enumerate([*changes, time[rows].max()]):
            stress = [float(h(end)) for h in path] if stepped else path
            label = describe(stress[0] if names is None else dict(zip(names, stress, strict=True)))
            table[label] = table.get(label, 0) + np.array(
                [entered[j] * (label not in seen), failed[j]]
            )
            seen.add(label)
    frame = pd.DataFrame.from_dict(table, orient="index", columns=["units", "failures"])
    return (frame.astype(int) if (frame % 1 == 0).all(axis=None) else frame).rename_axis("stress")
