"""What in the data leaves a likelihood without a maximum, and what would mend it."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.summary import listed
from ..models.conditions import by_name
from ..models.relations import Quadratic
from ..models.wording import describe
from .likelihood import LifeLikelihood

_MOST_NAMED = 3  # of the histories without a failure


class Cause(NamedTuple):
    """A fact about the data, and a remedy; each is a sentence without its full stop."""

    fact: str
    remedy: str


def no_failure_under_a_history(likelihood: LifeLikelihood) -> Cause | None:
    """All the failures came under one of several histories."""
    rows = likelihood.rows
    if rows.stresses.levels is not None:
        return None
    conditions, codes = rows.stresses.groups
    with_failures = np.unique(codes[_failed(likelihood)])
    without = np.setdiff1d(codes[rows.count[0] > 0], with_failures)
    if len(with_failures) > 1 or not len(without):
        return None
    names = likelihood.spec.predictor.names
    words = [describe(by_name(conditions[code], names)) for code in without[:_MOST_NAMED]]
    words += [f"{len(without) - _MOST_NAMED} more"] * (len(without) > _MOST_NAMED)
    return Cause(
        f"No unit failed under {listed(words)}, so all failures came under one stress history",
        "Test for longer, or with more units, until some fail under a second history",
    )


def failures_at_few_levels(likelihood: LifeLikelihood) -> Cause | None:
    """Some stress has failures at fewer levels than its relation needs."""
    rows, predictor, failed = likelihood.rows, likelihood.spec.predictor, _failed(likelihood)
    at_failure = rows.stresses.take(failed).at(rows.upper[0, failed])
    for j, relation in enumerate(predictor.relations):
        levels = [f"{level:g}" for level in np.unique(at_failure[j])[:3]]
        of = f" of {predictor.names[j]}" if predictor.names else ""
        if len(levels) == 1:
            return Cause(
                f"All failures were at one stress level{of} ({levels[0]})",
                "The data give at most a one-sided bound. Test until units fail at a second level",
            )
        if len(levels) == 2 and isinstance(relation, Quadratic):
            return Cause(
                f"All failures were at two stress levels{of} ({listed(levels)})",
                "A quadratic needs failures at a third. Fit a straight relation",
            )
    return None


def no_scatter(likelihood: LifeLikelihood) -> Cause:
    """Why sigma shrinks."""
    if likelihood.points.has_intervals:
        return Cause(
            "The inspections are too far apart to show how lives scatter",
            "Inspect more often, or test more units",
        )
    return Cause(
        "The model can pass through every failure time exactly, which leaves no scatter",
        "Add failures at other times and stress levels",
    )


def no_effect_of_time(likelihood: LifeLikelihood) -> Cause:
    """Why sigma grows."""
    if likelihood.standardise.constant:
        return Cause(
            "The fraction of units that had failed does not grow with time",
            "Inspect at more times, or test more units",
        )
    return Cause(
        "Units failed by the stress that they reached, and no sooner for a longer time under it",
        "Test more units, under ramps or steps whose speeds differ more",
    )


def no_limit_on_the_slope(likelihood: LifeLikelihood) -> Cause:
    """Why a slope grows, if failures came at enough levels."""
    if likelihood.points.from_zero.any():
        return Cause(
            "At some stress the units had all failed by their first inspection, or none failed",
            "Inspect sooner, and test until units fail at more levels",
        )
    return Cause(
        "The failures fit best if only the most extreme stress, or mix of stresses, does any harm",
        "Add failures at other times and stress levels",
    )


def _failed(likelihood: LifeLikelihood) -> Array:
    rows = likelihood.rows
    return np.flatnonzero((rows.upper[0] < np.inf) & (rows.count[0] > 0))
