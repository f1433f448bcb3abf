"""The set-up files, the wheel, the command and the examples in the docs."""

import ast
import os
import re
import runpy
import subprocess
import sys
import tomllib
import zipfile
from importlib.util import resolve_name

import pytest
from course import NOTEBOOKS, ROOT
from packaging.requirements import Requirement

from altkit import cli

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
LAYERS = [
    "__init__ cli widgets",
    "plots summary",
    "reading datasets resources",
    "planning tls degradation checking",
    "data likelihood effect khamis_higgins newton start space fixed_slopes scan thinning maximum "
    " refusals health fitting results "
    "intervals estimate nonparametric",
    "model form targets exposure inverse stairs track pieces stresses histories relations "
    "distributions checks text errors",
]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = {
    page.name: re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    for page in PAGES
}


def python(code, **options):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_conda_environment_is_in_step():
    listed = re.findall(r"^  - (\S+>=\S+)$", (ROOT / "environment.yml").read_text(), re.MULTILINE)
    assert sorted(listed) == sorted(
        ["python" + PROJECT["requires-python"], *PROJECT["dependencies"]]
    )


def test_every_requirement_is_pinned_within_its_range():
    pins = re.findall(r"^(\S+)==(\S+)", (ROOT / "constraints.txt").read_text(), re.MULTILINE)
    for text in PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"]:
        wanted = Requirement(text)
        versions = [version for name, version in pins if name == wanted.name]
        assert versions and all(version in wanted.specifier for version in versions), text


def test_importing_loads_no_plotting():
    heavy = "{'matplotlib', 'ipywidgets', 'statsmodels', 'openpyxl', 'scipy.stats'}"
    assert python(f"import sys, altkit; print({heavy} & set(sys.modules))") == "set()\n"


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
        "from ..form import _PANELS",
    ],
)
def test_every_form_of_wrong_import_is_seen(source):
    assert len(wrong_imports("altkit.planning.plan", source)) == 1


def test_the_api_page_is_up_to_date():
    script = runpy.run_path(ROOT / "scripts" / "write_api.py")
    assert script["PAGE"].read_text("utf-8") == script["page"](), "run: make api"


def test_the_wheel_carries_the_data_and_the_notebooks(tmp_path):
    name = python(f"from hatchling.build import *; print(build_wheel({str(tmp_path)!r}))", cwd=ROOT)
    zipfile.ZipFile(tmp_path / name.strip()).extractall(tmp_path / "site")
    use = """
import pathlib, altkit as alt, altkit.cli
altkit.cli.copy_notebooks(pathlib.Path("course"))
fit = alt.fit(alt.datasets.load("light_bulbs"), "weibull", alt.Power())
print(alt.__file__, fit.quantile(0.1))
"""
    said = python(use, cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(tmp_path / "site")})
    assert said.startswith(str(tmp_path)) and "2 V: 50.5 h" in said
    assert len(list((tmp_path / "course").rglob("*.ipynb"))) == len(NOTEBOOKS)


def test_lab_copies_without_overwriting_and_keeps_jupyters_defaults(tmp_path, monkeypatch):
    started = []
    monkeypatch.setattr(os, "execv", lambda *_: None)
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    monkeypatch.setattr(subprocess, "call", started.append)
    mine = tmp_path / NOTEBOOKS[0].name
    mine.write_text("my work")
    cli.main(["lab", str(tmp_path), "--no-browser"])
    assert mine.read_text() == "my work"
    assert (tmp_path / NOTEBOOKS[1].name).read_bytes() == NOTEBOOKS[1].read_bytes()
    assert started[0][1:] == ["-m", "jupyterlab", f"--notebook-dir={tmp_path}", "--no-browser"]


def test_lab_says_why_it_cannot_copy(tmp_path, capsys):
    (tmp_path / "file").write_text("my work")
    with pytest.raises(SystemExit):
        cli.main(["lab", str(tmp_path / "file")])
    assert "cannot copy the notebooks" in capsys.readouterr().err


@pytest.mark.parametrize("page", [page for page in EXAMPLES if EXAMPLES[page]])
def test_examples_run_and_print_what_they_say(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for example in EXAMPLES[page]:
        exec(example, namespace)
        printed = capsys.readouterr().out
        for promised in re.findall(r"^# > (.*)$", example, re.MULTILINE):
            assert promised in printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
