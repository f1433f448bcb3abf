"""Stage 2: which sheet holds the units, which a schedule or a log, and what the others are."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from ..base.errors import AltError
from ..base.plain import Worded, message_of
from . import files, words
from .cells import Sheet
from .columns import Column
from .headers import readout_times
from .questions import Choice, choice, refuse
from .state import STATUS, Reading, listed
from .tables import Table, table

SIDES = ("schedule", "log")
_TIMES = ("time", "lower", "upper")


class Glance:
    """What a sheet seems to be, from its name and its headers."""

    holds = "the units"  # the role of the sheet that is read
    table: Callable[..., Table] = staticmethod(table)

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.name = sheet, sheet.name
        self.name_hints = words.found_in(sheet.name, "sheets")
        try:
            self.columns = list(self.table(sheet))
        except AltError:
            self.columns = []
        self.roles = {column.heading.role for column in self.columns}
        self.hints = {hint for column in self.columns for hint in column.heading.hints}
        self.has_readouts = len(readout_times([column.name for column in self.columns])) > 1

    @staticmethod
    def gives_stress(column: Column) -> bool:
        """True for a column that may spare its table a schedule or a log."""
        return column.hints("stress", "rate")

    @property
    def has_numbers(self) -> bool:
        """True if it may hold data, in a table that was found or in one that was not."""
        if self.columns:
            one_row_will_do = self.names_lives or "tally" in self.roles
            kinds = {c.kind for c in self.columns if len(c.cells) > 1 or one_row_will_do}
            return bool(kinds & {"number", "duration"}) or ("date" in kinds and self.has_outcomes)
        rows = self.sheet.grid[:100].tolist()
        return sum(sum(isinstance(cell, float) for cell in row) > 1 for row in rows) > 2

    @property
    def has_outcomes(self) -> bool:
        """True if a column says what became of units, which no schedule or log does."""
        named = self.roles & {*STATUS, "count", "tally"}
        return bool(named) or self.has_readouts or any(c.holds_states for c in self.columns)

    @property
    def is_prose(self) -> bool:
        """True for a sheet such as "Summary" or "Revisions", unless it says which units failed."""
        return "prose" in self.name_hints and not any(c.holds_states for c in self.columns)

    @property
    def names_lives(self) -> bool:
        """True if a header plainly names times of units."""
        return bool(self.roles & {*_TIMES, "start", "breakdown", "rate"})

    @property
    def could_be_history(self) -> bool:
        """True for a table of stresses against time."""
        timed = self.hints & {*_TIMES, "start", "date", "duration", "step"} or self.side_by_name
        return "stress" in self.hints and bool(timed) and not self.has_outcomes

    @property
    def side_by_name(self) -> str:
        """The kind of history that the sheet's name says, "log" or "schedule", if any."""
        return next((kind for kind in ("log", "schedule") if kind in self.name_hints), "")

    @property
    def kind_of_side(self) -> str:
        """The kind of history that it plainly is, "log" or "schedule", if any."""
        if not self.could_be_history:
            return ""
        one_end = ("lower" in self.roles) != ("upper" in self.roles)
        return self.side_by_name or ("schedule" if "step" in self.roles or one_end else "")


def choose(reading: Reading, glance: type[Glance] = Glance) -> None:
    """Find the table of the units and those beside it, and account for every other sheet."""
    given = reading.given
    filled = [sheet for sheet in reading.sheets if (sheet.grid != "").any()]
    glances = [glance(sheet) for sheet in filled] if len(filled) > 1 else []
    beside = [named(reading.sheets, each) for key in SIDES for each in _sources(given.get(key))]
    glances = [g for g in glances if g.sheet not in beside and not reading.ignores(g.name)]

    sheet = _of_units(reading, glances, [each for each in filled if each not in beside])
    reading.arguments["sheet"] = sheet.name
    reading.sheet_roles[sheet.name] = glance.holds
    rows = given.get("header"), given.get("skip", ()), given.get("keep", ())
    reading.table = glance.table(sheet, *rows)

    others = [each for each in glances if each.sheet is not sheet]
    if _may_need_history(reading) and others:
        _guess_sides(reading, others)
    if all(map(reading.has, SIDES)):
        refuse(
            "There is both a schedule and a log. Give only one of "
            + Worded("schedule= and log=.", "them.")
        )
    for key in filter(reading.has, SIDES):
        source = reading.arguments[key]
        by_group = source if _is_by_group(source) else {None: source}
        reading.sides = {group: _side(reading, key, each) for group, each in by_group.items()}
    for other in others:
        if other.name not in reading.sheet_roles:
            reading.sheet_roles[other.name] = _account_for(reading, other)


