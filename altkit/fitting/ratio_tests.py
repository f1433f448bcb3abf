"""Likelihood-ratio tests of a fit's assumptions: a straight relation, a common sigma, a held value.

Each frees something that the model holds, and climbs on from the fit. A far peak of the freer model
is not sought: it says nothing of the fit's own neighbourhood, and would reject true models.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded, opening
from ..inference.likelihood import Derivatives
from ..inference.newton import climb
from ..inference.problem import Held, Ranges
from ..inference.search import find_maximum
from ..models.relations import Factor, Quadratic, Relation
from ..models.specification import KHAMIS_HIGGINS, LOCATION, LOG_LINEAR, SCALE, Specification
from . import refusals
from .likelihood import LifeLikelihood
from .maximum import maximise
from .problem import LifeMaximum, LifeProblem

SIGNIFICANT = 0.05
_MOST_GROUPS = 20  # with more, few would have the failures for a sigma of their own
_MOST_STEPS = 12  # a climb that needs more has no top, and next to nothing left to gain


@dataclass(frozen=True, repr=False)
class RatioTest:
    """A likelihood-ratio test. A small `pvalue` speaks against the `hypothesis`.

    With few failures the `statistic` runs too high even if the hypothesis is true. Bartlett's
    `correction` is the factor by which it does so; it falls to 1 in a large test.
    """

    hypothesis: str
    statistic: float
    df: int
    correction: float = 1.0

    @property
    def pvalue(self) -> float:
        """The chance that chi-square on `df` exceeds the statistic over its correction."""
        return float(special.chdtrc(self.df, self.statistic / self.correction))

    @property
    def in_words(self) -> str:
        """Internal: the hypothesis and the result."""
        chi_square = f"corrected chi-square {self.statistic / self.correction:.2f}"
        return self.hypothesis + f": {chi_square} on {self.df} df, " + p_in_words(self.pvalue)

    def __repr__(self) -> str:
        return str(self.in_words)


def p_in_words(pvalue: float) -> Worded:
    """A p-value as a report gives it: the digits of a tiny one mean nothing to its reader."""
    text = f"p = {pvalue:.2g}"
    return Worded(text, "p < 0.001" if pvalue < 0.001 else text)


def curvature(found: LifeMaximum, which: str | None) -> RatioTest:
    """Test the straight relation of one stress against its quadratic."""
    spec, rows = found.problem.likelihood.spec, found.problem.likelihood.rows
    names, relations = spec.predictor.names, spec.predictor.relations
    j = _position(spec, which, factor=False)

    def with_relation(relation: Relation) -> Specification:
        changed = (*relations[:j], relation, *relations[j + 1 :])
        return replace(spec, predictor=replace(spec.predictor, relations=changed))

    # With the line's own slope or intercept held, a square would only make up for that value.
    line = ["intercept", *(term.name for term in spec.predictor.terms if term.stresses == (j,))]
    straight, assumed = relations[j].root, {*found.problem.held, *found.problem.ranges}
    if straight != relations[j] or not assumed.isdisjoint(line):
        held, ranges = _without(found, line)
        if not LifeProblem(found.problem.likelihood, held).identified:
            raise refusals.too_few_levels(with_relation(Quadratic(straight)).predictor)
        found = maximise(with_relation(straight), rows, held, ranges)
    hypothesis = f"No curvature in {names[j]}" if names else "No curvature"
    return _against(hypothesis, found, with_relation(Quadratic(straight)))


def factor(found: LifeMaximum, which: str | None) -> RatioTest:
    """Test one life for all the levels of a factor. Its interactions are dropped with it."""
    likelihood, predictor = found.problem.likelihood, found.problem.likelihood.spec.predictor
    j = _position(likelihood.spec, which, factor=True)
    slopes = [term.name for term in predictor.terms if j in term.stresses]
    if not slopes:
        raise AltError("The factor has one level only, so there is nothing to compare.")
    if assumed := [name for name in slopes if name in {*found.problem.held, *found.problem.ranges}]:
        effect = opening(likelihood.words_for(assumed[0]).the)
        raise AltError(effect + " is held or bounded, so the levels' difference is assumed.")
    held = {**found.problem.held, **dict.fromkeys(slopes, 0.0)}
    alike = maximise(likelihood.spec, likelihood.rows, held, found.problem.ranges)
    hypothesis = f"One life for all levels of {predictor.named[j][0] or 'the factor'}"
    return _test(hypothesis, found.llf - alike.llf, len(slopes), _mean_for(alike, len(slopes)))


def _position(spec: Specification, which: str | None, *, factor: bool) -> int:
    """The factor, or the other kind of stress, that `which` names; None means the only one."""
    named = enumerate(spec.predictor.named)
    options = {name: j for j, (name, each) in named if isinstance(each, Factor) == factor}
    if not options:
        raise AltError(f"This fit has no {'alt.Factor' if factor else 'stress relation'} to test.")
    if which is None and len(options) == 1:
        return next(iter(options.values()))
    return options[validate.choice(which, "which", [name for name in options if name])]


def _without(found: LifeMaximum, names: Collection[str]) -> tuple[Held, Ranges]:
    """What a fit assumes of all its parameters but these."""
    held = {name: value for name, value in found.problem.held.items() if name not in names}
    return held, {name: ends for name, ends in found.problem.ranges.items() if name not in names}


def held_value(found: LifeMaximum, name: str) -> RatioTest:
    """Test the value of a held parameter. An exponential is a Weibull with sigma held at 1."""
    likelihood = found.problem.likelihood
    free = LifeProblem(likelihood, *_without(found, [name]))
    if not free.identified:
        raise AltError("These data alone cannot estimate it, so they cannot contradict it either.")
    end = free.climb(found.top.theta, likelihood.runs, iterations=_MOST_STEPS)
    words, held = likelihood.words_for(name), found.params[likelihood.names.index(name)]
    value = "as given" if name == "sigma_scale" else words.number(held)
    if name not in likelihood.positive:
        hypothesis = "The " + words.bare + " is " + value
        return _test(hypothesis, end.value[0] - found.llf, 1, _mean_for(found, 1))
    terms = len(free.axes.T) - 1  # of mu
    expected = _mean_gain(max(_normal_size(likelihood)[0], terms + 1), terms) - terms
    hypothesis = opening(Worded("Sigma", words.the.plain)) + " is " + value
    return _test(hypothesis, end.value[0] - found.llf, 1, expected)


def common_shape(found: LifeMaximum) -> RatioTest:
    """Test one sigma against one for each condition, or else against a trend with stress."""
    spec, rows = found.problem.likelihood.spec, found.problem.likelihood.rows
    if spec.distribution.sigma is not None:
        raise AltError(
            Worded(
                'The exponential has no sigma to test. Fit "weibull" instead.',
                "The exponential has no shape to test. Fit the Weibull instead.",
            )
        )
    if not spec.predictor.relations:
        raise AltError("With no relation, all units form one group, which has one sigma.")
    codes = rows.stresses.codes
    conditions = np.unique(codes)
    if len(conditions) == 1 and rows.stresses.levels is not None:
        raise AltError("All units were under one stress, so there is one sigma and no other.")
    if not 1 < len(conditions) <= _MOST_GROUPS:
        return _sigma_trend(found)

    # Each group is a run of its own: a separate fit in one batch, with the fitted slopes.
    slopes = dict(zip(spec.predictor.slope_names, found.params[spec.mu_slopes], strict=True))
    count = rows.count * (codes == conditions[:, None])
    likelihood = LifeLikelihood(replace(spec, sigma_law=None), replace(rows, count=count))
    apart = find_maximum(LifeProblem(likelihood, slopes))
    groups = np.flatnonzero(apart.exists)
    if len(groups) < 2:
        raise AltError("Fewer than two groups have enough failures to estimate their own sigma.")

    gain = apart.top.value[groups].sum() - _with_one_sigma(apart, groups)
    n = np.maximum(_normal_size(likelihood)[groups], 2)
    expected = _mean_gain(n, 1).sum() - _mean_gain(n.sum(), len(groups))
    hypothesis = Worded(
        f"One sigma for {len(groups)} of {len(conditions)} groups",
        f"The same {likelihood.spec.words_for('sigma').title} in {len(groups)} groups of units",
    )
    return _test(hypothesis, gain, len(groups) - 1, expected)


def _with_one_sigma(apart: LifeMaximum, groups: Array) -> float:
    """The highest log-likelihood of groups that keep their own locations, but share sigma."""
    problem, n = apart.problem, len(groups)
    theta, size = apart.top.theta[groups], problem.likelihood.size[groups]

    # A group's theta is its slopes, plus its own matrix times (every location, ln sigma).
    matrices = np.zeros((*theta.shape, n + 1))
    matrices[:, LOCATION, :n], matrices[:, SCALE, n] = np.eye(n), 1

    def objective(shared: Array, _: Array) -> Derivatives:
        at = problem.objective(problem.origin + matrices @ shared[0], groups)
        return Derivatives(
            value=at.value.sum(keepdims=True),
            score=(at.score[:, None] @ matrices).sum(axis=0),
            hessian=(matrices.mT @ at.hessian @ matrices).sum(axis=0, keepdims=True),
        )

    # Under the widest sigma, with every group's location kept, no row is wildly unlikely.
    widest = theta[:, SCALE].max()
    start = np.append(theta[:, LOCATION] * np.exp(theta[:, SCALE] - widest), widest)
    return float(climb(objective, start[None], np.eye(n + 1), size.sum(keepdims=True)).value[0])


def _sigma_trend(found: LifeMaximum) -> RatioTest:
    spec, rows = found.problem.likelihood.spec, found.problem.likelihood.rows
    if rows.stresses.levels is None and spec.stress_effect != KHAMIS_HIGGINS:
        raise AltError(
            f"Under cumulative exposure each history has one sigma, so this needs 2 to "
            f"{_MOST_GROUPS} histories. For steps, a Khamis-Higgins fit can be tested."
        )
    of_sigma = spec.names[spec.sigma_slopes.start :]
    if spec.sigma_law is not None or "sigma" in {*found.problem.held, *found.problem.ranges}:
        found = maximise(replace(spec, sigma_law=None), rows, *_without(found, of_sigma))
    return _against("No trend of sigma with stress", found, replace(spec, sigma_law=LOG_LINEAR))


def _against(hypothesis: str, found: LifeMaximum, freer: Specification) -> RatioTest:
    """Test a fit against a model with more slopes, which are 0 in the fit."""
    old = found.problem.likelihood
    problem = LifeProblem(old.like(old.rows, freer), found.problem.held, found.problem.ranges)
    if not problem.identified:
        raise refusals.too_few_levels(freer.predictor)
    fitted = dict(zip(old.names, found.top.theta[0], strict=True))
    start = np.array([[fitted.get(name, 0.0) for name in freer.names]])
    start[:, SCALE] = found.top.theta[:, SCALE]
    end = problem.climb(start, old.runs, iterations=_MOST_STEPS)

    df = len(freer.names) - len(old.names)
    test = _test(hypothesis, end.value[0] - found.llf, df, _mean_for(found, df))

    # A climb that was stopped short can still reject the fit, but cannot clear it.
    bends_down = refusals.bends_down_at_zero_stress(problem.likelihood, end.theta[0])
    if bends_down and not end.settled[0] and test.pvalue >= SIGNIFICANT:
        raise refusals.infinite_exposure()
    return test


def _mean_for(found: LifeMaximum, df: int) -> Array | float:
    """The statistic's mean if `df` terms that are not needed are added to those of a fit's mu."""
    if found.problem.sigma_held:
        return df
    terms = len(found.cov) - 1
    failures = max(found.problem.likelihood.size[0], terms + df + 1)
    return _mean_gain(failures, terms + df) - _mean_gain(failures, terms)


def _normal_size(likelihood: LifeLikelihood) -> Array:
    """For each run, the complete sample whose sigma is as well known as the run's own.

    That is its failures if all units fail, and up to twice as many if most are censored.
    """
    failures, units = likelihood.size, likelihood.count.sum(axis=1)
    return failures * (2 - failures / np.maximum(units, 1))


def _mean_gain(n: Array | float, terms: int) -> Array:
    """The mean of -n ln(RSS / (n sigma²)), when so many terms are fitted to n normal values.

    RSS / sigma² is chi-square on n - terms. Every statistic here is a difference of such logs for
    normal data. With the failures for n, their means serve for other and censored data too.
    """
    return -n * (special.digamma((n - terms) / 2) + np.log(2 / n))


def _test(hypothesis: str, gain: float, df: int, expected: Array | float) -> RatioTest:
    """`expected` is the statistic's mean under the hypothesis, which chi-square puts at df."""
    return RatioTest(hypothesis, max(2 * float(gain), 0.0), df, correction=float(expected) / df)
