"""Legends that cover nothing.

A legend stands in a strip between the title and the data. The axes give up that strip from their
own place in the figure each time they are drawn, so margins and neighbours are not touched.
"""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import Bbox, ScaledTranslation

from .ticks import one_format

_IN_STRIP = "legend-above-data"  # the gid that tells these legends from matplotlib's own
_NOTE = "legend-note"  # the gid of an empty line that carries a note as its label
_TALLEST = 0.5  # as a part of the panel's height: the data keep the rest
_LOOK = {
    "fontsize": 8,
    "title_fontsize": 8,
    "alignment": "left",
    "frameon": False,
    "borderpad": 0.1,
    "borderaxespad": 0.3,
    "labelspacing": 0.3,
    "handlelength": 1.6,
    "handletextpad": 0.5,
    "columnspacing": 1.2,
}


def legend(ax: Axes, **options: Any) -> None:
    """A legend between the title and the data, whose labels stay text whatever signs they hold.

    The options are matplotlib's. Of `loc`, only a "right" counts: it moves the legend to that side.
    Long labels are wrapped, and entries that would take over half the panel are counted in a last
    one. With `bbox_to_anchor`, the legend goes just where you put it.
    """
    handles, labels = ax.get_legend_handles_labels()
    if "handles" in options:
        handles = list(options.pop("handles"))
        labels = [handle.get_label() for handle in handles]
    labels = list(options.pop("labels", labels))
    if not handles:
        return
    notes = [str(each.get_label())[1:] for each in ax.lines if each.get_gid() == _NOTE]
    options = _LOOK | {"title": "; ".join(notes)} | options
    if "bbox_to_anchor" in options:
        _plain_legend(ax, handles, labels, options)
        return
    side = "right" if "right" in str(options.get("loc")) else "left"
    options |= {"loc": f"lower {side}", "bbox_to_anchor": (0, 1, 1, 0)}
    _fitted_legend(ax, handles, labels, options).set_gid(_IN_STRIP)
    one_format(ax.yaxis)  # matplotlib's own format may write a factor such as 1e6 in the strip
    for each in ax.get_shared_y_axes().get_siblings(ax):
        leave_room(each)


def note(ax: Axes, *texts: str) -> None:
    """Give the next `legend` some words to say above its entries."""
    for text in texts:
        ax.plot([], [], color="none", gid=_NOTE, label=f"_{text}")  # with "_", it is no entry


def leave_room(ax: Axes) -> None:
    """Let axes make way for a legend whenever they have one, or share their y axis with one."""
    locator: Any = ax.get_axes_locator()
    if not isinstance(locator, _BelowLegend):
        below: Any = _BelowLegend(ax, locator)
        ax.set_axes_locator(below)


class _BelowLegend:
    """A locator, which matplotlib asks for the position of the axes before it draws them."""

    def __init__(self, ax: Axes, earlier: Any) -> None:
        self.ax, self.earlier = ax, earlier  # an inset has a locator already

    def __call__(self, ax: Axes, renderer: Any) -> Bbox:
        figure: Any = ax.figure
        place = self.earlier(ax, renderer) if self.earlier else ax.get_position(original=True)
        strip = max(_strip(each) for each in ax.get_shared_y_axes().get_siblings(ax))
        lift = ScaledTranslation(0, strip / figure.dpi, figure.dpi_scale_trans)
        for title in _titles(ax):
            title.set_transform(ax.transAxes + ax.titleOffsetTrans + lift)  # type: ignore[attr-defined]
        top = place.y1 - strip / figure.bbox.height
        return Bbox.from_extents(place.x0, place.y0, place.x1, top)

    def get_subplotspec(self) -> Any:
        """`tight_layout` asks a locator for this."""
        return self.ax.get_subplotspec()


def _strip(ax: Axes) -> float:
    """The height in pixels that the legend of some axes needs."""
    box = ax.get_legend()
    if box is None or box.get_gid() != _IN_STRIP or not box.get_visible():
        return 0.0
    return box.get_window_extent().height + box.borderaxespad * _em(box)


