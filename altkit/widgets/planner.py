"""The planner: from planning values and a test's limits to the best plan of each kind."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Self

import ipywidgets
import numpy as np
from matplotlib.axes import Axes

from .. import plots
from ..base import units, validate
from ..base.errors import AltError, warn
from ..base.plain import capitalised
from ..base.summary import listed, rounded
from ..fitting.modes.results import ModesFit
from ..fitting.priors.results import Posterior
from ..fitting.results import LifeFit
from ..fitting.summary import model_title
from ..models.distributions import DISTRIBUTIONS
from ..models.histories import Constant, Ramp, Steps
from ..models.life_model import LifeModel, as_model
from ..models.relations import Arrhenius, Eyring, Factor, Linear, Power
from ..models.targets import Quantile
from ..models.wording import unit_of
from ..planning.plan import Plan
from ..planning.shortlist import KINDS, Limits, Shortlist, level_failures, shortlist
from ..planning.simulation import Simulation, simulate
from ..plots.style import titled
from ..reporting import terms
from ..saving import Tool
from ..saving.kinds.kind import check_fields, check_items
from .explorer import Explorer, PlainExplorer
from .parts import as_html, choice, row, show_with_hint, text_box

_RUNS, _MOST_UNITS = 1000, 5000
_RELATIONS = {
    f"{kind.title} ({units.usual(unit)})": kind(unit)
    for kind in (Arrhenius, Eyring)
    for unit in "CKF"
} | {"inverse power": Power(), "linear": Linear()}
_VALUES = {  # each box's label, and the example that it starts with
    "sigma": ("Sigma (1 / shape)", "0.6"),
    "time": ("Time for the fractions", "4000"),
    "low_failed": ("Fraction failed 1", "0.001"),
    "low": ("Stress 1", "50"),
    "high_failed": ("Fraction failed 2", "0.9"),
    "high": ("Stress 2", "120"),
}
_LIMITS = {
    "use": ("Use stress", "50"),
    "p": ("Quantile (0.1 is B10)", "0.1"),
    "precision": ("Within a factor of", "2"),
    "confidence": ("Confidence (%)", "95"),
    "lowest": ("Lowest stress", ""),
    "highest": ("Highest stress", "120"),
    "length": ("Length of the test", "4000"),
    "failures": ("Least failures / level", "5"),
}
_STATE = {  # what is saved
    "model": LifeModel | None,
    "labels": list,
    "searched": dict,
    "units": dict,
    "checked": str | None,
    "settings": dict,
    "kind": str,
}


class Planner:
    """Find the constant, step and ramp plans that need the fewest units, and simulate one.

    The planning values are those of `fit`, a fit or a model; without one they are typed in.
    A posterior gives the model at its middle, and its spread is not used.
    `controls` holds the settings by name, and `find` and `check` press the two buttons.
    `settings` gives some of those their starting text, as in `{"use": "55", "p": "0.01"}`.
    """

    def __init__(
        self,
        fit: LifeFit | Posterior | LifeModel | None = None,
        *,
        settings: Mapping[str, str] | None = None,
    ) -> None:
        self._build(fit)
        self._set({} if settings is None else settings)
        self.find()

    def _build(self, fit: LifeFit | Posterior | LifeModel | None) -> None:
        """Lay out the controls, with no search yet."""
        if isinstance(fit, ModesFit):
            raise AltError(
                "The planner is for one model, and each failure mode has its own. Plan for one, "
                f"as in Planner(modes.fits[{next(iter(fit.fits))!r}])."
            )
        self._model = None if fit is None else as_model(fit)
        self._labels = ["Time", "Stress"]
        values = {}
        if fit is None:
            values["distribution"] = choice("Distribution", list(DISTRIBUTIONS), "weibull")
            values["relation"] = choice("Relation", list(_RELATIONS))
            values |= _boxes(_VALUES)
        limits = _boxes(_LIMITS) | {"steps": choice("Steps go", ["up", "down"])}
        limits["lowest"].placeholder = "the use stress"
        self.controls = values | limits
        if fit is not None:
            self._start_from(fit)
        self.kind = choice("Plan to check", KINDS)
        self._status = ipywidgets.HTML()
        self._plans, self._check = ipywidgets.VBox(), ipywidgets.VBox()
        find, check = (
            ipywidgets.Button(description=text, button_style="primary", layout={"width": "180px"})
            for text in ("Find the best plans", "Check by simulation")
        )
        find.on_click(self.find)
        check.on_click(self.check)
        given = "" if self._model is None else _model_in_words(self._model)
        self.widget = ipywidgets.VBox(
            [
                ipywidgets.HTML("<b>Planning values</b>"),
                row(*values.values() or [ipywidgets.HTML(as_html(given))]),
                ipywidgets.HTML("<b>The life to estimate, and the test's limits</b>"),
                row(*limits.values()),
                row(find, self.kind, check),
                self._status,
                self._plans,
                self._check,
            ]
        )
        self._shown: dict[ipywidgets.VBox, Explorer] = {}
        self._searched = self._settings
        self._checked: str | None = None  # the kind of plan that was last simulated
        for control in self.controls.values():
            control.observe(self._mark, names="value")

    def _set(self, settings: Mapping[str, str]) -> None:
        for name, text in validate.pairs(settings, "settings", "{name: text}"):
            control = self.controls[validate.choice(name, "A setting's name", self.controls)]
            if isinstance(control, ipywidgets.Dropdown):
                validate.choice(text, f"The setting {name!r}", control.options)
            elif not isinstance(text, str):
                raise AltError(f"The setting {name!r} must be text, as typed; got {text!r:.60}.")
            control.value = text

    def saved(self) -> Tool:
        """Internal: all that is needed to show the same again."""
        state = {
            "model": self._model,
            "labels": list(self._labels),
            "searched": self._searched,
            "units": self._units,
            "checked": self._checked,
            "settings": self._settings,
            "kind": self.kind.value,
        }
        return Tool("planner", state)

    @classmethod
    def restored(cls, state: Mapping[str, Any]) -> Self:
        """Internal: the inverse of `saved`. The last search and its check are run again."""
        planner = cls.__new__(cls)
        try:
            planner._take_up(state)
        except (TypeError, ValueError) as error:
            raise AltError("The saved planner is damaged: its settings are not valid.") from error
        if not _agree(planner._units, state["units"]):
            warn(
                "The planner's search was run again, and its answer has changed. It was "
                f"{_units_in_words(state['units'])}, and is now {_units_in_words(planner._units)}."
            )
        return planner

    def _take_up(self, state: Mapping[str, Any]) -> None:
        check_fields(state, _STATE)
        check_items(state["labels"], str)
        check_items(state["units"].values(), int)
        self._build(state["model"])
        time, stress = state["labels"]
        self._labels = [time, stress]
        for settings in state["searched"], state["settings"]:
            check_fields(settings, dict.fromkeys(self.controls, str))

        self._set(state["searched"])
        self.find()
        if state["checked"] is not None:
            self.kind.value = validate.choice(state["checked"], "The plan checked", KINDS)
            self.check()
        self._set(state["settings"])
        self.kind.value = validate.choice(state["kind"], "The plan to check", KINDS)

    @property
    def _units(self) -> dict[str, int]:
        return {} if self.result is None else self.result.units

    def _start_from(self, fit: LifeFit | Posterior | LifeModel) -> None:
        """Start from the limits of the test that was fitted. What is not known is left empty."""
        known: dict[str, Any] = {}
        if isinstance(fit, LifeFit | Posterior) and not unsuitable(fit.model):
            data = fit.data
            highest = max(each[0].extremes[1] for each in data.stresses.groups.conditions)
            known = {"use": data.use_stress, "highest": highest, "length": data.time.max()}
            unit = unit_of(data.stress_unit, None)
            self._labels = [titled("Time", data.time_unit), titled("Stress", unit)]
        for name in "use", "highest", "length":
            value = known.get(name)
            usable = isinstance(value, int | float) and value < np.inf
            self.controls[name].value = f"{value:.10g}" if usable else ""

    @property
    def result(self) -> Shortlist | None:
        """The last search's `model` and `target`, and its `plans` and `units` by kind, or None."""
        return self._shown[self._plans].result if self._plans in self._shown else None

    @property
    def simulation(self) -> Simulation | None:
        """The last check of those plans, or None."""
        return self._shown[self._check].result if self._check in self._shown else None

    @property
    def text(self) -> str:
        """All that the planner says, as plain text."""
        return "\n\n".join(filter(None, [self._stale, *(e.text for e in self._shown.values())]))

    def find(self, _button: object = None) -> None:
        """Find the best plan of each kind for the settings as they stand."""
        self._searched, self._checked = self._settings, None
        self._shown.clear()
        self._plans.children = self._check.children = ()
        self._show(self._plans, self._search, self._draw_plans, 3)

    def check(self, _button: object = None) -> None:
        """Simulate the chosen kind of plan, after a new search if the settings have changed."""
        if self._stale or self.result is None:
            self.find()
        if self.result is not None:
            run, draw = (partial(f, self.result, self.kind.value) for f in (_simulate, _draw_runs))
            self._show(self._check, run, draw, 1)
            self._checked = self.kind.value

    def _show(self, box: ipywidgets.VBox, compute: Callable, draw: Callable, panels: int) -> None:
        self._shown.pop(box, None)
        self._status.value, box.children = as_html("Working…"), ()
        outcome = as_html("These settings raised an error. See the log console.")
        try:
            shown = self._shown[box] = PlainExplorer(compute, draw, panels=panels)
            box.children = [shown.status, shown.image][: 1 + (shown.result is not None)]
            outcome = ""
        finally:
            self._status.value = outcome

    @property
    def _settings(self) -> dict[str, str]:
        return {name: control.value for name, control in self.controls.items()}

    @property
    def _stale(self) -> str:
        changed = self._settings != self._searched
        return 'Out of date: the settings have changed. Press "Find the best plans".' * changed

    def _mark(self, _change: object = None) -> None:
        self._status.value = self._stale and f"<b>{as_html(self._stale)}</b>"
        if "sigma" in self.controls:
            self.controls["sigma"].disabled = self._settings["distribution"] == "exponential"

    def _read(self, name: str, check: Callable[..., float] = validate.number) -> float:
        text, label = self.controls[name].value, f'"{self.controls[name].description}"'
        try:
            value = float(text)
        except ValueError:
            fault = f"holds {text!r:.60}" if text.strip() else "is empty"
            raise AltError(f"{label} {fault}. Type a number, such as 2400 or 0.5.") from None
        return check(value, label)

    def _typed_model(self) -> LifeModel:
        read, settings = self._read, self._settings
        return LifeModel.from_probabilities(
            settings["distribution"],
            _RELATIONS[settings["relation"]],
            time=read("time", validate.positive),
            probabilities=[
                (read(s), read(f"{s}_failed", validate.probability)) for s in ("low", "high")
            ],
            sigma=None if self.controls["sigma"].disabled else read("sigma", validate.positive),
        )

    def _search(self) -> Shortlist:
        read, model = self._read, self._model or self._typed_model()
        if reason := unsuitable(model):
            raise AltError(reason)
        (relation,) = model.spec.predictor.relations
        use, highest, end = read("use"), read("highest"), read("length", validate.positive)
        lowest = read("lowest") if self._settings["lowest"].strip() else use
        target = Quantile(read("p", validate.probability), use)
        precision, confidence, least = read("precision"), read("confidence"), read("failures")
        for holds, rule in (
            (
                highest > max(use, lowest),
                "The highest stress must be above the use stress and the lowest.",
            ),
            (precision > 1, "The factor must be above 1, such as 1.2 for within 20%."),
            (50 <= confidence < 100, "The confidence is in percent, from 50 to below 100."),
            (least >= 0, "The least failures at a level must be 0 or more."),
        ):
            if not holds:
                raise AltError(rule)
        if model.quantile(target.p, highest) >= model.evaluate(target):
            raise AltError("By these planning values, the highest stress does not shorten life.")
        if question := relation.root.doubtful_unit(use, highest):
            warn(question)

        limits = Limits(lowest, highest, end, least, steps_up=self._settings["steps"] == "up")
        return shortlist(model, target, precision, confidence, limits)

    def _draw_plans(self, found: Shortlist, *panels: Axes) -> str:
        lines = [
            f"To estimate the {found.target.words()}, about "
            f"{rounded(found.model.evaluate(found.target))}, within a factor of "
            f"{found.precision:g} at {found.confidence:g}% confidence:"
        ]
        for kind, ax in zip(KINDS, panels, strict=True):
            if kind in found.refused:
                lines.append(f"{kind}: no plan. {found.refused[kind]}")
                ax.set_axis_off()
                continue
            plan, n = found.plans[kind], found.units[kind]
            failures = level_failures(plan, found.model) * n
            split = " + ".join(f"{each:,.1f}" for each in failures)
            lines.append(f"{kind}: {n:,} units, {split} failures expected. {_in_words(plan, n)}.")
            plots.plan(plan, found.model, ax).sharey(panels[0])
            time, stress = self._labels
            plots.axes(ax, title=f"{kind}: {n:,} units", xlabel=time, ylabel=stress)
            ax.locator_params("x", nbins=4)
        return "\n".join([*lines, "A cross marks each 2% of the units that is expected to fail."])

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        view = {**self.widget._repr_mimebundle_(**options), "text/plain": self.text}
        if self.result is not None:
            view["image/png"] = bytes(self._shown[self._plans].image.value)
        return view

    def _ipython_display_(self) -> None:
        show_with_hint(self._repr_mimebundle_())


