"""The Khamis-Higgins model: in each step, the hazard is that step's own at the same age.

With u(t) = (ln t - mu) / sigma at a step's stress, a Weibull's cumulative hazard is exp(u). So each
step adds exp(u(its end)) - exp(u(its start)), and z is the logarithm of the sum. Each step may have
its own sigma. At constant stress there is one term, and z = u for any distribution.
"""

import numpy as np

from ..base.arrays import ALL, Array, Runs, pick
from ..base.errors import AltError
from .conditions import Condition
from .histories import Constant, Steps
from .stresses import Stresses


def steps_of(condition: Condition) -> tuple[Array, Array]:
    """When each step starts, and its stresses as (stresses, steps)."""
    for history in condition:
        if not isinstance(history, Constant | Steps):
            raise AltError(
                "The Khamis-Higgins model is defined for constant stress and alt.Steps only, not "
                f"for {history!r:.80}. Use cumulative exposure."
            )
    changes = condition.knots(np.inf)
    return np.append(0.0, changes), condition.levels_at(np.append(changes, np.inf))


class HazardSum:
    """The `log_time`, `levels` and `sign` of each term at each time, as (terms, runs, times).

    Term 0 is the time itself, in the step that it falls in. Each change then has two terms: the
    end of the step before it (+), and the start of the step after it (-). The terms of a change
    that is still to come have a sign of 0.
    """

    def __init__(self, stresses: Stresses, times: Array) -> None:
        if stresses.levels is not None:
            self.log_time, self.sign = np.log(times)[None], np.ones((1, 1, 1))
            self.levels = stresses.levels[:, None, None]
            return
        conditions, codes = stresses.groups
        steps = {code: steps_of(conditions[code]) for code in np.unique(codes)}
        terms = 2 * max(len(starts) for starts, _ in steps.values()) - 1
        self.log_time, self.sign = np.zeros((2, terms, *times.shape))
        self.levels = np.empty((len(conditions[0]), terms, *times.shape))

        term = np.arange(terms)[:, None, None]
        change, step_of_term = (term + 1) // 2, term // 2
        sign = np.where(term % 2 == 1, 1, -1)
        for code, (starts, levels) in steps.items():
            rows = codes == code
            current = np.searchsorted(starts[1:], times[:, rows])
            passed = (term > 0) & (change <= current)
            change_time = starts[np.minimum(change, len(starts) - 1)]
            self.log_time[..., rows] = np.log(np.where(passed, change_time, times[:, rows]))
            self.sign[..., rows] = np.where(term == 0, 1, passed * sign)
            self.levels[..., rows] = levels[:, np.where(passed, step_of_term, current)]

    def add(self, u: Array, runs: Runs = ALL) -> tuple[Array, Array]:
        """z = ln Σ sign * exp(u), and each term's share of the sum."""
        largest = u.max(axis=0)
        terms = pick(self.sign, runs) * np.exp(u - largest)
        total = terms.sum(axis=0)
        return largest + np.log(total), terms / total
