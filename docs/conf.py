"""The manual as a site. Neither its build nor its pages need a network."""

import re
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert

import fps

project, version = "fps", fps.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
default_role = "literal"
highlight_language = "python"
smartquotes = False
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
napoleon_use_ivar = True
python_use_unqualified_type_names = True
html_theme = "furo"
html_title = f"fps {version}"
html_show_copyright = False
html_math_renderer = "mathml"


def write_mathml(writer: Any, node: nodes.Element) -> None:
    """Browsers render MathML themselves, so no script is fetched."""
    display = "block" if isinstance(node, nodes.math_block) else "inline"
    writer.body.append(convert(node.astext(), display=display))
    raise nodes.SkipNode


def name_the_aliases(*event: Any) -> tuple[str | None, ...]:
    """Autodoc writes `SeriesLike` and `NumberLike` out as unions of five or six types."""
    numbers = r"int \| [~\w.]*Fraction \| [~\w.]*fmpz \| [~\w.]*fmpq \| [~\w.]*SupportsIndex"
    return tuple(
        text
        and re.sub(
            numbers, "NumberLike", re.sub(rf"[~\w.]*Series \| {numbers}", "SeriesLike", text)
        )
        for text in event[-2:]
    )


def setup(app: Any) -> None:
    app.connect("autodoc-process-signature", name_the_aliases)
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
