"""One search for plans, and the slow things that follow from it. Each is worked out only once."""

from collections.abc import Callable, Mapping
from functools import cached_property, partial

from ...base.errors import AltError, warn
from ...planning.shortlist import LabTest, Shortlist, shortlist
from ...planning.simulation import simulate
from ..common.form import as_given
from . import pictures, wording
from .doubt import DoubtForm
from .limits import LimitsForm
from .outcome import Outcome, attempt
from .source import Source, unsuitable
from .stresses import raised
from .values import ValuesForm

_RUNS, _SEED, _MOST_UNITS = 1000, 1, 5000  # of a simulation


class Search:
    """The plans for some `settings`, which are not changed by what is typed later."""

    def __init__(self, source: Source, settings: Mapping[str, str]) -> None:
        self.settings = dict(settings)
        self.values = ValuesForm(self.settings, source)
        self.doubt = DoubtForm(self.settings, self.values)
        self.limits = LimitsForm(self.settings, self.values)
        self.checked: str | None = None  # the kind of plan whose simulation is on view
        self.compared: str | None = None  # and the kind whose losses are
        self._done: dict[tuple[str, str], Outcome] = {}

    @cached_property
    def plans(self) -> Outcome:
        """The best plan of each kind. Its result is a `Shortlist`."""
        return attempt(self._find)

    def simulation(self, kind: str) -> Outcome:
        """One of the plans, run many times."""
        return self._once(self._simulate, kind)

    def losses(self, kind: str) -> Outcome:
        """What one of the plans loses under each truth."""
        return self._once(self._compare, kind)

    def schedule(self, kind: str) -> Outcome:
        """The sheet for the laboratory. Its result is the content of a workbook."""
        return self._once(self._write_out, kind)

    def _once(self, work: Callable[[str], Outcome], kind: str) -> Outcome:
        key = work.__name__, kind
        if key not in self._done:
            self._done[key] = attempt(partial(work, kind))
        return self._done[key]

    def _find(self) -> Outcome:
        values, form, model = self.values, self.limits, self.values.model
        if model is not None and (reason := unsuitable(model)):
            raise AltError(reason)
        if problem := values.problem or self.doubt.problem or form.problem:
            raise AltError(problem)
        assert model is not None
        target, hottest = form.target, form.use | form.highest
        if model.quantile(target.p, as_given(hottest)) >= model.evaluate(target):
            raise AltError("By these planning values, the highest stress does not shorten life.")
        for stress in raised(values.stresses):
            ends = form.use[stress.name], form.highest[stress.name]
            if question := stress.relation.root.doubtful_unit(*ends):
                warn(question)

        truths = self.doubt.truths(model, hottest)
        found = shortlist(
            truths, target, form.precision, form.confidence, form.limits, values.units
        )
        lines = wording.plans(
            found, values.units, has_units=form.n is not None, has_doubt=self.doubt.is_used
        )
        picture = pictures.plans(found, raised(values.stresses), values.units)
        return Outcome(found, lines, [picture], [*values.warnings, *wording.doubts(found)])

    def _test(self, kind: str, purpose: str) -> tuple[Shortlist, LabTest]:
        found = self.plans.result
        if kind in found.refused:
            raise AltError(f"There is no {kind.lower()} plan to {purpose}.")
        return found, found.tests[kind]

    def _simulate(self, kind: str) -> Outcome:
        found, test = self._test(kind, "check")
        if test.n > _MOST_UNITS:
            raise AltError(
                f"The planner simulates up to {_MOST_UNITS:,} units. This plan has {test.n:,}."
            )
        known = test.ideal.known  # the effects of a factor, which is tested at one level only
        runs = simulate(
            test.plan, found.model, found.target, test.n, _RUNS, _SEED, known=known, progress=False
        )
        factor = found.precision if self.limits.n is None else test.precision
        lines = wording.simulation(
            kind, runs, factor, found.confidence, has_doubt=self.doubt.is_used
        )
        return Outcome(runs, lines, [pictures.simulation(runs, self.values.units)])

    def _compare(self, kind: str) -> Outcome:
        _, test = self._test(kind, "compare")
        if not self.doubt.is_used:
            raise AltError("There is only one truth. Give some doubt about the planning values.")
        return wording.losses(kind, test)

    def _write_out(self, kind: str) -> Outcome:
        _, test = self._test(kind, "write out")
        note = wording.OF_THE_GUESS if self.doubt.is_used else ""
        return wording.schedule(test.schedule(), note + wording.AFTER_A_TEST)
