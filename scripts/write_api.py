"""Write docs/api.md from the docstrings. A test checks that the page is up to date.

A method is left out if it has no docstring, or one that begins with "Internal".
"""

import inspect
from pathlib import Path
from typing import Any

import altkit as alt
from altkit.base import verdict
from altkit.fitting import ratio_tests
from altkit.fitting.answers import Answers
from altkit.fitting.data import Intervals
from altkit.inference.results import Results
from altkit.planning import compare, optimum, simulation, wrong_model
from altkit.reading import questions, report

PAGE = Path(__file__).parent.parent / "docs" / "api.md"
HEAD = "# API\n\nThis page is written from the docstrings by `make api`.\n"
RESULTS = [
    verdict.Verdict,
    verdict.Doubt,
    ratio_tests.RatioTest,
    report.Report,
    questions.Question,
    questions.Choice,
    optimum.Optimum,
    compare.Equivalence,
    simulation.Simulation,
    wrong_model.Misspecification,
    wrong_model.RobustOptimum,
]


def call(name: str, thing: Any) -> str:
    """The name with its arguments, without their types."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return name
    plain = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    if any(p.name.startswith("_") or p.name == "maximum" for p in plain):
        return name  # a result, which users do not build
    return f"{name}{inspect.Signature(plain)}"


def prose(thing: Any) -> str:
    """A docstring as Markdown: its argument lists and examples keep their layout."""
    blocks = []
    for block in (inspect.getdoc(thing) or "").split("\n\n"):
        laid_out = block.startswith((">>>", "Parameters", " ")) or "\n    " in block
        block = block.removeprefix("Parameters\n----------\n")
        blocks.append(f"```text\n{block}\n```" if laid_out else block)
    return "\n\n".join(blocks)


def members(thing: Any) -> dict[str, Any]:
    """What a class defines, or has as a fit or as intervals. Only `LifeFit` lists the `Answers`."""
    if not inspect.isclass(thing):
        return {}
    found: dict[str, Any] = {}
    for owner in reversed(thing.__mro__):
        if owner in (thing, Intervals) or (
            issubclass(owner, Results) and not (owner is Answers and thing is not alt.LifeFit)
        ):
            for key, member in vars(owner).items():
                if getattr(member, "__doc__", None) or key not in found:
                    found[key] = member
    return found


def entry(name: str, thing: Any) -> str:
    lines = [f"### {name}", f"`{call(name, thing)}`", prose(thing)]
    for key, member in members(thing).items():
        method = isinstance(member, property | classmethod) or inspect.isfunction(member)
        public = not key.startswith("_") and not (member.__doc__ or "Internal").startswith(
            "Internal"
        )
        if method and public:
            member = getattr(thing, key)
            lines.append(f"**`{call('.' + key, member)}`** {prose(member)}")
    return "\n\n".join(lines)


def page() -> str:
    sections = {"alt": [(f"alt.{name}", getattr(alt, name)) for name in sorted(alt.__all__)]}
    sections["alt"] += [(result.__name__, result) for result in RESULTS]
    for module in alt.datasets, alt.tls, alt.degradation, alt.plots, alt.widgets:
        title = module.__name__.replace("altkit", "alt")
        sections[title] = [(f"{title}.{name}", getattr(module, name)) for name in module.__all__]
    parts = [HEAD]
    for title, things in sections.items():
        parts += [f"## {title}\n", *(entry(*pair) + "\n" for pair in things if callable(pair[1]))]
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