def unsuitable(model: LifeModel) -> str:
    """Why the planner cannot work with a model, or "" if it can."""
    relations = model.spec.predictor.relations
    if not relations:
        return (
            "This model has no relation, so it cannot say what a higher stress would do. Fit one; "
            "from a test at one level, hold its slope at a known value."
        )
    if any(isinstance(relation, Factor) for relation in relations):
        return (
            "The planner is for one stress that is a number, and this model has a factor. Fit the "
            "units of one level by themselves, and plan for those."
        )
    if len(relations) > 1:
        return (
            "The planner is for one stress, and this model has several. Fit the units that differ "
            "in only one, and plan for those."
        )
    return ""


def _model_in_words(model: LifeModel) -> str:
    """As in "Weibull life, inverse power: power 3, Weibull shape 2 and intercept of ln life 14"."""
    named = terms.of_model(model.spec, "")
    values = [term.in_words(model.params[name]) for name, term in named.items()]
    roots = [relation.root for relation in model.spec.predictor.relations]
    scales = [units.usual(root.unit) for root in roots if isinstance(root, Arrhenius)]
    note = f" Temperatures are in {listed(scales)}." if scales else ""
    return f"{capitalised(model_title(model.spec))}: {listed(values)}.{note}"


def _agree(now: Mapping[str, int], before: Mapping[str, int]) -> bool:
    """True if each kind needs the same units, to within the 1% at which the search stops."""
    return set(now) == set(before) and all(
        abs(n - before[kind]) <= n / 100 for kind, n in now.items()
    )


