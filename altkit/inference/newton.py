"""A safeguarded Newton method that climbs many problems at once."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv

from ..base.validate import Array

# (theta, problems) -> value, score, Hessian
Objective = Callable[[Array, Array], tuple[Array, ...]]


class Climb(NamedTuple):
    """Where each problem ended."""

    theta: Array
    value: Array  # -inf where the objective had no value at the start
    curvature: Array  # minus the Hessian, along the axes
    step: Array  # the last Newton step, along the axes
    settled: Array  # the steps died away
    iterations: Array


@np.errstate(all="ignore")
def climb(
    objective: Objective,
    start: Array,
    axes: Array,
    size: Array,
    *,
    target: Array | None = None,
    iterations: int = 300,
    tolerance: float = 1e-7,
    move: Callable[[Array, Array], Array] = np.add,
) -> Climb:
    """Maximise from each row of `start`, moving only along the columns of `axes`.

    A step of 1 along an axis should be a large but sane change, and `size` is the order of the
    curvature to expect. A problem settles only when its *steps* vanish. A vanishing score is not
    enough: that also happens on a slope that flattens out for ever. A problem is dropped as soon
    as it plainly cannot reach its `target` value. `move` may bend a step to follow a curved ridge.
    """
    count, live = len(start), np.arange(len(start))
    theta, here, plain = start, _along(axes, *objective(start, live)), 0
    while count == 1 and plain < min(iterations, 6):  # one problem is quicker without safeguards
        if (step := _plain_step(*here[1:], size)) is None:
            break
        trial = theta + step @ axes.T
        if not np.count_nonzero(np.abs(step) >= tolerance):
            return Climb(trial, here[0], here[2], step, np.ones(1, bool), np.array([plain]))
        there = _along(axes, *objective(trial, live))
        if there[0][0] < here[0][0] - 1e-14 * abs(here[0][0]):
            break
        theta, here, plain = trial, there, plain + 1

    value, score, curvature = here
    moved, fraction, small = np.zeros(score.shape), np.ones(count), np.zeros(count, int)
    end = Climb(start.copy(), value.copy(), curvature.copy(), moved.copy(), small > 0, small.copy())
    for iteration in range(plain, iterations + 1):
        step, gain, bend = _step(score, curvature, moved, size)
        length = np.abs(step).max(axis=1)
        small = (small + 1) * (length < 1e-5)
        slowing = (length < max(tolerance, 1e-5)) | (gain < 1e-11 * size) | (fraction < 1e-7)
        if np.count_nonzero(slowing) or target is not None or iteration == iterations:
            least = bend * np.abs(curvature.diagonal(axis1=1, axis2=2)).min(axis=1)
            done = ((length < tolerance) & (least > 1e-5 * size)) | (small > 3)
            level = (small == 0) & (gain < 1e-11 * size * np.minimum(length, 1) ** 2)
            hopeless = value == -np.inf
            if target is not None:
                hopeless |= (bend > 0) & (value + 4 * gain + 2 < target[live])
            stop = done | level | hopeless | (fraction < 1e-7) | (iteration == iterations)
            last = theta + (step * done[:, None]) @ axes.T
            state = Climb(last, value, curvature, step, done & ~hopeless, 0 * small + iteration)
            if (stopped := np.count_nonzero(stop)) == count:
                return state
            if stopped:
                for kept, now in zip(end, state, strict=True):
                    kept[live[stop]] = now[stop]
                if stopped == len(live):
                    break
                going = live, theta, value, score, curvature, moved, fraction, small, size, step
                live, theta, value, score, curvature, moved, fraction, small, size, step = (
                    each[~stop] for each in going
                )
                length = length[~stop]
        step *= fraction[:, None]
        trial = move(theta, step @ axes.T)
        new = trial, moved + step, *_along(axes, *objective(trial, live))
        worse = new[2] < value
        if np.count_nonzero(worse):  # beyond noise, those stay where they were for a shorter step
            noise = (np.abs(value) + size) * np.where(length < 1e-3, 1e-9, 1e-14)
            worse = new[2] < value - noise
            for tried, old in zip(new, (theta, moved, value, score, curvature), strict=True):
                tried[worse] = old[worse]
        theta, moved, value, score, curvature = new
        fraction = np.where(worse, fraction / 4, 1.0)
    return end


def _along(axes: Array, value: Array, score: Array, hessian: Array) -> tuple[Array, Array, Array]:
    score, curvature = score @ axes, -(axes.T @ hessian @ axes)
    if not math.isfinite(np.vdot(value, value) + np.vdot(curvature, curvature)):
        broken = ~np.isfinite(value + curvature.sum(axis=(1, 2)))
        value[broken], score[broken], curvature[broken] = -np.inf, 0, 0
    return value, score, curvature


def _plain_step(score: Array, curvature: Array, size: Array) -> Array | None:
    """Newton's step for one problem, if it is short and the surface clearly bends down."""
    factor, step, not_concave = dposv(curvature[0], score[0])
    if not_concave or max(map(abs, step.tolist())) > 1:
        return None
    return step[None] if min(factor.diagonal()) ** 2 >= 1e-3 * size[0] else None


def _step(score: Array, curvature: Array, moved: Array, size: Array) -> tuple[Array, Array, Array]:
    """An uphill step, twice the gain it promises, and the least bend of the scaled curvature.

    Where the surface bends the wrong way, the size of the bend is used without its sign. A step
    reaches 2 along an axis, and further for a problem that has already `moved` far.
    """
    unit = (np.abs(curvature.diagonal(axis1=1, axis2=2)) + 1e-14 * size[:, None]) ** -0.5
    bends, directions = np.linalg.eigh(curvature * unit[:, None] * unit[..., None])
    directions *= unit[..., None]
    slope = score[:, None] @ directions
    amount = slope / np.maximum(np.abs(bends), 1e-13)[:, None]
    parts = directions * amount
    if np.count_nonzero(np.abs(parts) > 2):
        reach = 2 + np.abs(moved[..., None]) / 2
        parts /= np.maximum(np.abs(parts / reach).max(axis=1, keepdims=True), 1)
    return parts.sum(axis=2), (amount @ slope.transpose(0, 2, 1))[:, 0, 0], bends[:, 0]
