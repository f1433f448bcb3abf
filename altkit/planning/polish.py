"""Go from a point to the bottom of its valley."""

import contextlib
from collections.abc import Callable

import numpy as np
from scipy import optimize

from ..base.arrays import Array

Measure = Callable[[Array], tuple[Array, Array]]  # from points to their log costs and margins
NO_VALUE = 60.0  # the log cost of a plan that cannot estimate its target


def polish(measure: Measure, start: Array, bounds: Array) -> Array:
    """Minimise a ceiling over the costs. A point and its neighbours are measured in one batch.

    At a kink SLSQP never settles, and at a smooth minimum it chases the error of the differences.
    So it has a budget, is stopped once it rests on level ground or against a bound, and the best
    point that it tried is kept.
    """
    size = len(start)
    seen: dict[bytes, tuple[Array, Array, int]] = {}

    def at_rest(point: Array) -> bool:
        if len(seen) < 2:
            return False
        last, (values, jacobian, cases) = next(reversed(seen.items()))
        fall, (low, high) = jacobian[:cases], bounds.T  # how fast each cost falls
        blocked = np.where(fall > 0, point > high - 1e-9, point < low + 1e-9)
        level = np.abs(fall * ~blocked).max() < 1e-4 and -values[:cases].min() < NO_VALUE
        allowed = values[cases:].min(initial=0) >= 0
        return bool(level and allowed and np.abs(point - np.frombuffer(last)).max() < 1e-5)

    def at(x: Array) -> tuple[Array, Array, int]:
        point = x[:-1].clip(*bounds.T)
        if point.tobytes() not in seen:
            if len(seen) > 30 + 25 * size or not np.isfinite(point).all() or at_rest(point):
                raise StopIteration
            step = np.where(point > bounds.mean(axis=1), -1e-6, 1e-6)
            costs, margins = measure(np.vstack([point, point + np.diag(step)]))
            values = np.hstack([-costs, margins - 1e-7])
            seen[point.tobytes()] = values[0], (values[1:] - values[0]).T / step, costs.shape[1]
        return seen[point.tobytes()]

    def slack(x: Array) -> Array:
        values, _, cases = at(x)
        return values + x[-1] * (np.arange(len(values)) < cases)

    def slopes(x: Array) -> Array:
        values, jacobian, cases = at(x)
        return np.column_stack([jacobian, np.arange(len(values)) < cases])

    values, _, cases = at(np.append(start, 0))
    with contextlib.suppress(StopIteration):
        optimize.minimize(
            lambda x: x[-1],
            np.append(start, -values[:cases].min()),
            jac=lambda x: np.eye(size + 1)[-1],
            bounds=[*map(tuple, bounds), (None, None)],
            constraints={"type": "ineq", "fun": slack, "jac": slopes},
            method="SLSQP",
            options={"ftol": 1e-10, "maxiter": 200},
        )

    def rank(key: bytes) -> tuple[float, float]:
        values = seen[key][0]
        return -min(values[cases:].min(initial=0) + 1e-7, 0), -values[:cases].min()

    return np.frombuffer(min(seen, key=rank))
