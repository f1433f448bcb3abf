"""One progress bar, which appears once a piece of work has taken two seconds.

A slow call opens a `task`, and the loops beneath it call `tick`. Tasks within a task share its bar.
"""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ipywidgets import Widget
    from tqdm import tqdm

PATIENCE = 2.0  # seconds
_REDRAW = 0.2  # seconds
_COUNTED, _UNCOUNTED = "{l_bar}{bar}| {n}/{total} [{elapsed}]", "{desc}{bar}[{elapsed}]"
Place = Callable[["Widget"], object]  # puts a bar on the screen, in Jupyter


@dataclass
class Task:
    """Some work. If it knows its `total` of parts, it counts those that are `done`."""

    label: str
    total: int | None = None
    done: int = 0


@dataclass
class _Display:
    """The bar of the outermost task. It shows the first task that can count, or else that one."""

    due: float  # when to draw next
    place: Place | None
    tasks: list[Task] = field(default_factory=list)
    began: float = field(default_factory=time.time)
    process: int = field(default_factory=os.getpid)  # a forked worker must not draw it too
    bar: "tqdm | None" = None

    def draw(self) -> None:
        self.due = time.monotonic() + _REDRAW
        shown = next((each for each in self.tasks if each.total), self.tasks[0])
        if self.bar is None or (self.bar.desc, self.bar.total) != (shown.label, shown.total):
            self.close()
            self.bar = _new_bar(shown, self.place)
            self.bar.start_t = self.began
        self.bar.n = shown.done
        self.bar.refresh()

    def close(self) -> None:
        if self.bar is not None:
            self.bar.n = self.bar.total or 0  # in Jupyter, an unfinished bar would stay up
            self.bar.close()


_display: ContextVar[_Display | None] = ContextVar("display", default=None)


@contextmanager
def task(
    label: str, total: int | None = None, show: bool | None = None, place: Place | None = None
) -> Iterator[Task]:
    """Open a task, with `with` or as a decorator. `show` is True for at once, False for never."""
    outer, own = _display.get(), Task(label, total)
    wait = {None: PATIENCE, True: 0.0, False: float("inf")}[None if show is None else bool(show)]
    display = outer or _Display(time.monotonic() + wait, place)
    token = _display.set(display)
    display.tasks.append(own)
    try:
        tick()
        yield own
    finally:
        display.tasks.pop()
        _display.reset(token)
        if outer is None:
            display.close()


def tick() -> None:
    """Draw the bar, if it is time to."""
    display = _display.get()
    if display is not None and time.monotonic() >= display.due and display.process == os.getpid():
        display.draw()


def _new_bar(shown: Task, place: Place | None) -> "tqdm":
    layout = _COUNTED if shown.total else _UNCOUNTED
    options = {"desc": shown.label, "total": shown.total, "leave": False, "bar_format": layout}
    if place is None and not _in_jupyter():
        from tqdm import tqdm

        return tqdm(**options)
    from tqdm.notebook import tqdm_notebook

    bar = tqdm_notebook(display=False, **options)
    (place or _below_the_cell)(bar.container)
    return bar


def _in_jupyter() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _below_the_cell(widget: "Widget") -> None:
    """With no text form, a bar leaves a notebook's stored text the same on a slower machine."""
    from IPython.display import display

    view = "application/vnd.jupyter.widget-view+json"
    output = display({view: widget._repr_mimebundle_()[view]}, raw=True, display_id=True)
    widget.observe(lambda _: output.update({}, raw=True), "comm")  # once closed, leave no trace
