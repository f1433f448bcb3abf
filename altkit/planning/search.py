"""Find the best plan of a family: scan it, then polish every valley that the scan shows."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize, spatial

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.progress import task, tick
from ..models.life_model import LifeModel
from .plan import Cost, Plan, stage_failures

_NO_VALUE = 60.0  # the log cost of a plan that cannot estimate its target


@dataclass(frozen=True)
class Family:
    """Plans by a few coordinates, in which a change of 1 is large."""

    build: Callable[[Array], Plan]
    bounds: Array  # (coordinates, 2)
    points: Array  # (points, coordinates): where to scan


def spread(count: int, dimensions: int) -> Array:
    """At least `count` points that fill the unit cube evenly, with some on each of its faces."""
    from scipy.stats import qmc  # slow to import

    if dimensions == 0:
        return np.empty((1, 0))
    points = qmc.Sobol(dimensions, scramble=False).random_base2(int(np.ceil(np.log2(count))))
    return (1.1 * points - 0.05).clip(0, 1)


def least_failures(models: Sequence[LifeModel], min_failures: float, n: int | None) -> Cost | None:
    """A measure for each level of a plan that is negative where too few units fail there."""
    if validate.number(min_failures, "min_failures") == 0:
        return None
    if n is None:
        raise AltError("min_failures needs the number of units: give n= as well.")
    least = validate.positive(min_failures, "min_failures") / validate.positive(n, "n")

    def margin(plans: Sequence[Plan]) -> Array:
        failures = np.hstack([np.array(stage_failures(plans, model)) for model in models])
        return np.log(failures / least + 1e-30)

    return margin


@task("Searching for the best plan")
def minimise(family: Family, cost: Cost, margin: Cost | None = None, valleys: int = 6) -> Array:
    """The coordinates of the plan whose worst cost is least, among those with no margin below 0."""

    def measure(points: Array) -> tuple[Array, Array]:
        tick()
        plans = [family.build(point) for point in points]
        chunks = [plans[i : i + 128] for i in range(0, len(plans), 128)]
        with np.errstate(divide="ignore"):
            costs = np.log(np.vstack([cost(chunk) for chunk in chunks])).clip(-700, _NO_VALUE)
        if margin is None:
            return costs, np.zeros((len(plans), 0))
        return costs, np.vstack([margin(chunk) for chunk in chunks])

    points = np.unique(family.points.clip(*family.bounds.T), axis=0)
    costs, margins = measure(points)
    merit = costs.max(axis=1) + 3 * np.maximum(-margins, 0).sum(axis=1)
    starts = [i for i in _valleys(points, merit, valleys) if costs[i].max() < _NO_VALUE]
    if starts and len(family.bounds):
        polished = np.array([_polish(measure, points[i], family.bounds) for i in starts])
        points = np.vstack([points, polished])
        costs, margins = (
            np.vstack(both) for both in zip((costs, margins), measure(polished), strict=True)
        )
    allowed = margins.min(axis=1, initial=0) >= 0
    if starts and not allowed.any():
        raise AltError(
            "No plan of this kind gives min_failures at every level. Add units, run for longer, "
            "allow higher levels, or ask for fewer failures."
        )
    return points[np.argmin(costs.max(axis=1) + 1e3 * ~allowed)]


def _valleys(points: Array, merit: Array, most: int) -> list[int]:
    """Some of the low points that are lower than all their neighbours.

    A long flat valley has many of those. So half are chosen for depth, and half for being far from
    the ones already chosen.
    """
    from scipy.stats import rankdata  # slow to import

    if len(points) == 1:
        return [0]
    ranks = rankdata(points, axis=0)
    near = spatial.KDTree(ranks).query(ranks, min(4 * points.shape[1] + 1, len(points)))[1]
    low = np.flatnonzero((merit <= merit[near].min(axis=1)) & (merit < merit.min() + 1.2))
    low = low[np.argsort(merit[low])]
    chosen = list(low[: (most + 1) // 2])
    while len(chosen) < min(most, len(low)):
        chosen.append(low[spatial.distance.cdist(ranks[low], ranks[chosen]).min(axis=1).argmax()])
    return chosen


def _polish(measure: Callable[[Array], tuple[Array, Array]], start: Array, bounds: Array) -> Array:
    """Minimise a ceiling over the costs. A point and its neighbours are measured in one batch.

    At a kink, such as a change at an inspection, SLSQP never settles, and at a smooth minimum it
    chases the error of the differences. So it has a budget, is stopped once it rests on level
    ground, and the best point that it tried is kept.
    """
    size = len(start)
    seen: dict[bytes, tuple[Array, Array, int]] = {}

    def at_rest(point: Array) -> bool:
        if len(seen) < 2:
            return False
        last, (values, jacobian, cases) = next(reversed(seen.items()))
        level = np.abs(jacobian[:cases]).max() < 1e-4 and -values[:cases].min() < _NO_VALUE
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
