"""Why a likelihood has no maximum: it rises for ever, or it is level along a ridge."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space

from ..base.arrays import Array
from .maximum import Maximum

_LEVEL = 1e-11  # a relative loss of log-likelihood that is mere rounding

# Distances are in large changes, as `Problem.distance_run` gives them.
_BACK_TO = 3  # how far from its start a parameter is brought back, at most
_FAR, _COMPARABLE = 5, 0.3  # a parameter runs away if it went far, or a fair part of the farthest
_LEAST_PART = 1e-3  # of a ridge's direction, for a parameter to count as lying along it


@dataclass(frozen=True)
class Runaway:
    """The likelihood keeps rising as each of these parameters goes up (+1) or down (-1)."""

    directions: dict[str, int]


@dataclass(frozen=True)
class Ridge:
    """These parameters can move together with no change in the likelihood."""

    names: list[str]


def diagnose(found: Maximum) -> Runaway | Ridge:
    """Bring back the parameter that ran farthest. On a ridge, and only there, nothing is lost."""
    problem, names = found.problem, found.problem.likelihood.names
    distance = problem.distance_run(found.top.theta[0])
    farthest = int(np.abs(distance).argmax())
    loss = found.llf - _best_part_way_back(found, farthest, distance[farthest])
    if loss > _LEVEL * (abs(found.llf) + problem.likelihood.size[0]):
        running = np.abs(distance) >= min(_COMPARABLE * abs(distance[farthest]), _FAR)
        return Runaway({names[j]: -1 if distance[j] < 0 else 1 for j in np.flatnonzero(running)})

    _, directions = np.linalg.eigh(problem.curvature(found.top)[0])
    flattest = np.abs(problem.axes @ directions[:, 0]) / problem.large_change
    return Ridge([names[j] for j in np.flatnonzero(flattest > _LEAST_PART * flattest.max())])


def _best_part_way_back(found: Maximum, j: int, distance: float) -> float:
    """The highest log-likelihood with coordinate j held halfway to its start, or nearer still."""
    problem, run = found.problem, np.zeros(1, int)
    back = found.top.theta.copy()
    if distance:
        kept = min(0.5, _BACK_TO / abs(distance))
        back[:, j] -= (1 - kept) * distance * problem.large_change[j]

    starts: list[Array] = [back, problem.start(back.copy(), run)]
    if found.scan is not None and len(points := found.scan.theta[found.scan.value > -np.inf]):
        starts.append(points[np.abs(points[:, j] - back[0, j]).argmin()])
    theta = np.vstack(starts)
    theta[:, j] = back[0, j]
    other_axes = problem.axes @ null_space(problem.axes[[j]])
    return float(problem.climb(theta, run.repeat(len(theta)), other_axes).value.max())