def _units_in_words(needed: Mapping[str, int]) -> str:
    return listed([f"{n:,} units ({kind})" for kind, n in needed.items()]) or "no plan"


def _boxes(fields: dict[str, tuple[str, str]]) -> dict[str, ipywidgets.Widget]:
    return {key: text_box(label, text) for key, (label, text) in fields.items()}


def _in_words(plan: Plan, n: int) -> str:
    first, short = plan.profiles[0], partial(rounded, digits=4)
    if isinstance(first, Ramp):
        hold = f", and hold at {short(first.limit)}" * (first.limit_time < plan.end)
        return f"Rise from {short(first.start)} by {short(first.rate)} per unit of time{hold}"
    if isinstance(first, Steps):
        steps = zip(first.levels, [*first.change_times, plan.end], strict=True)
        return "Run at " + ", then ".join(f"{short(s)} until {short(t)}" for s, t in steps)
    levels = [each.level for each in plan.profiles if isinstance(each, Constant)]
    groups = zip(plan.units(n), levels, strict=True)
    return "Put " + " and ".join(f"{k:,} at {short(level)}" for k, level in groups if k)


def _simulate(found: Shortlist, kind: str) -> Simulation:
    if kind in found.refused:
        raise AltError(f"There is no {kind.lower()} plan to check.")
    if (n := found.units[kind]) > _MOST_UNITS:
        raise AltError(f"The planner simulates up to {_MOST_UNITS:,} units. This plan has {n:,}.")
    return simulate(found.plans[kind], found.model, found.target, n, _RUNS, 1, progress=False)


def _draw_runs(found: Shortlist, kind: str, runs: Simulation, ax: Axes) -> str:
    runs.plot(ax)
    within = np.mean(np.abs(runs.scaled - runs.truth) <= np.log(found.precision))
    return (
        f"{kind} plan: {runs}\n{within:.1%} of the runs came within a factor of "
        f"{found.precision:g} of the truth; the aim was {found.confidence:g}%."
    )
