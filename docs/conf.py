"""Sphinx's settings. The sources are the whole checkout, so links work as in the plain files."""

import re
import shutil
from operator import attrgetter
from pathlib import Path

import verified_frolov

PUBLIC_NAME = r"^\| `([\w.]+)` \|"  # a row of the reference's tables
BUILT_BY_USERS = "Box", "FloatModel", "FrolovRule"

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
    "verified_frolov/*/bounds.md",
    "notebooks/*.ipynb",
]
exclude_patterns = [".*", "build"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # the tests run the notebooks
highlight_language = "none"
smartquotes = False  # it would turn the two hyphens of a flag into a dash
default_role = "literal"
napoleon_custom_sections = [("Attributes", "params_style")]
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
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
    elif name == "docs/reference":
        parts = [("", [f"names/{public}" for public in re.findall(PUBLIC_NAME, source[0], re.M)])]
        source[0] = re.sub(PUBLIC_NAME, r"| [`\1`](names/\1.md) |", source[0], flags=re.M)
    elif name == "docs/architecture":
        parts = [("", re.findall(r"\]\(([\w./]+/bounds\.md)", source[0]))]
    elif name == "proofs/README":
        parts = [("", dict.fromkeys(re.findall(r"\]\((\w+\.md)", source[0])))]
    else:
        return
    for caption, pages in parts:
        if pages:
            options = ":hidden:\n" + (f":caption: {caption}\n" if caption else "")
            source[0] += "\n```{toctree}\n" + options + "\n" + "\n".join(pages) + "\n```\n"


def write_name_pages(app):
    """Write a page for each name in the reference's tables. Git ignores their folder."""
    folder = Path(app.confdir, "names")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for name in re.findall(PUBLIC_NAME, Path(app.confdir, "reference.md").read_text(), re.M):
        thing, path = attrgetter(name)(verified_frolov), f"verified_frolov.{name}"
        directive = f".. autofunction:: {path}"
        if isinstance(thing, type):
            signature = "" if name in BUILT_BY_USERS else "()"
            directive = f".. autoclass:: {path}{signature}\n   :members:"
        Path(folder, f"{name}.md").write_text(f"# {name}\n\n```{{eval-rst}}\n{directive}\n```\n")


def add_index(app, error):
    if error is None:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app):
    app.connect("builder-inited", write_name_pages)
    app.connect("source-read", add_contents)
    app.connect("build-finished", add_index)
