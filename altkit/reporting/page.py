"""The parts of a report as HTML. All text is escaped."""

import base64
from collections.abc import Sequence
from html import escape
from typing import Any

import pandas as pd

from ..base.plain import plain
from ..base.summary import digits_to_tell_apart
from ..base.verdict import NO_DOUBT, Doubt
from .answer import MET, NOT_MET, Statement
from .parts import Code, Part, Picture, Section, Table, exact, number

# The look of the parts, here and in the workbench.
STYLE = """
.altkit-text {line-height: 1.45; overflow-wrap: anywhere}
.altkit-text p {margin: .5em 0}
.altkit-text h2 {font-size: 1.25em; margin: 1.3em 0 .4em; break-after: avoid}
.altkit-text table {border-collapse: collapse; margin: .7em 0; break-inside: avoid}
.altkit-text caption {text-align: left; font-weight: bold; padding-bottom: .2em}
.altkit-text th, .altkit-text td {padding: .2em 1.2em .2em 0; text-align: left;
  vertical-align: top; border-bottom: 1px solid #8884; overflow-wrap: break-word}
.altkit-text th {font-weight: 600; border-bottom-color: #888}
.altkit-text td {max-width: 44em}
.altkit-text .number {text-align: right; font-variant-numeric: tabular-nums}
.altkit-text td.number {white-space: nowrap}
.altkit-text figure {margin: .7em 0; break-inside: avoid}
.altkit-text img {display: block; max-width: 100%; width: calc(var(--inches) * 4.9em)}
.altkit-text figcaption, .altkit-text .aside {font-size: .9em; opacity: .8}
.altkit-text pre {white-space: pre-wrap; background: #8881; padding: .8em; font-size: .85em}
.altkit-text ol {margin: .3em 0; padding-left: 1.4em}
.altkit-text li {margin: .25em 0}
.altkit-text .value {font-size: 2em; font-weight: bold; line-height: 1.25}
.altkit-text .outcome {border-left: .35em solid #E69F00; padding-left: .6em}
.altkit-text .met {border-color: #009E73}
.altkit-text .not-met {border-color: #D55E00}
"""
_PAPER = """
@page {size: A4; margin: 16mm 17mm 18mm;
  @bottom-right {content: "Page " counter(page) " of " counter(pages); font: 8pt sans-serif}}
body {font: 10pt "Segoe UI", Helvetica, Arial, sans-serif; color: #111; background: #fff;
  max-width: 176mm; margin: 0 auto}
h1 {font-size: 1.9em; line-height: 1.2; margin: 0}
header {border-bottom: 2px solid #0072B2; padding-bottom: .3em}
.notes {white-space: pre-wrap}
.answer {background: #f1f6fa; padding: .6em 1em; print-color-adjust: exact}
@media screen {body {margin: 2em auto; padding: 0 1em}}
@media print {
  /* The plot takes what room the words leave on the first page. */
  .first {display: flex; flex-direction: column; min-height: 260mm; break-after: page}
  .first h2 {margin-top: .7em}
  .first figure {flex: 1 0 72mm; display: flex; flex-direction: column}
  .first img {flex: 1 1 0; min-height: 0; max-height: calc(176mm * var(--tallness));
    width: 100%; object-fit: contain}
  p, section:last-of-type {break-inside: avoid}
  h2 + p, p:has(+ table) {break-after: avoid}
}
"""
_MOST_ROWS = 100  # of a table
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def document(title: str, first_page: Sequence[str], sections: Sequence[Section]) -> str:
    """One file that needs no other, from the HTML of its first page and the rest."""
    lines = [
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f"<title>{escape(title)}</title><style>{STYLE}{_PAPER}</style></head>",
        '<body class="altkit-text"><div class="first">',
        *first_page,
        "</div>",
    ]
    for section in sections:
        content = of_parts(section.parts, under=section.heading)
        lines.append(f"<section>{heading(section.heading)}{content}</section>")
    return "\n".join([*lines, "</body></html>\n"])


