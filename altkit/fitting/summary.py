"""The summary of a life fit, and its table of stress levels."""

import numpy as np
import pandas as pd

from ..base.arrays import Array
from ..base.summary import Part, Summary
from ..base.verdict import Verdict
from ..inference.results import Results, estimates_table, fit_summary
from ..models.conditions import by_name
from ..models.histories import Constant, Steps
from ..models.specification import KHAMIS_HIGGINS, LOG_LINEAR, Specification
from ..models.wording import describe, describe_units
from .data import LifeData

_MOST_LEVELS, _RANGES = 200, 10  # more constant levels than this are shown in so many ranges


def summarise(
    fit: Results, data: LifeData, spec: Specification, verdict: Verdict, alpha: float, note: str
) -> Summary:
    """A life fit: its health, its estimates with a closing `note`, and the data's source."""
    table = estimates_table(fit, alpha)
    if spec.distribution.is_weibull and spec.sigma_law is None:
        sigma, error, lower, upper = table.loc["sigma"]
        table.loc["shape (1/sigma)"] = [1 / sigma, error / sigma**2, 1 / upper, 1 / lower]
    estimates: list[Part] = [table]
    if spec.sigma_law == LOG_LINEAR:
        estimates.append("ln sigma is sigma_intercept + sigma_slope × x(s).")
    elif spec.sigma_law is not None:
        estimates.append("Sigma is the given function of stress, not estimated.")
    elif fit.bse["sigma"] == 0:
        estimates.append(f"Sigma is held at {fit.params['sigma']:g}, not estimated.")
    for name in spec.predictor.slope_names:
        *_, lower, upper = table.loc[name]
        if lower * upper < 0:
            estimates.append(f"The interval of {name} includes 0: the data do not settle its sign.")

    title = f"{spec.distribution.title} life, {spec.predictor.title}"
    if spec.stress_effect == KHAMIS_HIGGINS:
        title += ", Khamis-Higgins"
    units = describe_units(data.stress_unit, data.stresses.names)
    levels = levels_table(data).rename_axis(f"stress ({units})" if units else "stress")
    return fit_summary(
        verdict,
        f"{data.name}: {title}" if data.name else title[0].upper() + title[1:],
        iterative=True,
        data=[f"{data.n_failures:.10g} of {data.n_units:.10g} units failed.", levels],
        estimates=[*estimates, note],
        source=[text for text in (data.credit, data.caveat) if text],
    )


def levels_table(data: LifeData) -> pd.DataFrame:
    """Units and failures at each constant level, in each step, or under each other history.

    `units` counts those that entered. A failure between inspections counts where it was found.
    """
    time, failures, levels = data.time, data.count * data.failed, data.stresses.levels
    if levels is not None and len(np.unique(levels[0])) > _MOST_LEVELS:
        every = pd.DataFrame({"units": data.count, "failures": failures})
        return every.groupby(pd.cut(levels[0], _RANGES), observed=True).sum().rename_axis("stress")

    conditions, codes = data.stresses.groups
    order = np.argsort(codes, kind="stable")
    groups = np.split(order, np.searchsorted(codes[order], np.arange(1, len(conditions))))
    table: dict[str, Array] = {}
    for condition, rows in zip(conditions, groups, strict=True):
        last = time[rows].max()
        stepped = all(isinstance(history, Constant | Steps) for history in condition)
        changes = condition.knots(last) if stepped else np.empty(0)
        step = np.searchsorted(changes, time[rows])
        failed = np.bincount(step, failures[rows], len(changes) + 1)
        left = np.bincount(step, data.count[rows], len(changes) + 1)
        entered = left[::-1].cumsum()[::-1]
        seen: set[str] = set()  # units that come back to a level do not enter it twice
        for j, end in enumerate([*changes, last]):
            stresses = [float(history(end)) for history in condition] if stepped else condition
            label = describe(by_name(stresses, data.stresses.names))
            units = 0 if label in seen else entered[j]
            table[label] = table.get(label, 0) + np.array([units, failed[j]])
            seen.add(label)
    frame = pd.DataFrame.from_dict(table, orient="index", columns=["units", "failures"])
    return (frame.astype(int) if (frame % 1 == 0).all(axis=None) else frame).rename_axis("stress")
