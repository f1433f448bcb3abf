"""The plot of a parameter's prior against its posterior."""

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..fitting.priors.results import Posterior
from ..inference.posterior.prior import Prior
from .legends import legend, note
from .style import COLOURS, axes, titled

_BINS, _CURVE_POINTS = 40, 400
_TAIL = 0.002  # the part of a distribution that may be left out at each side
_FENCE = 4  # in interquartile ranges past a quartile: a heavy tail is cut off here
_REACH = 2  # in widths of the posterior: the view follows the prior so far to each side
_MARGIN = 0.04  # as a part of the view: shows where a prior's range ends
_WORTH_SAYING = 0.01  # so much of the posterior beyond the histogram is mentioned
_FAINT, _TALL = 0.05, 3  # a prior's peak over the posterior's: too low to see, or cut off


def prior(belief: Posterior, name: str | None = None, ax: Axes | None = None) -> Axes:
    """One parameter's prior (a curve) against its posterior (a histogram of the draws).

    `name` is by default the first that has a prior. The view stays near the posterior. A prior too
    vague to see there is magnified, as the legend then says.
    """
    first = shown_parameters(belief)[0]
    name = first if name is None else validate.choice(name, "name", list(belief.draws))
    draws = belief.draws[name].to_numpy()
    if np.ptp(draws) == 0:
        raise AltError(f"{name} is held at {draws[0]:g}, so it has no prior and no posterior.")
    label = titled(name, belief.model.spec.predictor.unit_of(name))
    ax = axes(ax, title=f"Prior and posterior of {name}", xlabel=label, ylabel="Density")

    low, high = _bulk(draws)
    counts, edges = np.histogram(draws, _BINS, (low, high))
    density = counts / (len(draws) * np.diff(edges))
    ax.stairs(density, edges, fill=True, color=COLOURS[0], alpha=0.45, label="posterior")
    if name in belief.priors:
        _draw_prior(ax, belief.priors[name], low, high, density.max())
    else:
        note(ax, "the prior is flat" + (" in ln sigma" if name == "sigma" else ""))
    if (beyond := 1 - counts.sum() / len(draws)) > _WORTH_SAYING:
        note(ax, f"{beyond:.0%} of the posterior lies further out")
    legend(ax)
    return ax


def shown_parameters(belief: Posterior) -> list[str]:
    """The parameters that have a prior or, if none has, all that are not held."""
    if not isinstance(belief, Posterior):
        raise AltError(f"This plot needs the result of alt.posterior, not {belief!r:.60}.")
    return list(belief.priors) or [name for name in belief.draws if np.ptp(belief.draws[name]) > 0]


def _bulk(draws: Array) -> tuple[float, float]:
    """The range of the draws without their far tails."""
    low, first, third, high = np.quantile(draws, [_TAIL, 0.25, 0.75, 1 - _TAIL])
    fence = _FENCE * (third - first)
    return max(low, first - fence), min(high, third + fence)


def _draw_prior(ax: Axes, given: Prior, low: float, high: float, peak: float) -> None:
    """Draw a prior around a posterior that runs from `low` to `high`, and is `peak` tall."""
    own_low, own_high = given.value(special.ndtri(np.array([_TAIL, 1 - _TAIL])))
    reach = _REACH * (high - low)
    left, right = np.clip(own_low, low - reach, low), np.clip(own_high, high, high + reach)
    margin = _MARGIN * (right - left)
    grid = np.linspace(left - margin, right + margin, _CURVE_POINTS)
    with np.errstate(all="ignore"):
        density = given.pdf(grid)

    label, tallest = f"prior: {given}", density.max()
    is_vague = own_high - own_low > right - left
    if is_vague and 0 < tallest < _FAINT * peak:
        times = 10 ** np.floor(np.log10(peak / tallest))
        density, label = times * density, f"{label}; drawn {times:,g} times as high"
    ax.plot(grid, density, color=COLOURS[1], label=label)
    ax.set_xlim(grid[0], grid[-1])
    if tallest > _TALL * peak:
        ax.set_ylim(0, _TALL * peak)
