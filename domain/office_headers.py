"""The names that an office gives to the columns of its own sheets."""

from pydantic import Field

from domain.facts import Fact
from tariffs.fields import Words

IGNORE = "ignore"


class HeaderNamed(Fact):
    """Applies to files imported from now on. Facts that were read before stay as they are."""

    topic = "header_named"
    title = "見出しの読み替え"
    shelf = "office"
    key = ("header",)

    header: Words = Field(max_length=100, title="自社の見出し")
    means: Words = Field(
        max_length=100,
        title="読み替え先",
        description="A field or any header known for one, such as `kwh` or 使用量(Wh); or `ignore`.",
    )
