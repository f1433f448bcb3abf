"""The folders are the layers, and imports point down."""

import ast
import re
from importlib.util import resolve_name

import pytest
from course import ROOT

LAYERS = [
    "__init__ cli widgets",
    "plots",
    "reading datasets",
    "planning tls degradation",
    "fitting",
    "inference",
    "models",
    "base",
]


def layer(module):
    """The rank of a module such as "altkit.plots.life". The package's own names are at the top."""
    name = module.partition(".")[2].partition(".")[0]
    return next((rank for rank, names in enumerate(LAYERS) if name in names.split()), 0)


def imports(node, package, scope=()):
    """Each full name that is imported within a node, with the classes and functions around it."""
    if isinstance(node, ast.Import):
        yield from ((each.name, scope) for each in node.names)
    elif isinstance(node, ast.ImportFrom):
        module = resolve_name("." * node.level + (node.module or ""), package)
        yield from ((f"{module}.{each.name}", scope) for each in node.names)
    elif isinstance(node, ast.Call) and re.search(
        "import_module|__import__", ast.unparse(node.func)
    ):
        yield "altkit", scope  # it could be anything
    elif isinstance(node, ast.ClassDef | ast.FunctionDef):
        scope = (*scope, node)
    for child in ast.iter_child_nodes(node):
        yield from imports(child, package, scope)


def wrong_imports(module, source):
    """What a module imports from a layer above its own, or by another module's private name."""
    wrong = []
    for name, scope in imports(ast.parse(source), module.rpartition(".")[0]):
        if name.partition(".")[0] != "altkit" or name == "altkit.__version__":
            continue
        method = len(scope) == 2 and isinstance(scope[0], ast.ClassDef) and scope[1].name
        shows = method in ("summary", "checks", "plot") and layer(name) == layer("altkit.plots")
        if "._" in name or (layer(name) < layer(module) and not shows):
            wrong.append(name)
    return wrong


def test_imports_point_one_way():
    for file in (ROOT / "altkit").rglob("*.py"):
        parts = file.relative_to(ROOT).with_suffix("").parts
        assert parts[1] in " ".join(LAYERS).split(), f"{file.name} is in no layer"
        assert wrong_imports(".".join(parts), file.read_text("utf-8")) == [], file


@pytest.mark.parametrize(
    "source",
    [
        "from ..plots import style",
        "from .. import plots",
        "from .. import fit",
        "from altkit.plots.life import cdf",
        "import altkit.plots",
        "import altkit as alt",
        "importlib.import_module('altkit.plots')",
        "if TYPE_CHECKING:\n from ..plots import style",
        "def plot():\n from ..plots import style",
        "class Result:\n def other(self):\n  from ..plots import style",
        "class Result:\n def plot(self):\n  from ..widgets import Planner",
        "from ..models.specification import _PANELS",
    ],
)
def test_every_form_of_wrong_import_is_seen(source):
    assert len(wrong_imports("altkit.planning.plan", source)) == 1
