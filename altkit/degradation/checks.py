"""Tests of what a model of paths assumes, from the pattern of its residuals.

Most free something that the model holds, climb on from the fit, and see how much is gained.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import special

from ..base.errors import AltError
from ..base.plain import Worded
from ..base.progress import task
from ..base.verdict import Doubt
from ..fitting.checks import Check, failed_check, judged
from ..fitting.ratio_tests import RatioTest, p_in_words
from ..inference.problem import Held
from ..models.relations import Factor, Quadratic
from .answers import log_exposures
from .destructive import DestructiveLikelihood
from .maximum import held_by_user, problem_of
from .problem import PathMaximum, search
from .specification import SIGMA, TIME_SCALES, PathSpecification
from .specimens import own_paths

_MOST_STEPS = 40  # a climb that needs more has no top, and next to nothing left to gain
_RUN = np.zeros(1, int)
_OTHER_SCALES = Worded("See compare_scales for", "See the ranking of the scales for")


class _Untested(Exception):
    """The readings cannot show whether an assumption holds. The message says why."""


def residuals(found: PathMaximum) -> pd.DataFrame:
    """Each reading's exposure, its fitted value, and its distance from that in sigmas."""
    likelihood, params = found.problem.likelihood, found.params[None]
    spec, readings, log_w = likelihood.spec, likelihood.readings, log_exposures(found)
    (mean,) = spec.mean(params, log_w[None])
    if spec.repeated:
        own, (h,) = own_paths(spec, params, readings), spec.h(params, log_w[None])
        mean = own.start[0, readings.owner] + own.rate[0, readings.owner] * h
    residual = (spec.g(readings.value) - mean) / found.params[SIGMA]
    columns = {"time": readings.time, "exposure": np.exp(log_w), "fitted": spec.value_of(mean)}
    return pd.DataFrame(columns | {"residual": residual})


def run_checks(found: PathMaximum) -> list[Check]:
    """Test the residuals against time, each stress and one another. Then test what is held."""
    spec = found.problem.likelihood.spec
    tests: dict[str, Callable[[str], Check]] = {"Residuals against time": partial(_bend, found)}
    for j, (name, relation) in enumerate(spec.predictor.named):
        if not isinstance(relation, Factor | Quadratic):
            tests[f"Residuals against {name or 'stress'}"] = partial(_curvature, found, j)
    if spec.predictor.relations:
        tests["Initial values of the groups"] = partial(_initial_values, found)
    if spec.repeated:
        tests["Errors in succession"] = partial(_succession, found)
    else:
        tests["Groups against their replicates"] = partial(_groups, found)
    for name in held_by_user(found.problem.held):
        tests["Held " + spec.words_for(name).bare] = partial(_held, found, name)

    checks = []
    with task("Checking the model", len(tests)) as progress:
        for title, test in tests.items():
            try:
                checks.append(test(title))
            except _Untested as reason:
                checks.append(Check(title + f": not tested. {reason}"))
            progress.done += 1
    return checks


def _freed(
    found: PathMaximum, title: str, spec: PathSpecification, held: Held, size: float
) -> tuple[RatioTest, dict[str, float]]:
    """Test the fit against a model with one more parameter. Also the estimates of that model.

    `size` counts the specimens or the readings that bear on the new parameter.
    """
    likelihood = found.problem.likelihood
    try:
        problem = problem_of(spec, likelihood.readings, held)
    except AltError:
        raise _Untested("That takes more times, or more stress levels.") from None
    spare = size - problem.free[: spec.shape.stop].sum()
    if spare < 2:
        raise _Untested("That takes more specimens.")
    fitted = dict(zip(likelihood.names, found.params, strict=True))
    start = problem.likelihood.theta_of(np.array([[fitted.get(name, 0) for name in spec.names]]))
    end = problem.climb(problem.inside(start), _RUN, iterations=_MOST_STEPS)
    if spec == likelihood.spec:  # a held value may lie far from any slope uphill
        end = max(end, search(problem).top, key=lambda each: each.value[0])
    statistic = max(2 * float(end.value[0] - found.llf), 0)
    test = RatioTest(title, statistic, df=1, correction=size / (spare - 0.5))  # as in a regression
    return test, dict(zip(spec.names, problem.params(end.theta)[0], strict=True))


