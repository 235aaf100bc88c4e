"""Templates, in which every value is escaped unless it is already Markup."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from landpest import measures
from landpest.export.figures import palette
from landpest.export.template_cache import template_cache


def render(template: str, /, **values: Any) -> Markup:
    """Fill in a file of export/templates."""
    return Markup(_environment().get_template(template).render(values))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("landpest.export"),
        bytecode_cache=template_cache(),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        dollars=measures.dollars, percent=measures.percent, number=measures.number, counted=measures.counted
    )
    environment.globals["palette"] = palette
    return environment
