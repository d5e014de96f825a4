"""Long lists, a page at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

PAGE_SIZE = 50
Item = TypeVar("Item")


@dataclass
class Paged(Generic[Item]):
    items: Sequence[Item]
    number: int
    last: int


def paged(items: Sequence[Item], number: int) -> Paged[Item]:
    last = max(-(-len(items) // PAGE_SIZE), 1)
    number = min(max(number, 1), last)
    return Paged(items[(number - 1) * PAGE_SIZE : number * PAGE_SIZE], number, last)
