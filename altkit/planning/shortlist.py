"""The best constant, step and ramp tests side by side: the planner's search."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..base.errors import AltError
from ..base.plain import plain
from ..base.validate import Column
from ..models.life_model import LifeModel
from ..models.targets import Quantile
from .chambers import Chambers
from .dials import Resolution
from .families.box import Bounds, each_stress, use_condition
from .lab_test import LabTest
from .laboratory import Laboratory
from .plan import Plan
from .request import Request
from .truths import PlanningValues
from .units import Units

KINDS = ("Constant", "Step", "Ramp")


@dataclass(frozen=True)
class Limits:
    """What a test may do, as in `plan_test`. With several stresses, the levels go by name.

    Only a ramp goes below the use stress, however low `lowest` is.
    """

    lowest: float | Mapping[str, float]
    highest: float | Mapping[str, float]
    end: float
    failures: float  # the fewest to expect at a level
    steps_up: bool
    n: int | None = None  # by default, as many as the precision needs
    chambers: Chambers = None
    resolution: Resolution = None
    inspections: Column | None = None
    n_inspections: int | None = None
    three_level: bool = False  # for the constant plan


@dataclass(frozen=True)
class Shortlist:
    """The `tests` by kind, and why each other kind was `refused`. `model` is the central guess."""

    model: LifeModel
    target: Quantile
    precision: float
    confidence: float  # in percent
    tests: dict[str, LabTest]
    refused: dict[str, str]

    @property
    def plans(self) -> dict[str, Plan]:
        """The plan of each kind."""
        return {kind: test.plan for kind, test in self.tests.items()}

    @property
    def units(self) -> dict[str, int]:
        """The number of units of each kind."""
        return {kind: test.n for kind, test in self.tests.items()}


def shortlist(
    model: PlanningValues,
    target: Quantile,
    precision: float,
    confidence: float,
    limits: Limits,
    units: Units | None = None,
) -> Shortlist:
    """The best test of each kind. It is an error if there is none."""
    request = Request.of(model, target, (), limits.end, limits.inspections, limits.n_inspections)
    found = Shortlist(request.model, target, precision, confidence, {}, {})
    kinds = "three-level" if limits.three_level else "constant", "steps", "ramp"
    for title, kind in zip(KINDS, kinds, strict=True):
        try:
            laboratory = Laboratory.of(
                request,
                bounds=_bounds(request, limits, below_use=kind == "ramp"),
                chambers=limits.chambers,
                resolution=limits.resolution,
                time_resolution=None,
                min_failures=limits.failures,
                kind=kind,
                direction="down" if kind == "steps" and not limits.steps_up else "up",
            )
            wanted = precision if limits.n is None else None
            alpha = 1 - confidence / 100
            found.tests[title] = laboratory.test(limits.n, wanted, alpha, units or Units())
        except AltError as error:
            found.refused[title] = plain(error)  # the planner is for people with no code
    if not found.tests:
        raise AltError(" ".join(dict.fromkeys(found.refused.values())))
    return found


def _bounds(request: Request, limits: Limits, *, below_use: bool) -> Bounds:
    model, use = request.model, use_condition(request.model, request.target)
    lowest = each_stress(model, limits.lowest, "The lowest stress")
    ranges = {}
    for j, high in enumerate(each_stress(model, limits.highest, "The highest stress")):
        if high is not None:  # a factor has none
            name, _ = model.spec.predictor.named[j]
            ranges[name or ""] = (
                lowest[j] if below_use else max(lowest[j], use[j].extremes[0]),
                high,
            )
    return ranges if model.spec.predictor.names else ranges[""]
