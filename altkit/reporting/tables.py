"""The tables of estimates: parameters, acceleration factors and percentiles."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..base.errors import AltError
from ..base.plain import plain
from ..base.progress import task
from ..base.summary import listed
from ..degradation.readings import Readings
from ..fitting.modes.results import ModesFit
from ..inference.estimate import Estimate
from ..models.conditions import Condition, Stress, by_name
from ..models.histories import Constant, Cycle, History, Logged, Ramp, Steps
from ..models.relations import Factor
from ..models.targets import AccelerationFactor, Quantile
from ..plots.style import titled
from .answer import confidence, stress_words, where
from .findings import Findings, Single, noting
from .parts import Part, Section, Table

_FRACTIONS = (0.001, 0.01, 0.05, 0.1, 0.2, 0.5, 0.9)  # that have failed, in the percentiles
_MOST_FACTORS = 12
_ENDS = {"two-sided": ["Lower", "Upper"], "lower": ["Lower"], "upper": ["Upper"]}


def parameters(findings: Findings) -> Section:
    """Each model's parameters, in the field's words and units."""
    parts: list[Part] = []
    meanings: dict[str, None] = {}
    for single in findings.singles:
        fit, rows = single.fit, []
        with noting():
            bounds = fit.conf_int(findings.alpha, **findings.method_options)
        for name, term in findings.terms(fit).items():
            ends: Any = np.sort(term.convert(bounds.loc[name].to_numpy()))
            if fit.bse[name] == 0:
                ends = ["held"] * 2
            elif np.isnan(fit.bse[name]) and np.isnan(ends).all():  # as is a scatter of 0
                ends = ["on the edge"] * 2
            value = float(term.convert(fit.params[name]))
            rows.append([term.label, value, *ends])
            meanings[term.meaning] = None
        frame = pd.DataFrame(rows, columns=["Parameter", "Estimate", "Lower", "Upper"])
        parts.append(Table(single.titled("Parameters"), frame))
    opening = " ".join([_what_ends_are(findings), *filter(None, meanings)])
    return Section("Parameters", [opening, *parts])


def _what_ends_are(findings: Findings) -> str:
    return f"Lower and upper are the ends of a {confidence(findings)} interval."


def acceleration_factors(findings: Findings) -> Section:
    """How many times as fast life passes at each level of the test as in use."""
    parts: list[Part] = []
    for single in findings.singles:
        if single.use is None:
            continue
        tested = _tested_levels(single)
        if len(tested) > _MOST_FACTORS:
            picked = np.linspace(0, len(tested) - 1, _MOST_FACTORS).round().astype(int)
            parts.append(f"The table has {_MOST_FACTORS} of the {len(tested):,} tested levels.")
            tested = [tested[at] for at in picked]
        labels = [stress_words(findings, level) for level in tested]
        asks = [partial(_factor, findings, single, level) for level in tested]
        columns = ["Stress on test", "Acceleration factor"]
        parts += _table(single.titled("Acceleration factors"), columns, labels, asks, "two-sided")
    if not parts:
        return Section("Acceleration factors", ["The model has no stress, so there are none."])
    opening = (
        f"An acceleration factor is the median life{where(findings)} over that at a steady stress "
        "of the test. With a factor of 10, an hour on test stands for ten in use. "
        + _what_ends_are(findings)
    )
    return Section("Acceleration factors", [opening, *parts])


def _factor(findings: Findings, single: Single, level: Stress) -> Estimate:
    return findings.estimate(single.fit, AccelerationFactor(level, single.use))


def percentiles(findings: Findings) -> Section:
    """The time by which each of some percentages has failed, in use."""
    fit, side = findings.fit, findings.side
    by_label = {f"{100 * p:.10g}%": p for p in (*_FRACTIONS, findings.p)}
    labels = sorted(by_label, key=by_label.__getitem__)
    targets = [Quantile(by_label[label], findings.use) for label in labels]
    asks = [partial(findings.estimate, fit, target, side) for target in targets]
    columns = ["Failed", titled("Life", fit.data.time_unit)]
    bounds = "interval" if side == "two-sided" else "bound"
    opening = (
        f"The time by which each share of units has failed{where(findings)}, with its "
        f"{confidence(findings)} {bounds}."
    )
    table = _table("Percentiles", columns, labels, asks, side)
    return Section("Percentiles", [opening, *table, *_shares(findings)])


def _shares(findings: Findings) -> list[Part]:
    """Which mode matters in use. It need not be the one that is common on test."""
    fit = findings.fit
    if not isinstance(fit, ModesFit) or len(fit.fits) < 2:
        return []
    p = findings.p
    try:
        shares = fit.shares(findings.use, p)
    except AltError as error:
        return [f"The share of each mode is not given. {plain(error)}"]
    on_test = fit.data.failures_by_mode
    rows = [[str(mode), whole(on_test[mode]), 100 * share] for mode, share in shares.items()]
    columns = ["Mode", "Failures on test", f"Share of the first {100 * p:.10g}% to fail in use (%)"]
    return [Table("Failure modes", pd.DataFrame(rows, columns=columns))]


def whole(count: float) -> int | float:
    """A count of units, which is shown with all its digits if it is an int."""
    return int(count) if count % 1 == 0 else count


def _table(
    title: str,
    columns: list[str],
    labels: Sequence[str],
    asks: Sequence[Callable[[], Estimate]],
    side: str,
) -> list[Part]:
    """A row for each estimate, and the reason for any that does not exist."""
    rows = []
    left_out: dict[str, list[str]] = {}  # the labels, by the reason
    with task(title, len(asks)) as progress, noting():
        for label, ask in zip(labels, asks, strict=True):
            try:
                found = ask()
                rows.append([label, found.value, found.lower, found.upper])
            except AltError as error:
                left_out.setdefault(plain(error), []).append(label)
            progress.done += 1
    frame = pd.DataFrame(rows, columns=[*columns, "Lower", "Upper"])
    missing = [f"There is no row for {listed(each)}. {why}" for why, each in left_out.items()]
    return [Table(title, frame[[*columns, *_ENDS[side]]]), *missing] if rows else [*missing]


def _tested_levels(single: Single) -> list[Stress]:
    """The test's steady stresses, in order. A factor accelerates nothing, and stays as in use."""
    data, predictor = single.fit.data, single.fit.model.spec.predictor
    stresses = data.aged_stresses if isinstance(data, Readings) else data.stresses
    conditions, codes = stresses.ordered(predictor).groups
    in_use = single.fit.model.spec.condition(single.use)
    stays_as_in_use = [isinstance(relation, Factor) for relation in predictor.relations]
    if all(stays_as_in_use):  # with only factors, their levels are all that there is to compare
        stays_as_in_use = [False] * len(stays_as_in_use)
    found: dict[tuple[float, ...], Stress] = {}
    for code, end in pd.Series(data.time).groupby(codes).max().items():
        tested = conditions[code]
        histories = [in_use[j] if stays else tested[j] for j, stays in enumerate(stays_as_in_use)]
        for time in _a_time_in_each_step(tested, end):
            steady = [_steady(history, time) for history in histories]
            found[tuple(each.level for each in steady)] = by_name(steady, predictor.names)
    return [found[key] for key in sorted(found)]


def _a_time_in_each_step(condition: Condition, end: float) -> list[float]:
    """The end of each step, in one round of any cycle; or else the end of a ramp or a log."""
    periods = [history.period for history in condition if isinstance(history, Cycle)]
    shapes = [each.profile if isinstance(each, Cycle) else each for each in condition]
    if not all(isinstance(shape, Constant | Steps) for shape in shapes):
        return [end]
    end = min([end, *periods])
    return [*condition.knots(end), end]


def _steady(history: History, time: float) -> Constant:
    if isinstance(history, Constant):
        return history
    level = float(history(time))
    return Constant(float(f"{level:.3g}") if isinstance(history, Ramp | Logged) else level)
