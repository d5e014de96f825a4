"""Parameters that several routes share, and pages of a list."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import Annotated, Generic, TypeVar

from fastapi import Path, Query
from pydantic import BeforeValidator, Field

from kenshin.results.base import Result
from tariffs.fields import Day, YearMonth

T = TypeVar("T")
MAX_PAGE = 1000
_CURSOR = "The `next` of the page before. Without it, the list begins at its start."

Contract = Annotated[
    str, Path(description="Its id or its supply point, percent-encoded.", examples=["C1"])
]
BillMonth = Annotated[YearMonth, Path(examples=["2024-06"])]
BillNumber = Annotated[int, Path(examples=[1])]
MonthFilter = Annotated[YearMonth | None, Query(examples=["2024-06"])]
OnDay = Annotated[Day | None, Query(description="Today in Japan, if left out.")]
AsOf = Annotated[
    str | None,
    Query(description="A log position, or a time such as 2024-06-20T09:00, in Japan by default."),
]
First = Annotated[
    str | None, Query(alias="from", description="The first day or month.", examples=["2024-06"])
]
Last = Annotated[str | None, Query(alias="to", description="The last day or month, included.")]
Limit = Annotated[int, Query(ge=1, le=MAX_PAGE)]
After = Annotated[str, Query(description=_CURSOR)]
AfterNumber = Annotated[
    int, Query(ge=0, lt=2**53, description=_CURSOR), BeforeValidator(lambda text: text or 0)
]


class Page(Result, Generic[T]):
    items: list[T]
    next: str | None = Field(description="Send it as `after`. Null on the last page.")


def page(items: Iterable[T], limit: int, cursor: Callable[[T], object]) -> Page[T]:
    """Of `items`, it reads one more than the limit, to tell whether the list goes on."""
    found = list(islice(items, limit + 1))
    return Page(items=found[:limit], next=str(cursor(found[-2])) if len(found) > limit else None)


def part_of(items: Sequence[T], after: int, limit: int) -> Page[T]:
    """For a list that is worked out whole."""
    return page(items[after:], limit, lambda _: after + limit)
