"""From an ideal plan to the best nearby one that a laboratory can run.

Rounding each number by itself is seldom best: if one level must go down, another should move, and
some units with it. So the plan is rounded, and then changed for as long as a change helps.

A *dial* is one number of the plan that the laboratory sets, such as a level or a change time. It is
*coarse* if the laboratory can set it only in given steps.
"""

import itertools
from collections.abc import Callable, Hashable
from functools import partial

import numpy as np

from ..base.arrays import Array
from ..base.errors import AltError
from .dials import Dials
from .goal import Goal
from .plan import Plan
from .search import Score, scores

Rule = Callable[[Plan], Plan | None]  # the plan as its kind must have it, or None if it cannot be
_MOST_ROUNDED = 8  # dials that start both rounded up and rounded down
_GAIN = 1e-6  # in log cost; less is not worth a change


def rounded(ideal: Plan, n: int, dials: Dials, goal: Goal, rule: Rule) -> tuple[Plan, Score] | None:
    """The best plan near `ideal` with `n` whole units, or None if none keeps to the `rule`."""
    settings = _Settings(ideal, n, dials, rule)
    tried: set[bytes] = set()

    def best_among(states: Array) -> tuple[Array, Plan, Score] | None:
        fresh = {state.tobytes(): state for state in states if state.tobytes() not in tried}
        tried.update(fresh)
        plans = [(state, plan) for state in fresh.values() if (plan := settings.plan(state))]
        if not plans:
            return None
        found = scores([plan for _, plan in plans], goal)
        best = min(range(len(found)), key=lambda i: found[i].rank)
        return *plans[best], found[best]

    best = best_among(settings.roundings())
    while best is not None:
        state, plan, score = best
        double_moves = partial(settings.double_moves, any_dial=score.shortfall > 0)
        for moves in settings.single_moves, double_moves:
            trial = best_among(state + moves(state))
            if trial and trial[2].beats(score, by=_GAIN):
                best = trial
                break
        else:  # neither kind of move helps
            return plan, score
    return None


class _Settings:
    """A *state* is the position of each dial among its values, and then each group's units.

    If ovens are set to 80, 90, 100 and so on, [1, 4, 42, 18] is 42 units at 90 and 18 at 120. A
    *move* is added to a state: [1, 0, 0, 0] turns the first oven up, and [0, 0, -2, 2] takes two
    units from it to the second.
    """

    def __init__(self, ideal: Plan, n: int, dials: Dials, rule: Rule) -> None:
        self.ideal, self.n, self.dials, self.rule = ideal, n, dials, rule
        self.sets: list[Hashable] = []  # what each dial sets
        self.values: list[Array] = []
        self.places: list[float] = []  # of the ideal, between the positions of two values

        def note(sets: Hashable, value: float) -> float:
            values = dials.values_near(sets, value)
            self.sets.append(sets)
            self.values.append(values)
            self.places.append(round(np.interp(value, values, np.arange(len(values))), 6))
            return value

        dials.turned(ideal, note)  # only to visit each dial, in the order that `plan` sets them
        self.size = len(self.values)
        self.coarse = [i for i, sets in enumerate(self.sets) if sets in dials.coarse]

    def plan(self, state: Array) -> Plan | None:
        """The plan of a state, if it has one."""
        positions, units = state[: self.size], state[self.size :]
        pairs = list(zip(self.values, positions, strict=True))
        if units.min() < 1 or not all(0 <= at < len(values) for values, at in pairs):
            return None
        chosen = (float(values[at]) for values, at in pairs)  # handed to the dials in turn
        try:
            stresses, inspections = self.dials.turned(self.ideal, lambda *_: next(chosen))
            groups = list(zip(stresses, units / self.n, strict=True))
            return self.rule(Plan(groups, self.ideal.end, inspections))
        except AltError:  # such as times that are out of order
            return None

    def roundings(self) -> Array:
        """The states in which each coarse dial is rounded up or down, and the others to nearest."""
        ways = [
            {np.floor(place), np.ceil(place)}
            if i in self.coarse[:_MOST_ROUNDED]
            else {round(place)}
            for i, place in enumerate(self.places)
        ]
        # A group with no share still starts with a unit. The stress plays no part in that.
        units = Plan([(1, share or 1e-12) for share in self.ideal.fractions]).units(self.n)
        states = np.array([[*positions, *units] for positions in itertools.product(*ways)], int)
        return np.vstack([states, states[0] + self.single_moves(states[0])])

    def single_moves(self, state: Array) -> Array:
        """One dial turned, or units moved between two groups, by 1, 2, 4 and so on."""
        lines = [(way, len(self.values[way.argmax()])) for way in self._turns(state)]
        one = np.eye(len(state), dtype=int)
        pairs = itertools.combinations(range(self.size, len(state)), 2)
        lines += [(one[a] - one[b], max(state[a], state[b])) for a, b in pairs]
        return np.array(
            [
                sign * 2**power * way
                for way, length in lines
                for power in range(int(np.log2(length)) + 1)
                for sign in (-1, 1)
            ]
        )

    def double_moves(self, state: Array, *, any_dial: bool) -> Array:
        """A coarse dial, or else `any_dial`, turned by one, together with any single move."""
        ways = [way for way in self._turns(state) if any_dial or way.argmax() in self.coarse]
        singles = self.single_moves(state)
        moves = [sign * way + singles for way in ways for sign in (-1, 1)]
        return np.array(moves, int).reshape(-1, len(state))

    def _turns(self, state: Array) -> Array:
        """Each dial by itself, and together with those that show the same, as in one chamber."""
        shown = [(self.sets[i], self.values[i][state[i]]) for i in range(self.size)]
        together = np.zeros((self.size, len(state)), int)
        together[:, : self.size] = [[one == other for other in shown] for one in shown]
        return np.unique(np.vstack([np.eye(self.size, len(state), dtype=int), together]), axis=0)
