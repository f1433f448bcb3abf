"""What the planner says of planning values, plans, simulations and schedules."""

from typing import Any

import numpy as np
import pandas as pd

from ...base.plain import capitalised, plain
from ...base.summary import listed, rounded, with_unit
from ...fitting.summary import model_title
from ...models.life_model import LifeModel
from ...planning.precision import precision_of
from ...planning.schedule import Schedule
from ...planning.schedule_workbook import EXPECTED
from ...planning.shortlist import KINDS, LabTest, Shortlist
from ...planning.simulation import Simulation
from ...planning.units import Units
from ...plots.style import titled
from ...reporting import terms
from ...reporting.parts import Table, number
from .outcome import Outcome

DEMONSTRATION_ADVICE = (
    "A demonstration test shows that a product is good enough, if few enough of its units fail. It "
    "takes the shape and the effect of stress from the planning values, and cannot check them."
)
AFTER_A_TEST = (
    "The workbook also has an empty sheet for the results. Once that is filled in, upload the file "
    "to the workbench."
)
OF_THE_GUESS = "These expected failures are those of the central guess. "
AFTER_A_DEMONSTRATION = (
    "The expected failures follow the planning values. Once the test is over, come back and find "
    "“What a test has shown”."
)
_DIGITS = 6  # of a set point or a time in a schedule


def model(values: LifeModel, units: Units) -> str:
    """As in "Weibull life, inverse power: power 3, Weibull shape 2 and intercept of ln life 14"."""
    named = terms.of_model(values.spec, units.stress)
    words = [term.in_words(values.params[name]) for name, term in named.items()]
    return f"{capitalised(model_title(values.spec))}: {listed(words)}."


def doubt_advice(*, is_posterior: bool, is_typed: bool) -> str:
    """What the fields of doubt do."""
    if is_posterior:
        return "The posterior holds many possible truths. The plan is best on average over them."
    kept = "life at the stress where it is best known"
    if is_typed:
        kept = "the fraction failed at the high stress"
    return (
        "Each value that you type adds a possible truth, and the plan is the best on average over "
        f"those and your guess. Another activation energy or power does not change {kept}."
    )


def plans(found: Shortlist, units: Units, *, has_units: bool, has_doubt: bool) -> list[str]:
    """What is to be estimated, and then a line for each kind of plan."""
    life = with_unit(rounded(found.model.evaluate(found.target)), units.time)
    aim = "" if has_units else f" within a factor of {found.precision:g}"
    mean = ", on average over the truths" if has_doubt else ""
    lines = [
        f"To estimate the {plain(found.target.words(units.stress, units.time))}, about {life},"
        f"{aim} at {found.confidence:g}% confidence{mean}:"
    ]
    for kind in KINDS:
        if kind in found.refused:
            lines.append(f"{kind}: no plan. {found.refused[kind]}")
        else:
            lines.append(f"{kind}: {_plan(found.tests[kind], found.precision)}")
    return lines


def _plan(test: LabTest, aim: float) -> str:
    failures = " + ".join(f"{each:,.1f}" for each in test.failures)
    factor = number(test.precision)
    misses = test.precision > aim and factor != number(aim)
    sentences = [
        f"{test.n:,} units, {failures} failures expected.",
        plain(test.instructions),
        f"Expect a factor of {factor}" + (f", which misses your {aim:g}." if misses else "."),
        f"Rounding adds {test.rounding_cost:.1%} to the variance.",
    ]
    return " ".join(sentences)


def doubts(found: Shortlist) -> list[str]:
    """A warning for each plan that is too small to trust."""
    return [f"{kind}: {plain(test.doubt)}" for kind, test in found.tests.items() if test.doubt]


def simulation(
    kind: str, runs: Simulation, factor: float, confidence: float, *, has_doubt: bool
) -> list[str]:
    """How the simulated tests went. A run with no fit is a miss."""
    within = np.mean(np.abs(runs.scaled - runs.truth) <= np.log(factor))
    truth = "the central guess, which they took for the truth" if has_doubt else "the truth"
    return [
        f"{kind} plan: {runs}",
        f"{within:.1%} of the runs came within a factor of {factor:.3g} of {truth}; the aim was "
        f"{confidence:g}%.",
    ]


def losses(kind: str, test: LabTest) -> Outcome:
    """What a plan loses under each truth, beside the plan for the central guess."""
    truths, target = test.ideal.truths, test.ideal.target
    table = test.losses().loc[list(truths)]

    def factors(column: str) -> list[float]:
        return [precision_of(variance / test.n, target, test.alpha) for variance in table[column]]

    extra = table["central variance"].mean() / table["variance"].mean() - 1
    lines = [
        f"{kind} plan: the central plan is the one made for the central guess alone. For the same "
        f"variance on average over the truths, it needs {abs(extra):.1%} "
        f"{'fewer' if extra < 0 else 'more'} units than this one."
    ]
    lives = [each.evaluate(target) for each in truths.values()]
    columns = {
        "If the truth is": [name if isinstance(name, str) else f"Draw {name}" for name in truths],
        titled("Life to estimate", test.units.time): lives,
        "Factor, this plan": factors("variance"),
        "Factor, central plan": factors("central variance"),
        "Cost, this plan": table["ratio"].tolist(),
        "Cost, central plan": table["central ratio"].tolist(),
    }
    key = (
        f"A factor is the precision to expect from {test.n:,} units. A cost of 1.2 means that the "
        "plan needs 1.2 times the units of the best plan for that truth."
    )
    return Outcome(table, lines, [Table("Under each truth", pd.DataFrame(columns)), key])


def schedule(sheet: Schedule, advice: str) -> Outcome:
    """The table for the screen, and the content of its workbook as the result."""
    shown = pd.DataFrame(sheet).map(_set_point)
    shown[EXPECTED] = sheet[EXPECTED]
    return Outcome(sheet.workbook(), [advice], [Table("Schedule", shown)])


def _set_point(cell: Any) -> Any:
    """A report's three digits would move a time or a stress."""
    if isinstance(cell, float):
        return number(cell, _DIGITS)
    return cell