def header(title: str, byline: str, notes: str) -> str:
    """What the user typed."""
    top = f"<header><h1>{escape(title)}</h1><p>{escape(byline)}</p></header>"
    return top + (f'<p class="notes">{escape(notes)}</p>' if notes else "")


def heading(text: str) -> str:
    """The heading of a section."""
    return f"<h2>{escape(text)}</h2>"


def of_statement(statement: Statement) -> str:
    """The answer, its bounds, and its requirement."""
    lines = [
        f"<div>{escape(statement.question)}</div>",
        f'<div class="value">{escape(statement.value)}</div>',
        f"<div><b>{escape(statement.bounds)}</b></div>",
        f'<p class="aside">{escape(" ".join(statement.notes))}</p>',
    ]
    if statement.outcome:
        look = {MET: "met", NOT_MET: "not-met"}.get(statement.outcome, "")
        text = f"<b>{escape(statement.outcome)}.</b> {escape(statement.why)}"
        lines.append(f'<p class="outcome {look}">{text}</p>')
    return f'<div class="answer">{"".join(lines)}</div>'


def verdict_opening(doubts: Sequence[Doubt]) -> str:
    """A sentence that says how many doubts there are."""
    if len(doubts) < 2:
        return "There is one reason for caution." if doubts else NO_DOUBT
    return f"There are {len(doubts)} reasons for caution, the most serious first."


def of_verdict(doubts: Sequence[Doubt]) -> str:
    """Each doubt. A remedy that several share stands once."""
    items, given = [], set()
    for doubt in doubts:
        items.append(f"<li>{of_doubt(doubt, with_remedy=doubt.remedy not in given)}</li>")
        given.add(doubt.remedy)
    return f"<div>{verdict_opening(doubts)}<ol>{''.join(items)}</ol></div>"


def of_doubt(doubt: Doubt, *, with_remedy: bool = True) -> str:
    """A reason for caution, and what to do about it."""
    remedy = plain(doubt.remedy) if with_remedy else ""
    return f'{escape(plain(doubt.reason))} <span class="aside">{escape(remedy)}</span>'


def of_parts(parts: Sequence[Part], under: str = "") -> str:
    """Paragraphs, tables, pictures and code. No table repeats the heading that it is `under`."""
    return "\n".join(_of_part(part, under) for part in parts)


def _of_part(part: Part, under: str) -> str:
    if isinstance(part, Table):
        caption = "" if part.title == under else f"<caption>{escape(part.title)}</caption>"
        table = f"<table>{caption}{_rows(part.frame.head(_MOST_ROWS))}</table>"
        if (more := len(part.frame) - _MOST_ROWS) > 0:
            table += f"<p>The report's workbook has the other {more:,} rows too.</p>"
        return table
    if isinstance(part, Picture):
        source, caption = base64.b64encode(part.png).decode(), escape(part.caption)
        width, height = part.inches
        size = f"--inches: {width:.1f}; --tallness: {height / width:.3f}"
        image = f'<img alt="{caption}" style="{size}" src="data:image/png;base64,{source}">'
        return f"<figure>{image}<figcaption>{caption}</figcaption></figure>"
    tag = "pre" if isinstance(part, Code) else "p"
    return f"<{tag}>{escape(part)}</{tag}>"


def _rows(frame: pd.DataFrame) -> str:
    is_text = [all(isinstance(cell, str) for cell in frame[name]) for name in frame]
    looks = ["" if text else ' class="number"' for text in is_text]

    def line(tag: str, cells: Sequence[str]) -> str:
        pairs = zip(looks, map(escape, cells), strict=True)
        return "<tr>" + "".join(f"<{tag}{look}>{cell}</{tag}>" for look, cell in pairs) + "</tr>"

    rows = [line("td", [*map(_as_text, row)]) for row in frame.itertuples(index=False)]
    return f"<thead>{line('th', frame.columns)}</thead><tbody>{''.join(rows)}</tbody>"


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        return number(cell, digits_to_tell_apart([cell, 100]))  # 99.97% is not 100%
    return exact(cell) if isinstance(cell, int) else str(cell)
