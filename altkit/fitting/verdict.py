"""Gather the reasons to doubt an answer, and the full record of the checks behind them."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

import numpy as np

from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded
from ..base.summary import Section, Summary, listed
from ..base.verdict import Doubt, Verdict
from ..models.conditions import Stress
from ..models.life_model import LifeModel
from ..models.wording import describe
from .checks import Check, failed, run_checks
from .data import LifeData
from .doubts import growth, of_the_data, too_little_data, units_in_use
from .extrapolation import Extrapolation
from .likelihood import LifeLikelihood
from .problem import LifeMaximum

NO_CHECK = "There is none to test."


class Judge:
    """All that is to be said against one model of some data. Checks are run when first needed.

    They need `found`, the maximum of the likelihood, which a posterior's data may lack. `own` are
    the doubts of the way in which the model was estimated, and `own_in_use` gives those that
    depend on the use stress.
    """

    def __init__(
        self,
        data: LifeData,
        model: LifeModel,
        likelihood: LifeLikelihood,
        found: LifeMaximum | None,
        own: list[Doubt],
        own_in_use: Callable[[Array], list[Doubt]] | None = None,
    ) -> None:
        self.data, self.model, self.found = data, model, found
        self._own_in_use = own_in_use
        self.tested = likelihood.standardise.tested
        no_relation = [] if model.spec.predictor.relations else not_for_use(data)
        self.at_once = Verdict(
            [*of_the_data(likelihood, model, data.stress_unit), *own, *no_relation]
        )

    @cached_property
    def checks(self) -> list[Check]:
        """Each test of the model."""
        return [] if self.found is None else run_checks(self.found.nearby)

    def verdict(self, use: Stress) -> Verdict:
        """Every doubt of an answer at the stress `use`, by default that of the data."""
        in_use = []
        if use is not None:
            in_use = self._doubts_at(use)
        elif self.data.use_stress is not None:
            with suppress(AltError):  # this relation may have no answer there, and so no doubt
                in_use = self._doubts_at(self.data.use_stress)
        return Verdict([*self.at_once, *pooled_modes(self.data), *in_use, *failed(self.checks)])

    def _doubts_at(self, use: Stress) -> list[Doubt]:
        if not self.data.n_failures:  # only a posterior exists then
            reason = "No unit failed, so the data only rule out short lives."
            return [Doubt("few failures", reason, "The rest of the answer is the priors'.")]
        reach = Extrapolation(self.data, self.model, use)
        spec, tested = self.model.spec, self.tested
        raised = reach.doubts() + units_in_use(spec.predictor, tested, reach.use_levels)
        if not any(doubt.kind == "life grows" for doubt in self.at_once):
            levels = np.hstack([tested, reach.use_levels])
            raised += growth(spec.predictor, self.model.batch[:, spec.mu_slopes], levels)
        if self._own_in_use:
            raised += self._own_in_use(reach.use_levels[:, 1:])
        return raised

    def record(self, use: Stress) -> Summary:
        """Each check, whether it passed or not."""
        if use is None and self.model.relation is not None:
            use = self.data.use_stress
        reach = None if use is None else Extrapolation(self.data, self.model, use)
        size = None if self.found is None else too_little_data(self.found)
        sections: list[Section] = [
            ("Assumptions", [check.text for check in self.checks] or [NO_CHECK]),
            ("Sample size", [size or f"There are {self.data.n_failures:.10g} failures."]),
        ]
        if reach is not None:
            sections.append(("Extrapolation", reach.sentences()))
        return Summary("Checks of the model", sections)


def pooled_modes(data: LifeData) -> list[Doubt]:
    """The doubt of one distribution for units that fail in several ways."""
    if len(modes := data.failures_by_mode) < 2:
        return []
    counts = listed([f"{failures:.10g} in mode {mode!r}" for mode, failures in modes.items()])
    reason = (
        f"This fit pools {len(modes)} failure modes (failures: {counts:.300}). Each may "
        "have its own shape and slope, and the one that matters in use may be rare on test."
    )
    remedy = "Give each mode its own model" + Worded(" with alt.fit_modes.", ".")
    return [Doubt("failure modes", reason, remedy)]


def not_for_use(data: LifeData) -> list[Doubt]:
    """The doubt of a plain distribution, if the data name another stress as the one in use."""
    if data.use_stress is None or data.stress is None or data.is_tested(data.use_stress):
        return []
    use = describe(data.use_stress, data.stress_unit, data.time_unit)
    return [
        Doubt(
            "extrapolation",
            "With no relation, every answer is for the stress on test, and not for " + use + ".",
            "To reach that from one level, give a relation and hold its slope "
            + Worded("with fixed=.", "at a known value."),
        )
    ]
