"""Ranges for parameters, as walls that theta may touch but not cross.

A climb that presses against a wall slides along it. A maximum there is *on the edge*: its score is
not 0, since the likelihood would go on rising beyond the wall.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array

_TOUCH = 1e-9  # along the axes: a point this near a wall is on it


class Walls(NamedTuple):
    """The least and the greatest value of each coordinate, and the size of a large change in it."""

    low: Array
    high: Array
    large_change: Array

    def inside(self, theta: Array) -> Array:
        """The nearest points within the walls."""
        touch = _TOUCH * self.large_change
        theta = np.where(theta < self.low + touch, self.low, theta)
        return np.where(theta > self.high - touch, self.high, theta)

    def pressed(self, theta: Array, direction: Array) -> Array:
        """True for each coordinate at a wall that `direction` would take through it."""
        return ((theta <= self.low) & (direction < 0)) | ((theta >= self.high) & (direction > 0))

    @np.errstate(all="ignore")
    def room(self, theta: Array, step: Array) -> Array:
        """The part of each step that can be taken before it meets a new wall, as a column."""
        parts = (np.where(step > 0, self.high, self.low) - theta) / step
        return np.where(parts > 0, parts, 1).min(axis=1, keepdims=True, initial=1)


def sliding(axes: Array, pinned: Array) -> Array:
    """For each climb, the projection onto the moves along `axes` that keep the `pinned`."""
    lengths = np.linalg.norm(axes, axis=1, keepdims=True)
    normals = pinned[..., None] * axes / np.where(lengths > 0, lengths, 1)
    return np.eye(axes.shape[1]) - np.linalg.pinv(normals) @ normals


def curvature_along(slide: Array, curvature: Array, size: Array) -> Array:
    """The curvature along the walls. Across them, where nothing moves, it is made firm."""
    across = np.eye(slide.shape[1]) - slide
    return slide @ curvature @ slide + across * size[:, None, None]
