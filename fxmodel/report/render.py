"""Pages from templates. Every value is escaped."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined


def render(template: str, **values: Any) -> str:
    pages = Environment(
        loader=PackageLoader("fxmodel.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    pages.filters["mbps"] = lambda rate: f"{rate / 1e6:.3f}"
    pages.filters["whole"] = lambda value: f"{value:,.0f}"
    return pages.get_template(template).render(**values)
