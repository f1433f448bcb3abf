"""The scales of an axis, where its ticks go, and how their numbers are written."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis

from ..base.arrays import Array
from ..base.summary import with_power_of_ten

_LEAST_PLAIN, _MOST_PLAIN = 1e-4, 99_999  # beyond these, plain numbers outgrow the margins
_DIGITS = 12  # any further digits of a tick are rounding error
_NEAREST_TICKS = 0.1  # as a part of the axis: closer labels would touch in a small panel
_LETTERS_PER_SPACE = 5  # in the room that matplotlib counts for one label on an x axis
_MOST_NAMES = 12  # along an axis; of more categories, only some are named
_LETTERS_ACROSS = 50  # names that take more along an x axis are slanted
_ROUND_STEPS = [1, 2, 2.5, 5, 10]  # between ticks, times a power of ten
_TINY = 1e-9  # keeps 1 / T finite where a margin reaches past absolute zero or past infinity


def one_format(axis: Axis) -> None:
    """Write all the numbers of an axis alike, unless it has labels of its own, such as dates."""
    if type(axis.get_major_formatter()) in (ticker.ScalarFormatter, ticker.LogFormatterSciNotation):
        axis.set_major_formatter(_OneFormat())
        axis.isDefault_majfmt = True  # names or dates that are plotted later still replace it


def roomy_ticks(axis: Axis) -> None:
    """Keep long numbers apart along a linear x axis, unless it has ticks of its own."""
    if type(axis.get_major_locator()) is ticker.AutoLocator:
        axis.set_major_locator(_RoomyTicks())
        axis.isDefault_majloc = True


def round_log_ticks(axis: Axis) -> None:
    """Give a log axis a few ticks at round numbers."""
    axis.set_major_locator(_RoundLogTicks())
    axis.set_minor_locator(ticker.NullLocator())


def named_ticks(axis: Axis, names: Mapping[int, str]) -> None:
    """Make an axis one of categories, from the name at each whole number."""
    places = list(names)[:: math.ceil(len(names) / _MOST_NAMES)]
    labels = [names[place] for place in places]
    look: dict[str, Any] = {"parse_math": False}
    if isinstance(axis, XAxis) and len(labels) * max(map(len, labels)) > _LETTERS_ACROSS:
        look |= {"rotation": 30, "horizontalalignment": "right"}
    axis.set_ticks(places, labels, **look)
    set_limits = axis.axes.set_xlim if isinstance(axis, XAxis) else axis.axes.set_ylim
    set_limits(min(names) - 0.5, max(names) + 0.5)


def reciprocal_temperature(ax: Axes, absolute_zero: float) -> None:
    """Space the x axis by 1 / T, hotter to the right. Data and ticks keep the user's unit."""

    def forward(temperature: Any) -> Array:
        return -1 / np.maximum(temperature - absolute_zero, _TINY)

    def inverse(position: Any) -> Array:
        return absolute_zero - 1 / np.minimum(position, -_TINY)

    ax.set_xscale("function", functions=(forward, inverse))
    ax.xaxis.set_major_locator(_SpacedTicks(nbins=8, steps=_ROUND_STEPS))
    one_format(ax.xaxis)


class _OneFormat(ticker.ScalarFormatter):
    """Plain numbers if all the ticks in view are short that way, and otherwise all as in 2×10⁵."""

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        linear = axis.get_scale() != "log"
        noise = 10.0**-_DIGITS * max(abs(low), abs(high)) if linear else 0
        ticks = [float(f"{value:.{_DIGITS}g}") if abs(value) > noise else 0 for value in values]
        slack = 1e-10  # matplotlib still draws a tick that misses the view by this part
        shown = [t for t in ticks if t and low - slack * abs(low) <= t <= high + slack * abs(high)]
        if not all(_LEAST_PLAIN <= abs(tick) <= _MOST_PLAIN for tick in shown):
            labels = [_scientific(tick) for tick in ticks]
        elif linear:
            decimals = max(map(_decimals, shown), default=0)
            labels = [f"{tick:,.{decimals}f}" for tick in ticks]
        else:
            labels = [f"{tick:,.{_decimals(tick)}f}" for tick in ticks]
        return [self.fix_minus(label) for label in labels]

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]


def _decimals(tick: float) -> int:
    """How many digits a number needs after the point."""
    return len(np.format_float_positional(float(tick)).partition(".")[2])


def _scientific(tick: float) -> str:
    return with_power_of_ten(f"{Decimal(str(tick)).normalize():e}") if tick else "0"


class _RoundLogTicks(ticker.LogLocator):
    """Powers of ten, with round numbers between them where the axis is short."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        decades = np.log10(vmax / vmin)
        if decades < 0.8:
            most = 5 if isinstance(self.axis, XAxis) else 7  # labels side by side need more room
            return ticker.MaxNLocator(most, steps=_ROUND_STEPS).tick_values(vmin, vmax)
        subs: tuple[int, ...] = (1, 2, 5) if decades < 2.3 else (1,)
        if isinstance(self.axis, XAxis) and len(subs) > 1:  # labels at 1 and 2 are the closest
            room = _LETTERS_PER_SPACE * self.axis.get_tick_space() * np.log10(2) / decades
            subs = subs if len(f"{min(vmax, _MOST_PLAIN):,.0f}") < room else (1, 3)
        self.set_params(subs=subs, numticks=7)
        return super().tick_values(vmin, vmax)


class _RoomyTicks(ticker.AutoLocator):
    """Matplotlib's ticks, or every second one if their labels would run together."""

    def __call__(self) -> Any:
        axis: Any = self.axis
        ticks = np.asarray(super().__call__())
        letters = 1 + max(map(len, axis.get_major_formatter().format_ticks(ticks)))
        steps = np.ptp(axis.get_view_interval()) / (ticks[1] - ticks[0])
        crowded = letters * steps > _LETTERS_PER_SPACE * axis.get_tick_space()
        if not crowded or steps < 4:  # keep at least two in view
            return ticks
        return ticks[np.round(ticks / (ticks[1] - ticks[0])) % 2 == 0]


class _SpacedTicks(ticker.MaxNLocator):
    """Round numbers, without those that an uneven scale would crowd together."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        axis: Any = self.axis
        position = axis.get_transform().transform
        nearest = _NEAREST_TICKS * np.ptp(position(np.array([vmin, vmax])))
        ticks = np.asarray(super().tick_values(vmin, vmax))
        kept, previous = [], -np.inf
        for tick, place in zip(ticks, position(ticks), strict=True):
            if place - previous >= nearest:
                kept.append(tick)
                previous = place
        return np.array(kept)
