"""The Khamis-Higgins model: in each step, the hazard is that step's own at the same age.

With u(t) = (ln t - mu) / sigma at a step's stress, a Weibull's cumulative hazard is exp(u). So each
step adds exp(u(its end)) - exp(u(its start)), and z is the logarithm of the sum. Each step may have
its own sigma. At constant stress there is one term, and z = u for any distribution.
"""

import numpy as np

from ..base.errors import AltError
from ..base.validate import Array
from .histories import Constant, Steps
from .stresses import Path, Stresses
from .track import knots_of


def steps_of(path: Path) -> tuple[Array, Array]:
    """When each step starts, and its stresses as (stresses, steps)."""
    for history in path:
        if not isinstance(history, Constant | Steps):
            raise AltError(
                "The Khamis-Higgins model is defined for constant stress and alt.Steps only, not "
                f"for {history!r:.80}. Use cumulative exposure."
            )
    changes = knots_of(path, np.inf)
    ends = np.append(changes, np.inf)
    return np.append(0.0, changes), np.array([history._level(ends) for history in path])


class Stairs:
    """The terms of the sum at each time, as (terms, runs or 1, m).

    Term 0 is the time itself, in the step that it falls in. Then come the end of each earlier step
    and the start of the next. A term that a time has not reached has a sign of 0.
    """

    def __init__(self, stresses: Stresses, times: Array) -> None:
        if stresses.levels is not None:
            self.log_time, self.sign = np.log(times)[None], np.ones((1, 1, 1))
            self.levels = stresses.levels[:, None, None]
            return
        paths, codes = stresses.groups
        steps = {code: steps_of(paths[code]) for code in np.unique(codes)}
        terms = 2 * max(len(starts) for starts, _ in steps.values()) - 1
        self.log_time, self.sign = np.zeros((2, terms, *times.shape))
        self.levels = np.empty((len(paths[0]), terms, *times.shape))
        for code, (starts, levels) in steps.items():
            own = times[:, codes == code]
            current = np.searchsorted(starts[1:], own)
            term = np.arange(terms)[:, None, None]
            change = (term + 1) // 2
            reached = (change <= current) & (term > 0)
            step = np.where(reached, term // 2, current)
            time = np.where(reached, starts[np.minimum(change, len(starts) - 1)], own)
            self.log_time[..., codes == code] = np.log(time)
            self.sign[..., codes == code] = np.where(term == 0, 1, reached * (term % 2 * 2 - 1))
            self.levels[..., codes == code] = levels[:, step]

    def add(self, u: Array, sign: Array | None = None) -> tuple[Array, Array]:
        """z = ln Σ sign * exp(u), and each term's share of the sum."""
        top = u.max(axis=0)
        terms = (self.sign if sign is None else sign) * np.exp(u - top)
        total = terms.sum(axis=0)
        return top + np.log(total), terms / total
