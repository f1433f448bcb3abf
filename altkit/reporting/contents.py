"""What there is to show of each kind of findings, in a report and on the workbench alike."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from . import figures, rivals, sections, tables
from .findings import Findings
from .parts import Part, Section
from .paths import figures as path_figures
from .paths import rivals as path_rivals
from .paths import sections as path_sections
from .paths.findings import PathFindings

Parts = Callable[[Any], Sequence[Part]]  # from findings of the right kind
Maker = Callable[[Any], Section]


class Contents(NamedTuple):
    """The functions that make each part which differs between the kinds of test."""

    title: str  # of a report that has been given none
    data_in_brief: Parts  # from the data alone
    histories: Parts
    main_picture: Parts
    more_pictures: Sequence[Parts]
    the_model: Maker
    checks: Maker
    rivals_title: str
    rivals: Maker
    rivals_in_brief: Callable[[Any], list[str]]


LIFE = Contents(
    title="Life test report",
    data_in_brief=sections.data_in_brief,
    histories=figures.histories,
    main_picture=figures.probability,
    more_pictures=[figures.life_against_stress, figures.modes_in_use],
    the_model=sections.the_model,
    checks=sections.checks,
    rivals_title=rivals.HEADING,
    rivals=rivals.other_models,
    rivals_in_brief=rivals.in_brief,
)
DEGRADATION = Contents(
    title="Degradation test report",
    data_in_brief=path_sections.data_in_brief,
    histories=path_figures.histories,
    main_picture=path_figures.paths,
    more_pictures=[path_figures.life_against_stress, path_figures.fraction_failed],
    the_model=path_sections.the_model,
    checks=path_sections.checks,
    rivals_title=path_rivals.SCALES,
    rivals=path_rivals.other_scales,
    rivals_in_brief=path_rivals.in_brief,
)


def contents_of(findings: Findings) -> Contents:
    """The contents that suit some findings."""
    return DEGRADATION if isinstance(findings, PathFindings) else LIFE


def chapters(findings: Findings) -> dict[str, list[Maker]]:
    """The sections of estimates and checks, in order, under the titles of the workbench's tabs."""
    contents = contents_of(findings)
    found: dict[str, list[Maker]] = {
        "Parameters": [tables.parameters, tables.acceleration_factors],
        "Percentiles": [tables.percentiles],
    }
    if isinstance(findings, PathFindings) and findings.fit.data.repeated:
        found[path_sections.SPECIMENS] = [path_sections.specimens]
    return found | {"Checks": [contents.checks], contents.rivals_title: [contents.rivals]}