def named(sheets: list[Sheet], name: Any) -> Sheet | None:
    """The sheet of this name, in any case, or at this position, counted from 0."""
    if isinstance(name, int) and not isinstance(name, bool):
        return sheets[name] if 0 <= name < len(sheets) else None
    wanted = name.strip().casefold() if isinstance(name, str) else None
    return next((s for s in sheets if s.name and s.name.strip().casefold() == wanted), None)


def _is_by_group(source: Any) -> bool:
    """True for a dict of sources. An upload is a dict too."""
    return isinstance(source, Mapping) and bool(source) and "content" not in source


def _sources(argument: Any) -> list[Any]:
    return list(argument.values()) if _is_by_group(argument) else [argument]


def _of_units(reading: Reading, glances: list[Glance], filled: list[Sheet]) -> Sheet:
    sheets, wanted = reading.sheets, reading.given.get("sheet")
    if wanted is not None:
        found = named(sheets, wanted) if sheets[0].name or wanted else sheets[0]
        if found is None or wanted and not found.name:
            known = listed([sheet.name for sheet in sheets if sheet.name]) or "none"
            raise AltError(
                "There is no " + Worded("sheet=", "sheet ") + f"{wanted!r:.60}. Sheets: {known}."
            )
        return found
    if len(glances) < 2:
        return glances[0].sheet if glances else (filled or sheets)[0]

    tables = [each for each in glances if each.has_numbers or each.names_lives] or glances
    candidates = [each for each in tables if not each.sheet.hidden] or tables
    candidates = [each for each in candidates if not each.kind_of_side] or candidates
    candidates = [each for each in candidates if not each.is_prose] or candidates
    candidates = [each for each in candidates if each.has_numbers] or candidates
    if any(_needs_stress(each) for each in candidates):  # which another sheet may then give
        candidates = [each for each in candidates if not each.could_be_history]
    plain = [each for each in candidates if each.names_lives or each.has_readouts]
    if not any("example" in each.name_hints for each in plain):
        candidates = plain or [each for each in candidates if each.has_outcomes] or candidates
    names = [each.name for each in sorted(candidates, key=lambda g: "example" in g.name_hints)]
    choices = [choice(f"it is {name!r}", sheet=name) for name in names]
    if len(names) > 1:
        refuse(
            f"Any of {listed(names)} could be the sheet of the units. Only one is read, so if the "
            "units of one test are spread over several, put them on one sheet first.",
            *choices,
        )
    if candidates[0].sheet.hidden or candidates[0].side_by_name and not candidates[0].has_outcomes:
        which = "hidden sheet" if candidates[0].sheet.hidden else "sheet"
        text = f"No other sheet holds units, so they were read from the {which} {names[0]!r}."
        reading.ask(text, assumed=choice("that is right", sheet=names[0]))
    return candidates[0].sheet


def _needs_stress(glance: Glance) -> bool:
    """True for a sheet of units that does not give their stress."""
    return "stress" not in glance.hints and (glance.names_lives or glance.has_outcomes)


def _may_need_history(reading: Reading) -> bool:
    """True unless the arguments have settled where the stress comes from."""
    stress = reading.given.get("stress")
    stresses = stress.values() if isinstance(stress, Mapping) else [stress]
    is_open = any(isinstance(each, str | None) for each in stresses)
    return is_open and not set(SIDES) & set(reading.given)


def _lacks_stress(reading: Reading, glance: Glance) -> bool:
    """True if the table of the units has no stress, or not one that stress= names."""
    if any(isinstance(s, str) and not reading.table.find(s) for s in reading.stresses.values()):
        return True
    stressed = any(map(glance.gives_stress, reading.table))
    return not stressed and not {"stress", "rate"} & set(reading.given)


