"""The templates, and what they may call."""

from urllib.parse import urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined

from api.console import tables, wording
from api.console.paging import paged
from api.console.particulars import particulars
from kenshin.formats.facts.fields import keyword_in_japanese


def url(path: str, /, **query: object) -> str:
    """A contract's id goes in the query, since no path can hold one such as `..`."""
    given = urlencode({name: value for name, value in query.items() if value not in (None, "")})
    return f"{path}?{given}" if given else path


TEMPLATES = Environment(
    loader=PackageLoader("api.console"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
TEMPLATES.globals |= {
    "url": url,
    "paged": paged,
    "in_order": tables.in_order,
    "filled": tables.filled,
}
TEMPLATES.filters |= {
    "keyword": keyword_in_japanese,
    "particulars": particulars,
    "class_name": lambda value: type(value).__name__,
} | {each.__name__: each for each in wording.FILTERS}
