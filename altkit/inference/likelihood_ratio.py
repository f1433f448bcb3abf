"""Likelihood-ratio bounds for any smooth function g of the parameters.

The *root* at a value of g is r = √(2 · the fall of its profile likelihood). The bound is where the
root reaches z, a normal score such as ±1.96 for 95%.

A `Spring` finds points on the profile. Its goal moves outwards in strides until the likelihood has
fallen too far, and is then brought back.
"""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from scipy import optimize

from .delta import Function, expansion, values_at
from .maximum import Maximum, far_from
from .spring import Point, Spring
from .walls import sliding

_LONGEST_FIRST_STRIDE = 3.0  # g is usually a logarithm, so this is a factor of 20
_SHORTEST_STRIDE = 1e-4  # of the first: a bound that needs less is taken to be open
_MOST_STRIDES = 40
_FARTHEST = 700  # a bound further from 0 and from the estimate is open: exp of it would overflow
_ACCURACY = 1e-4  # in z. A root that is further off lies at a jump of the profile.
_NOISE = 1e-7  # in z. A root that is nearer is not improved.
_NEXT_POINT = 2  # in log-likelihood: a scan's point just outside an arm is no further below it
_MOST_TRIES = 15  # a root on a smooth profile takes about six
_NO_WAY = 1e-6  # of g's gradient: with less of it along the walls, g can go no further


Root = Callable[[Point], float]


def plain_root(found: Maximum, point: Point) -> float:
    """r, without its sign."""
    return float(np.sqrt(max(2 * (found.llf - point.llf), 0)))


def likelihood_bound(
    found: Maximum, function: Function, error: float, z: float, root: Root | None = None
) -> Point:
    """Where r, or another `root` in its place, reaches the normal score z.

    `error` is g's standard error.
    """
    side, root = np.sign(z), root or partial(plain_root, found)
    (estimate,) = values_at(found.problem, function, found.top.theta)
    bound = _follow(found, function, error, z, Point(found.top.theta, estimate, found.llf), root)
    if np.isinf(bound.g):
        return bound

    # The region may be in pieces, or have an arm far out. Each is followed from its farthest point
    # that the root accepts, once that point has been let slide onto the profile.
    floor = min(bound.llf, found.llf - z**2 / 2)
    spring = Spring.for_stride(found, function, z, _first_stride(error, z))
    for starts in _starts_beyond(found, function, side, bound.g, floor):
        inside = (start for start in starts if root(spring.pull(start, start.g)) < abs(z))
        if (start := next(inside, None)) is not None:
            other = _follow(found, function, error, z, start, root)
            bound = max(bound, other, key=lambda point: side * point.g)
    return bound


def _first_stride(error: float, z: float) -> float:
    return min(abs(z) * error, _LONGEST_FIRST_STRIDE)


def _follow(
    found: Maximum, function: Function, error: float, z: float, inside: Point, root: Root
) -> Point:
    """Follow the profile outwards, from a point that is inside the interval."""
    side = np.sign(z)
    stride = _first_stride(error, z)
    shortest = _SHORTEST_STRIDE * min(stride, 1)
    (estimate,) = values_at(found.problem, function, found.top.theta)
    for _ in range(_MOST_STRIDES):
        if side * (inside.g - estimate) > _FARTHEST + abs(estimate) or stride < shortest:
            break
        if _is_walled_in(found, function, side, inside):
            return inside
        spring = Spring.for_stride(found, function, z, stride)
        goal = inside.g + side * stride
        ahead = spring.pull(inside, goal)
        if root(ahead) > abs(z):
            if (bound := _crossing(spring, inside, goal, ahead, root, abs(z))) is not None:
                return bound
            stride /= 4  # the profile jumped: come closer, with a stiffer spring
        else:
            progress = side * (ahead.g - inside.g)
            inside = ahead if progress > 0 else inside
            stride *= 2 if progress > stride / 2 else 1 / 4
    return Point(inside.theta, side * np.inf, inside.llf)


def _is_walled_in(found: Maximum, function: Function, side: float, point: Point) -> bool:
    """True if the parameters' ranges let g go no further to this side."""
    problem, walls = found.problem, found.problem.walls
    if walls is None or not problem.on_edge(point.theta).any():
        return False
    _, gradient, _ = expansion(problem, function, point.theta)
    (slide,) = sliding(problem.axes, walls.pressed(point.theta, side * gradient))
    along = gradient @ problem.axes
    return bool(np.linalg.norm(slide @ along) < _NO_WAY * np.linalg.norm(along))


def _starts_beyond(
    found: Maximum, function: Function, side: float, bound: float, floor: float
) -> list[list[Point]]:
    """Points of the scan above a `floor` of the log-likelihood, from which g may pass a bound.

    There is a list for those far from the top, and one for those near it. Each starts with the
    points that are beyond the bound, the farthest first. An arm may also end between two points of
    the scan. So if any point, even a little lower, is beyond the bound, its neighbours come next.
    """
    if found.scan is None or not (found.scan.value > floor).any():
        return []
    near_floor = found.scan.value > floor - _NEXT_POINT
    theta, llf = found.scan.theta[near_floor], found.scan.value[near_floor]
    g, place = values_at(found.problem, function, theta), found.problem.place(theta)
    far = far_from(found.problem, theta, found.top.theta[0])
    beyond = [j for j in np.argsort(-side * g, kind="stable") if side * (g[j] - bound) > 0]
    lists = []
    for group in far, ~far:
        own = [j for j in beyond if group[j]]
        chosen = [j for j in own if llf[j] > floor]
        if own:
            distance = np.abs(place - place[own[0]]).sum(axis=1)
            chosen += [j for j in np.argsort(distance) if llf[j] > floor and j not in chosen]
        lists.append([Point(theta[[j]], g[j], llf[j]) for j in chosen])
    return lists


def _crossing(
    spring: Spring, inside: Point, goal: float, outside: Point, root: Root, z: float
) -> Point | None:
    """The bound between a point inside and the one at `goal`, or None if the profile jumps."""
    rests = {inside.g: spring.pull(inside, inside.g), goal: outside}  # by the spring's goal

    @cache
    def excess(goal: float) -> float:
        if goal not in rests:
            nearest = min(rests, key=lambda other: abs(other - goal))
            rests[goal] = spring.pull(rests[nearest], goal)
        gap = root(rests[goal]) - z
        return gap if abs(gap) > _NOISE else 0.0

    if not excess(inside.g) < 0:
        return None
    tolerance = 1e-7 * abs(goal - inside.g)
    best = optimize.brentq(excess, inside.g, goal, xtol=tolerance, maxiter=_MOST_TRIES, disp=False)
    return rests[best] if abs(excess(best)) < _ACCURACY else None
