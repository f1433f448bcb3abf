"""One look for every figure."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubplotParams

from .legends import leave_room
from .ticks import one_format, roomy_ticks, round_log_ticks

# Okabe and Ito's palette, which readers with colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
MODE_COLOURS = COLOURS[:6]  # black and grey are left to all the modes together
MARKERS = "os^Dv<>P"
# Line styles. None is the plain dash, which marks the use stress.
DASHES = ("-", (0, (1, 1.5)), (0, (6, 1.5, 1, 1.5)), (0, (10, 3)), (0, (4, 1.5, 1, 1.5, 1, 1.5)))
INK = "#333333"
WIDTH, ROW_HEIGHT = 11, 3.75  # in inches, for two panels side by side
ONE_ROW = 4.4  # a lone row is taller, to leave room for its legends


def axes(
    ax: Axes | None = None, *, title: str = "", xlabel: str = "", ylabel: str = "", log: str = ""
) -> Axes:
    """Axes in the kit's style: `ax`, or new ones. `log` names the log axes: "x", "y" or "xy"."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(7, 4), layout="constrained")[1]
    ax.set_prop_cycle(color=list(COLOURS))
    ax.spines[["top", "right"]].set_visible(False)
    if ax.get_axisbelow() is not True:
        ax.set_axisbelow(True)
        ax.grid(color="#e8e8e8")
    ax.set_title(title, loc="left", fontsize=11, parse_math=False)
    ax.set_xlabel(xlabel, parse_math=False)
    ax.set_ylabel(ylabel, parse_math=False)
    for name, axis, set_scale in ("x", ax.xaxis, ax.set_xscale), ("y", ax.yaxis, ax.set_yscale):
        if name in log and axis.get_scale() != "log":
            set_scale("log")
            round_log_ticks(axis)
        elif name not in log and axis.get_scale() in ("log", "function"):
            set_scale("linear")
        one_format(axis)
    roomy_ticks(ax.xaxis)
    leave_room(ax)
    return ax


def new_figure(width: float, height: float) -> Figure:
    """A figure for several panels, of this size in inches."""
    from matplotlib import pyplot

    # Legends choose their columns before the layout is made, so start near its margins.
    margins = SubplotParams(left=0.08, right=0.98, wspace=0.2)
    return pyplot.figure(figsize=(width, height), layout="constrained", subplotpars=margins)


def titled(name: str, unit: str) -> str:
    """An axis label with its unit."""
    return f"{name} ({unit})" if unit else name
