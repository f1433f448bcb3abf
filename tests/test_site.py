"""The site's build fails on a broken link. `browser/pages_in_chromium.py` tries the whole site."""

import subprocess
import sys

import pytest
from course import ROOT

BUILD = """import sys, pathlib, build_site
sys.exit(build_site.build(*map(pathlib.Path, sys.argv[1:])))"""


@pytest.mark.parametrize(
    ("link", "is_broken"),
    [("other.md#a-place", False), ("gone.md", True), ("other.md#no-place", True)],
)
def test_a_broken_link_fails_the_build(tmp_path, link, is_broken):
    source = tmp_path / "source"
    source.mkdir()
    (source / "README.md").write_text(f"# Front\n\n[Link]({link})\n\n```{{toctree}}\nother\n```\n")
    (source / "other.md").write_text("# Other\n\n## A place\n")
    command = [sys.executable, "-c", BUILD, source, tmp_path / "site"]
    done = subprocess.run(command, cwd=ROOT / "scripts", capture_output=True, text=True)
    assert (done.returncode != 0, "not found" in done.stderr) == (is_broken, is_broken), done.stderr
