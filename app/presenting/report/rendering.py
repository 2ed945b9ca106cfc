"""Filling a template, with everything from the user escaped."""

import base64
import hashlib
from datetime import date
from importlib.metadata import version
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from runcard.presenting.charts.style import inline_svg
from runcard.presenting.text.blocks import as_html

_FOLDER = Path(__file__).parent
_TEMPLATES = Environment(
    loader=FileSystemLoader([_FOLDER / "frame", _FOLDER / "sections"]),
    autoescape=True,
    undefined=StrictUndefined,
)
_TEMPLATES.filters["block"] = lambda block: Markup(as_html(block))
_TEMPLATES.filters["svg"] = lambda chart: Markup(inline_svg(chart))


def render(template: str, **values: Any) -> Markup:
    return Markup(_TEMPLATES.get_template(template).render(**values))


def render_page(template: str, **values: Any) -> str:
    """Render a whole page, whose policy lets our one script run and nothing be fetched."""
    script = (_FOLDER / "frame" / "zones.js").read_text(encoding="utf-8")
    page = render(
        template,
        **values,
        script=Markup(script),
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        version=version("runcard"),
        day="{0.day} {0:%B %Y}".format(date.today()),
    )
    return str(page)
