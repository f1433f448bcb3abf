"""Newton's method with safeguards, for many climbs at once. No library has one for a batch.

A climb has *settled* only when its steps vanish. A vanishing score is not enough, since that also
happens on a slope that flattens out for ever.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.progress import tick
from .likelihood import Derivatives
from .walls import Walls, curvature_along, sliding

Objective = Callable[[Array, Array], Derivatives]  # of theta, and the number of each row's climb

# Lengths are measured along the axes, on which 1 is a large but sane change.
_REACH = 2  # the longest step. A climb that has already gone far may add half of that distance.
_TINY_STEP = 2e-5  # rounding can keep the steps at a flat or a very narrow peak this long...
_TINY_STEPS = 4  # ...so this many in a row count as settled
_SHORT_STEP = 1e-3
_RETREAT = 4  # a step that goes downhill is tried again, this much shorter...
_LEAST_FRACTION = 1e-7  # ...until it is this part of Newton's

# Curvatures and gains are measured for each unit of a problem's size.
_FIRM = 1e-5  # a peak with this curvature is settled by one step within the tolerance
_LEVEL = 1e-11  # a long step that promises less than this is on level ground
_NO_CURVATURE = 1e-14  # added to the diagonal, so that level ground causes no division by 0
_LEAST_BEND = 1e-13  # of the scaled curvature: it keeps a step along a ridge finite

# The relative fall that rounding may cause. A short step is trusted further, so a climb can finish.
_NOISE, _SHORT_STEP_NOISE = 1e-14, 1e-9


class Climb(NamedTuple):
    """Where each climb ended."""

    theta: Array
    value: Array  # -inf if the objective had no value at the start
    score: Array
    hessian: Array
    step: Array  # the last of Newton's steps. Only a settled climb has taken it.
    settled: Array
    iterations: Array

    def take(self, climbs: Array) -> "Climb":
        """Some of the climbs."""
        return Climb(*(each[climbs] for each in self))


class Forecast(NamedTuple):
    """What the parabola at a point promises."""

    step: Array  # along the axes
    gain: Array  # the rise to its top
    least_curvature: Array  # roughly; it is negative where the surface is no hill


@np.errstate(all="ignore")
def climb(
    objective: Objective,
    start: Array,
    axes: Array,
    size: Array,
    *,
    iterations: int = 300,
    tolerance: float = 1e-7,
    move: Callable[[Array, Array], Array] = np.add,
    stop_early: Callable[[Array, Array, Forecast], Array] | None = None,
    walls: Walls | None = None,
) -> Climb:
    """Maximise from each row of `start`, moving only along the columns of `axes`.

    `size` is the order of the curvature to expect. `move` may bend a step to follow a curved ridge.
    `stop_early(climbs, value, forecast)` may say which climbs have gone far enough.
    No climb leaves the `walls`.
    """
    live = np.arange(len(start))  # the climbs that still go on
    theta = start.copy() if walls is None else walls.inside(start)
    size = np.maximum(size, np.finfo(float).tiny)
    value, score, hessian = _with_values(objective(theta, live))
    last_step, travelled = np.zeros((2, len(start), axes.shape[1]))
    tiny_steps, taken = np.zeros((2, len(start)), int)
    fraction, settled = np.ones(len(start)), np.zeros(len(start), bool)

    for iteration in range(iterations + 1 if axes.size else 0):
        tick()
        curvature = -axes.T @ hessian[live] @ axes
        if walls is None:
            forecast = _forecast(score[live] @ axes, curvature, travelled[live], size[live])
        else:
            forecast = _forecast_within(
                walls, theta[live], axes, score[live], curvature, travelled[live], size[live]
            )
        length = np.abs(forecast.step).max(axis=1)
        last_step[live], taken[live] = forecast.step, iteration

        # A climb is over if it is at rest, on level ground, lost, or can find no way up. Level
        # ground is where the step is not tiny, and yet promises next to no gain for its length.
        tiny = length < _TINY_STEP
        tiny_steps[live] = (tiny_steps[live] + 1) * tiny
        firm = (length < tolerance) & (forecast.least_curvature > _FIRM * size[live])
        at_rest = firm | (tiny_steps[live] >= _TINY_STEPS)
        level = ~tiny & (2 * forecast.gain < _LEVEL * size[live] * np.minimum(length, 1) ** 2)
        lost = value[live] == -np.inf
        over = at_rest | level | lost | (fraction[live] < _LEAST_FRACTION)
        if stop_early is not None:
            over |= stop_early(live, value[live], forecast)
        settled[live] = at_rest & ~lost
        live, length = live[~over], length[~over]
        if not len(live) or iteration == iterations:
            break

        # The others take their step, unless it leads downhill.
        step = last_step[live] * fraction[live, None]
        if walls is None:
            trial = move(theta[live], step @ axes.T)
        else:
            step *= walls.room(theta[live], last_step[live] @ axes.T)
            trial = walls.inside(move(theta[live], step @ axes.T))
        there = _with_values(objective(trial, live))
        noise = np.where(length < _SHORT_STEP, _SHORT_STEP_NOISE, _NOISE)
        uphill = there.value >= value[live] - noise * (np.abs(value[live]) + size[live])
        fraction[live] = np.minimum(fraction[live] * np.where(uphill, _RETREAT, 1 / _RETREAT), 1)
        moved = live[uphill]
        theta[moved], travelled[moved] = trial[uphill], travelled[moved] + step[uphill]
        value[moved], score[moved], hessian[moved] = (each[uphill] for each in there)

    last_step = last_step @ axes.T
    theta[settled] += last_step[settled]
    theta = theta if walls is None else walls.inside(theta)
    return Climb(theta, value, score, hessian, last_step, settled, iterations=taken)


def _with_values(at: Derivatives) -> Derivatives:
    """The same, with a value of -inf and no slope wherever something is not finite."""
    broken = ~np.isfinite(at.value + at.hessian.sum(axis=(1, 2)))
    if broken.any():
        at.value[broken], at.score[broken], at.hessian[broken] = -np.inf, 0, 0
    return at


def _forecast(score: Array, curvature: Array, travelled: Array, size: Array) -> Forecast:
    """Newton's step, curvature⁻¹ · score, made safe: it always points uphill, and is not too long.

    The curvature is split into its principal directions. Where one bends the wrong way, the size of
    its bend is used without the sign.
    """
    diagonal = np.abs(curvature.diagonal(axis1=1, axis2=2))
    unit = (diagonal + _NO_CURVATURE * size[:, None]) ** -0.5  # this scales the diagonal to 1
    bends, directions = np.linalg.eigh(curvature * unit[:, None] * unit[..., None])
    directions *= unit[..., None]
    rises = (score[:, None] @ directions)[:, 0]
    amounts = rises / np.maximum(np.abs(bends), _LEAST_BEND)

    parts = directions * amounts[:, None]  # (climbs, axis, direction)
    reach = _REACH + np.abs(travelled[..., None]) / 2
    parts /= np.maximum(np.abs(parts / reach).max(axis=1, keepdims=True), 1)
    return Forecast(
        step=parts.sum(axis=2),
        gain=np.vecdot(amounts, rises) / 2,
        least_curvature=bends[:, 0] * diagonal.min(axis=1),
    )


def _forecast_within(
    walls: Walls,
    theta: Array,
    axes: Array,
    score: Array,
    curvature: Array,
    travelled: Array,
    size: Array,
) -> Forecast:
    """The same, but along any wall that the score, or else the step itself, presses against."""
    pinned = walls.pressed(theta, score)
    while True:
        slide = sliding(axes, pinned)
        along = np.vecdot(slide, (score @ axes)[:, None])
        forecast = _forecast(along, curvature_along(slide, curvature, size), travelled, size)
        step = np.vecdot(slide, forecast.step[:, None])
        pressed = walls.pressed(theta, step @ axes.T)
        if not (pressed & ~pinned).any():
            return Forecast(step, forecast.gain, forecast.least_curvature)
        pinned |= pressed
