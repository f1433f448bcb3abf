"""The summary of a life fit, and its tables of stress levels and of residuals."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from ..base.arrays import Array
from ..base.errors import AltError, AltWarning
from ..base.summary import Part, Summary, listed, rounded
from ..base.verdict import Verdict
from ..inference.results import estimates_table, fit_summary
from ..models.conditions import Stress, by_name
from ..models.histories import Constant, History, Steps
from ..models.life_model import LifeModel
from ..models.relations import Factor
from ..models.specification import KHAMIS_HIGGINS, LOG_LINEAR, Specification
from ..models.targets import Quantile
from ..models.wording import at, describe, describe_units
from .answers import Answers
from .data import LifeData

_MOST_LEVELS, _RANGES = 200, 10  # more constant levels than this are shown in so many ranges
_CHARACTERISTIC = 1 - np.exp(-1)  # the fraction failed at a Weibull's characteristic life


def summarise(
    fit: Answers,
    model: LifeModel,
    verdict: Verdict,
    alpha: float,
    stress: Stress,
    notes: Sequence[str],
) -> Summary:
    """A fit's health, its estimates with closing `notes`, and the data's source."""
    return fit_summary(
        verdict,
        titled(fit.data, model_title(model.spec)),
        iterative=True,
        data=data_parts(fit.data),
        estimates=[*estimate_parts(fit, model.spec, alpha, stress), *notes],
        source=source_parts(fit.data),
    )


def model_title(spec: Specification) -> str:
    """The model in a few words."""
    title = f"{spec.distribution.title} life, {spec.predictor.title}"
    return f"{title}, Khamis-Higgins" if spec.stress_effect == KHAMIS_HIGGINS else title


def titled(data: LifeData, title: str) -> str:
    """A title that opens with the data's name, if they have one."""
    return f"{data.name}: {title}" if data.name else title[0].upper() + title[1:]


def data_parts(data: LifeData) -> list[Part]:
    """How many units failed, and under what stress."""
    parts: list[Part] = [f"{data.n_failures:.10g} of {data.n_units:.10g} units failed."]
    if late := data.count @ (data.entry > 0):
        parts.append(f"{late:.10g} entered late, and count only from their entry.")
    if data.stress is not None:
        units = describe_units(data.stress_unit, data.stresses.names)
        parts.append(levels_table(data).rename_axis(f"stress ({units})" if units else "stress"))
    return parts


def source_parts(data: LifeData) -> list[str]:
    """The data's credit and caveat."""
    return [text for text in (data.credit, data.caveat) if text]


def estimate_parts(fit: Answers, spec: Specification, alpha: float, stress: Stress) -> list[Part]:
    """The table of estimates, and what its rows mean in the field's words."""
    table = estimates_table(fit, alpha)
    parts: list[Part] = [table]
    if spec.distribution.is_weibull and spec.sigma_law is None:
        sigma, error, lower, upper = table.loc["sigma"]
        table.loc["shape (1/sigma)"] = [1 / sigma, error / sigma**2, 1 / upper, 1 / lower]
    if spec.distribution.is_weibull:
        parts += _characteristic_life(fit, alpha, stress)
    for name in spec.predictor.activation_energies:
        parts.append(f"{name} is the activation energy: {rounded(table.loc[name, 'estimate'])} eV.")
    for which, relation in spec.predictor.named:
        if isinstance(relation, Factor):
            parts.append(
                f"The levels of {which or 'the factor'} are set against {relation.reference!r}."
            )
    if spec.sigma_law == LOG_LINEAR:
        parts.append("ln sigma is sigma_intercept + sigma_slope × x(s).")
    elif spec.sigma_law is not None:
        parts.append("Sigma is the given function of stress, not estimated.")
    elif fit.bse["sigma"] == 0:
        parts.append(f"Sigma is held at {fit.params['sigma']:g}, not estimated.")
    if fit.assumed:
        parts.append(f"Assumed: {listed(fit.assumed)}.")
    for name in spec.predictor.slope_names:
        *_, lower, upper = table.loc[name]
        if lower * upper < 0:
            parts.append(f"The interval of {name} includes 0: the data do not settle its sign.")
    return parts


def _characteristic_life(fit: Answers, alpha: float, stress: Stress) -> list[str]:
    """A sentence on a Weibull's characteristic life, if there is a stress to give it for."""
    with suppress(AltError), warnings.catch_warnings(action="ignore", category=AltWarning):
        use = fit.in_use(stress)  # the verdict, above it, holds any warning
        life = replace(fit.estimate(Quantile(_CHARACTERISTIC, use), alpha), assumed="")
        label = f"characteristic life (63.2% failed){at(use, fit.data.stress_unit)}"
        return [f"{replace(life, label=label)}."]
    return ["The characteristic life, by which 63.2% have failed, is exp(mu) at a stress."]


def residuals_table(data: LifeData, model: LifeModel) -> pd.DataFrame:
    """Each row's times as z."""
    spec, times = model.spec, np.array([data.lower, data.time, data.entry])
    stresses = data.stresses.ordered(spec.predictor)
    lower, upper, entry = spec.z_of_rows(model.batch.repeat(3, axis=0), stresses, times)
    upper = np.where(data.failed, upper, np.inf)
    table = pd.DataFrame({"lower": lower, "upper": upper, "count": data.count})
    return table.assign(entry=entry) if data.entry.any() else table


def levels_table(data: LifeData) -> pd.DataFrame:
    """Units and failures at each constant level, in each step, or under each other history.

    `units` counts those that entered. A failure between inspections counts where it was found.
    """
    time, failures, levels = data.time, data.count * data.failed, data.stresses.levels
    if levels is not None and levels.size and len(np.unique(levels[0])) > _MOST_LEVELS:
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
            stresses = [_level(history, end) if stepped else history for history in condition]
            label = describe(by_name(stresses, data.stresses.names))
            units = 0 if label in seen else entered[j]
            table[label] = table.get(label, 0) + np.array([units, failed[j]])
            seen.add(label)
    frame = pd.DataFrame.from_dict(table, orient="index", columns=["units", "failures"])
    return (frame.astype(int) if (frame % 1 == 0).all(axis=None) else frame).rename_axis("stress")


def _level(history: History, time: float) -> History:
    return history if isinstance(history, Constant) else Constant(float(history(time)))
