"""Work a workbench as a user would: by the labels on its screen, and with no browser."""

import base64
import html
import json
import re
import warnings
from pathlib import Path

import ipywidgets

import altkit as alt
from altkit.widgets import Workbench
from altkit.widgets.parts import CRASHED

# What would be Python, or a name that only the engine uses.
PYTHON = re.compile(
    r"\w=(?! )|\w= (?!=)|\balt\.\w|LifeData|DataFrame|\{'|\['|\b(Steps|Ramp|Cycle|Logged)\(|"
    r"\bslope_|\bsigma_|\bllf\b|delta_aic|\de[+-]\d|\bnan\b|\binf\b|\bNone\b(?!:)"
)


def words(markup):
    """The text that some HTML shows."""
    markup = re.sub(r"<(style|pre|iframe)\b.*?</\1>", "", markup, flags=re.DOTALL)
    markup = re.sub(r"</?(b|span)\b[^>]*>", "", markup)
    return re.sub(r"[ \t\n]+", " ", html.unescape(re.sub(r"<[^>]*>", " ", markup))).strip()


def csv(header, *columns, sep=","):
    rows = [sep.join(map(str, row)) for row in zip(*columns, strict=True)]
    return "\n".join([header, *rows])


def within(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from within(child)


class User:
    """After each action, the screen must show no crash, and no Python unless the user typed it."""

    def __init__(self, bench=None, *, types_python=False):
        self.bench = Workbench() if bench is None else bench
        self.types_python = types_python

    def looks(self):
        assert CRASHED not in self.sees
        assert self.types_python or not PYTHON.search(self.sees), self.sees
        return self

    def all(self, kind):
        return [each for each in within(self.bench.widget) if isinstance(each, kind)]

    @property
    def sees(self):
        """All the text on the screen but for any Python listing."""
        texts = [words(each.value) for each in self.all(ipywidgets.HTML)]
        texts += [each.description for each in self.all(ipywidgets.Button)]
        texts += [each.label for each in self.all(ipywidgets.Dropdown)]
        return "\n".join(filter(None, texts))

    @property
    def choices(self):
        """The buttons of the question that is being asked."""
        cards = [box for box in self.all(ipywidgets.VBox) if "altkit-asks" in box._dom_classes]
        found = [each for card in cards for each in card.children]
        return [each.description for each in found if isinstance(each, ipywidgets.Button)]

    def button(self, text):
        buttons = self.all(ipywidgets.Button)
        found = [each for each in buttons if each.description == text]
        found = found or [each for each in buttons if text in each.description]
        assert found, (text, self.sees)
        return found[0]

    def click(self, *texts):
        for text in texts:
            button = self.button(text)
            for handler in button._click_handlers.callbacks:  # `click` would swallow an error
                handler(button)
            self.looks()
        return self

    def control(self, label, place=0):
        """The list, box or tick that has this label, or stands above this column."""
        found = []
        for box in self.all(ipywidgets.Box):
            match box.children:
                case (ipywidgets.HTML() as text, ipywidgets.ValueWidget() as control, _):
                    is_it = words(text.value) == label and not isinstance(control, ipywidgets.HTML)
                case (ipywidgets.Checkbox() as control, text):
                    is_it = words(text.value) == label
                case (ipywidgets.Dropdown() as control, ipywidgets.HTML() as text):
                    is_it = html.unescape(re.search('title="(.*?)"', text.value)[1]) == label
                case _:
                    is_it = False
            found += [control] if is_it else []
        assert found, (label, self.sees)
        return found[place]

    def set(self, settings, place=0):
        for label, value in settings.items():
            control = self.control(label, place)
            trait = "label" if isinstance(control, ipywidgets.Dropdown) else "value"
            setattr(control, trait, value)
            self.looks()
        return self

    def upload(self, name, content=None, button="Upload a file", piece=1000):
        """Send a file as the browser does, and leave it in the folder for generated code."""
        if content is not None:
            Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        content = Path(name).read_bytes()
        boxes = [b for b in self.all(ipywidgets.VBox) if "altkit-uploader" in b._dom_classes]
        inbox = next(box for box in boxes if f">{button}<" in box.children[0].value).children[1]
        for start in range(0, len(content) or 1, piece):
            part = base64.b64encode(content[start : start + piece]).decode()
            message = {"name": Path(name).name, "size": len(content), "start": start}
            inbox.value = json.dumps(message | {"content": part})
            assert inbox.value == ""
        return self.looks()

    @property
    def data(self):
        return self.bench._desk.analysis.source.data

    @property
    def answer(self):
        """The answer, which the generated Python must repeat to the last digit."""
        assert self.bench.code, self.bench.text
        scope = {}
        with warnings.catch_warnings(action="ignore", category=alt.AltWarning):
            exec(self.bench.code.partition("\nprint(")[0], scope)
        assert scope["answer"] == self.bench._desk.analysis.findings.answer
        return scope["answer"]
