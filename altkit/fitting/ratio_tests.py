"""Likelihood-ratio tests of a fit's assumptions: a straight relation, and one sigma."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special

from ..base import validate
from ..base.errors import AltError
from ..inference.search import find_maximum
from ..models.relations import Quadratic
from ..models.specification import KHAMIS_HIGGINS, LOG_LINEAR, SCALE, Sigma, Specification
from .data import LifeData
from .likelihood import LifeLikelihood
from .maximum import maximise
from .problem import LifeMaximum, LifeProblem
from .rows import Rows, rows_of

_MOST_GROUPS = 20  # with more, few would have the failures for a sigma of their own
_BEYOND = 1e-3  # in ln sigma: the common one is sought this far beyond the groups' own


@dataclass(frozen=True, repr=False)
class RatioTest:
    """A likelihood-ratio test. A small `pvalue` speaks against the `hypothesis`."""

    hypothesis: str
    statistic: float
    df: int

    @property
    def pvalue(self) -> float:
        """From the chi-square distribution, which holds for many failures."""
        return float(special.chdtrc(self.df, self.statistic))

    def __repr__(self) -> str:
        numbers = f"chi-square {self.statistic:.2f} on {self.df} df, p = {self.pvalue:.2g}"
        return f"{self.hypothesis}: {numbers}"


def curvature(data: LifeData, found: LifeMaximum, which: str | None) -> RatioTest:
    """Test the straight relation of one stress against its quadratic."""
    spec = found.problem.likelihood.spec
    names, relations = spec.predictor.names or (), list(spec.predictor.relations)
    if which is None and len(names) < 2:
        j = 0
    else:
        j = names.index(validate.choice(which, "which", names))
    llf = []
    for relation in relations[j].root, Quadratic(relations[j].root):
        relations[j] = relation
        changed = replace(spec, predictor=replace(spec.predictor, relations=tuple(relations)))
        llf.append(maximise(changed, rows_of(data, changed.predictor), found.problem.held).llf)
    straight, curved = llf
    return _test(f"No curvature in {names[j]}" if names else "No curvature", curved - straight, 1)


def common_shape(found: LifeMaximum) -> RatioTest:
    """Test one sigma against one for each condition, or else against a trend with stress."""
    spec, rows = found.problem.likelihood.spec, found.problem.likelihood.rows
    conditions, codes = rows.stresses.groups
    if not 1 < len(conditions) <= _MOST_GROUPS:
        return _sigma_trend(spec, rows)
    if spec.distribution.sigma is not None:
        raise AltError('The exponential has no sigma to test. Fit "weibull" instead.')

    # Each group is a run of its own, with the fitted slopes.
    slopes = dict(zip(spec.predictor.slope_names, found.params[spec.mu_slopes], strict=True))
    spec = replace(spec, sigma_law=None)
    count = rows.count * (codes == np.arange(len(conditions))[:, None])
    apart = find_maximum(LifeProblem(LifeLikelihood(spec, replace(rows, count=count)), slopes))
    if (groups := int(apart.exists.sum())) < 2:
        raise AltError("Fewer than two groups have enough failures to estimate their own sigma.")
    likelihood = LifeLikelihood(spec, replace(rows, count=count[apart.exists]))

    def loss(log_sigma: float) -> float:
        problem = LifeProblem(likelihood, {**slopes, "sigma": np.exp(log_sigma)})
        return -find_maximum(problem).top.value.sum()

    own = apart.top.theta[apart.exists, SCALE]
    together = optimize.minimize_scalar(loss, bounds=(own.min() - _BEYOND, own.max() + _BEYOND))
    gain = apart.top.value[apart.exists].sum() + together.fun
    return _test(f"One sigma for {groups} of {len(conditions)} groups", gain, groups - 1)


def _sigma_trend(spec: Specification, rows: Rows) -> RatioTest:
    if rows.stresses.levels is None and spec.stress_effect != KHAMIS_HIGGINS:
        raise AltError(
            f"Under cumulative exposure each history has one sigma, so this needs 2 to "
            f"{_MOST_GROUPS} histories. For steps, a Khamis-Higgins fit can be tested."
        )

    def llf(sigma: Sigma) -> float:
        name, relation = spec.distribution.name, spec.predictor.given
        changed, held = Specification.of(name, relation, sigma, spec.stress_effect)
        return maximise(changed, rows, held).llf

    gain = llf(LOG_LINEAR) - llf(None)
    return _test("No trend of sigma with stress", gain, len(spec.predictor.relations))


def _test(hypothesis: str, gain: float, df: int) -> RatioTest:
    return RatioTest(hypothesis, statistic=max(2 * float(gain), 0.0), df=df)
