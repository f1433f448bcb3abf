"""The linear predictor: mu as a sum over all the stresses, each through its own relation."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..base import validate
from ..base.arrays import Array, combine
from ..base.errors import AltError
from ..base.plain import Worded
from ..base.summary import as_list
from ..base.verdict import Doubt
from .relations import Arrhenius, Factor, Power, Relation

Relations = Relation | Mapping[str, Relation] | None  # one, one for each stress by name, or none
Interactions = Iterable[tuple[str, str]]  # pairs of stresses, by name
_GRID = np.linspace(0, 1, 41)
_BESIDE = 1e-6  # of a stress with one level: growth is sought just above it


class Term(NamedTuple):
    """One slope of mu."""

    name: str
    stresses: tuple[int, ...]  # the position of its stress; an interaction has two
    title: str  # as in "slope for volts"


@dataclass(frozen=True)
class LinearPredictor:
    """mu = intercept + Σ slope * feature + offset. An array of `levels` has a row per stress.

    The features are each stress's own, and then the products for the `interactions`.
    """

    relations: tuple[Relation, ...]
    names: tuple[str, ...] | None  # of the stresses; None for a single one that has no name
    interactions: tuple[tuple[int, int], ...] = ()  # by the positions of their stresses
    centre: tuple[float, ...] = ()  # if given, the features are measured from these values

    @classmethod
    def of(cls, relation: Relations, interactions: Interactions = ()) -> "LinearPredictor":
        """From one relation, a dict of them by the name of the stress, or None for no stress."""
        names: tuple[str, ...] | None
        relations: tuple[Any, ...]
        if relation is None:
            relations, names = (), ()
        elif isinstance(relation, Mapping) and relation:
            relations, names = tuple(relation.values()), tuple(relation)
        else:
            relations, names = (relation,), None
        if not all(isinstance(each, Relation) for each in relations):
            raise AltError(
                "relation must be one such as alt.Power() or alt.Arrhenius('C'), with its "
                f"brackets, or a dict of those by the name of the stress; got {relation!r:.80}."
            )
        return cls(relations, names, _positions_of(interactions, names or ()))

    @property
    def given(self) -> Relations:
        """The relations as users write them."""
        if self.names is None:
            return self.relations[0]
        return dict(zip(self.names, self.relations, strict=True)) or None

    @property
    def given_interactions(self) -> list[tuple[str, str]]:
        """The interactions as users write them."""
        names = self.names or ()
        return [(names[a], names[b]) for a, b in self.interactions]

    @property
    def named(self) -> list[tuple[str | None, Relation]]:
        """The name of each stress, or None for one without, and its relation."""
        names = (None,) if self.names is None else self.names
        return list(zip(names, self.relations, strict=True))

    @property
    def title(self) -> str:
        """The relations in words."""
        words = [each.title + (f" in {name}" if name else "") for name, each in self.named]
        words += [f"interaction of {a} and {b}" for a, b in self.given_interactions]
        return ", ".join(words) or "no stress relation"

    @cached_property
    def terms(self) -> list[Term]:
        """The slope that multiplies each feature."""
        terms = []
        for j, (name, relation) in enumerate(self.named):
            slopes = zip(relation.slope_names(name), relation.slope_titles(name), strict=True)
            terms += [Term(slope, (j,), title) for slope, title in slopes]
        for pair in self.interactions:
            first, second = (self._x_names(j) for j in pair)
            for a, b in itertools.product(first, second):
                title = f"interaction of {first[a]} and {second[b]}"
                terms.append(Term(f"slope_{a}:{b}", pair, title))
        return terms

    def _x_names(self, j: int) -> dict[str, str]:
        """What each x of one stress is called: within a parameter's name, and in words."""
        name, relation = self.named[j]
        if isinstance(relation, Factor):
            return {f"{name}[{level}]": f"{name} {level}" for level in relation.terms}
        return {each.removeprefix("slope_"): str(name) for each in relation.root.slope_names(name)}

    @property
    def slope_names(self) -> list[str]:
        """The names of the `terms`."""
        return [term.name for term in self.terms]

    @property
    def straight_names(self) -> list[str]:
        """The slope that multiplies each row of `x`."""
        return [slope for name, each in self.named for slope in each.root.slope_names(name)]

    @property
    def activation_energies(self) -> list[str]:
        """The slopes that are activation energies in eV. With a square or a product, none is."""
        return self._lone_slopes(Arrhenius)

    @property
    def powers(self) -> list[str]:
        """The slopes that are minus the power of an inverse power law."""
        return self._lone_slopes(Power)

    def _lone_slopes(self, kind: type[Relation]) -> list[str]:
        bent = {j for pair in self.interactions for j in pair}
        return [
            relation.slope_names(name)[0]
            for j, (name, relation) in enumerate(self.named)
            if isinstance(relation, kind) and j not in bent
        ]

    def title_of(self, parameter: str) -> str:
        """A parameter in words, with no article, as in "activation energy for temp"."""
        for term in self.terms:
            if term.name == parameter and parameter in self.activation_energies:
                stress, _ = self.named[term.stresses[0]]
                return f"activation energy for {stress}" if stress else "activation energy"
            if term.name == parameter:
                return term.title
            if f"sigma_{term.name}" == parameter:
                return f"{term.title} in ln sigma"
        others = {"sigma_scale": "scale of sigma", "sigma_intercept": "intercept of ln sigma"}
        return others.get(parameter, parameter)

    def unit_of(self, parameter: str) -> str:
        """A parameter's unit, if it has one that people know."""
        return "eV" if parameter in self.activation_energies else ""

    def features(self, levels: Array) -> tuple[Array, Array | float]:
        """The features, a row for each slope, and the offset."""
        rows = [x for relation, s in self._paired(levels) for x in relation.features(s)]
        for pair in self.interactions:
            first, second = (self.relations[j].root.features(levels[j]) for j in pair)
            rows += [a * b for a, b in itertools.product(first, second)]
        x = _stacked(rows, levels)
        for feature, centre in zip(x, self.centre, strict=False):
            feature -= centre
        return x, sum(relation.offset(s) for relation, s in self._paired(levels))

    def x(self, levels: Array) -> Array:
        """Each stress's own features, without any square or product."""
        rows = [x for relation, s in self._paired(levels) for x in relation.root.features(s)]
        return _stacked(rows, levels)

    def centred_at(self, levels: Array) -> "LinearPredictor":
        """The same but for its intercept, with features of 0 at `levels` (stresses, 1)."""
        x, _ = self.features(levels)
        return replace(self, centre=tuple(x[:, 0]))

    def mu(self, slopes: Array, levels: Array) -> Array:
        """mu less its intercept, for slopes (runs, features) and levels (stresses, runs, m)."""
        x, offset = self.features(levels)
        return combine(slopes, x) + offset

    def growth(self, slopes: Array, levels: Array) -> Iterator[tuple[int, Array, Array]]:
        """For each stress but a factor: its position, a grid over its `levels`, and the growth.

        The last is True where life grows, for each of the `slopes` (runs, features) and each gap
        of the grid. A stress that interacts is tried at the extremes of its partners.
        """
        for j, (relation, own) in enumerate(self._paired(levels)):
            if isinstance(relation, Factor):
                continue
            low, high = np.min(own, where=own > relation.least, initial=own.max()), own.max()
            one_level_width = _BESIDE * (abs(low) or 1)
            width = one_level_width if high == low else high - low
            grid = low + width * _GRID
            along = self._partners(j, levels)[..., None].repeat(len(grid), axis=-1)
            along[j] = grid
            x, offset = self.features(along)
            mu = np.einsum("rf,fpg->rpg", slopes, x) + offset
            yield j, grid, (np.diff(mu) > 0).any(axis=1)

    def _partners(self, j: int, levels: Array) -> Array:
        """Each mix of the extremes of the stresses that interact with stress j, as columns."""
        if not self.interactions:
            return levels.max(axis=1, keepdims=True)  # the other stresses then only add a constant
        choices = [[own.max()] for own in levels]
        for pair in self.interactions:
            if j in pair:
                k = pair[1] if pair[0] == j else pair[0]
                own = np.unique(levels[k][levels[k] > self.relations[k].least])
                choices[k] = list(own if isinstance(self.relations[k], Factor) else own[[0, -1]])
        return np.array(list(itertools.product(*choices))).T

    def life_grows(self, slopes: Array, levels: Array) -> Array:
        """True for each of the `slopes` under which life grows with a stress, among `levels`."""
        found = np.zeros(len(slopes), bool)
        for _, _, grows in self.growth(slopes, levels):
            found |= grows.any(axis=1)
        return found

    def doubtful_units(self, levels: Array) -> list[Doubt]:
        """Questions to ask about stresses that seem to be in another unit."""
        asked = [each.root.doubtful_unit(s.min(), s.max()) for each, s in self._paired(levels)]
        return [question for question in asked if question]

    def require_levels(self) -> None:
        """Refuse a factor whose levels are not known, for a model that has no data to show them."""
        if any(isinstance(each, Factor) and not each.levels for each in self.relations):
            raise AltError(
                "With no data, a factor needs its levels: alt.Factor(levels=['A', 'B'])."
            )

    def positions_in(self, names: tuple[str, ...] | None) -> list[int]:
        """Where each of these relations' stresses stands among the `names` that a user gave."""
        given, wanted = (("",) if each is None else each for each in (names, self.names))
        if len(given) == len(wanted) == 1 and (names is None or self.names is None):
            return [0]
        if given and not wanted:
            advice = Worded(" Leave stress out.", "")
            raise AltError("This model has no relation, so it takes no stress." + advice)
        if wanted and not given:
            stress = Worded("stress", "The stress")
            raise AltError(stress + f" is missing, but the model ({self.title}) needs one.")
        if set(given) != set(wanted):
            said = [as_list(each) if each else "one without a name" for each in (names, self.names)]
            raise AltError(
                "The stresses given are "
                + said[0]
                + ", but the relations are for "
                + said[1]
                + Worded(". Give both as dicts with the same names.", ".")
            )
        return [given.index(name) for name in wanted]

    def _paired(self, levels: Array) -> Iterator[tuple[Relation, Array]]:
        return zip(self.relations, levels, strict=True)


def _stacked(rows: list[Array], levels: Array) -> Array:
    """Features as one array, which keeps the shape of the points even if there are none."""
    return np.array(rows) if rows else np.empty((0, *levels.shape[1:]))


def _positions_of(
    interactions: Interactions, names: tuple[str, ...]
) -> tuple[tuple[int, int], ...]:
    """The pairs of stresses that a user named, by their positions."""
    form, found = 'a list of pairs of names, such as [("temp", "volts")]', []
    for pair in validate.pairs(interactions or (), "interactions", form):
        for name in pair:
            if name not in names:
                raise AltError(
                    f"The interaction {pair} names {name!r}, but the stresses with a relation are "
                    f"{list(names)}. Give the relations as a dict, and interactions as {form}."
                )
        a, b = (names.index(name) for name in pair)
        if a == b:
            advice = Worded("Use alt.Quadratic for that.", "Use a quadratic relation for that.")
            raise AltError(f"{pair[0]!r} cannot interact with itself. " + advice)
        if (a, b) in found or (b, a) in found:
            raise AltError(f"The interaction of {pair[0]!r} and {pair[1]!r} is given twice.")
        found.append((a, b))
    return tuple(found)
