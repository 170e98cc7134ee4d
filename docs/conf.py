"""Sphinx's settings. The sources are the whole checkout, so links work as in the plain files."""

import re
import shutil
from pathlib import Path

import verified_frolov

project, release = "verified-frolov", verified_frolov.__version__
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.mathjax",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
    "sphinx_click",
]
root_doc = "README"
include_patterns = [
    "README.md",
    "CONTRIBUTING.md",
    "docs/**.md",
    "proofs/*.md",
    "notebooks/*.ipynb",
]
exclude_patterns = [".*", "build"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # the tests run the notebooks
highlight_language = "none"
default_role = "literal"
napoleon_custom_sections = [("Attributes", "params_style")]
autodoc_member_order = "bysource"

html_theme = "furo"
html_static_path, html_css_files = ["site.css"], ["site.css"]
html_title = project
html_show_copyright = False
html_copy_source = False


def add_contents(app, name, source):
    """The side bar lists the pages that the README's table, or the proofs' index, links to."""
    if name == root_doc:
        rows = re.findall(r"^\| (\w[^|]*) \|(.*)\|$", source[0].partition("## Manual")[2], re.M)
        parts = [(caption, re.findall(r"\]\(([^)]+)\)", links)) for caption, links in rows]
    elif name == "proofs/README":
        parts = [("", dict.fromkeys(re.findall(r"\]\((\w+\.md)", source[0])))]
    else:
        return
    for caption, pages in parts:
        if pages:
            options = ":hidden:\n" + (f":caption: {caption}\n" if caption else "")
            source[0] += "\n```{toctree}\n" + options + "\n" + "\n".join(pages) + "\n```\n"


def add_index(app, error):
    if error is None:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app):
    app.connect("source-read", add_contents)
    app.connect("build-finished", add_index)