def _judged(words: str, pvalue: float, check: str, finding: str, remedy: str) -> Check:
    doubt = Doubt("failed check", failed_check(pvalue, finding), remedy, check=check)
    return judged(words, pvalue, doubt)


def _bend(found: PathMaximum, title: str) -> Check:
    """Do paths that should be straight in h bend, one way or the other?"""
    likelihood = found.problem.likelihood
    spec, line = likelihood.spec, f"a straight line in {TIME_SCALES[likelihood.spec.time_scale]}"
    bent = replace(spec, bent=True)
    test, freed = _freed(found, title, bent, found.problem.held, len(likelihood.readings))
    if freed["bend"] < 0:
        finding = f"the paths level off, and change more slowly at the end than {line}"
        remedy = (
            "Lives beyond the readings may be far too short, and paths that near a limit may never "
            "reach the threshold. " + _OTHER_SCALES + " one that bends with them."
        )
        return _judged(test.in_words, test.pvalue, "levels off", finding, remedy)
    finding = f"the paths speed up, and change faster at the end than {line}"
    remedy = (
        "Lives beyond the readings may be far too long. " + _OTHER_SCALES + " one that bends with "
        "them, and look for a second way to wear that sets in late."
    )
    return _judged(test.in_words, test.pvalue, "speeds up", finding, remedy)


def _curvature(found: PathMaximum, j: int, title: str) -> Check:
    """Does the log of the rate follow the relation of stress j?"""
    likelihood, held = found.problem.likelihood, found.problem.held
    spec, predictor = likelihood.spec, likelihood.spec.predictor
    name, relation = predictor.named[j]
    if set(relation.slope_names(name)) & set(held):
        raise _Untested("Its slope is held.")
    relations = (*predictor.relations[:j], Quadratic(relation), *predictor.relations[j + 1 :])
    curved = replace(spec, predictor=replace(predictor, relations=relations))
    steady = likelihood.ageing.integral.pieces is None  # else each specimen shows the relation
    size = likelihood.readings.n_specimens if steady else len(likelihood.readings)
    test, _ = _freed(found, title, curved, held, size)
    finding = (
        f"the rate shows a curvature in {name or 'stress'} that the {relation.title} relation lacks"
    )
    remedy = (
        "An answer beyond the tested stresses may be far off. Try another relation or time scale, "
        "or refit without the highest stress, at which specimens may wear in another way."
    )
    return _judged(test.in_words, test.pvalue, "curvature", finding, remedy)


def _held(found: PathMaximum, name: str, title: str) -> Check:
    likelihood = found.problem.likelihood
    others = {each: value for each, value in found.problem.held.items() if each != name}
    test, _ = _freed(found, title, likelihood.spec, others, likelihood.readings.n_specimens)
    finding = "the data speak against what was assumed of " + likelihood.words_for(name).the
    remedy = "Compare the answer with that of a fit which does not assume it."
    if name in ("a", "sd_a", "sigma") and likelihood.spec.value_scale == "log":
        remedy += " On a log scale, the value that is held must be one of the log value."
    return _judged(test.in_words, test.pvalue, "held", finding, remedy)


