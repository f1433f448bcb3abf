"""The folders are the layers. Imports point down, make no circle, and touch nothing private."""

import ast
import graphlib
import re
from importlib.util import resolve_name

import pytest
from course import ROOT

LAYERS = [
    "__init__ __main__ cli widgets course",
    "reporting",
    "plots",
    "reading saving datasets",
    "planning tls degradation",
    "fitting",
    "inference",
    "models",
    "base",
]
METHODS = {"planning", "tls", "degradation"}  # these know nothing of one another
TOOLS = {"altkit.widgets.Planner", "altkit.widgets.Workbench"}
SOURCES = {
    ".".join(file.relative_to(ROOT).with_suffix("").parts): file.read_text("utf-8")
    for file in (ROOT / "altkit").rglob("*.py")
}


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


def imported_by(module, source):
    """A module's imports from the package, but for the lazy ones of `plot()` and of `load`."""
    for name, scope in imports(ast.parse(source), module.rpartition(".")[0]):
        method = len(scope) == 2 and isinstance(scope[0], ast.ClassDef) and scope[1].name
        draws = method == "plot" and layer(name) == layer("altkit.plots")
        place = module, *(each.name for each in scope)
        opens_tool = place == ("altkit.saving.__init__", "_restored") and name in TOOLS
        if draws or opens_tool:
            continue
        if name.partition(".")[0] == "altkit" and name != "altkit.__version__":
            yield name


def wrong_imports(module, source):
    """What a module imports from a layer above, from another method, or by a private name."""
    wrong = []
    for name in imported_by(module, source):
        folders = {each.split(".")[1] for each in (module, name) if "." in each}
        across = len(folders) == 2 and folders <= METHODS
        if "._" in name or layer(name) < layer(module) or across:
            wrong.append(name)
    return wrong


def circle(sources):
    """Modules that import each other in a circle, if there are any."""

    def module_of(name):
        while name not in sources and f"{name}.__init__" not in sources:
            name = name.rpartition(".")[0]
        return name if name in sources else f"{name}.__init__"

    graph = {
        module: {module_of(name) for name in imported_by(module, source)} - {module}
        for module, source in sources.items()
    }
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return []


def foreign_attributes(source):
    """The private attributes that a file uses but does not define."""
    defined, used = set(), set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.FunctionDef):
            defined.add(node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            defined.add(node.id)
        elif isinstance(node, ast.Attribute) and re.fullmatch("_[a-z].*[^_]", node.attr):
            own = isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self"
            (defined if own else used).add(node.attr)
    return used - defined - {"_getframe", "_replace"}  # Python's own names for them


def test_imports_point_one_way():
    for module, source in SOURCES.items():
        assert module.split(".")[1] in " ".join(LAYERS).split(), f"{module} is in no layer"
        assert wrong_imports(module, source) == [], module


def test_imports_make_no_circle():
    assert circle(SOURCES) == []


def test_a_circle_is_seen_even_through_a_lazy_import():
    lazy = "class Fit:\n def summary(self):\n  from .summary import text"
    sources = {"altkit.fitting.results": lazy, "altkit.fitting.summary": "from .results import Fit"}
    assert set(circle(sources)) == set(sources)


def test_no_private_attribute_is_used_outside_its_file():
    assert foreign_attributes("def f(model):\n return model._form") == {"_form"}
    found = {module: foreign_attributes(source) for module, source in SOURCES.items()}
    assert {module: names for module, names in found.items() if names} == {}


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
        "class Result:\n def summary(self):\n  from ..plots import style",
        "from ..tls import fit",
        "from ..models.expectation import _EDGES",
    ],
)
def test_every_form_of_wrong_import_is_seen(source):
    assert len(wrong_imports("altkit.planning.plan", source)) == 1


@pytest.mark.parametrize(
    ("module", "source"),
    [
        ("altkit.saving.__init__", "from ..widgets import Planner"),
        ("altkit.saving.__init__", "def save():\n from ..widgets import Planner"),
        ("altkit.saving.__init__", "def _restored():\n from ..widgets import Explorer"),
        ("altkit.saving.archive", "def _restored():\n from ..widgets import Planner"),
    ],
)
def test_saving_may_import_only_the_two_tools_and_only_to_restore_one(module, source):
    assert len(wrong_imports(module, source)) == 1
