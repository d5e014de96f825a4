"""What an import reports."""

from pydantic import Field

from kenshin.results.base import Message, Result


class FileView(Result):
    """How a file, or one sheet of it, was understood."""

    file: str
    format: Message
    encoding: str | None
    columns: dict[str, str] = Field(description="Each header, and the field that it was taken for.")
    ignored_columns: list[str]
    skipped_rows: list[int] = Field(description="Totals and notes.")
    facts: dict[str, int]


class Replacement(Result):
    """A fact on record that the import corrects or retracts."""

    type: str
    contract: str | None
    position: int = Field(description="That of the earlier fact.")
    retracted: bool
    file: str | None = Field(description="With `row`, where the import replaces it.")
    row: int | None
    message: Message


class ImportResult(Result):
    recorded: int
    skipped: int
    position: int
    dry_run: bool
    warnings: list[Message]
    files: list[FileView]
    replaced: list[Replacement] = Field(default=[], description="The first 200.")
    replaced_count: int = 0
