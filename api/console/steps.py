"""A step of a checklist, as the month's page and the set-up page show it."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

from api.console.blocks import Link

State: TypeAlias = Literal["done", "to do", "attention", "waiting", "optional", "counting"]


class Step(NamedTuple):
    title: str
    state: State
    text: str
    links: Sequence[Link] = ()

    @property
    def wants_work(self) -> bool:
        return self.state in ("to do", "attention")
