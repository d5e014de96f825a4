"""A refusal, for a program that asked for JSON."""

from typing import Self

from pydantic import Field

from kenshin.errors import InputError, KenshinError, Problem
from kenshin.results.base import Message, Result


class ProblemView(Result):
    file: str
    row: int | None
    field: str | None
    message: Message

    @classmethod
    def of(cls, problem: Problem) -> Self:
        (file, row), field, text = problem
        return cls(file=file, row=row, field=field, message=text)


class RepeatedView(Result):
    """Errors of one kind in one column."""

    first: ProblemView
    count: int
    last_row: int | None


class RefusedFile(Result):
    file: str
    format: Message = Field(description="What it was taken for.")
    unknown_headers: list[str] = Field(description="Those that gave no field, and can be mapped.")

    @classmethod
    def all_of(cls, error: InputError) -> list[Self]:
        return [cls(**each._asdict()) for each in error.files]


class Refusal(Result):
    error: Message
    errors: list[ProblemView] = Field(
        default=[], description="The first few hundred, of bad input."
    )
    groups: list[RepeatedView] = Field(default=[], description="All of them, by their kind.")
    files: list[RefusedFile] = []

    @classmethod
    def of(cls, error: KenshinError) -> Self:
        if not isinstance(error, InputError):
            return cls(error=error.text)
        return cls(
            error=error.text,
            errors=list(map(ProblemView.of, error.problems)),
            groups=[
                RepeatedView(first=ProblemView.of(g.first[0]), count=g.count, last_row=g.last_row)
                for g in error.groups
            ],
            files=RefusedFile.all_of(error),
        )
