"""What there is to show of each kind of findings, in a report and on the workbench alike."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from . import figures, rivals, sections
from .findings import Findings
from .parts import Part, Section

Parts = Callable[[Any], Sequence[Part]]  # from findings of the right kind


class Contents(NamedTuple):
    """The functions that make each part which differs between the kinds of test."""

    title: str  # of a report that has been given none
    data_in_brief: Parts  # from the data alone
    test_pictures: Parts
    main_picture: Parts
    more_pictures: Sequence[Parts]
    the_model: Callable[[Any], Section]
    checks: Callable[[Any], Section]
    rivals: Callable[[Any], Section]
    rivals_in_brief: Callable[[Any], list[str]]


LIFE = Contents(
    title="Life test report",
    data_in_brief=sections.data_in_brief,
    test_pictures=figures.histories,
    main_picture=figures.probability,
    more_pictures=[figures.life_against_stress, figures.modes_in_use, figures.histories],
    the_model=sections.the_model,
    checks=sections.checks,
    rivals=rivals.other_models,
    rivals_in_brief=rivals.in_brief,
)


def contents_of(findings: Findings) -> Contents:
    """The contents that suit some findings."""
    return LIFE
