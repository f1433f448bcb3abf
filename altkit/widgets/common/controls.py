"""Controls that are described afresh after each change, but made only once.

A step is a function that calls these methods, and returns what it wants shown. A control is found
again by its key, so it keeps its place and its focus. One that is no longer asked for is closed.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from html import escape
from typing import Any

import ipywidgets
from ipywidgets import Widget

from ...base.errors import AltError
from ...base.plain import capitalised, plain
from ...reporting import page
from ...reporting.parts import Part
from .form import TICKED, Field

Handler = Callable[..., None]


class Controls:
    """Every handler is run through `act`, which takes a function of no arguments."""

    def __init__(self, act: Callable[[Callable[[], None]], None]) -> None:
        self._act = act
        self._made: dict[Hashable, Widget] = {}
        self._handlers: dict[Hashable, Handler] = {}
        self._wanted: set[Hashable] = set()
        self._waiting: list[Callable[[], None]] = []
        self._drawing = False  # True while it is not the user who moves the controls
        self._layout = ipywidgets.Layout()  # shared by all, since style.css does the layout

    @contextmanager
    def drawing(self) -> Iterator[None]:
        """Describe the screen within this block. What was left for `later` is done at its end."""
        self._drawing, self._wanted, self._waiting, self._handlers = True, set(), [], {}
        try:
            yield
            while self._waiting:
                self._waiting.pop(0)()
            for key in set(self._made) - self._wanted:
                widget = self._made.pop(key)
                if hasattr(widget, "style"):
                    widget.style.close()
                widget.close()
        finally:
            self._drawing = False

    def _widget(self, key: Hashable, kind: type, look: str = "", **traits: Any) -> Any:
        """The widget of this key, with these traits and the CSS classes in `look`."""
        key = kind.__name__, key
        self._wanted.add(key)
        traits["_dom_classes"] = tuple(f"altkit-{name}" for name in look.split())
        if key in self._made:
            with self._made[key].hold_sync():  # new options move a list's choice for a moment
                for name, value in traits.items():
                    setattr(self._made[key], name, value)
        else:
            self._made[key] = kind(layout=self._layout, **traits)
        return self._made[key]

    def _control(
        self, key: Hashable, kind: type, handler: Handler, look: str, **traits: Any
    ) -> Any:
        own = kind.__name__, key
        is_new, self._handlers[own] = own not in self._made, handler
        widget = self._widget(key, kind, look, **traits)
        if is_new and kind is ipywidgets.Button:
            widget.on_click(lambda _: self._used(own))
        elif is_new:
            widget.observe(lambda change: self._used(own, change.new), "value")
        return widget

    def _used(self, key: Hashable, *value: Any) -> None:
        """A second click on a button that has just gone must do nothing."""
        if not self._drawing and key in self._handlers:
            self._act(partial(self._handlers[key], *value))

    # What is shown.

    def html(self, key: Hashable, content: str, look: str = "") -> Widget:
        """HTML of our own. The classes keep a dollar sign from being typeset as mathematics."""
        value = f'<div class="altkit-text tex2jax_ignore mathjax_ignore">{content}</div>'
        return self._widget(key, ipywidgets.HTML, look, value=value)

    def text(self, key: Hashable, text: str, look: str = "") -> Widget:
        """Any text."""
        return self.html(key, escape(text), look)

    def parts(self, key: Hashable, parts: Sequence[Part]) -> Widget:
        """Paragraphs, tables and pictures, as in a report."""
        return self.html(key, page.of_parts(parts))

    def row(self, key: Hashable, *children: Widget, look: str = "") -> Widget:
        """Widgets side by side, on as many lines as they need."""
        return self._widget(key, ipywidgets.HBox, f"row {look}", children=children)

    def column(self, key: Hashable, *children: Widget, look: str = "") -> Widget:
        """Widgets one above another."""
        return self._widget(key, ipywidgets.VBox, look, children=children)

    def fold(self, title: str, *children: Widget, show: bool = False) -> Widget:
        """Widgets that stay folded away until they are opened, or there is a reason to `show`."""
        inside = self.column(("inside", title), *children)
        fold = self._widget(title, ipywidgets.Accordion, children=[inside], titles=[title])
        if show:
            fold.selected_index = 0
        return fold

    def later(self, key: Hashable, doing: str, make: Callable[[], Sequence[Widget]]) -> Widget:
        """Slow content, which is made once the rest of the screen has been sent to the browser.

        Until then its box is "stale": it hides what it last held, and says what it is `doing`.
        `make` may itself leave something for later, as the answer does its verdict.
        """
        sign = self.text(("doing", key), f"{doing}…", "doing")
        box = self._widget(key, ipywidgets.VBox, "later stale")
        box.children = box.children or (sign,)

        def fill() -> None:
            try:
                content = make()
            except AltError as error:  # the rest of the screen is still of use
                content = [self.text(("refused", key), plain(error), "card asks")]
            self.column(key, sign, *content, look="later")  # the same key, and so the same box

        self._waiting.append(fill)
        return box

    # What is used.

    def button(self, key: Hashable, label: str, handler: Handler, look: str = "") -> Widget:
        """A button. Its key includes its label, so that no click can land on another meaning."""
        return self._control((key, label), ipywidgets.Button, handler, look, description=label)

    def tick(self, key: Hashable, is_on: bool, handler: Handler) -> Widget:
        """A box to tick."""
        return self._control(key, ipywidgets.Checkbox, handler, "", value=is_on, indent=False)

    def pick(self, key: Hashable, options: Mapping[str, str], value: str, do: Handler) -> Widget:
        """A list, from each value to its text."""
        pairs = tuple((text, each) for each, text in options.items())
        index = list(options).index(value)
        known = self._made.get((ipywidgets.Dropdown.__name__, key))
        changed = {} if known is not None and known.options == pairs else {"options": pairs}
        return self._control(key, ipywidgets.Dropdown, do, "", **changed, index=index)

    def field(self, field: Field, handler: Callable[[str], None], owner: Hashable = "") -> Widget:
        """A field with its label, and with its problem if it has one."""
        key = owner, field.key
        label = self.text(("label", key), field.label, "label")
        if field.kind == "tick":
            tick = self.tick(key, field.value == TICKED, lambda on: handler(TICKED if on else ""))
            return self.row(("field", key), tick, label, look="tick")
        if field.options is not None:
            control = self.pick(key, field.options, field.value, handler)
        else:
            kind = ipywidgets.Textarea if field.kind == "notes" else ipywidgets.Text
            traits = {"value": field.value, "placeholder": field.hint, "continuous_update": False}
            control = self._control(key, kind, handler, "", **traits)
        problem = self.text(("problem", key), capitalised(field.problem), "problem")
        look = f"field {field.kind}-field {'wrong' if field.problem else ''}"
        return self.column(("field", key), label, control, problem, look=look)
