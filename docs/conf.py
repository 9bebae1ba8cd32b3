"""Sphinx settings. Build the manual with: sphinx-build -W docs docs/_build."""

from qiskit_qura import __version__

project = "qiskit-qura"
release = __version__
copyright = "The qiskit-qura developers"

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["_build"]
html_theme = "furo"
myst_heading_anchors = 2
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True
# Kets such as |0⟩ and stars such as U* are text, which reStructuredText would take for markup.
_MARKUP = str.maketrans({"|": r"\|", "*": r"\*"})


def _escape_formulas(app, what, name, obj, options, lines):
    lines[:] = [
        line if line.lstrip().startswith("**") else line.translate(_MARKUP) for line in lines
    ]


def setup(app):
    """Escape the formulas before Napoleon reads the docstrings."""
    app.connect("autodoc-process-docstring", _escape_formulas, priority=100)
