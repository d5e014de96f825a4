"""A refusal, for a program that asked for JSON."""

from typing import Self

from pydantic import Field

from kenshin.errors import InputError, KenshinError
from kenshin.results.base import Message, Result


class ProblemView(Result):
    file: str
    row: int | None
    field: str | None
    message: Message


class Refusal(Result):
    error: Message
    errors: list[ProblemView] = Field(
        default=[], description="The first few hundred, of bad input."
    )

    @classmethod
    def of(cls, error: KenshinError) -> Self:
        problems = error.problems if isinstance(error, InputError) else []
        views = [
            ProblemView(file=p.place.file, row=p.place.row, field=p.field, message=p.text)
            for p in problems
        ]
        return cls(error=error.text, errors=views)
