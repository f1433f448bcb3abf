"""The checks of a life fit, in words: its assumptions, its size, and how far it extrapolates."""

import contextlib
from functools import partial

import numpy as np

from ..base.errors import AltError
from ..base.summary import Section, Summary, rounded
from ..models.conditions import Condition, Stress
from ..models.histories import History
from ..models.life_model import LifeModel
from ..models.relations import Relation
from ..models.wording import describe, unit_of
from . import ratio_tests
from .data import LifeData
from .doubts import few_failures
from .problem import LifeMaximum

_SIGNIFICANT = 0.05


def checks(data: LifeData, model: LifeModel, found: LifeMaximum, use: Stress | None) -> Summary:
    """The checks of a fit to `data`, for answers at the stress `use`."""
    tests = {"Common shape": partial(ratio_tests.common_shape, found)}
    for name in model.spec.predictor.names or [None]:
        title = f"Curvature in {name}" if name else "Curvature"
        tests[title] = partial(ratio_tests.curvature, data, found, name)
    results = []
    for title, run in tests.items():
        try:
            test = run()
            verdict = "speak against" if test.pvalue < _SIGNIFICANT else "allow"
            results.append(f"{test}. The data {verdict} it.")
        except AltError as error:
            results.append(f"{title}: not tested. {error}")
    size = few_failures(data.n_failures) or f"There are {data.n_failures:.10g} failures."
    sections: list[Section] = [("Assumptions", results), ("Sample size", [size])]
    if use is not None:
        sections.append(("Extrapolation", _extrapolation(data, model, use)))
    return Summary("Checks of the model", sections)


def _extrapolation(data: LifeData, model: LifeModel, use: Stress) -> list[str]:
    """How far a use stress, and the B10 life there, lie from what the test saw."""
    predictor, failed = model.spec.predictor, np.flatnonzero(data.failed & (data.count > 0))
    tested = data.stresses.ordered(predictor).take(failed).at(data.time[failed])
    sentences = []
    for j, history in enumerate(Condition.of(use, predictor)):
        name = predictor.names[j] if predictor.names else None
        unit, low, high = unit_of(data.stress_unit, name), tested[j].min(), tested[j].max()
        span = f"{low:.4g} to {high:.4g}" if high > low else f"{low:.4g}"
        where = f"{span} {unit}".strip() + (f" ({name})" if name else "")
        distance = _distance(predictor.relations[j], history, low, high, unit)
        sentences.append(f"Units failed at {where}. {distance}")
    with contextlib.suppress(AltError):  # a use history may never reach its B10 life
        ratio = float(model.quantile(0.1, use) / data.time[data.count > 0].max())
        sentences.append(
            f"The B10 life there is {rounded(ratio, 2)} times the longest time on test."
        )
    return sentences


def _distance(relation: Relation, history: History, low: float, high: float, unit: str) -> str:
    """Where the farthest level of a use history lies, beside failures from `low` to `high`."""
    levels = [level for level in history.extremes if level < np.inf]
    use = max(levels, key=lambda level: max(low - level, level - high))
    if low <= use <= high:
        return "The use stress lies within that range."
    text = f"The use stress, {describe(use, unit)}, lies {'below' if use < low else 'above'} that"
    if high > low and use > relation.least:
        x_use, x_low, x_high = relation.x(np.array([use, low, high]))
        gap = min(abs(x_use - x_low), abs(x_use - x_high)) / abs(x_high - x_low)
        text += f", by {gap:.2g} times its width on the relation's scale"
    return f"{text}. The data cannot show that the relation holds there."
