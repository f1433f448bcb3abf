"""Sphinx's settings. `build_site.py` copies this folder beside the pages."""

from typing import Any

from sphinx.application import Sphinx

import altkit

project = "altkit"
release = altkit.__version__
root_doc = "README"
extensions = ["myst_nb", "sphinx.ext.autodoc"]

myst_enable_extensions = ["dollarmath"]
smartquotes = False  # or code in a docstring could not be pasted
myst_heading_anchors = 4
nb_execution_mode = "off"  # the stored outputs, which the tests hold to be current
nb_merge_streams = True
mathjax_path = "mathjax/es5/tex-svg-full.js"

default_role = "literal"  # the docstrings put code in single backticks
autodoc_default_options = {"members": True}
autodoc_inherit_docstrings = False
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "none"
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = "altkit"
html_static_path = ["_static"]
html_css_files = ["site.css"]
html_show_copyright = False
html_copy_source = False


def _skip_internal(_app: Sphinx, _what: str, _name: str, member: Any, *_: Any) -> bool | None:
    """Leave out a member whose docstring begins with "Internal"."""
    return (member.__doc__ or "").startswith("Internal") or None


def _list_parameters(
    _app: Sphinx, _what: str, _name: str, _thing: Any, _options: Any, lines: list[str]
) -> None:
    """Make a list of a docstring's "Parameters", which run to the next empty line."""
    if "Parameters" not in lines:
        return
    start = lines.index("Parameters")
    end = [*lines, ""].index("", start)
    listed = ["**Parameters**", ""]
    for line in lines[start + 2 : end]:
        if line.startswith(" "):  # more about the last one
            listed.append(f"  | {line.strip()}" if listed[-1].startswith("-") else line)
        else:
            names, _, meaning = line.partition(" : ")
            listed.append(f"- | ``{names}``: {meaning}")
    lines[start:end] = listed


def setup(app: Sphinx) -> None:
    app.connect("autodoc-skip-member", _skip_internal)
    app.connect("autodoc-process-docstring", _list_parameters)
