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


class ImportResult(Result):
    recorded: int
    skipped: int
    position: int
    dry_run: bool
    warnings: list[Message]
    files: list[FileView]
