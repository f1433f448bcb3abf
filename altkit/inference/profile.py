"""The profile likelihood of a quantity: the best that the data can do at each of its values."""

import numpy as np
import pandas as pd

from ..base.arrays import Array
from ..base.errors import AltError
from ..base.progress import task
from .bounds import Quantity, bound_on
from .delta import Function, standard_error, values_at
from .maximum import Maximum
from .methods import LikelihoodRatio, Wald
from .spring import Point, Spring

_REACH = 3.3  # in z: the profile is followed to the ends of a 99.9% interval
_OPEN_REACH = 2  # an open side is followed this many times as far as Wald's bound
_POINTS = 16  # on each side of the estimate
_PULLS, _CLOSE = 4, 0.02  # so many pulls must bring a point within this part of a spacing


@task("Finding the profile")
def profile(found: Maximum, quantity: Quantity) -> pd.DataFrame:
    """The highest log-likelihood, `llf`, at each `value` of the quantity around its estimate."""
    found = found.nearby
    rows = [(quantity.value, found.llf)]
    for z in -_REACH, _REACH:
        end = bound_on(quantity, LikelihoodRatio(found), z).value
        if np.isinf(end):
            end = bound_on(quantity, Wald(found), _OPEN_REACH * z).value
        if np.isfinite(end) and end != quantity.value:
            rows += _one_side(found, quantity, np.linspace(quantity.value, end, _POINTS + 1))
    if len(rows) == 1:
        raise AltError(f"The {quantity.label} is not estimated from the data, so has no profile.")
    working, llf = np.array(sorted(rows)).T
    return pd.DataFrame({"value": [float(quantity.natural(each)) for each in working], "llf": llf})


def _one_side(found: Maximum, quantity: Quantity, values: Array) -> list[tuple[float, float]]:
    """Walk outwards through some working values, of which the first is the estimate."""
    rows, theta = [], found.top.theta
    for value in values[1:]:
        gap = _gap(quantity, value)
        error = float(standard_error(found, gap, found.cov))
        spacing = min(abs(values[1] - values[0]), error)
        points = [_at_zero(found, gap, start, spacing) for start in _starts(found, gap, theta)]
        if reached := [point for point in points if abs(point.g) < _CLOSE * spacing]:
            best = max(reached, key=lambda point: point.llf)
            rows.append((float(value), best.llf))
            theta = best.theta
    return rows


def _gap(quantity: Quantity, value: float) -> Function:
    """A function that is 0 where the quantity has this working value."""
    return quantity.gap(value) if quantity.gap else lambda params: quantity.working(params) - value


def _starts(found: Maximum, gap: Function, last: Array) -> list[Array]:
    """The last point, and the scan's nearest of the high ones, which may be on another hill."""
    if found.scan is None or not (high := found.scan.value > found.llf - _REACH**2).any():
        return [last]
    theta = found.scan.theta[high]
    distance = np.nan_to_num(np.abs(values_at(found.problem, gap, theta)), nan=np.inf)
    return [last, theta[[distance.argmin()]]]


def _at_zero(found: Maximum, gap: Function, theta: Array, spacing: float) -> Point:
    """A spring stops short of its goal, so the goal is moved on by each miss."""
    spring, goal = Spring.for_stride(found, gap, _REACH, spacing), 0.0
    point = Point(theta, np.nan, np.nan)
    for _ in range(_PULLS):
        point = spring.pull(point, goal)
        if not abs(point.g) > _CLOSE**3 * spacing:
            break
        goal -= point.g
    return point
