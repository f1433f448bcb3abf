"""Gather the reasons to doubt an answer, and the full record of the checks behind them."""

from contextlib import suppress
from functools import cached_property

import numpy as np

from ..base.errors import AltError
from ..base.summary import Section, Summary
from ..base.verdict import Doubt, Verdict
from ..models.conditions import Stress
from ..models.life_model import LifeModel
from ..models.relations import doubtful_use
from .checks import Check, failed, run_checks
from .data import LifeData
from .doubts import doubts, growth, too_little_data
from .extrapolation import Extrapolation
from .problem import LifeMaximum


class Judge:
    """All that is to be said against one fit. The checks are run once, when first needed."""

    def __init__(self, data: LifeData, model: LifeModel, found: LifeMaximum) -> None:
        self.data, self.model, self.found = data, model, found
        self.at_once = Verdict(doubts(found, data.stress_unit))

    @cached_property
    def _checks(self) -> list[Check]:
        return run_checks(self.found.nearby)

    def verdict(self, use: Stress | None) -> Verdict:
        """Every doubt of an answer at the stress `use`, by default that of the data."""
        in_use = []
        if use is not None:
            in_use = self._doubts_at(use)
        elif self.data.use_stress is not None:
            with suppress(AltError):  # this relation may have no answer there, and so no doubt
                in_use = self._doubts_at(self.data.use_stress)
        return Verdict([*self.at_once, *in_use, *failed(self._checks)])

    def _doubts_at(self, use: Stress) -> list[Doubt]:
        reach = Extrapolation(self.data, self.model, use)
        tested, raised = self.found.problem.likelihood.standardise.tested, reach.doubts()
        relations = self.model.spec.predictor.relations
        for relation, levels, (low, high) in zip(relations, tested, reach.use_levels, strict=True):
            if question := doubtful_use(relation, low, high, levels):
                raised.append(question)
        if not any(doubt.kind == "life grows" for doubt in self.at_once):
            raised += growth(self.found, np.hstack([tested, reach.use_levels]))
        return raised

    def record(self, use: Stress | None) -> Summary:
        """Each check, whether it passed or not."""
        use = self.data.use_stress if use is None else use
        reach = None if use is None else Extrapolation(self.data, self.model, use)
        size = too_little_data(self.found) or f"There are {self.data.n_failures:.10g} failures."
        sections: list[Section] = [
            ("Assumptions", [check.text for check in self._checks]),
            ("Sample size", [size]),
        ]
        if reach is not None:
            sections.append(("Extrapolation", reach.sentences()))
        return Summary("Checks of the model", sections)
