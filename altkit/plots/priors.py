"""The plot of a parameter's prior against its posterior."""

import math

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import opening
from ..base.summary import rounded
from ..fitting.priors.results import Posterior
from ..inference.posterior.prior import Prior
from .legends import legend, note
from .style import COLOURS, axes, titled

_CURVE_POINTS = 400
_BINS_IN_MIDDLE = 8  # between the quartiles: about 35 across a normal posterior
_MOST_BINS = 300  # narrower ones would be less than two pixels wide
_TAIL = 0.002  # the part of a distribution that may be left out at each side
_SLICES = 200  # of equal probability: a hump that holds 1% of the posterior has two
_THIN = 0.2  # a slice wider than this part of its distance from the median is a heavy tail's
_REACH = 2  # in widths of the posterior: the view follows the prior so far to each side
_MARGIN = 0.04  # as a part of the view: shows where a prior's range ends
_WORTH_SAYING = 0.01  # so much of the posterior beyond the view is mentioned
_FAINT, _TALL = 0.05, 3  # a prior's height over the posterior's: too low to see, or cut off
_MOSTLY = 0.5  # a prior with so much of itself in view shows as it is, if only beside the posterior


def prior(belief: Posterior, name: str | None = None, ax: Axes | None = None) -> Axes:
    """One parameter's prior (a curve) against its posterior (a histogram of the draws).

    `name` is by default the first that has a prior. The view stays near the posterior. A prior too
    vague to see there is magnified, as the legend then says.
    """
    first = shown_parameters(belief)[0]
    name = first if name is None else validate.choice(name, "name", list(belief.draws))
    draws, words = belief.draws[name].to_numpy(), belief.model.spec.words_for(name)
    if np.ptp(draws) == 0:
        is_held = opening(words.the) + " is held at " + words.number(draws[0])
        raise AltError(is_held + ", so it has no prior and no posterior.")
    title = belief.model.spec.predictor.title_of(name)
    label = titled(title, words.unit)
    if words.convert:  # people quote another number
        label += " (1 / Weibull shape)" if name == "sigma" else " (minus the power)"
    ax = axes(ax, title=f"Prior and posterior of {title}", xlabel=label, ylabel="Density")

    given, bulk = belief.priors.get(name), _bulk(draws)
    left, right = _view(given, *bulk)
    ax.set_xlim(left, right)
    counts, edges = _histogram(draws, left, right)
    density = counts / (len(draws) * np.diff(edges))
    ax.stairs(density, edges, fill=True, color=COLOURS[0], alpha=0.45, label="posterior")
    if given is not None:
        _draw_prior(ax, given, bulk, density.max())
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
    """The range of the draws without their thin tails. A second hump stays, however far off."""
    edges = np.quantile(draws, np.linspace(_TAIL, 1 - _TAIL, _SLICES + 1))
    starts, ends = edges[:-1], edges[1:]
    median = np.median(draws)
    distance = np.maximum(median - starts, ends - median)
    dense = ends - starts <= _THIN * distance
    return starts[dense].min(initial=median), ends[dense].max(initial=median)


def _range(given: Prior) -> Array:
    """The two ends of a prior, without its far tails."""
    with np.errstate(all="ignore"):  # the end of a very vague one may be infinite
        return given.value(special.ndtri(np.array([_TAIL, 1 - _TAIL])))


def _view(given: Prior | None, low: float, high: float) -> tuple[float, float]:
    """The ends of the axis: a posterior from `low` to `high`, and what is near it of the prior."""
    if given is not None:
        own_low, own_high = _range(given)
        reach = _REACH * (high - low)
        low, high = np.clip(own_low, low - reach, low), np.clip(own_high, high, high + reach)
    margin = _MARGIN * (high - low)
    return low - margin, high + margin


def _histogram(draws: Array, left: float, right: float) -> tuple[Array, Array]:
    """The counts and bin edges of all the draws in view. No bin crosses the end of a range."""
    low, high = max(left, draws.min()), min(right, draws.max())
    first, third = np.quantile(draws, [0.25, 0.75])
    width = max((third - first) / _BINS_IN_MIDDLE, (high - low) / _MOST_BINS)
    return np.histogram(draws, math.ceil((high - low) / width), (low, high))


def _draw_prior(ax: Axes, given: Prior, bulk: tuple[float, float], peak: float) -> None:
    """Draw a prior across the view, around a posterior that spans `bulk` and is `peak` tall."""
    left, right = ax.get_xlim()
    grid = np.linspace(left, right, _CURVE_POINTS)
    with np.errstate(all="ignore"):
        low, high = given.likely_range
        label, density = f"prior: 95% from {rounded(low)} to {rounded(high)}", given.pdf(grid)
        # Measured under the posterior, since a vague prior on sigma may have a spike near 0.
        height = given.pdf(np.linspace(*bulk, _CURVE_POINTS)).max()

    own_low, own_high = _range(given)
    part_in_view = density.mean() * (right - left)
    is_vague = own_high - own_low > right - left and part_in_view < _MOSTLY
    if is_vague and 0 < height < _FAINT * peak:
        times = 10 ** np.floor(np.log10(peak / height))
        density, label = times * density, f"{label}; drawn {times:,g} times as high"
    ax.plot(grid, density, color=COLOURS[1], label=label)
    if density.max() > _TALL * peak:
        ax.set_ylim(0, _TALL * peak)
