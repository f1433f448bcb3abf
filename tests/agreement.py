"""Checks that a fit agrees with the plain likelihood: its maximum, its errors and its bounds."""

from functools import cached_property

import numpy as np
import pytest
from featured import Case, sample
from plain import Around
from scipy import stats

FALL = stats.chi2.ppf(0.95, 1) / 2  # in log-likelihood, at the ends of a 95% interval


class Example(Case):
    """A case, with its fit and a `use` stress at which to ask for the B10 life."""

    def __init__(self, data, arguments, use=None):
        super().__init__(data, arguments)
        self.use = use

    @classmethod
    def simulated(cls, models, truths, stresses, n, use=None, seed=1, **test):
        """From a test that ends at time 100. With no modes, give one model and one truth."""
        if not isinstance(truths, dict):
            models, truths = {None: models}, {None: truths}
        truths = {mode: np.array(truth, float) for mode, truth in truths.items()}
        data = sample(models, truths, stresses, n, 100, np.random.default_rng(seed), **test)
        return cls(data, models, use)

    @cached_property
    def result(self):
        return self.fit()

    @cached_property
    def likelihood(self):
        return self.plain()

    @cached_property
    def rough(self):
        return self.plain(rough=True)

    def around(self, start=None, **held):
        """Coordinates around the estimates or another start, with more parameters held."""
        params = self.result.params
        low, high = self.ends(params.index)
        for name, value in held.items():
            low[params.index == name] = high[params.index == name] = value
        return Around(self.rough, params.to_numpy() if start is None else start, low, high)

    def fall_to(self, params):
        return self.likelihood(self.result.params) - self.likelihood(params)

    def check_maximum(self):
        """The log-likelihood is right, and an optimiser from elsewhere ends at the same point."""
        fit = self.result
        assert fit.llf == pytest.approx(self.likelihood(fit.params), abs=self.accuracy)
        around = self.around()
        best = self.around(around.params(around.zero + 0.3)).best()
        assert self.fall_to(best) == pytest.approx(0, abs=1e-6)
        assert fit.params.to_numpy() == pytest.approx(best, rel=1e-3, abs=1e-3)

    def check_errors(self):
        """The standard errors are those from differences of the plain likelihood."""
        fit, around = self.result, self.around()
        cov = around.axes @ np.linalg.inv(around.hessian()) @ around.axes.T
        errors = np.sqrt(cov.diagonal()) * np.where(self.rough.is_sigma, fit.params, 1)
        assert fit.bse.to_numpy() == pytest.approx(errors, rel=1e-4)
        assert fit.aic == pytest.approx(2 * len(around.zero) - 2 * fit.llf)

    def check_parameter_bounds(self):
        """At each bound the profile has fallen by 1.92; by less only at an end of the range."""
        table = self.result.conf_int(method="likelihood")
        ends = self.ends(table.index).T
        for (name, bounds), own in zip(table.iterrows(), ends, strict=True):
            assert (
                own[0] <= bounds["lower"] <= self.result.params[name] <= bounds["upper"] <= own[1]
            )
            for bound, end in zip(bounds, own, strict=True) if own[0] < own[1] else ():
                fall = self.fall_to(self.around(**{name: bound}).best())
                if bound == pytest.approx(end, rel=1e-9):
                    assert fall < FALL, name
                else:
                    assert fall == pytest.approx(FALL, abs=1e-3), name
        return table

    def b10(self, method, **options):
        return self.result.quantile(0.1, self.use, method=method, **options)

    @cached_property
    def ratio(self):
        """The B10 life, with likelihood-ratio bounds."""
        return self.b10("likelihood")

    def fall_at_b10(self, time):
        """The fall of the plain profile likelihood, where a tenth has failed by this time."""

        def miss(params):
            return np.log(self.rough.log_reliability(params, time, self.use) / np.log(0.9))

        best = self.around().best(zero_of=miss)
        assert miss(best) == pytest.approx(0, abs=1e-6)
        return self.fall_to(best)

    def check_quantile_bounds(self):
        b10 = self.ratio
        at_value = self.likelihood.log_reliability(self.result.params, b10.value, self.use)
        assert at_value == pytest.approx(np.log(0.9))
        assert b10.lower < b10.value < b10.upper
        falls = [self.fall_at_b10(bound) for bound in (b10.lower, b10.upper)]
        assert falls == pytest.approx([FALL, FALL], abs=1e-3)

    def check_adjusted(self):
        self.check_reach(self.b10("adjusted"), 0.25)

    def check_bootstrap(self, draws=1000):
        self.check_reach(self.b10("bootstrap", draws=draws, rng=1), 0.5)

    def check_reach(self, other, leeway):
        """With this many failures, any method reaches about as far as the likelihood ratio."""
        reach, own = (np.log([b.lower / b.value, b.upper / b.value]) for b in (self.ratio, other))
        assert own == pytest.approx(reach, rel=leeway)
        assert own != pytest.approx(reach, rel=1e-5)


CHECKS = ["maximum", "errors", "parameter_bounds", "quantile_bounds", "adjusted"]


def check(example, what):
    getattr(example, f"check_{what}")()