def _titles(ax: Axes) -> list[Text]:
    """The left, centre and right titles."""
    return [each for each in ax.get_children() if isinstance(each, Text) and each not in ax.texts]


def _fitted_legend(ax: Axes, handles: list, labels: list[str], options: dict[str, Any]) -> Legend:
    """A legend in as few rows as the width of the panel allows."""
    figure: Any = ax.figure
    panel = ax.get_position(original=True).transformed(figure.transSubfigure)
    most_columns = options.pop("ncols", options.pop("ncol", len(labels)))
    box = _plain_legend(ax, handles, labels, options | {"ncols": most_columns})
    room = panel.width - 2 * (box.borderaxespad + box.borderpad) * _em(box)
    if box.get_window_extent().width > room:
        _wrap(box.get_title(), room)
        options = options | {"title": box.get_title().get_text()}
        labels, most_columns = _arranged(box, room, most_columns)
        box = _plain_legend(ax, handles, labels, options | {"ncols": most_columns})

    kept = len(labels)
    while kept > 0 and (excess := box.get_window_extent().height / (_TALLEST * panel.height)) > 1:
        kept = min(kept - 1, int(kept / excess))
        blank, rest = Line2D([], [], linestyle=""), f"and {len(labels) - kept} more"
        entries = [*handles[:kept], blank], [*labels[:kept], rest]
        box = _plain_legend(ax, *entries, options | {"ncols": most_columns})
        while most_columns > 1 and box.get_window_extent().width > room:
            most_columns -= 1
            box = _plain_legend(ax, *entries, options | {"ncols": most_columns})
    return box


def _arranged(box: Legend, room: float, most_columns: int) -> tuple[list[str], int]:
    """The labels and the number of columns that take the fewest lines of text.

    Labels are wrapped to the whole width, or to half of it, so that one long label does not force
    many short ones into a single column.
    """
    key = (box.handlelength + box.handletextpad) * _em(box)  # the sample beside each label
    gap, texts = box.columnspacing * _em(box), box.get_texts()
    given = [text.get_text() for text in texts]
    choices = []
    for width in (room, (room - gap) / 2):
        for text, label in zip(texts, given, strict=True):
            text.set_text(label)
            _wrap(text, width - key)
        widths = [key + text.get_window_extent().width for text in texts]
        columns = _columns(widths, gap, room, most_columns)
        labels = [text.get_text() for text in texts]
        lines = [label.count("\n") + 1 for label in labels]
        tallest = max(column.sum() for column in np.array_split(lines, columns))
        choices.append((tallest, labels, columns))
    _, labels, columns = min(choices, key=lambda choice: choice[0])
    return labels, columns


def _plain_legend(ax: Axes, handles: list, labels: list[str], options: dict[str, Any]) -> Legend:
    box = ax.legend(handles, labels, **options)
    for text in [*box.get_texts(), box.get_title()]:
        text.set_parse_math(False)
    return box


def _wrap(text: Text, room: float) -> None:
    """Break a label into lines no wider than `room` pixels."""
    label = text.get_text()
    letters = len(label)
    while letters > 1 and (width := text.get_window_extent().width) > room:
        letters = max(1, min(letters - 1, int(letters * room / width)))
        text.set_text(textwrap.fill(label, letters))


def _columns(widths: list[float], gap: float, room: float, most: int) -> int:
    """The most columns that fit, when entries of these widths fill one column after another."""
    for columns in range(min(most, len(widths)), 1, -1):
        total = sum(column.max() for column in np.array_split(widths, columns))
        if total + gap * (columns - 1) <= room:
            return columns
    return 1


def _em(box: Legend) -> float:
    """The font size in pixels, which is the unit of a legend's spacings."""
    figure: Any = box.figure
    return box.prop.get_size_in_points() * figure.dpi / 72
