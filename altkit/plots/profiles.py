"""The plot of a profile likelihood, from which a likelihood-ratio interval is read."""

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from ..base.errors import AltError
from ..base.summary import listed
from ..fitting.inferred import Inferred
from ..inference import bounds
from ..inference.estimate import Estimate
from ..models.targets import Target
from .legends import legend, note
from .style import COLOURS, INK, axes, titled

_WIDE = 10  # a positive quantity whose values differ by more than this factor gets a log axis
_CLOSE = 1e-6  # as a part of the values in view: a bound this near to an edge is on it


def profile(fit: Inferred, of: str | Target, ax: Axes | None = None, alpha: float = 0.05) -> Axes:
    """The profile likelihood of a parameter, by name, or of a target such as `alt.Quantile`.

    The likelihood-ratio interval holds the values at which the curve is above the cut-off. If the
    edge of a parameter's `bounds=` ends it first, that edge is drawn. If the data do not close it,
    an arrow marks the open side.
    """
    if not isinstance(fit, Inferred):
        raise AltError(
            f"A profile needs the result of alt.fit or alt.fit_modes, not {fit!r:.60}. "
            "For a posterior, use alt.plots.prior."
        )
    found, quantity = fit.basis.found, fit.quantity(of)
    table = fit.profile(of)
    interval = bounds.estimate(found, quantity, alpha, "likelihood")
    table = table[np.isfinite(table["value"]) & table["value"].between(*quantity.limits)]
    values, fall = table["value"].to_numpy(), table["llf"].to_numpy() - found.llf

    positive = not isinstance(of, str) or quantity.natural is np.exp
    ax = axes(
        ax,
        title="Profile likelihood",
        xlabel=titled(quantity.label, quantity.unit),
        ylabel="Log-likelihood less its maximum",
        log="x" if positive and 0 < _WIDE * values.min() < values.max() else "",
    )
    ax.plot(values, fall, color=COLOURS[0], label="profile")
    value, lower, upper = interval.shown()
    ax.plot(interval.value, 0, "o", color=COLOURS[0], label=f"estimate, {value}")
    cut_off = -special.chdtri(1, alpha) / 2
    ax.axhline(cut_off, color=INK, linestyle="--", linewidth=1, label="cut-off")

    # A parameter's limits are the user's bounds, but for infinity and the 0 of a positive one.
    edges = [
        limit
        for limit in quantity.limits
        if isinstance(of, str) and np.isfinite(limit) and not (positive and limit == 0)
    ]
    near = _CLOSE * np.ptp(values)
    reached = [edge for edge in edges if values.min() - near <= edge <= values.max() + near]
    ends = interval.lower, interval.upper
    for edge in edges:
        if edge in reached or edge in ends:
            ax.axvline(edge, color=COLOURS[1], label=f"edge of its bounds, {edge:g}")
    is_open = [end in quantity.limits and end not in edges for end in ends]
    _mark_interval(ax, interval, f"{lower} to {upper}", is_open, cut_off)
    if found.on_edge:
        note(ax, f"the estimate of {listed(found.on_edge)} is on an edge")
    legend(ax)
    return ax


def _mark_interval(
    ax: Axes, interval: Estimate, words: str, is_open: list[bool], cut_off: float
) -> None:
    """Shade the interval. An open side runs to the side of the plot, and ends in an arrow."""
    ends = [interval.lower, interval.upper]
    ax.update_datalim([(end, cut_off) for end, gone in zip(ends, is_open, strict=True) if not gone])
    ax.autoscale_view()
    sides = ax.get_xlim()
    for k, (arrow, side) in enumerate([("<", "below"), (">", "above")]):
        if is_open[k]:
            ends[k] = sides[k]
            words += f", open {side}"
            ax.plot(sides[k], cut_off, arrow, color=INK, clip_on=False)
    label = f"{100 * (1 - interval.alpha):g}% likelihood-ratio interval, {words}"
    ax.axvspan(ends[0], ends[1], color=COLOURS[0], alpha=0.12, linewidth=0, label=label)
    ax.set_xlim(sides)
