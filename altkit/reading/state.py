"""What one reading has found out so far. Each stage adds to it."""

from collections.abc import Mapping
from typing import Any

from ..base import validate
from ..base.errors import AltError
from ..base.plain import Worded
from . import words
from .cells import Sheet, kind_of
from .columns import Column
from .questions import Choice, Question, choice, refuse, role_in_words
from .tables import Table

ENDS = ("time", "lower", "upper", "breakdown")  # the ways to say when a life ended
STATUS = ("status", "failed", "censored")  # three ways to name the one column


class Reading:
    """The arguments that the user has `given`, and all the `arguments` that are settled so far.

    In both, a missing key is open, and False says that there is no such thing. So a stage guesses
    only what is not in `arguments`, asks only about what is not in `given`, and uses what it `has`.
    A *side* is a table beside that of the units: a schedule or a log.
    """

    table: Table  # of the units

    def __init__(self, given: Mapping[str, Any], sheets: list[Sheet]) -> None:
        self.sheets = sheets
        self.given = dict(given)
        self.arguments = dict(given)
        self.sides: dict[str | None, Table] = {}  # schedules or logs: one, or one for each group
        self.used: dict[Column, str] = {}  # the role of each column, in any of the tables
        self.sheet_roles: dict[str, str] = {}
        self.decimal: dict[Sheet, str] = {}
        self.time_unit = ""  # of the lives, in its usual spelling
        self.notes: list[str] = []
        self.questions: list[Question] = []

    def has(self, key: str) -> bool:
        """True unless an argument is missing or False. A rate of 0, or the sheet 0, counts."""
        return self.arguments.get(key, False) is not False

    def column(self, *keys: str) -> Column | None:
        """The column of the table that the first of these arguments names, if any does."""
        names = [self.arguments.get(key) for key in keys]
        if keys == ("start",) and kind_of(str(names[0])) == "date":
            return None  # that is the date itself, even if a wide table has it as a header
        found = (self.table.find(name) for name in names if isinstance(name, str))
        return next(filter(None, found), None)

    def take(self, key: str, column: Column) -> None:
        """Let an argument name a column."""
        self.arguments[key] = column.name
        self.used.setdefault(column, role_in_words(key))

    def free(self, table: Table | None = None) -> list[Column]:
        """The columns that have no role yet."""
        return [column for column in table or self.table if column not in self.used]

    def with_role(self, *roles: str) -> list[Column]:
        """The free columns whose headers name one of these roles."""
        return [column for column in self.free() if column.heading.role in roles]

    def pick(self, key: str, columns: list[Column], what: str, *more: Choice) -> None:
        """Take the only candidate for an argument that was not given, or ask which it is."""
        if key in self.arguments or not columns:
            return
        if len(columns) > 1:
            names = [column.name for column in columns]
            choices = [choice(f"it is {name!r}", **{key: name}) for name in names]
            refuse(f"Any of {listed(names)} could be the {what}.", *choices, *more)
        self.take(key, columns[0])

    def ask(self, text: str, *choices: Choice, assumed: Choice | None) -> None:
        """Go on with a warning if a choice can be `assumed`, and otherwise stop to ask.

        Assume only what leaves the file's plain reading as it is.
        """
        if assumed is None:
            refuse(text, *choices)
        choices = choices if assumed in choices else (*choices, assumed)
        self.questions.append(Question(text, choices, assumed))
        for key, value in assumed.arguments.items():
            if key in ("ignore", "skip", "keep"):  # other questions may have added to these
                value = list(dict.fromkeys([*self.arguments.get(key, []), *value]))
            self.arguments[key] = value

    def plus(self, key: str, more: Any) -> Any:
        """A given list or dict with more in it, so that a choice undoes no earlier answer."""
        if isinstance(more, Mapping):
            return {**self.given.get(key, {}), **more}
        return [*self.given.get(key, []), *more]

    def ignoring(self, label: str, *names: str) -> Choice:
        """The choice that columns or sheets do not matter."""
        return choice(label, ignore=self.plus("ignore", names))

    def ignores(self, name: str) -> bool:
        """True if ignore= was given the name of this sheet."""
        return words.plain(name) in map(words.plain, self.given.get("ignore", []))

    def number(self, key: str) -> float:
        """An argument that names no column, and so must be a number."""
        name = Worded(key, f"The {role_in_words(key)}")
        return validate.number(self.arguments[key], name, infinite=True)

    @property
    def stresses(self) -> dict[str | None, Any]:
        """Each stress as it was named or given, by its key. A lone stress has the key None."""
        stress = self.arguments.get("stress", False)
        if isinstance(stress, Mapping):
            if not stress:
                raise AltError("stress= is an empty dict. For no stress, give stress=False.")
            return dict(stress)
        return {} if stress is False else {None: stress}

    @property
    def has_readouts(self) -> bool:
        """True if the table counts the units that failed or passed at each readout."""
        return self.has("failures") or self.has("survivors")

    @property
    def measured(self) -> list[Column]:
        """The columns of a degradation test's values: one in a long table, or several."""
        names = self.arguments.get("value", [])
        return [self.table.columns[n] for n in (names if isinstance(names, list) else [names])]

    @property
    def results(self) -> list[Column]:
        """The columns that hold those counts: one in a long table, or one for each readout."""
        names = self.arguments["failures" if self.has("failures") else "survivors"]
        return [self.table.columns[n] for n in (names if isinstance(names, list) else [names])]

    @property
    def tables(self) -> list[Table]:
        """The table of the units, and then the sides."""
        return [self.table, *self.sides.values()]

    @property
    def kind_of_side(self) -> str:
        """Which of "schedule" and "log" the sides are."""
        return "log" if self.has("log") else "schedule"

    @property
    def side(self) -> Table | None:
        """The first schedule or log. Any others have the same columns."""
        return next(iter(self.sides.values()), None)


def listed(names: list[str]) -> str:
    """Names, for a message."""
    return f"{', '.join(map(repr, names)):.600}"
