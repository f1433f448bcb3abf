"""Where the planning values come from: a fit, a posterior or a model, or else the keyboard."""

from dataclasses import dataclass

from ...base.errors import AltError
from ...fitting.modes.results import ModesFit
from ...fitting.priors.results import Posterior
from ...fitting.results import LifeFit
from ...models.life_model import LifeModel, as_model
from ...planning.units import Units, units_of
from .stresses import Stress, raised, stresses_of

Given = LifeFit | Posterior | LifeModel | None


@dataclass(frozen=True)
class Source:
    """With no `model`, the values are typed. `units` holds only those that came with it."""

    model: LifeModel | None
    posterior: Posterior | None
    units: Units

    @classmethod
    def of(cls, given: Given) -> "Source":
        """From what the user handed to the planner."""
        if given is None:
            return cls(None, None, Units())
        if isinstance(given, ModesFit):
            raise AltError(
                "The planner is for one model, and each failure mode has its own. Plan for one, "
                f"as in Planner(modes.fits[{next(iter(given.fits))!r}])."
            )
        model = as_model(given)
        return cls(model, given if isinstance(given, Posterior) else None, units_of(given, model))

    @property
    def stresses(self) -> list[Stress]:
        """The model's stresses and factors."""
        return [] if self.model is None else stresses_of(self.model, self.units.stress)


def unsuitable(model: LifeModel) -> str:
    """Why no accelerated test can be planned with a model, or "" if one can."""
    stresses = stresses_of(model, "")
    if not stresses:
        return (
            "This model has no relation, so it cannot say what a higher stress would do. Fit one; "
            "from a test at one level, hold its activation energy or its power at a known value."
        )
    if not raised(stresses):
        return (
            "This model has a factor, but no stress that a test could raise. Fit a relation, such "
            "as Arrhenius or the inverse power, to a stress that is a number."
        )
    return ""
