"""The checks of a fit's assumptions: as a report, and as doubts where they fail."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from ..base.errors import AltError
from ..base.plain import Worded, message_of
from ..base.progress import task
from ..base.verdict import Doubt
from ..models.relations import Factor, Quadratic
from . import ratio_tests
from .problem import LifeMaximum
from .ratio_tests import SIGNIFICANT, RatioTest


class _Question(NamedTuple):
    title: str
    run: Callable[[], RatioTest]
    assumed: bool  # False if the model already allows for what is tested
    finding: str = ""  # what it means if the test fails
    remedy: str = ""
    check: str = ""  # what its `Doubt` calls it
    of_a_factor: bool = False


class Check(NamedTuple):
    """One assumption, in words, and the doubt that it raises if the data speak against it."""

    text: str
    pvalue: float = 1.0
    doubt: Doubt | None = None
    of_a_factor: bool = False  # then it is a finding about the product, which a summary gives


def run_checks(found: LifeMaximum) -> list[Check]:
    """Test a common shape, each held value, each stress's curvature and each factor."""
    questions, checks = _questions(found), []
    with task("Checking the model", len(questions)) as progress:
        for question in questions:
            checks.append(_answer(question))
            progress.done += 1
    return checks


def failed(checks: Sequence[Check]) -> list[Doubt]:
    """The doubts of the checks that failed, the clearest first."""
    return [each.doubt for each in sorted(checks, key=lambda each: each.pvalue) if each.doubt]


def _questions(found: LifeMaximum) -> list[_Question]:
    spec = found.problem.likelihood.spec
    shape = _Question(
        "Common shape",
        partial(ratio_tests.common_shape, found),
        assumed=spec.sigma_law is None,
        finding="the scatter of log life, sigma, differs between stresses",
        remedy="Units may fail in another way at some stress. Look at the probability plot, and "
        "refit without that stress or try another distribution.",
        check="shape",
    )
    questions = [shape] if spec.predictor.relations else []
    questions += [_held(found, name) for name in [*found.problem.held, *found.on_edge]]
    for name, relation in spec.predictor.named:
        where = f" in {name}" if name else ""
        if isinstance(relation, Factor):
            run = partial(ratio_tests.factor, found, name)
            questions.append(_Question(f"Levels{where}", run, assumed=False, of_a_factor=True))
            continue
        bend = _Question(
            f"Curvature{where}",
            partial(ratio_tests.curvature, found, name),
            assumed=not isinstance(relation, Quadratic),
            finding=f"life shows a curvature{where} that the {relation.title} relation lacks",
            remedy="An answer beyond the tested stresses may be far off. Try another relation, or "
            "refit without the highest stress, at which units may fail in another way.",
            check="curvature",
        )
        questions.append(bend)
    return questions


def _held(found: LifeMaximum, name: str) -> _Question:
    """Do the data agree with a held value, or with an edge that the estimate lies on?"""
    run = partial(ratio_tests.held_value, found, name)
    words = found.problem.likelihood.words_for(name)
    if name in found.problem.held and name in found.problem.likelihood.positive:
        return _Question(
            "Held " + Worded("sigma", words.title),
            run,
            assumed=True,
            finding="log life scatters more, or less, than the "
            + Worded("sigma that this fit holds fixed", f"assumed {words.title} allows"),
            remedy="Early lives may be far off. Let "
            + Worded("sigma", words.the.plain)
            + " be estimated; for an exponential, which holds it at 1, fit "
            + Worded('"weibull".', "the Weibull."),
            check="held",
        )
    return _Question(
        "Held " + words.bare if name in found.problem.held else "Bounds of " + words.the,
        run,
        assumed=True,
        finding="the data speak against what was assumed of " + words.the,
        remedy="The assumed value may belong to another product, or another way to fail. Compare "
        "the answer with that of a fit which does not assume it.",
        check="held",
    )


def failed_check(pvalue: float, finding: str) -> str:
    """The sentence that says what a check has found."""
    return "A check of the model fails (" + ratio_tests.p_in_words(pvalue) + "): " + finding + "."


def _answer(question: _Question) -> Check:
    try:
        test = question.run()
    except AltError as error:
        return Check(question.title + ": not tested. " + message_of(error))
    if question.of_a_factor:
        finding = "The levels differ" if test.pvalue < SIGNIFICANT else "No difference is shown"
        return Check(test.in_words + f". {finding}.", test.pvalue, of_a_factor=True)
    doubt = None
    if question.assumed:
        reason = failed_check(test.pvalue, question.finding)
        doubt = Doubt("failed check", reason, question.remedy, check=question.check)
    return judged(test.in_words, test.pvalue, doubt)


def judged(result: str, pvalue: float, if_it_fails: Doubt | None) -> Check:
    """A test's `result` in words, with whether the data allow the assumption."""
    if pvalue >= SIGNIFICANT:
        return Check(result + ". The data allow it.", pvalue)
    return Check(result + ". The data speak against it.", pvalue, if_it_fails)
