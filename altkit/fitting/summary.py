"""The summary and the checks of a life fit."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import pandas as pd

from ..base.errors import AltError
from ..base.summary import CONVERGED, Section, Summary, estimates_table, warning_lines
from ..models.specification import KHAMIS_HIGGINS, LOG_LINEAR
from ..models.targets import describe_units
from .assumptions import common_shape_test, curvature_test
from .health import extrapolation, few_failures
from .results import LifeFit


def summarise(fit: LifeFit, alpha: float) -> Summary:
    """A life fit: its health, its estimates, and where its data came from."""
    data, form = fit.data, fit.model._form
    units = describe_units(data.stress_unit, data._stresses.names)
    health: list[str | pd.DataFrame] = [
        CONVERGED,
        *warning_lines(fit.warnings),
        f"{data.n_failures:.10g} of {data.n_units:.10g} units failed.",
        fit.levels.rename_axis(f"stress ({units})" if units else "stress"),
    ]
    table = estimates_table(fit, alpha)
    if form.distribution.is_weibull and form.sigma_law is None:
        sigma, error, lower, upper = table.loc["sigma"]
        table.loc["shape (1/sigma)"] = [1 / sigma, error / sigma**2, 1 / upper, 1 / lower]
    estimates: list[str | pd.DataFrame] = [table]
    if form.sigma_law == LOG_LINEAR:
        estimates.append("ln sigma is sigma_intercept + sigma_slope × x(s).")
    elif form.sigma_law is not None:
        estimates.append("Sigma is the given function of stress, not estimated.")
    elif fit.bse["sigma"] == 0:
        estimates.append(f"Sigma is held at {fit.params['sigma']:g}, not estimated.")
    for name in form.design.slope_names:
        *_, lower, upper = table.loc[name]
        if lower * upper < 0:
            estimates.append(f"The interval of {name} includes 0: the data do not settle its sign.")
    estimates.append(
        f"Log-likelihood {fit.llf:.3f}, AIC {fit.aic:.2f}, BIC {fit.bic:.2f}. "
        "Wald intervals, from the observed information."
    )
    sections: list[Section] = [("Health", health), ("Estimates", estimates)]
    if data.credit or data.caveat:
        sections.append(("Source", [text for text in (data.credit, data.caveat) if text]))
    title = f"{form.distribution.title} life, {form.design.title}"
    title += ", Khamis-Higgins" * (form.stress_effect == KHAMIS_HIGGINS)
    return Summary(f"{data.name}: {title}" if data.name else title[0].upper() + title[1:], sections)


def check(fit: LifeFit, stress: Any) -> Summary:
    """The checks of a life fit, in words."""
    names: Sequence[Any] = fit.model._form.design.names or [None]
    tests = {"Common shape": partial(common_shape_test, fit)}
    tests |= {
        f"Curvature in {name}" if name else "Curvature": partial(curvature_test, fit, name)
        for name in names
    }
    results: list[str | pd.DataFrame] = []
    for name, run in tests.items():
        try:
            test = run()
            verdict = "The data speak against it." if test.pvalue < 0.05 else "The data allow it."
            results.append(f"{test}. {verdict}")
        except AltError as error:
            results.append(f"{name}: not tested. {error}")
    failures = fit.data.n_failures
    advice = few_failures(failures) or f"There are {failures:.10g} failures."
    sections: list[Section] = [("Assumptions", results), ("Sample size", [advice])]
    if stress is not None:
        sections.append(("Extrapolation", [*extrapolation(fit.data, fit.model, stress)]))
    return Summary("Checks of the model", sections)
