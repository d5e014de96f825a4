"""An office's own headers."""

from pydantic import Field

from kenshin.results.base import Result


class HeaderView(Result):
    header: str
    means: str = Field(description="A field, a header known for one, or `ignore`.")
