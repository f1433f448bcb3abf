"""From life data and the user's answers to a fit, an answer, the checks and the code."""

import copy
import dataclasses
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ...base import units, validate
from ...base.errors import AltError
from ...base.summary import Section
from ...base.verdict import Verdict
from ...fitting.comparison import compare_models, not_tried, usual_relations
from ...fitting.data import LifeData
from ...fitting.fit import fit
from ...fitting.results import LifeFit
from ...inference.estimate import Estimate
from ...models.distributions import DISTRIBUTIONS
from ...models.relations import Arrhenius, Eyring, Factor, Linear, Power, Quadratic, Relation
from ...models.targets import MeanLife, Quantile, Reliability, Target
from ...models.wording import unit_of
from .form import Form
from .source import Reading

_QUESTIONS = {
    Quantile: "life by which some fail",
    Reliability: "reliability",
    MeanLife: "mean life",
}
_METHODS = {
    "adjusted": "adjusted (recommended)",
    "wald": "Wald",
    "likelihood": "likelihood ratio",
    "bootstrap": "bootstrap",
}
_SIDES = {"two-sided": "both", "lower": "lower only", "upper": "upper only"}


class Analysis(Form):
    """One attempt at an answer. What was reached before an error is kept, and the rest is None."""

    def __init__(self, reading: Reading, chosen: Mapping[str, Any]) -> None:
        super().__init__(chosen)
        self.reading = reading
        self.fit: LifeFit | None = None
        self.answer: Estimate | None = None
        self.target: Target | None = None
        self.verdict = Verdict()
        self.checks: list[Section] = []
        self.code = ""
        if reading.data is not None:
            with self.recording():
                self._analyse(reading.data)

    def _analyse(self, data: LifeData) -> None:
        titles = {name: each.title for name, each in DISTRIBUTIONS.items()}
        distribution = self.pick("distribution", "Distribution", titles, auto=False)
        relations = {name: self._relation(data, name) for name in data.stresses.keys}
        self.text("sigma", "Hold sigma at")
        question = self.pick("question", "Question", _QUESTIONS, auto=False)
        if question is Quantile:
            self.text("percent", "Percent failed", 10)
        elif question is Reliability:
            self.text("at", f"At time ({data.time_unit})" if data.time_unit else "At time")
        options = {"method": self.pick("method", "Interval", _METHODS, auto=False)}
        options["side"] = self.pick("side", "Bounds", _SIDES, auto=False)
        self.text("confidence", "Confidence (%)", 95)

        for name, each in relations.items():
            if each is None:
                raise AltError(f"{self.fields[f'relation {name}'].label}: choose one.")
        relation, held = _plain(relations), {"sigma": self.number("sigma")}
        held = {} if held["sigma"] is None else held
        uses = {name: self._use(data, name) for name in relations}
        data = copy.copy(data)  # so that the fit carries its use stress to the planner
        validate.assign(data, use_stress=None if None in uses.values() else _plain(uses))
        self.fit = fit(data, distribution, relation, **held)
        self.verdict = self.fit.verdict()
        use = _plain({name: self._use(data, name, needed=True) for name in relations})
        asked = [self._fraction("percent", 0)] if question is Quantile else []
        asked += [self.number("at", needed=True)] if question is Reliability else []
        self.target = question(*asked, use)
        options["alpha"] = round(1 - self._fraction("confidence", 50), 12)
        options |= {"rng": 1} if options["method"] == "bootstrap" else {}
        self.answer = self.fit.estimate(self.target, **options)

        rivals = [relation, *(each for each in usual_relations(data) if each != relation)]
        ranked = {"relations": rivals, "alpha": options["alpha"]}
        lines = [
            "import altkit as alt\n",
            self._loading(),
            _call("fit = alt.fit", "data", _literal(distribution), _literal(relation), **held),
            f"target = {_literal(self.target)}",
            _call("answer = fit.estimate", "target", **options),
            "print(answer)",
            f"print(fit.verdict({_literal(use)}))",
            f"print(fit.checks({_literal(use)}))",
            _call("ranking = alt.compare_models", "data", "target", **ranked),
            "print(ranking)",
            f"figure = fit.plot({_literal(use)})",
        ]
        self.code = "\n".join(lines)
        self.checks = list(self.fit.checks(use).sections)
        ranking = _ranking(compare_models(data, self.target, **ranked))
        self.checks.append(("Other models", [*ranking, *not_tried(data)]))

    def _relation(self, data: LifeData, name: str | None) -> Relation | None:
        unit, which = _unit(data, name), "" if name is None else f" for {name}"
        in_text = name in data.stresses.in_text
        straight = [Factor()] if in_text else _straight(unit)
        curved = [] if in_text else map(Quadratic, straight)
        options = {
            each: each.title + (f", in {each.root.unit}" if hasattr(each.root, "unit") else "")
            for each in [*straight, *curved]
        }
        guess = straight[0] if in_text or units.usual(unit) else None
        self.guesses[f"relation {name}"] = guess
        relation = self.pick(f"relation {name}", f"Relation{which}", options)
        use = data.use_stress.get(name) if isinstance(data.use_stress, dict) else data.use_stress
        self.text(f"use {name}", f"Use stress{which}" + (f" ({unit})" if unit else ""), use)
        return (relation or guess) if relation in (None, *options) else None

    def _use(self, data: LifeData, name: str | None, *, needed: bool = False) -> Any:
        """One use stress: a number, or the name of a factor's level."""
        key = f"use {name}"
        if name not in data.stresses.in_text:
            return self.number(key, needed=needed)
        level = self.typed(key) or self.guesses[key]
        if needed and level is None:
            raise AltError(f"{self.fields[key].label}: type the name of one level.")
        return level

    def _fraction(self, key: str, least: float) -> float:
        if not least < (percent := self.number(key)) < 100:
            raise AltError(f"{self.fields[key].label}: type a number between {least} and 100.")
        return float(f"{percent / 100:.15g}")

    def _loading(self) -> str:
        if self.reading.dataset is not None:
            return f"data = alt.datasets.load({self.reading.dataset!r})"
        return _call("data = alt.read_life_data", repr(self.reading.file), **self.reading.arguments)


