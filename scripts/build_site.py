"""Build the lessons, the manual and the API into build/site. A broken link fails the build."""

import shutil
import sys
import tempfile
from pathlib import Path

import nbformat
from published import BUILD, MATHJAX, ROOT, copy_web_files, still
from sphinx.cmd.build import build_main

from altkit.course.handout import HANDOUT_NOTE, doubts, handout

SETTINGS = ROOT / "scripts" / "site"


def gather(source: Path) -> None:
    """Lay the pages out as in the project, so that the same links work in both places."""
    shutil.copytree(ROOT / "docs", source / "docs")
    (source / "data").mkdir()
    shutil.copy(ROOT / "data" / "README.md", source / "data")
    shutil.copy(ROOT / "LICENSE", source)
    for path, content in handout().items():
        target = source / "notebooks" / path
        target.parent.mkdir(parents=True, exist_ok=True)
        if path.suffix == ".ipynb":
            nbformat.write(still(content), target)
        elif path != HANDOUT_NOTE:
            target.write_bytes(content)
    front = (
        (ROOT / "README.md").read_text("utf-8") + "\n" + (SETTINGS / "menu.md").read_text("utf-8")
    )
    (source / "README.md").write_text(front, "utf-8")
    copy_web_files([MATHJAX], source / "_static")


def build(source: Path, site: Path) -> int:
    """Run Sphinx, with any warning as an error. Return its exit code."""
    shutil.copytree(SETTINGS, source, dirs_exist_ok=True, ignore=shutil.ignore_patterns("menu.md"))
    options = ["--quiet", "--fail-on-warning", "--doctree-dir", str(source / ".doctrees")]
    return build_main([*options, str(source), str(site)])


if __name__ == "__main__":
    site = BUILD / "site"
    shutil.rmtree(site, ignore_errors=True)
    with tempfile.TemporaryDirectory() as folder:
        gather(Path(folder))
        if build(Path(folder), site):
            sys.exit("The site has faults, which are listed above.")
    shutil.copy(site / "README.html", site / "index.html")
    print(*doubts(), "Open build/site/index.html", sep="\n")
