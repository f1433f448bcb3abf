"""An analysis as a picture, as text, and as pages of HTML."""

import base64
import html
import io
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from ... import __version__, plots
from ...base.summary import Summary
from ...base.verdict import NO_DOUBT
from .analysis import Analysis
from .form import Form

_HEAD = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>Life test report</title>
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body {font: 15px/1.5 sans-serif; max-width: 60em; margin: 2em auto; padding: 0 1em}
table {border-collapse: collapse} td, th {padding: .15em .7em; border-bottom: 1px solid #ddd}
td {text-align: right} img {max-width: 100%} h4 {font-size: 1.3em; margin: 1.5em 0 .5em}
pre {background: #f4f4f4; padding: 1em}
</style></head><body>"""


class Report:
    """All that is shown of one analysis. `pages` holds fragments of HTML by their titles."""

    def __init__(self, analysis: Analysis) -> None:
        reading, answer = analysis.reading, analysis.answer
        drawing = Form({})
        self.figure = _figure(analysis, drawing)
        buffer = io.BytesIO()
        if self.figure.axes:
            self.figure.savefig(buffer, format="png", dpi=90, metadata={"Software": None})
        self.png = buffer.getvalue()
        self.named: list[str] = []  # the fields that would settle an error
        messages = [] if answer is None else [repr(answer)]
        for message, stage in _said(analysis, drawing).items():
            named = stage.named_in(message)
            if answer is not None and answer.method == "adjusted" and "method" in named:
                named.remove("method")  # that advice has been taken
            labels = [
                stage.fields[k].label for k in named if f" {stage.fields[k].label}: " not in message
            ]
            messages += [message + f"\nLook at: {'; '.join(labels)}." * bool(labels)]
            self.named += named
        if answer is not None and len(messages) == 1:
            messages.append(NO_DOUBT)
        if analysis.fit is not None:
            data = analysis.fit.data
            summary = analysis.fit.summary(answer.alpha if answer else 0.05)
            counts = f"{data.n_failures:.10g} of {data.n_units:.10g} units failed"
            messages.insert(1, f"{summary.title}. {counts}.")
        self.lines = "\n".join(messages).split("\n")
        source = reading.dataset or repr(reading.file)
        self.pages = {
            "Checks": Summary("Checks", analysis.checks).as_html() if analysis.checks else "",
            "Estimates": summary.as_html() if analysis.fit else "",
            "What was read": Summary(f"Read from {source}", reading.sections).as_html(),
            "Python": analysis.code and _python(analysis),
        }

    def as_html(self) -> str:
        """One page that needs no other file."""
        first, *rest = map(html.escape, self.lines)
        picture = base64.b64encode(self.png).decode()
        parts = [_HEAD, "<h1>Life test report</h1>", f"<p><b>{first}</b></p>"]
        parts += [f"<p>{line}</p>" for line in rest if not line.startswith("Look at: ")]
        parts += [
            f'<img alt="Plots of the data and the fit" src="data:image/png;base64,{picture}">'
        ]
        parts += [*self.pages.values(), f"<p>Made with altkit {__version__}.</p></body></html>\n"]
        return "\n".join(parts)


def _said(analysis: Analysis, drawing: Form) -> dict[str, Form]:
    """Any errors, then the verdict, then other warnings; each with the stage that it came from."""
    stages = analysis.reading, analysis, drawing
    opening = "No answer yet. " if analysis.answer is None else "Not shown: "
    said = {opening + stage.error: stage for stage in stages if stage.error}
    said |= {f"Warning: {doubt}": analysis for doubt in analysis.verdict}
    return said | {f"Warning: {each}": stage for stage in stages for each in stage.warnings}


def _python(analysis: Analysis) -> str:
    note = "" if analysis.reading.dataset else "<p>Put any uploaded file beside the notebook.</p>"
    code = f'<pre style="white-space: pre-wrap">{html.escape(analysis.code)}</pre>'
    return f"<h4>Python that repeats this analysis</h4>{note}{code}"


def _figure(analysis: Analysis, drawing: Form) -> Figure:
    """As many plots as the analysis has reached. One that cannot be drawn says why in `drawing`."""
    fit, data, answer = analysis.fit, analysis.reading.data, analysis.answer
    if data is None:
        return Figure()
    names = data.stresses.keys
    panels: list[Any] = [partial(plots.history, data, which=name) for name in names]
    if fit is not None:
        panels += [partial(plots.cdf, fit), partial(plots.residuals, fit)]
    if fit is not None and answer is not None:
        p, alpha = getattr(analysis.target, "p", 0.1), answer.alpha
        panels += [partial(plots.probability, fit, alpha=alpha)]
        panels += [partial(plots.life_stress, fit, p=p, alpha=alpha, which=n) for n in names]
        panels.reverse()
    if not panels:
        return Figure()
    rows = (len(panels) + 1) // 2
    figure = Figure(figsize=(10, 3.4 * rows))
    figure.subplots_adjust(0.085, 0.15 / rows, 0.98, 1 - 0.1 / rows, wspace=0.25, hspace=0.36)
    for at, panel in enumerate(panels, 1):
        with drawing.recording():
            panel(ax=figure.add_subplot(rows, 2, at))
    return figure
