"""The set-up files, the wheel and the examples in the docs."""

import os
import re
import subprocess
import sys
import tomllib
import zipfile

import pytest
from course import NOTEBOOKS, ROOT
from packaging.requirements import Requirement

import altkit as alt

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PAGES = [ROOT / "README.md", ROOT / "data" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = {
    str(page.relative_to(ROOT)): re.findall(
        r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL
    )
    for page in PAGES
}


def python(code, **options):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_conda_environment_is_in_step():
    listed = re.findall(r"^ +- (\S+>=\S+)$", (ROOT / "environment.yml").read_text(), re.MULTILINE)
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


def test_the_api_page_lists_every_public_call():
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    listed = set(re.findall(r"^\.\. auto\w+:: ([\w.]+)", page, re.MULTILINE))
    for module in alt, alt.datasets, alt.tls, alt.degradation, alt.plots, alt.widgets, alt.course:
        calls = [name for name in module.__all__ if callable(getattr(module, name))]
        assert {f"{module.__name__}.{name}" for name in calls} - listed == set()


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
