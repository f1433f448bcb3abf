"""How many failures to wait for at each level."""

import heapq

import numpy as np
from scipy import optimize

from ..base import validate
from ..base.arrays import Array
from ..base.errors import warn
from ..base.progress import task, tick
from ..base.validate import Column
from ..models.relations import Relation
from .curve import LOG_VARIANCE, Curve
from .record import checked_steps

_MOST_BOXES = 5000


def variance(
    levels: Column,
    failures: Column,
    degree: int = 2,
    *,
    use_stress: float | None = None,
    relation: Relation | None = None,
) -> float:
    """The variance of the TLS estimate of log mean life at `use_stress`, by default 0.

    It is π²/6 · c' (X'X)⁻¹ c, where X has the row (1, x, x², ...) for each failure and c is that
    row at the use stress. It is exact, and depends on neither the parameters nor the units left.

    >>> round(variance(levels=[0.3, 0.65, 1], failures=[17, 15, 8]), 5)
    1.46903
    """
    levels, failures = checked_steps(levels, failures)
    curve = Curve.through(levels, degree, relation)
    target = curve.row_at(curve.use(use_stress))
    weights = target @ np.linalg.pinv(np.sqrt(failures)[:, None] * curve.rows(levels))
    return float(LOG_VARIANCE * weights @ weights)


def best_allocation(
    levels: Column,
    n: int,
    degree: int = 2,
    *,
    use_stress: float | None = None,
    relation: Relation | None = None,
    least: int = 0,
) -> tuple[int, ...]:
    """The whole numbers of failures, `n` in all, that give the least `variance`.

    Of more than `degree` + 1 levels, some may get none. `least` is the fewest that a level may get.

    >>> best_allocation(levels=[0.3, 0.65, 1], n=40)
    (18, 17, 5)
    """
    levels, least = validate.finite_column(levels, "levels"), validate.whole(least, "least", 0)
    curve = Curve.through(levels, degree, relation)
    fewest = max(curve.degree + 1, least * len(levels))
    n = validate.whole(n, "For these levels and this degree, n (failures in all)", fewest)
    distinct, first, repeats = np.unique(levels, return_index=True, return_counts=True)
    target = curve.row_at(curve.use(use_stress))
    counts = np.full(len(levels), least)
    counts[first] += _search(curve.rows(distinct), target, n, least * repeats) - least * repeats
    return tuple(counts.tolist())


def allocation_421(n: int) -> tuple[int, int, int]:
    """`n` failures shared 4:2:1 over three levels, rounded down. The top level takes the rest.

    >>> allocation_421(40)
    (22, 11, 7)
    """
    n = validate.whole(n, "For a failure at each level, n", 4)
    low, middle = 4 * n // 7, 2 * n // 7
    return low, middle, n - low - middle


@task("Searching for the best allocation")
def _search(rows: Array, target: Array, n: int, least: Array) -> Array:
    """The counts of greatest precision, by branch and bound over boxes low <= counts <= high.

    Rounding the best shares can miss them. scipy's `milp` with cutting planes finds them too, but
    is slower, and prints its solver's messages.
    """
    terms = len(target)
    best = np.maximum(least, np.arange(len(rows)) < terms)  # any allocation that can be fitted
    best[0] += n - best.sum()
    record = _gains(rows, target, best) @ best
    boxes = [(-np.inf, least.tolist(), [n - terms + 1] * len(rows))]  # highest ceiling first
    for _ in range(_MOST_BOXES):
        tick()
        if not boxes or -boxes[0][0] <= record:
            return best
        low, high = map(np.array, heapq.heappop(boxes)[1:])
        low, high = np.maximum(low, n - high.sum() + high), np.minimum(high, n - low.sum() + low)
        if np.count_nonzero(high) < terms:
            continue
        real, ceiling = _relax(rows, target, n, low, high)
        whole = np.diff(np.round(np.cumsum(real)), prepend=0).astype(int)
        if whole.sum() == n and np.all(whole >= least) and np.count_nonzero(whole) >= terms:
            precision = _gains(rows, target, whole) @ whole
            if precision > record:
                best, record = whole, precision
        if np.any(low < high):
            # Split the count that rounding changes most for its size: 0.01 is far from 0.
            change = abs(real - np.round(real)).round(6) / np.maximum(real, 1e-6)
            i = np.argmax(np.where(low < high, change, -1))
            cut = min(max(int(real[i]), low[i]), high[i] - 1)
            below, above = high.copy(), low.copy()
            below[i], above[i] = cut, cut + 1
            for box in (low, below), (above, high):
                heapq.heappush(boxes, (-ceiling * (1 - 1e-13), box[0].tolist(), box[1].tolist()))
    if boxes and (gap := -boxes[0][0] / record - 1) > 0:
        warn(
            "Too many allocations are almost equally good to prove this one the best. Its variance "
            f"is at most {100 * gap:.2g}% above the least. Fewer levels make the search shorter."
        )
    return best


def _relax(rows: Array, target: Array, n: int, low: Array, high: Array) -> tuple[Array, float]:
    """The best counts in a box if fractions were allowed, and a ceiling on the precision there."""
    room, spare = high - low, n - low.sum()
    if not spare:
        return low, 0.0
    start = low + room * (spare / room.sum())
    scale = _gains(rows, target, start) @ start / n

    def loss(shares: Array) -> tuple[float, Array]:
        gains = _gains(rows, target, n * shares) / scale
        return -gains @ shares, -gains

    box = optimize.Bounds(low / n, high / n)
    total = {"type": "eq", "fun": lambda shares: shares.sum() - 1, "jac": np.ones_like}
    found = optimize.minimize(
        loss, start / n, jac=True, method="SLSQP", bounds=box, constraints=total, tol=1e-14
    )
    real = n * found.x
    # The ceiling holds however well that search did: give the spare failures to the largest gains.
    gains = _gains(rows, target, real)
    order = np.argsort(-gains)
    added = np.diff(np.minimum(np.cumsum(room[order]), spare), prepend=0)
    return real, min(gains @ low + gains[order] @ added, n)  # the polynomial p = 1 gives n


def _gains(rows: Array, target: Array, counts: Array) -> Array:
    """What a failure at each level adds to the precision, 1 / c'(X'X)⁻¹c.

    The precision is the least Σ count · p(level)² over polynomials p that are 1 at the use stress.
    These are the p(level)² of that least sum, so gains @ counts is the precision of these counts,
    and no less than the precision of any others.
    """
    weighted = np.sqrt(np.maximum(counts, 1e-14))[:, None] * rows  # the floor keeps it regular
    _, values, axes = np.linalg.svd(weighted, full_matrices=False)
    p = axes.T @ (axes @ target / values**2)
    return (rows @ p / (target @ p)) ** 2
