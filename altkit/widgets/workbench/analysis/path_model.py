"""The form that chooses a model of degradation paths, and the call that it stands for."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from ....base.arrays import Array
from ....base.errors import AltError
from ....base.summary import listed
from ....degradation.fitting import fit_paths
from ....degradation.maximum import specified
from ....degradation.readings import Readings
from ....degradation.results import PathFit
from ....models.predictor import LinearPredictor
from ....reporting.parts import Part, Table, exact
from ....reporting.paths import sections, terms
from ...common.form import as_given, key_of
from .code import DATA, call, literal
from .knowledge import HELD, Knowledge
from .model import INTERACTIONS, LEAVE_OUT, ModelForm

VALUE_SCALE, TIME_SCALE = "value scale", "time scale"  # keys of fields
UNAGED = "leave out unaged"
OF_THE_PATH = "Known of the paths before the test"  # a group of fields
_VALUE_SCALES = {"linear": "Linear: the value itself", "log": "Log: its logarithm"}
_TIME_SCALES = {
    "linear": "Linear: time itself",
    "sqrt": "The square root of time",
    "log": "Log: its logarithm",
    "power": "A power of time, estimated",
}


class LeftOut(NamedTuple):
    """The readings at one `level` of a stress; or, with no level, those at time 0."""

    words: str
    level: float | str | None = None
    stress: str | None = None

    def kept(self, data: Readings) -> tuple[Array, str]:
        """The rows that remain, and the Python that picks them."""
        if self.level is None:
            return data.time > 0, "data.time > 0"
        column: Any = data.stress
        code = "data.stress"
        if self.stress is not None:
            column, code = column[self.stress], f"{code}[{literal(self.stress)}]"
        rows, code = column != self.level, f"{code} != {literal(self.level)}"
        if data.repeated:
            return rows, code
        # A specimen that was never aged belongs to no level.
        return rows | (data.time == 0), f"({code}) | (data.time == 0)"


@dataclass(frozen=True)
class PathCall:
    """A call of `fit_paths`. It can be run, or written as Python."""

    left_out: list[LeftOut]
    selections: list[str]  # the Python that picks the rows that each of those leaves
    relation: Any
    options: dict[str, Any]
    imports = ()

    def fit(self, data: Readings) -> PathFit:
        """Run it."""
        return fit_paths(_without(self.left_out, data), self.relation, **self.options)

    def code(self) -> list[str]:
        """The lines that run it."""
        lines = [f"data = data.subset({each})" for each in self.selections]
        head = "fit = alt.degradation.fit_paths"
        return [*lines, call(head, DATA, self.relation, **self.options)]


class PathModelForm(ModelForm):
    """Two scales on which a path is straight, and a relation for each stress."""

    model: PathCall
    advice = (
        "A path is the way a specimen's value changes with age. Choose the scales on which it is a "
        "straight line: a log value suits a loss by a steady percentage, and the square root of "
        "time suits diffusion. Stress makes a path run faster: Arrhenius is usual for heat. The "
        "next step ranks all the scales against your readings."
    )
    rarely = "Readings to leave out, and more that is known"

    def __init__(self, settings: Mapping[str, str], data: Readings) -> None:
        super().__init__(settings, data, data.aged_stresses)
        self.group = "Model"
        scales = {
            "value_scale": self.pick(VALUE_SCALE, "Scale of the value", _VALUE_SCALES),
            "time_scale": self.pick(TIME_SCALE, "Scale of time", _TIME_SCALES),
        }
        relations = self.ask_relations()
        relation = as_given(relations)
        self.group = INTERACTIONS
        pairs = self.ask_interactions(relations)
        left_out = self._left_out()
        self.knowledge[None] = Knowledge(self, [HELD])
        self._known(left_out, LinearPredictor.of(relation, pairs), **scales)

        options = scales | self.knowledge[None].options()
        options |= {"interactions": pairs} if pairs else {}
        selections = [each.kept(data)[1] for each in left_out]
        self.model = PathCall(left_out, selections, relation, options)

    def in_brief(self, fit: PathFit) -> list[Part]:
        named = terms.of_paths(fit.model.spec, fit.data)
        rows = [[term.label, float(term.convert(fit.params[name]))] for name, term in named.items()]
        fitted = Table("Fitted", pd.DataFrame(rows, columns=["Parameter", "Estimate"]))
        return [sections.counts(fit.data), fitted]

    def _left_out(self) -> list[LeftOut]:
        self.group, left_out = LEAVE_OUT, []
        for name, column in zip(self.stresses.keys, self.stresses.columns, strict=True):
            if column.histories is None:  # a specimen that was stepped was at several levels
                ticked = self.ask_levels(name).items()
                left_out += [LeftOut(f"at {words}", level, name) for level, words in ticked]
        if (self.data.time == 0).any() and self.tick(UNAGED, "The readings at time 0"):
            left_out.append(LeftOut("at time 0"))
        return left_out

    def _known(
        self, left_out: list[LeftOut], predictor: LinearPredictor, value_scale: str, time_scale: str
    ) -> None:
        """Ask what is known. Only a slope means the same on other scales and at other stresses."""
        try:
            spec = specified(_without(left_out, self.data), predictor, value_scale, time_scale)
        except AltError:  # the fit meets the same error, and then it is shown
            return
        named = terms.of_paths(spec, self.data)
        self.group = "Known before the test"
        self.ask_slopes(spec.predictor, named)
        self.group = OF_THE_PATH
        for name, term in named.items():
            if name not in spec.predictor.slope_names:
                key = key_of("held", name, value_scale, time_scale, *spec.reference)
                self.knowledge[None].ask(name, key, term)


def _without(left_out: list[LeftOut], data: Readings) -> Readings:
    """The readings that remain, with a caveat that tells of the others."""
    if not left_out:
        return data
    rest = data
    for each in left_out:
        rows, _ = each.kept(rest)
        if not (rows & (rest.time > 0)).any():
            raise AltError("Every aged specimen has been left out. Clear some of the ticks.")
        rest = rest.subset(rows)
    caveat = (
        f"{data.caveat} The readings {listed([each.words for each in left_out])} were left out of "
        f"the analysis: {exact(len(data) - len(rest))} of the {exact(len(data))}."
    )
    return rest.with_values(rest.value, caveat=caveat.strip())
