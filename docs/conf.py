"""The settings of Sphinx, for `make docs`."""

import dataclasses
import inspect

import gsgraph

project = "gsgraph"
release = gsgraph.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]
templates_path = ["_templates"]
exclude_patterns = ["_build", "_templates"]

suppress_warnings = ["misc.highlighting_failure"]  # Pygments does not know Cypher's $parameters

myst_heading_anchors = 3
smartquotes_action = "D"  # quotes stay straight, since they mark values
default_role = "code"

# Some systems would take the pages of `Peaks` and `peaks` for one file.
autosummary_filename_map = {
    f"gsgraph.{name}": f"class.{name}" for name in gsgraph.__all__ if name[0].isupper()
}
autodoc_typehints = "none"  # the docstrings give the types, in words
autodoc_member_order = "groupwise"
napoleon_use_param = napoleon_use_rtype = False
napoleon_custom_sections = [("Attributes", "params_style")]

html_theme = "furo"
html_title = f"gsgraph {release}"
html_show_copyright = False


def without_fields(app, what, name, value, options, signature, result):
    """Users get results and instances from functions, and never call their classes."""
    if inspect.isclass(value) and (dataclasses.is_dataclass(value) or issubclass(value, list)):
        return "", None
    return None


def setup(app):
    app.connect("autodoc-process-signature", without_fields)