def _guess_sides(reading: Reading, others: list[Glance]) -> None:
    """Take a sheet that is plainly a schedule or a log, or one for each group."""
    lacking, kinds = _lacks_stress(reading, others[0]), {}
    for each in others:
        if lacking and each.could_be_history:
            kinds[each] = each.kind_of_side or (
                "schedule" if each.hints & {"duration", "step"} else ""
            )
        elif "stress" in each.roles and each.kind_of_side:
            kinds[each] = each.kind_of_side
    found = [each for each, kind in kinds.items() if kind and not each.sheet.hidden]
    if not found and lacking:
        found = [each for each, kind in kinds.items() if kind]
    if not found:
        return
    names, key = [each.name for each in found], kinds[found[0]]
    same_kind = all(kinds[each] == key for each in found)
    if len(found) == 1:
        reading.arguments[key] = names[0]
    elif same_kind and (by_group := _sheet_of_each_group(reading, names)):
        reading.arguments |= {"group": by_group[0].name, key: by_group[1]}
    else:
        refuse(
            f"Any of {listed(names)} could be the schedule or the log.",
            *_for_each_group(reading, names),
            *(
                choice(f"all the units follow {each.name!r}", **{kinds[each]: each.name})
                for each in found
            ),
            choice("none is", schedule=False),
        )
    if found[0].sheet.hidden:
        text = f"No sheet on show gives a stress, so the hidden sheet {names[0]!r} was used."
        right = choice("that is right", **{key: reading.arguments[key]})
        reading.ask(text, right, choice("it is not", schedule=False), assumed=right)


def _sheet_of_each_group(reading: Reading, names: list[str]) -> tuple[Column, dict] | None:
    """A column whose labels, such as A and B, each stand in the name of one sheet."""
    for column in reading.table:
        if not 1 < len(column.labels) <= len(names):
            continue
        sheets = {}
        for label in column.labels:
            ending = words.split(label if isinstance(label, str) else words.token(label))[-1:]
            matches = [name for name in names if _mentions(name, ending)]
            sheets[label] = matches[0] if len(matches) == 1 else None
        if None not in sheets.values() and len(set(sheets.values())) == len(sheets):
            return column, sheets
    return None


def _mentions(name: str, ending: list[str]) -> bool:
    """True for "Steps A" and "a", and for "Oven2" and "2"."""
    parts = words.split(name)
    return bool(ending) and ending[0] in {*parts, *re.findall(r"\d+", name)}


def _for_each_group(reading: Reading, names: list[str]) -> list[Choice]:
    """The choices that each group has a sheet of its own, spelt out if their names match."""
    labels = {
        "schedule": "each group has its own sheet of steps",
        "log": "each group has its own sheet of readings",
    }
    if matched := _sheet_of_each_group(reading, names):
        group, sheets = matched[0].name, matched[1]
        return [Choice(label, {"group": group, key: sheets}) for key, label in labels.items()]
    hint = Worded(
        "a dict from each group to its sheet, and group= the column of the groups",
        "the sheet of each group, and the column of the groups",
    )
    return [Choice(label, needs=key, hint=hint) for key, label in labels.items()]


def _side(reading: Reading, key: str, source: Any) -> Table:
    """The table of a schedule or a log: another sheet, or another file."""
    try:
        if sheet := named(reading.sheets, source):
            reading.sheet_roles[sheet.name] = key
            return table(sheet)
        filled = [s for s in files.sheets(source) if (s.grid != "").any() and not s.hidden]
        if len(filled) != 1:
            advice = Worded("Give one, as a DataFrame.", "Save the right one as a file by itself.")
            raise AltError(f"It has {len(filled)} filled sheets. " + advice)
        return table(filled[0])
    except AltError as error:
        rule = Worded(f"{key}=", f"The {key}") + " must be a sheet or a file with one table. "
        raise AltError(rule + message_of(error)) from None


def _account_for(reading: Reading, other: Glance) -> str:
    """Why a sheet was not used. If it might matter, ask."""
    if other.sheet.hidden:
        return "hidden"
    if not other.has_numbers:
        return "no table of numbers"
    if other.is_prose:
        return "notes or a summary"
    choices = []
    is_open = _may_need_history(reading) and not other.has_outcomes
    needed = is_open and not reading.sides and _lacks_stress(reading, other)
    if needed or is_open and other.side_by_name:
        alone = {key: False for key in SIDES if reading.has(key)}
        kinds = {"schedule": "the steps of the stress", "log": "readings of the stress"}
        for key in sorted(kinds, key=lambda key: key != other.side_by_name):
            choices += [choice(f"it holds {kinds[key]}", **alone | {key: other.name})]
        choices = [*_for_each_group(reading, [s.name for s in reading.sheets]), *choices]
        choices.sort(key=lambda each: bool(each.needs))
    if "sheet" not in reading.given and not other.kind_of_side:
        choices += [choice("it holds the units that you want", sheet=other.name)]
    if choices:
        unused = reading.ignoring("it does not matter", other.name)
        text = f"The sheet {other.name!r} holds a table that is not used."
        reading.ask(text, *choices, unused, assumed=None if needed else unused)
    return "not used"
