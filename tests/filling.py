"""Fill in a schedule's workbook with simulated results, as a technician would.

Only what the workbook shows is used, with the true model. Nothing here shares code with the
writer of the workbook or with the reader.
"""

import io
import re

import numpy as np
from openpyxl import load_workbook

import altkit as alt


def filled(workbook_bytes, model, rng):
    """The workbook after a simulated test of units that follow `model`. `rng` may be a seed."""
    rng, book = np.random.default_rng(rng), load_workbook(io.BytesIO(workbook_bytes))
    results = rows_of(book["Results"])
    for group, steps in by_group(rows_of(book["Schedule"])).items():
        end = cell(steps[-1], "End").value or np.inf
        lives = _lives(model, _stress(steps), steps[0]["Units"].value, end, rng)
        rows = by_group(results)[group]
        if "Status" in rows[0]:
            for row, life in zip(rows, lives, strict=True):
                cell(row, "Time").value = min(life, end)
                row["Status"].value = "failed" if life <= end else "running"
        else:
            for row in rows:
                is_working = lives > cell(row, "Readout").value
                row["New failures"].value = int((~is_working).sum())
                row["Survivors"].value = int(is_working.sum())
                lives = lives[is_working]
    return as_bytes(book)


def as_bytes(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


def rows_of(sheet):
    """Each row's cells, by their headers."""
    headers, *rows = sheet.iter_rows()
    return [{top.value: each for top, each in zip(headers, row, strict=True)} for row in rows]


def by_group(rows):
    groups = {}
    for row in rows:
        groups.setdefault(row["Group"].value, []).append(row)
    return groups


def cell(row, name):
    """The cell under a header, whatever its unit; or None."""
    return next((each for header, each in row.items() if _without_unit(header) == name), None)


def _without_unit(header):
    return re.sub(r" \(([^()]|\([^()]*\))*\)$", "", header)


def _stress(steps):
    """One group's stresses, as the model takes them."""
    stresses = {}
    for header in map(_without_unit, steps[0]):
        kind, _, name = header.partition(": ")
        if kind == "Factor":
            stresses[name] = cell(steps[0], header).value
        elif kind == "Stress":
            stresses[name] = _history(steps, header, name or "stress")
    return stresses.get("", stresses)


def _history(steps, header, name):
    def column(title):
        return [each and each.value for each in (cell(step, title) for step in steps)]

    starts, ends, levels = column("Start"), column("End"), column(header)
    rates, limits = column(f"Ramp rate: {name}"), column(f"Ramp limit: {name}")
    if not any(rates):
        return levels[0] if len(set(levels)) == 1 else alt.Steps(levels, starts[1:])
    if ends[-1] is None:
        return alt.Ramp(levels[0], rates[0], limits[0])
    last = levels[-1] + (rates[-1] or 0) * (ends[-1] - starts[-1])
    return alt.Logged([*starts, ends[-1]], [*levels, last])


def _lives(model, stress, units, end, rng):
    """Simulated lives, with inf for each that would end after the test."""
    chances, lives = rng.random(units), np.full(units, np.inf)
    fails = chances < (model.cdf(end, stress) if end < np.inf else 1)
    if fails.any():
        lives[fails] = model.quantile(chances[fails], stress)
    return lives