def _unit(data: LifeData, name: str | None) -> str:
    unit = unit_of(data.stress_unit, name)
    return units.usual(unit) or unit


def _straight(unit: str) -> list[Any]:
    """The relations that suit a unit, the usual one first."""
    known = units.temperature_scale(unit)
    scales = [known] if known else [] if units.usual(unit) else list("CKF")
    thermal = [kind(scale) for kind in (Arrhenius, Eyring) for scale in scales]
    return [*thermal, Linear(), Power()] if known else [Power(), Linear(), *thermal]


def _ranking(table: pd.DataFrame) -> list[Any]:
    """The table with its long notes moved below it."""
    notes = [note for note in table["note"].unique() if note]
    marks = {note: f"({at})" for at, note in enumerate(notes, 1)}
    table = table.assign(note=table["note"].map(marks | {"": ""})).set_index("distribution")
    opening = "Ranked by AIC, each with its own sigma and a two-sided Wald interval for the answer."
    return [opening, table, *(f"{mark} {note}" for note, mark in marks.items())]


def _plain(by_name: dict[Any, Any]) -> Any:
    """A lone stress has no name, and no stress at all is None."""
    return by_name.get(None, by_name or None)


def _literal(value: Any) -> str:
    """Python for a value. Text goes through `repr`, so that it can never become code."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_literal(k)}: {_literal(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_literal, value))}]"
    if dataclasses.is_dataclass(value):
        parts = [f"{f.name}={_literal(getattr(value, f.name))}" for f in dataclasses.fields(value)]
        return f"alt.{type(value).__name__}({', '.join(parts)})"
    return repr(value)


def _call(head: str, *values: str, **named: Any) -> str:
    parts = [*values, *(f"{key}={_literal(value)}" for key, value in named.items())]
    line = f"{head}({', '.join(parts)})"
    return (
        line if len(line) <= 88 else "\n    ".join([f"{head}(", *(f"{p}," for p in parts)]) + "\n)"
    )
