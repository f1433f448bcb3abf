"""Where to scan a lone slope.

The slope acts on the likelihood only by turning the vector u, which has a length of 1. So the scan
goes out to where u stops turning, and looks closely wherever it turns fast. It turns fastest where
longer times make up for lower stresses, so that all the exposures are nearly equal.
"""

import numpy as np

from ..base.arrays import Array
from ..models.exposure.rules import Quadrature
from .likelihood import PathLikelihood

STEEPEST = 2.0**20  # along the slope's axis
_STEEPEST_ON_RAMPS = 2.0**4  # beyond which they are dear to integrate. A climb may go further.
_SPACING, _HALVINGS = 0.25, 30  # the first is in asinh of the place
_MOST_TURN = 0.15  # in radians, between two points of the scan
_AT_REST = 1e-16  # a turn that is lost in rounding


def places_to_scan(likelihood: PathLikelihood, origin: Array, axis: Array) -> Array:
    """Distances along the axis, from a theta at the `origin`."""
    pieces = likelihood.ageing.integral.pieces
    farthest = STEEPEST if pieces is None or pieces.rule is not Quadrature else _STEEPEST_ON_RAMPS
    out = np.sinh(np.arange(_SPACING / 2, np.arcsinh(farthest), _SPACING))
    places = np.append(-out[::-1], out)
    u, speed = turning(likelihood, origin + places[:, None] * axis, axis)
    if len(moving := np.flatnonzero(speed * (1 + np.abs(places)) > _AT_REST)):
        kept = slice(max(moving[0] - 1, 0), moving[-1] + 2)
        places, u, speed = places[kept], u[kept], speed[kept]

    for _ in range(_HALVINGS):
        turned = np.sqrt(np.diff(u, axis=0) ** 2 @ likelihood.ageing.share)
        may_turn = np.diff(places) * np.maximum(speed[1:], speed[:-1])
        if not len(gaps := np.flatnonzero(np.maximum(turned, may_turn) > _MOST_TURN)):
            break
        middles = (places[gaps] + places[gaps + 1]) / 2
        new_u, new_speed = turning(likelihood, origin + middles[:, None] * axis, axis)
        places = np.insert(places, gaps + 1, middles)
        u, speed = np.insert(u, gaps + 1, new_u, axis=0), np.insert(speed, gaps + 1, new_speed)
    return places


@np.errstate(all="ignore")
def turning(likelihood: PathLikelihood, theta: Array, axis: Array) -> tuple[Array, Array]:
    """u at each theta, and how fast it turns along the axis."""
    vectors, speeds = [], []
    for some in likelihood.chunks(len(theta)):
        at = likelihood.aged(theta[some])
        along = np.tensordot(axis[likelihood.spec.shape], at.du, axes=1)
        vectors.append(at.u)
        speeds.append(np.sqrt(along**2 @ likelihood.ageing.share))
    return np.concatenate(vectors), np.concatenate(speeds)