def lack_of_fit(found: PathMaximum) -> tuple[float, int, int] | None:
    """F and its degrees of freedom, for the means at each point against their replicates."""
    likelihood = found.problem.likelihood
    if not isinstance(likelihood, DestructiveLikelihood) or not likelihood.pooled:
        return None
    points, (specimens,) = len(likelihood.y), likelihood.size
    df_means = points - int(found.problem.free[:SIGMA].sum())
    df_within = int(specimens) - points
    within = likelihood.spread**2 * (likelihood.within @ likelihood.weight) / specimens
    if df_means <= 0 or within <= likelihood.rounding**2:
        return None
    in_all = np.mean(residuals(found)["residual"] ** 2) * found.params[SIGMA] ** 2
    return max(in_all / within - 1, 0) * df_within / df_means, df_means, df_within


def _groups(found: PathMaximum, title: str) -> Check:
    if (test := lack_of_fit(found)) is None:
        raise _Untested("That takes replicates at enough times, and no value that is only a limit.")
    words, pvalue = _f_test(title, *test)
    finding = (
        "groups that were aged together stray from the model by more than their scatter allows"
    )
    remedy = (
        "The bounds may be too narrow. Try other scales, and look for differences between ovens, "
        "batches or days of measurement."
    )
    return _judged(words, pvalue, "groups", finding, remedy)


def _initial_values(found: PathMaximum, title: str) -> Check:
    """Do the levels of any factors start alike or, with no factor, the test's conditions?"""
    likelihood = found.problem.likelihood
    spec, readings = likelihood.spec, likelihood.readings
    unaged = np.flatnonzero((readings.time == 0) & ~readings.is_limit)
    if len(unaged):
        start = pd.Series(spec.g(readings.value[unaged])).groupby(readings.owner[unaged]).mean()
    elif spec.repeated and spec.time_scale != "log":
        start = pd.Series(own_paths(spec, found.params[None], readings).start[0])
    else:
        raise _Untested("That takes readings at time 0.")

    stresses = readings.stresses.take(readings.stress_rows[start.index])
    factors = [name for name, each in spec.predictor.named if isinstance(each, Factor)]
    if factors and stresses.names and None not in factors:
        stresses = stresses.only(list(map(str, factors)))
    means = start.groupby(stresses.codes).transform("mean")
    df_between = len(np.unique(stresses.codes)) - 1
    df_within, within = len(start) - df_between - 1, np.sum((start - means) ** 2)
    if not df_between or not df_within or within <= len(start) * likelihood.rounding**2:
        raise _Untested("That takes several groups, with initial values that were measured.")
    ratio = np.sum((means - start.mean()) ** 2) / df_between / (within / df_within)
    words, pvalue = _f_test(title, ratio, df_between, df_within)
    finding = "the groups start from different values, where the model has one for all"
    remedy = (
        "The life of each group may be far off. Fit vendors or lots one by one, or give "
        "each value as a part of its specimen's first."
    )
    return _judged(words, pvalue, "initial values", finding, remedy)


def _f_test(title: str, ratio: float, df: int, df_within: int) -> tuple[str, float]:
    pvalue = float(special.fdtrc(df, df_within, ratio))
    return title + f": F = {ratio:.2f} on {df} and {df_within} df, " + p_in_words(pvalue), pvalue


def _succession(found: PathMaximum, title: str) -> Check:
    """Does a specimen's residual tend to stay on one side of its line?

    Fitting the lines makes successive residuals differ a little, so this errs towards a pass.
    """
    readings = found.problem.likelihood.readings
    order = np.lexsort([readings.time, readings.owner])
    residual = residuals(found)["residual"].to_numpy()[order]
    follows = np.diff(readings.owner[order]) == 0
    if not follows.any():
        raise _Untested("That takes specimens with several readings.")
    correlation = np.mean((residual[1:] * residual[:-1])[follows]) / np.mean(residual**2)
    pvalue = float(special.ndtr(-correlation * np.sqrt(follows.sum())))
    words = title + f": correlation {correlation:.2f}, " + p_in_words(pvalue)
    finding = "a specimen's readings wander about its path in runs, and not independently"
    remedy = "The bounds on a specimen's own life are then too narrow. Try another time scale."
    return _judged(words, pvalue, "runs", finding, remedy)
