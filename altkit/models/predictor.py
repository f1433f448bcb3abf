"""The linear predictor: mu as a sum over all the stresses, each through its own relation."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array, combine
from ..base.errors import AltError
from ..base.verdict import Doubt
from .relations import Relation

Relations = Relation | Mapping[str, Relation]  # one, or one for each stress by its name
_GRID = np.linspace(0, 1, 41)


@dataclass(frozen=True)
class LinearPredictor:
    """mu = intercept + Σ slope * feature + offset. An array of `levels` has a row per stress."""

    relations: tuple[Relation, ...]
    names: tuple[str, ...] | None  # of the stresses; None for a single one that has no name
    centre: tuple[float, ...] = ()  # if given, the features are measured from these values

    @classmethod
    def of(cls, relation: Relations) -> "LinearPredictor":
        """From one relation, or a dict of them by the name of the stress."""
        if isinstance(relation, Mapping):
            predictor = cls(tuple(relation.values()), names=tuple(relation))
        else:
            predictor = cls((relation,), names=None)
        relations = predictor.relations
        if not relations or not all(isinstance(each, Relation) for each in relations):
            raise AltError(
                "relation must be one such as alt.Power() or alt.Arrhenius('C'), with its "
                f"brackets, or a dict of those by the name of the stress; got {relation!r:.80}."
            )
        return predictor

    @property
    def given(self) -> Relations:
        """The relations as users write them."""
        if self.names is None:
            return self.relations[0]
        return dict(zip(self.names, self.relations, strict=True))

    @property
    def title(self) -> str:
        """The relations in words."""
        if isinstance(given := self.given, Relation):
            return given.title
        return ", ".join(f"{relation.title} in {name}" for name, relation in given.items())

    @property
    def slope_names(self) -> list[str]:
        """The parameter that multiplies each feature."""
        if isinstance(given := self.given, Relation):
            return list(given.terms)
        return [f"{term}_{name}" for name, relation in given.items() for term in relation.terms]

    @property
    def slope_relations(self) -> list[Relation]:
        """The relation that each slope belongs to."""
        return [relation for relation in self.relations for _ in relation.terms]

    def growth(self, slopes: Array, levels: Array) -> Iterator[tuple[Array, Array]]:
        """For each stress, a grid over the range of its `levels`, and where life grows along it.

        The second is True for each of the `slopes` (runs, features) and each gap of the grid.
        """
        first = 0
        for relation, own in self._paired(levels):
            low, high = np.min(own, where=own > relation.least, initial=own.max()), own.max()
            grid = low + (high - low) * _GRID
            own_slopes = slopes[:, first : first + len(relation.terms)]
            mu = own_slopes @ relation.features(grid) + relation.offset(grid)
            first += len(relation.terms)
            yield grid, np.diff(mu) > 0

    def life_grows(self, slopes: Array, levels: Array) -> Array:
        """True for each of the `slopes` under which life grows with a stress, among `levels`."""
        return np.any([grows.any(axis=1) for _, grows in self.growth(slopes, levels)], axis=0)

    def features(self, levels: Array) -> tuple[Array, Array | float]:
        """The features, a row for each slope, and the offset."""
        x = np.array([x for relation, s in self._paired(levels) for x in relation.features(s)])
        for feature, centre in zip(x, self.centre, strict=False):
            feature -= centre
        return x, sum(relation.offset(s) for relation, s in self._paired(levels))

    def centred_at(self, levels: Array) -> "LinearPredictor":
        """The same but for its intercept, with features of 0 at `levels` (stresses, 1)."""
        x, _ = self.features(levels)
        return replace(self, centre=tuple(x[:, 0]))

    def x(self, levels: Array) -> Array:
        """Each stress's own x, without any square."""
        return np.array([relation.x(s) for relation, s in self._paired(levels)])

    def mu(self, slopes: Array, levels: Array) -> Array:
        """mu less its intercept, for slopes (runs, features) and levels (stresses, runs, m)."""
        x, offset = self.features(levels)
        return combine(slopes, x) + offset

    def doubtful_units(self, levels: Array) -> list[Doubt]:
        """Questions to ask about stresses that seem to be in another unit."""
        asked = [each.root.doubtful_unit(s.min(), s.max()) for each, s in self._paired(levels)]
        return [question for question in asked if question]

    def positions_in(self, names: tuple[str, ...] | None) -> list[int]:
        """Where each of these relations' stresses stands among the `names` that a user gave."""
        given, wanted = names or ("",), self.names or ("",)
        if len(given) == len(wanted) == 1 and (names is None or self.names is None):
            return [0]
        if set(given) != set(wanted):
            said = [list(each) if each else "one without a name" for each in (names, self.names)]
            raise AltError(
                f"The stresses given are {said[0]}, but the relations are for {said[1]}. "
                "Give both as dicts with the same names."
            )
        return [given.index(name) for name in wanted]

    def _paired(self, levels: Array) -> Iterator[tuple[Relation, Array]]:
        return zip(self.relations, levels, strict=True)
