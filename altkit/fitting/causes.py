"""What in the data leaves a likelihood without a maximum, and what would mend it.

Each function looks for one cause, and gives None unless it finds it.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.plain import Worded, plain
from ..base.summary import listed
from ..models.conditions import by_name
from ..models.relations import Factor, Quadratic
from ..models.specification import LOG_LINEAR, SCALE
from ..models.wording import describe
from .likelihood import LifeLikelihood
from .problem import LifeMaximum, LifeProblem

_MOST_NAMED = 3  # of the histories without a failure
NO_SCATTER = 1e-4  # a sigma that ends below this has run away, and taken the likelihood with it
_NO_EFFECT_OF_TIME = 20  # a sigma that ends above this has run away too


class Cause(NamedTuple):
    """A fact about the data, and a remedy; each is a sentence without its full stop."""

    fact: str
    remedy: str


def in_the_data(problem: LifeProblem) -> Cause | None:
    """The first cause that shows in the data themselves."""
    finders = one_history, _few_levels, _failed_before_any_look, _moving_together, _one_look
    return next(filter(None, (find(problem) for find in finders)), None)


def of_a_runaway(found: LifeMaximum) -> Cause:
    """What it says of the data that the search ended where it did."""
    likelihood, sigma = found.problem.likelihood, np.exp(found.top.theta[0, SCALE])
    more_failures = "Add failures at other times and stress levels"
    if likelihood.spec.sigma_law == LOG_LINEAR:
        return Cause("There are too few failures to give each stress its own sigma", more_failures)
    if likelihood.points.has_intervals and sigma < 1:
        fact = "The inspections are too far apart to show when units fail at each stress"
        return Cause(fact, "Inspect more often, or test more units")
    if sigma < NO_SCATTER:
        fact = "The model can pass through every failure time exactly, which leaves no scatter"
        return Cause(fact, more_failures)
    if len(likelihood.points.late) and not found.problem.sigma_held:
        fact = "Units that entered late say too little about the life before their entry"
        return Cause(fact, "Add units that were watched from the start, or more failures")
    if sigma > _NO_EFFECT_OF_TIME and likelihood.standardise.constant:
        fact = "The fraction of units that had failed does not grow with time"
        return Cause(fact, "Inspect at more times, or test more units")
    if sigma > _NO_EFFECT_OF_TIME:
        fact = "Units failed by the stress that they reached, however long they had been on test"
        return Cause(fact, "Test more units, under ramps or steps whose speeds differ more")
    if not found.problem.slope_count:
        return Cause("The failures are too few, or too much alike", "Test until more units fail")
    return Cause("The failures set no limit on how strongly stress acts", more_failures)


def level_without_failures(problem: LifeProblem) -> Cause | None:
    """No unit failed at some level of a factor, and nothing that is assumed makes up for it."""
    likelihood, assumed = problem.likelihood, {*problem.held, *problem.ranges}
    at_failure = _levels_at_failure(likelihood)
    for (name, factor), seen in zip(likelihood.spec.predictor.named, at_failure, strict=True):
        if not isinstance(factor, Factor):
            continue
        slopes = factor.slope_names(name)
        for number, level in enumerate(factor.levels):
            own = [slopes[number - 1]] if number else slopes  # any of them may settle the reference
            if number not in seen and assumed.isdisjoint(own):
                return Cause(
                    f"No unit failed at the level {level!r} of {name or 'the factor'}",
                    Worded(
                        "Leave that level out with data.subset(...), join it to another, or limit "
                        f"{own[0]} with fixed=, bounds= or a prior in alt.posterior",
                        "Leave that level out, join it to another, or assume a value or a range "
                        f"for {likelihood.words_for(own[0]).the.plain}",
                    ),
                )
    return None


def one_history(problem: LifeProblem) -> Cause | None:
    """All the failures came under one of several histories."""
    likelihood, rows = problem.likelihood, problem.likelihood.rows
    if rows.stresses.levels is not None or not problem.slope_count:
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
        "No unit failed under "
        + Worded(listed(words), "; or under ".join(map(plain, words)))
        + ", so all failures came under one stress history",
        "Test for longer, or with more units, until some fail under a second history",
    )


def _few_levels(problem: LifeProblem) -> Cause | None:
    """Some stress has failures at fewer levels than its relation needs."""
    predictor = problem.likelihood.spec.predictor
    at_failure = _levels_at_failure(problem.likelihood)
    for j in problem.estimated_stresses:
        levels = [f"{level:g}" for level in np.unique(at_failure[j])[:3]]
        of = f" of {predictor.names[j]}" if predictor.names else ""
        if len(levels) == 1:
            return Cause(
                f"All failures were at one stress level{of} ({levels[0]})",
                "The data give at most a one-sided bound. Test until units fail at a second level",
            )
        if len(levels) == 2 and isinstance(predictor.relations[j], Quadratic):
            return Cause(
                f"All failures were at two stress levels{of} ({listed(levels)})",
                "A quadratic needs failures at a third. Fit a straight relation",
            )
    return None


def _failed_before_any_look(problem: LifeProblem) -> Cause | None:
    """Under some condition, all that is known is that life was short."""
    rows, names = problem.likelihood.rows, problem.likelihood.spec.predictor.names
    codes, used = rows.stresses.codes, rows.count[0] > 0
    early = (rows.lower[0] == 0) & (rows.upper[0] < np.inf)
    only_early = used & ~np.isin(codes, codes[used & ~early])
    if not only_early.any() or rows.stresses.levels is None:
        return None
    stress = describe(by_name(rows.stresses.of_row(int(only_early.argmax())), names))
    return Cause(
        f"At the stress {stress}, every unit had failed by its first inspection",
        "Inspect sooner there, or add a level at which some units last longer",
    )


def _moving_together(problem: LifeProblem) -> Cause | None:
    """Several stresses vary, but not apart from each other where units failed."""
    likelihood, spec = problem.likelihood, problem.likelihood.spec
    if len(spec.predictor.relations) < 2 or not likelihood.standardise.constant:
        return None
    x, _ = spec.predictor.features(_levels_at_failure(likelihood))
    x = x[problem.free[spec.mu_slopes]]
    if len(x) < 2:
        return None
    if np.ptp(x, axis=1).all() and np.linalg.matrix_rank(np.corrcoef(x), tol=1e-9) == len(x):
        return None
    return Cause(
        "Among the units that failed, the stresses move in step, so their effects are tangled",
        "Test until units fail at another mix of the stresses",
    )


def _one_look(problem: LifeProblem) -> Cause | None:
    likelihood, rows = problem.likelihood, problem.likelihood.rows
    times = np.unique([rows.lower[0, rows.count[0] > 0], rows.upper[0, rows.count[0] > 0]])
    times = times[(times > 0) & (times < np.inf)]
    if len(times) > 1 or not likelihood.points.has_intervals:
        return None
    return Cause(f"All units were inspected at one time only ({times[0]:g})", "Inspect more often")


def _failed(likelihood: LifeLikelihood) -> Array:
    rows = likelihood.rows
    return np.flatnonzero((rows.upper[0] < np.inf) & (rows.count[0] > 0))


def _levels_at_failure(likelihood: LifeLikelihood) -> Array:
    """The stresses at each failure, or at both ends of its interval, as (stresses, levels)."""
    failed = likelihood.rows.take(_failed(likelihood))
    lower, upper = failed.lower[0], failed.upper[0]
    just_inside = np.minimum(np.nextafter(lower, np.inf), upper)
    return np.hstack([failed.stresses.at(times) for times in (just_inside, upper)])
